// SPDX-License-Identifier: GPL-2.0
/* What the module has measured of each link, and which port is to blame. */
#include <string.h>

#include "common/rate.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/device.h"
#include "renetctl/doctor/doctor.h"

struct phrase {
	char s[128];
};

static const char *const fixes[] = {
	[RENET_FAULT_LOSSY] =
		"clean or replace the fibres and transceivers at both ends",
	[RENET_FAULT_SLOW] =
		"compare the speeds that ethtool shows at both ends with the port-rate setting",
	[RENET_FAULT_LONG] =
		"look for a long fibre, or a device that buffers, between the two hosts",
	[RENET_FAULT_NARROW] =
		"raise the MTU of whatever lies between the two hosts",
	[RENET_FAULT_UNSTEADY] =
		"check the connectors at both ends; the link is tried again after a while",
};

static struct phrase name_of(const struct doctor *d,
			     const struct kernel_link *link)
{
	struct addr_text to = key_text(d->network.addr.family, link->neighbour);
	struct phrase name;

	if (doctor_is_port(d, link->ifindex))
		snprintf(name.s, sizeof(name.s), "the circuit on port %s to %s",
			 device_name(link->ifindex).s, to.s);
	else
		snprintf(name.s, sizeof(name.s), "the link to %s", to.s);
	return name;
}

static struct phrase figures_of(const struct kernel_link *link)
{
	char mtu[16] = "unknown";
	struct phrase figures;

	if (link->mtu)
		snprintf(mtu, sizeof(mtu), "%u", link->mtu);
	snprintf(figures.s, sizeof(figures.s),
		 "loss %.2f%%, round trip %.3f ms, real rate %s, MTU %s",
		 link->loss / 1e4, link->rtt / 1e3,
		 link->real_rate ? rate_text(1e3 * link->real_rate).s :
				   "unknown",
		 mtu);
	return figures;
}

static void check_link(struct doctor *d, const struct kernel_link *link)
{
	const char *fault = kernel_fault_name(link->fault);

	if (fault) {
		doctor_say(d, VERDICT_WARNING, "%s is %s: %s",
			   name_of(d, link).s, fault, figures_of(link).s);
		if (link->fault < ARRAY_SIZE(fixes))
			doctor_fix(d, "%s", fixes[link->fault]);
	} else if (!link->up && doctor_is_port(d, link->ifindex)) {
		doctor_say(d, VERDICT_WARNING, "%s is down",
			   name_of(d, link).s);
		doctor_fix(
			d,
			"unless it is being made just now, run \"renetctl doctor --cabling\"");
	} else if (link->up && link->measured) {
		doctor_say(d, VERDICT_OK, "%s: %s", name_of(d, link).s,
			   figures_of(link).s);
	}
}

static void say_blamed(struct doctor *d, const json_t *port)
{
	bool named = json_is_string(json_object_get(port, "device"));
	struct addr_text other = member_address(port, "other_host");

	doctor_say(d, VERDICT_WARNING,
		   "the coordinator %s port %s of %s: its circuit to %s was %s",
		   member_true(port, "certain") ? "avoids" : "suspects",
		   member_text(port, named ? "device" : "port"),
		   member_address(port, "host").s, other.s,
		   member_text(port, "fault"));
	doctor_fix(
		d,
		"check its fibres and its transceiver; the port is tried again after a while");
}

/* A port that circuits have been moved off has no link left to measure. */
static void check_blamed_ports(struct doctor *d)
{
	json_t *network = NULL, *port;
	struct error ignored;
	size_t i;

	if (d->renetd && doctor_has_ports(d))
		ask(d->cli, ask_query("network"), ASK_LOCAL_TIMEOUT, &network,
		    &ignored);
	json_array_foreach(json_object_get(network, "bad_ports"), i, port)
		say_blamed(d, port);
	json_decref(network);
}

void doctor_check_health(struct doctor *d)
{
	size_t before = json_array_size(d->findings);

	for (unsigned int i = 0; i < d->table.link_count; i++)
		check_link(d, &d->table.links[i]);
	check_blamed_ports(d);
	if (json_array_size(d->findings) == before)
		doctor_say(d, VERDICT_SKIPPED,
			   d->table_hidden ? "needs root, to read the links" :
					     "no link has been measured");
}
