// SPDX-License-Identifier: GPL-2.0
#include "common/series.h"

const struct series network_series[] = {
	{ "members", "network_members", "Hosts in the network now." },
	{ "connected", "network_members_connected",
	  "Members that have a control connection now." },
	{ "unsettled", "network_members_unsettled",
	  "Members whose table or circuits are still changing." },
	{ "pairs", "network_pairs", "Pairs that the policy holds now." },
	{ "links", "network_links", "Links in the network now." },
	{ "requests", "network_requests_total",
	  "Reports that the policy has served." },
	{ "hops", "network_hops_total",
	  "The route lengths of all requests, added up." },
	{ "fixed_network", "network_fixed_requests_total",
	  "Requests that ended on the fixed network." },
	{ "link_changes", "network_link_changes_total",
	  "Links added or removed." },
	{ "resets", "network_resets_total",
	  "Times that the network was full and started afresh." },
	{ "max_degree", "network_max_degree",
	  "The most links that a host has had." },
	{ "max_entries", "network_max_entries",
	  "The most entries that a host has had." },
	{ "epoch", "network_epoch",
	  "The term of this coordinator; a later one has a higher." },
	{ 0 }
};
