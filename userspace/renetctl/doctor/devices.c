// SPDX-License-Identifier: GPL-2.0
/* The fixed network's devices, and those that they are stacked on. */
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "netlink/rtnl.h"
#include "renetctl/cli/answer.h"
#include "renetctl/doctor/doctor.h"

struct addr doctor_own_address(const struct doctor *d)
{
	struct addr own = d->configured ? d->cli->status.config.address :
					  d->options.address;

	return own.family && route_is_local(own) ? own : (struct addr){ 0 };
}

unsigned int doctor_route_device(const struct doctor *d, struct addr to)
{
	struct addr own = doctor_own_address(d);

	return route_lookup(own.family == to.family ? own : (struct addr){ 0 },
			    to)
		.ifindex;
}

static const char *kind_of(const json_t *device)
{
	return member_text(json_object_get(device, "linkinfo"), "info_kind");
}

static bool is_dead_end(const json_t *device)
{
	return !strcmp(member_text(device, "link_type"), "loopback") ||
	       !strcmp(kind_of(device), "dummy");
}

static bool is_card(const json_t *device)
{
	const char *type = member_text(device, "link_type");
	char word[32];

	snprintf(word, sizeof(word), " %s ", kind_of(device));
	return (!strcmp(type, "ether") || !strcmp(type, "infiniband")) &&
	       strstr(" - veth bond vlan bridge team macvlan macvtap ipvlan ipoib dsa netkit openvswitch ",
		      word);
}

static bool holds(const json_t *device, struct addr addr)
{
	const json_t *info;
	size_t i;

	json_array_foreach(json_object_get(device, "addr_info"), i, info) {
		if (addr.family &&
		    !strcmp(member_address(info, "local").s, addr_text(addr).s))
			return true;
	}
	return false;
}

bool doctor_any_card_is_fixed(const struct doctor *d)
{
	const struct kernel_config *config = &d->cli->status.config;
	bool dead_end = false;
	const json_t *device;
	size_t i;

	if (config->fixed_count)
		return false;
	if (d->configured &&
	    config->key_len < addr_bits(config->address.family))
		return true;
	json_array_foreach(d->devices, i, device) {
		if (!holds(device, doctor_own_address(d)))
			continue;
		if (is_card(device))
			return false;
		dead_end |= is_dead_end(device);
	}
	return dead_end || !doctor_own_address(d).family;
}

bool doctor_has_ports(const struct doctor *d)
{
	return d->cli->status.config.port_count || d->options.port_count;
}

bool doctor_is_port(const struct doctor *d, long long ifindex)
{
	const struct kernel_config *config = &d->cli->status.config;

	for (unsigned int i = 0; i < config->port_count; i++)
		if (config->ports[i] == ifindex)
			return true;
	return false;
}

/* As the module decides it. */
static bool is_fixed(const struct doctor *d, const json_t *device,
		     bool any_card)
{
	const struct kernel_config *config = &d->cli->status.config;
	long long ifindex = member_int(device, "ifindex");

	for (unsigned int i = 0; i < config->fixed_count; i++)
		if (config->fixed[i] == ifindex)
			return true;
	if (config->fixed_count || doctor_is_port(d, ifindex))
		return false;
	if (is_card(device) &&
	    (any_card || holds(device, config->tunnel.endpoint)))
		return true;
	return !any_card && holds(device, doctor_own_address(d));
}

static bool lies_below(const json_t *lower, const json_t *upper)
{
	return !strcmp(member_text(lower, "master"),
		       member_text(upper, "ifname")) ||
	       (strcmp(kind_of(upper), "veth") != 0 &&
		!strcmp(member_text(upper, "link"),
			member_text(lower, "ifname")));
}

/* NOLINTNEXTLINE(misc-no-recursion): the kernel stacks devices 8 deep at most */
static void mark_lower(struct doctor *d, json_t *upper)
{
	json_t *device;
	size_t i;

	json_array_foreach(d->devices, i, device) {
		if (!lies_below(device, upper))
			continue;
		json_object_set_new(upper, "is_stacked", json_true());
		if (member_true(device, "is_lower"))
			continue;
		json_object_set_new(device, "is_lower", json_true());
		mark_lower(d, device);
	}
}

void doctor_load_devices(struct doctor *d)
{
	json_t *device;
	bool any_card;
	size_t i;

	d->devices = doctor_run_json(
		(const char *[]){ "ip", "-json", "-details", "address", NULL });
	any_card = doctor_any_card_is_fixed(d);
	json_array_foreach(d->devices, i, device) {
		if (!is_fixed(d, device, any_card))
			continue;
		json_object_set_new(device, "is_fixed", json_true());
		mark_lower(d, device);
	}
}

bool doctor_device_has_lro(const char *name)
{
	struct ethtool_value flags = { .cmd = ETHTOOL_GFLAGS };
	struct ifreq request = { .ifr_data = (char *)&flags };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return false;
	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	ioctl(fd, SIOCETHTOOL, &request);
	close(fd);
	return flags.data & ETH_FLAG_LRO;
}
