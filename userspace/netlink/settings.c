// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "netlink/request.h"

struct kernel_config kernel_defaults(struct prefix prefix, struct addr address)
{
	return (struct kernel_config){
		.prefix = prefix,
		.address = address,
		.key_len = addr_bits(prefix.addr.family),
		.max_links = RENET_DEFAULT_MAX_LINKS,
		.max_entries = RENET_DEFAULT_ENTRIES_PER_LINK *
			       RENET_DEFAULT_MAX_LINKS,
		.escape_ttl = RENET_DEFAULT_ESCAPE_TTL,
		.report_interval = RENET_DEFAULT_REPORT_INTERVAL,
		.report_rate = RENET_DEFAULT_REPORT_RATE,
		.probe_interval = RENET_DEFAULT_PROBE_INTERVAL,
		.probe_misses = RENET_DEFAULT_PROBE_MISSES,
	};
}

static void put_tunnel(struct nl_msg *msg, const struct kernel_tunnel *tunnel)
{
	struct nlattr *nest = nla_nest_start(msg, RENET_A_TUNNEL);
	unsigned int i;

	nla_put_u32(msg, RENET_A_TUNNEL_IFINDEX, tunnel->ifindex);
	if (tunnel->endpoint.family)
		attr_put_addr(msg, RENET_A_TUNNEL_ENDPOINT, tunnel->endpoint);
	if (tunnel->port)
		nla_put_u16(msg, RENET_A_TUNNEL_PORT, tunnel->port);
	for (i = 0; i < tunnel->cookie_count; i++)
		nla_put_u64(msg, RENET_A_TUNNEL_COOKIE, tunnel->cookies[i]);
	nla_nest_end(msg, nest);
}

int kernel_configure(struct kernel *k, const struct kernel_config *config,
		     struct error *err)
{
	struct nl_msg *msg = request_alloc(k, RENET_CMD_CONFIGURE, 0);
	unsigned int i;

	attr_put_addr(msg, RENET_A_PREFIX, config->prefix.addr);
	nla_put_u8(msg, RENET_A_PREFIX_LEN, config->prefix.len);
	attr_put_addr(msg, RENET_A_ADDRESS, config->address);
	nla_put_u8(msg, RENET_A_KEY_LEN, config->key_len);
	nla_put_u32(msg, RENET_A_MAX_LINKS, config->max_links);
	nla_put_u32(msg, RENET_A_MAX_ENTRIES, config->max_entries);
	nla_put_u8(msg, RENET_A_ESCAPE_TTL, config->escape_ttl);
	nla_put_u32(msg, RENET_A_REPORT_INTERVAL, config->report_interval);
	nla_put_u32(msg, RENET_A_REPORT_RATE, config->report_rate);
	nla_put_u32(msg, RENET_A_PROBE_INTERVAL, config->probe_interval);
	nla_put_u8(msg, RENET_A_PROBE_MISSES, config->probe_misses);
	nla_put_u32(msg, RENET_A_LEASE, config->lease);
	if (config->drain)
		nla_put_flag(msg, RENET_A_DRAIN);
	if (config->control_port)
		nla_put_u16(msg, RENET_A_CONTROL_PORT, config->control_port);
	for (i = 0; i < config->port_count; i++)
		nla_put_u32(msg, RENET_A_PORT, config->ports[i]);
	if (config->members_only)
		nla_put_flag(msg, RENET_A_MEMBERS_ONLY);
	for (i = 0; i < config->fixed_count; i++)
		nla_put_u32(msg, RENET_A_FIXED_DEVICE, config->fixed[i]);
	if (config->relay_limited && kernel_has_health(k))
		nla_put_u32(msg, RENET_A_RELAY_RATE, config->relay_rate);
	if (config->tunnel.ifindex)
		put_tunnel(msg, &config->tunnel);
	return request_send(k, msg, NULL, NULL, err);
}

int kernel_unconfigure(struct kernel *k, struct error *err)
{
	return request_send(k, request_alloc(k, RENET_CMD_UNCONFIGURE, 0), NULL,
			    NULL, err);
}

int kernel_renew(struct kernel *k, struct error *err)
{
	return request_send(k, request_alloc(k, RENET_CMD_RENEW, 0), NULL, NULL,
			    err);
}

static int take_tunnel(struct nlattr *nest, struct kernel_tunnel *tunnel)
{
	struct nlattr *a[RENET_A_TUNNEL_MAX + 1];

	if (nla_parse_nested(a, RENET_A_TUNNEL_MAX, nest, NULL))
		return -EPROTO;
	tunnel->ifindex = attr_number(a[RENET_A_TUNNEL_IFINDEX]);
	tunnel->endpoint = attr_addr(a[RENET_A_TUNNEL_ENDPOINT]);
	tunnel->port = attr_number(a[RENET_A_TUNNEL_PORT]);
	return 0;
}

static void take_settings(struct nlattr **a, struct kernel_config *config)
{
	config->prefix.addr = attr_addr(a[RENET_A_PREFIX]);
	config->prefix.len = attr_number(a[RENET_A_PREFIX_LEN]);
	config->address = attr_addr(a[RENET_A_ADDRESS]);
	config->key_len = attr_number(a[RENET_A_KEY_LEN]);
	config->max_links = attr_number(a[RENET_A_MAX_LINKS]);
	config->max_entries = attr_number(a[RENET_A_MAX_ENTRIES]);
	config->escape_ttl = attr_number(a[RENET_A_ESCAPE_TTL]);
	config->report_interval = attr_number(a[RENET_A_REPORT_INTERVAL]);
	config->report_rate = attr_number(a[RENET_A_REPORT_RATE]);
	config->probe_interval = attr_number(a[RENET_A_PROBE_INTERVAL]);
	config->probe_misses = attr_number(a[RENET_A_PROBE_MISSES]);
	config->lease = attr_number(a[RENET_A_LEASE]);
	config->control_port = attr_number(a[RENET_A_CONTROL_PORT]);
	config->relay_limited = a[RENET_A_RELAY_RATE];
	config->relay_rate = attr_number(a[RENET_A_RELAY_RATE]);
}

static int take_status(struct nlmsghdr *reply, void *arg)
{
	struct nlattr *a[RENET_A_MAX + 1], *attr;
	struct kernel_status *status = arg;
	struct kernel_config *config = &status->config;
	int rem;

	if (genlmsg_parse(reply, 0, a, RENET_A_MAX, NULL))
		return -EPROTO;
	take_settings(a, config);
	status->state = attr_number(a[RENET_A_STATE]);
	status->generation = attr_number(a[RENET_A_GENERATION]);
	status->epoch = attr_number(a[RENET_A_EPOCH]);
	status->entries = attr_number(a[RENET_A_ENTRY_COUNT]);
	status->links = attr_number(a[RENET_A_LINK_COUNT]);
	status->links_up = attr_number(a[RENET_A_LINK_UP_COUNT]);
	config->drain = a[RENET_A_DRAIN];
	config->members_only = a[RENET_A_MEMBERS_ONLY];
	status->runs = attr_number(a[RENET_A_RUN_COUNT]);
	nlmsg_for_each_attr(attr, reply, GENL_HDRLEN, rem) {
		if (nla_type(attr) == RENET_A_PORT &&
		    config->port_count < RENET_MAX_PORTS)
			config->ports[config->port_count++] = attr_number(attr);
		if (nla_type(attr) == RENET_A_FIXED_DEVICE &&
		    config->fixed_count < RENET_MAX_FIXED_DEVICES)
			config->fixed[config->fixed_count++] =
				attr_number(attr);
	}
	if (a[RENET_A_TUNNEL])
		return take_tunnel(a[RENET_A_TUNNEL], &config->tunnel);
	return 0;
}

int kernel_get(struct kernel *k, struct kernel_status *status,
	       struct error *err)
{
	*status = (struct kernel_status){ 0 };
	return request_send(k, request_alloc(k, RENET_CMD_GET, 0), take_status,
			    status, err);
}
