// SPDX-License-Identifier: GPL-2.0
/* Source addresses and TTLs that keep all of this host's packets off the links. */
#include <stdlib.h>
#include <string.h>

#include "netlink/rtnl.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/device.h"
#include "renetctl/doctor/doctor.h"

/* The device on which @address is a temporary one, or NULL. */
static const char *temporary_on(const struct doctor *d, struct addr address)
{
	const json_t *device, *info;
	size_t i, j;

	json_array_foreach(d->devices, i, device) {
		json_array_foreach(json_object_get(device, "addr_info"), j,
				   info) {
			if (member_true(info, "temporary") &&
			    !strcmp(member_address(info, "local").s,
				    addr_text(address).s))
				return member_text(device, "ifname");
		}
	}
	return NULL;
}

static void check_source(struct doctor *d, struct addr peer)
{
	const struct kernel_config *config = &d->cli->status.config;
	struct addr source = route_lookup((struct addr){ 0 }, peer).source;
	const char *device;

	if (!source.family ||
	    renet_key_eq(addr_first(source, config->key_len),
			 addr_first(config->address, config->key_len)))
		return;
	device = temporary_on(d, source);
	doctor_say(
		d, VERDICT_WARNING,
		"programs send from the %saddress %s, and only packets from %s take links",
		device ? "temporary " : "", addr_text(source).s,
		addr_text(config->address).s);
	if (device)
		doctor_fix(d, "run \"sysctl net/ipv6/conf/%s/use_tempaddr=1\"",
			   device);
	else
		doctor_fix(d, "add \"src %s\" to the route to the members",
			   addr_text(config->address).s);
}

static bool is_unsteered(const struct doctor *d, long long ttl)
{
	long low =
		MIN(d->cli->status.config.escape_ttl, RENET_DEFAULT_ESCAPE_TTL);

	return ttl && (ttl < low || ttl >= UINT8_MAX);
}

/* @setting is below /proc/sys/net. */
static void check_setting(struct doctor *d, const char *title,
			  const char *setting)
{
	long ttl =
		strtol(sysfile_read("/proc/sys/net/%s", setting).s, NULL, 10);

	if (!is_unsteered(d, ttl))
		return;
	doctor_say(d, VERDICT_WARNING,
		   "the %s is %ld, and such packets take no link", title, ttl);
	doctor_fix(d, "run \"sysctl net/%s=64\"", setting);
}

/* Router advertisements set it for each device. */
static void check_hop_limits(struct doctor *d)
{
	char title[64], setting[64];
	const json_t *device;
	size_t i;

	json_array_foreach(d->devices, i, device) {
		const char *name = member_text(device, "ifname");

		snprintf(title, sizeof(title), "hop limit of %s", name);
		snprintf(setting, sizeof(setting), "ipv6/conf/%s/hop_limit",
			 name);
		if (member_true(device, "is_fixed"))
			check_setting(d, title, setting);
	}
}

static void check_route_ttl(struct doctor *d, struct addr peer)
{
	struct addr_text to = addr_text(peer);
	json_t *routes = doctor_run_json(
		(const char *[]){ "ip", "-json", "route", "get", to.s, NULL });
	json_t *metrics = json_object_get(json_array_get(routes, 0), "metrics");
	long long ttl = member_int(json_array_get(metrics, 0), "hoplimit");

	json_decref(routes);
	if (!is_unsteered(d, ttl))
		return;
	doctor_say(
		d, VERDICT_WARNING,
		"the route to %s has a hop limit of %lld, and such packets take no link",
		to.s, ttl);
	doctor_fix(
		d,
		"remove \"hoplimit\" from the route, or have the router advertise 64");
}

void doctor_check_headers(struct doctor *d)
{
	struct addr peer = doctor_some_peer(d);

	if (d->network.addr.family == AF_INET) {
		check_setting(d, "default TTL", "ipv4/ip_default_ttl");
	} else {
		check_setting(d, "default TTL", "ipv6/conf/default/hop_limit");
		check_hop_limits(d);
	}
	if (d->table.link_count)
		peer = (struct addr){ d->network.addr.family,
				      d->table.links[0].neighbour };
	if (!peer.family)
		return;
	check_route_ttl(d, peer);
	check_source(d, peer);
}
