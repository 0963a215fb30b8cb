// SPDX-License-Identifier: GPL-2.0
/* What keeps this host's packets off the links, or leaves them unprotected there. */
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/device.h"
#include "renetctl/doctor/doctor.h"

#define MAX_MEMBERS_ASKED 1024
/* The first packets of every new pair wait for the test of its fixed path. */
#define MANY_UNTESTED 1000

static long long counter(const json_t *counters, const char *name)
{
	const json_t *item;
	size_t i;

	json_array_foreach(counters, i, item) {
		if (!strcmp(member_text(item, "name"), name))
			return member_int(item, "value");
	}
	return 0;
}

static bool is_fixed(const struct doctor *d, unsigned int ifindex)
{
	const json_t *device;
	size_t i;

	json_array_foreach(d->devices, i, device) {
		if (member_int(device, "ifindex") == ifindex)
			return member_true(device, "is_fixed");
	}
	return true;
}

static bool routed_elsewhere(struct doctor *d, struct addr member)
{
	unsigned int ifindex;

	if (addr_eq(member, d->cli->status.config.address))
		return false;
	ifindex = doctor_route_device(d, member);
	if (is_fixed(d, ifindex))
		return false;
	doctor_say(
		d, VERDICT_WARNING,
		"the route to %s leaves by %s, which is not the fixed network, so its packets take no link",
		addr_text(member).s, device_name(ifindex).s);
	doctor_fix(d, "if %s is the fixed network, name it with --fixed-device",
		   device_name(ifindex).s);
	return true;
}

static bool any_routed_elsewhere(struct doctor *d)
{
	json_t *nodes = NULL, *node;
	struct error ignored;
	bool found = false;
	struct addr member;
	size_t i;

	if (d->renetd)
		ask(d->cli, ask_query("nodes"), ASK_LOCAL_TIMEOUT, &nodes,
		    &ignored);
	json_array_foreach(nodes, i, node) {
		if (!found && i < MAX_MEMBERS_ASKED &&
		    !addr_parse(member_text(node, "address"), &member,
				&ignored))
			found = routed_elsewhere(d, member);
	}
	json_decref(nodes);
	for (i = 0; !found && i < d->table.link_count; i++)
		found = routed_elsewhere(d,
					 (struct addr){
						 d->network.addr.family,
						 d->table.links[i].neighbour });
	return found;
}

static void check_routes(struct doctor *d, const json_t *counters)
{
	const struct kernel_config *config = &d->cli->status.config;

	if (!any_routed_elsewhere(d) &&
	    counter(counters, "source_other_route")) {
		doctor_say(
			d, VERDICT_WARNING,
			"%lld packets have taken no link, since IPsec, a mark or a rule gave them another route",
			counter(counters, "source_other_route"));
		doctor_fix(
			d,
			"none is needed, if they are meant to: see \"ip xfrm policy\" and \"ip rule\"");
	}
	if (doctor_any_card_is_fixed(d) && doctor_own_address(d).family &&
	    config->key_len == addr_bits(config->address.family)) {
		doctor_say(
			d, VERDICT_WARNING,
			"this host's address is on no card, so every card counts as the fixed network, a private cable too");
		doctor_fix(d, "name the uplinks with --fixed-device");
	}
}

static void check_fixed_path(struct doctor *d, const json_t *counters)
{
	if (counter(counters, "source_stateful")) {
		doctor_say(
			d, VERDICT_WARNING,
			"a router or firewall on the fixed network keeps state, and would drop a connection of which it saw only a part; so the pairs behind it are left alone, and %lld packets have taken no link",
			counter(counters, "source_stateful"));
		doctor_fix(
			d,
			"have it pass traffic between members without tracking it. Circuits bypass its rules in any case");
	}
	if (counter(counters, "source_untested") > MANY_UNTESTED) {
		doctor_say(
			d, VERDICT_WARNING,
			"%lld packets have taken no link, since the test of whether a router on the fixed network keeps state had no answer yet",
			counter(counters, "source_untested"));
		doctor_fix(
			d,
			"if the count goes on growing, let TCP port 7475 pass between the members, and upgrade them all");
	}
}

static void check_pacing(struct doctor *d, const json_t *counters)
{
	if (!counter(counters, "source_paced"))
		return;
	doctor_say(
		d, VERDICT_WARNING,
		"%lld packets have taken no link, since their sockets leave pacing to the fixed card's queue",
		counter(counters, "source_paced"));
	doctor_fix(
		d,
		"none is needed, unless the program can do without SO_MAX_PACING_RATE and SO_TXTIME");
}

static void check_lro(struct doctor *d)
{
	const json_t *device;
	size_t i;

	json_array_foreach(d->devices, i, device) {
		const char *name = member_text(device, "ifname");
		bool used = member_true(device, "is_fixed") ||
			    member_true(device, "is_lower");

		if (d->cli->status.config.port_count)
			used = doctor_is_port(d, member_int(device, "ifindex"));
		if (!used || d->tunnel_port ||
		    member_true(device, "is_stacked") ||
		    !doctor_device_has_lro(name))
			continue;
		doctor_say(d, VERDICT_WARNING,
			   "%s has LRO on, so this host invites no link there",
			   name);
		doctor_fix(d, "run \"ethtool -K %s lro off\"", name);
	}
}

static void check_last_resort(struct doctor *d, const json_t *counters)
{
	const char *forwarding = d->network.addr.family == AF_INET ?
					 "ipv4/ip_forward" :
					 "ipv6/conf/all/forwarding";

	if (counter(counters, "source_stalled")) {
		doctor_say(
			d, VERDICT_WARNING,
			"TCP connections have timed out on links that return their probes, and have taken the fixed network");
		doctor_fix(
			d,
			"unless the links are congested, run \"renetctl doctor\" on the relays and the peers");
	}
	if (*sysfile_read("/proc/sys/net/%s", forwarding).s == '1') {
		doctor_say(
			d, VERDICT_WARNING,
			"this host forwards: connections of a rack or a container cannot leave a black hole on the links, and packets between two other members may skip its FORWARD chain");
		doctor_fix(
			d,
			"keep ingress and MAC filters off the members, and route between members through a host that is none");
	}
}

/* Whoever installs tables by hand has chosen these. */
static void check_daemon_settings(struct doctor *d)
{
	const struct kernel_status *s = &d->cli->status;

	if (!s->config.probe_interval) {
		doctor_say(
			d, VERDICT_WARNING,
			"probes are off, so a dead link loses packets until the coordinator notices");
		doctor_fix(d, "remove the probe-interval setting");
	}
	if (!s->config.members_only) {
		doctor_say(
			d, VERDICT_WARNING,
			"the module has no list of members, so it takes packets for every address in the prefix");
		doctor_fix(d, "upgrade the module and renetd on every host");
	} else if (s->runs == RENET_MAX_RUNS) {
		doctor_say(
			d, VERDICT_WARNING,
			"the members' addresses make more than %d runs, so some of them get no links",
			RENET_MAX_RUNS);
		doctor_fix(d, "give the members consecutive addresses");
	}
}

void doctor_check_steering(struct doctor *d)
{
	size_t before = json_array_size(d->findings);
	json_t *counters = NULL;
	struct error ignored;

	if (!d->configured) {
		doctor_say(d, VERDICT_SKIPPED, "the module has no network yet");
		return;
	}
	kernel_counters(d->cli->kernel, &counters, &ignored);
	check_routes(d, counters);
	doctor_check_headers(d);
	check_fixed_path(d, counters);
	check_pacing(d, counters);
	check_lro(d);
	check_last_resort(d, counters);
	if (d->renetd)
		check_daemon_settings(d);
	json_decref(counters);
	if (json_array_size(d->findings) == before)
		doctor_say(d, VERDICT_OK,
			   "nothing seen that keeps packets off the links");
}
