// SPDX-License-Identifier: GPL-2.0
/* RENET_CMD_CONFIGURE and RENET_CMD_GET. */
#include "defaults.h"
#include "control/life.h"
#include "netlink/commands.h"
#include "path/link.h"

#define MAX_INTERVAL (3600 * MSEC_PER_SEC)
#define GUEST_LEAST_INTERVAL 10
#define GUEST_LINKS_PER_MS 6

static struct netlink_range_validation interval_range = {
	.max = MAX_INTERVAL,
};

static const struct nla_policy tunnel_policy[RENET_A_TUNNEL_MAX + 1] = {
	[RENET_A_TUNNEL_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[RENET_A_TUNNEL_ENDPOINT] = RENET_POLICY_ADDR,
	[RENET_A_TUNNEL_PORT] = NLA_POLICY_MIN(NLA_U16, 1),
	[RENET_A_TUNNEL_COOKIE] = { .type = NLA_U64 },
};

const struct nla_policy renet_configure_policy[RENET_A_MAX + 1] = {
	[RENET_A_FAMILY] = { .type = NLA_U8 },
	[RENET_A_PREFIX] = RENET_POLICY_ADDR,
	[RENET_A_PREFIX_LEN] = NLA_POLICY_MAX(NLA_U8, 128),
	[RENET_A_ADDRESS] = RENET_POLICY_ADDR,
	[RENET_A_KEY_LEN] = NLA_POLICY_RANGE(NLA_U8, 1, 128),
	[RENET_A_MAX_LINKS] = NLA_POLICY_RANGE(NLA_U32, 1, RENET_MAX_LINKS),
	[RENET_A_MAX_ENTRIES] = NLA_POLICY_RANGE(NLA_U32, 1, RENET_MAX_ENTRIES),
	[RENET_A_ESCAPE_TTL] = NLA_POLICY_MIN(NLA_U8, 2),
	[RENET_A_REPORT_INTERVAL] =
		NLA_POLICY_FULL_RANGE(NLA_U32, &interval_range),
	[RENET_A_REPORT_RATE] = { .type = NLA_U32 },
	[RENET_A_PROBE_INTERVAL] =
		NLA_POLICY_FULL_RANGE(NLA_U32, &interval_range),
	[RENET_A_PROBE_MISSES] = NLA_POLICY_MIN(NLA_U8, 1),
	[RENET_A_LEASE] = { .type = NLA_U32 },
	[RENET_A_DRAIN] = { .type = NLA_FLAG },
	[RENET_A_CONTROL_PORT] = { .type = NLA_U16 },
	[RENET_A_PORT] = NLA_POLICY_MIN(NLA_U32, 1),
	[RENET_A_TUNNEL] = NLA_POLICY_NESTED(tunnel_policy),
	[RENET_A_MEMBERS_ONLY] = { .type = NLA_FLAG },
	[RENET_A_FIXED_DEVICE] = NLA_POLICY_MIN(NLA_U32, 1),
	[RENET_A_RELAY_RATE] = { .type = NLA_U32 },
};

static u32 u32_or(const struct nlattr *attr, u32 otherwise)
{
	return attr ? nla_get_u32(attr) : otherwise;
}

static u8 u8_or(const struct nlattr *attr, u8 otherwise)
{
	return attr ? nla_get_u8(attr) : otherwise;
}

static int parse_lengths(const struct renet_request *req,
			 struct renet_config *config)
{
	u8 bits = renet_addr_size(req->family) * BITS_PER_BYTE;
	struct nlattr **attrs = req->attrs;

	config->prefix_len = nla_get_u8(attrs[RENET_A_PREFIX_LEN]);
	config->key_len = u8_or(attrs[RENET_A_KEY_LEN], bits);
	if (config->prefix_len > bits)
		return renet_refuse(req->extack, attrs[RENET_A_PREFIX_LEN],
				    "the prefix is longer than an address");
	if (config->key_len > bits || config->key_len < config->prefix_len)
		return renet_refuse(
			req->extack, attrs[RENET_A_KEY_LEN],
			"the key length must lie between the prefix's and an address's");
	config->prefix_mask = renet_key_mask(req->family, config->prefix_len);
	config->key_mask = renet_key_mask(req->family, config->key_len);
	return 0;
}

static int parse_addresses(const struct renet_request *req,
			   struct renet_config *config)
{
	struct nlattr **attrs = req->attrs;
	struct renet_key address;
	int err;

	if (!attrs[RENET_A_PREFIX] || !attrs[RENET_A_PREFIX_LEN] ||
	    !attrs[RENET_A_ADDRESS])
		return renet_refuse(
			req->extack, NULL,
			"a network needs a prefix, its length and this host's address");
	err = parse_lengths(req, config);
	if (!err)
		err = renet_nla_get_key(req, attrs[RENET_A_PREFIX],
					&config->prefix);
	if (!err)
		err = renet_nla_get_key(req, attrs[RENET_A_ADDRESS], &address);
	if (err)
		return err;
	if (!renet_config_covers(config, config->prefix))
		return renet_refuse(req->extack, attrs[RENET_A_PREFIX],
				    "the prefix has bits set beyond its length");
	if (!renet_config_covers(config, address))
		return renet_refuse(req->extack, attrs[RENET_A_ADDRESS],
				    "this host's address is outside the prefix");
	config->address = renet_key_to_addr(address, req->family);
	config->self = renet_config_key(config, address);
	return 0;
}

static void parse_numbers(struct nlattr **attrs, struct renet_config *config)
{
	config->max_links =
		u32_or(attrs[RENET_A_MAX_LINKS], RENET_DEFAULT_MAX_LINKS);
	config->max_entries =
		u32_or(attrs[RENET_A_MAX_ENTRIES],
		       RENET_DEFAULT_ENTRIES_PER_LINK * config->max_links);
	config->escape_ttl =
		u8_or(attrs[RENET_A_ESCAPE_TTL], RENET_DEFAULT_ESCAPE_TTL);
	config->report_interval = u32_or(attrs[RENET_A_REPORT_INTERVAL],
					 RENET_DEFAULT_REPORT_INTERVAL);
	config->report_rate =
		u32_or(attrs[RENET_A_REPORT_RATE], RENET_DEFAULT_REPORT_RATE);
	config->probe_interval = u32_or(attrs[RENET_A_PROBE_INTERVAL],
					RENET_DEFAULT_PROBE_INTERVAL);
	config->probe_misses =
		u8_or(attrs[RENET_A_PROBE_MISSES], RENET_DEFAULT_PROBE_MISSES);
	config->lease = u32_or(attrs[RENET_A_LEASE], 0);
	config->relay_limited = attrs[RENET_A_RELAY_RATE];
	config->relay_rate = u32_or(attrs[RENET_A_RELAY_RATE], 0);
	config->drain = nla_get_flag(attrs[RENET_A_DRAIN]);
	config->members_only = nla_get_flag(attrs[RENET_A_MEMBERS_ONLY]);
	if (attrs[RENET_A_CONTROL_PORT])
		config->control_port =
			htons(nla_get_u16(attrs[RENET_A_CONTROL_PORT]));
}

static_assert(RENET_DEFAULT_ENTRIES_PER_LINK * RENET_MAX_LINKS <=
	      RENET_MAX_ENTRIES);

static int parse_ports(const struct renet_request *req,
		       struct renet_config *config)
{
	const struct renet_config *old;
	struct nlattr *attr = NULL;

	old = req->network ? renet_network_config(req->network) : NULL;
	while ((attr = renet_request_next(req, RENET_A_PORT, attr))) {
		u32 ifindex = nla_get_u32(attr);

		if (config->port_count == RENET_MAX_PORTS)
			return renet_refuse(req->extack, attr,
					    "a host has at most 64 ports");
		if (renet_config_has_port(config, ifindex))
			return renet_refuse(req->extack, attr,
					    "a port is named twice");
		/* A host that has lost a port must still be able to drain. */
		if ((!old || !renet_config_has_port(old, ifindex)) &&
		    renet_nla_check_ifindex(req, attr))
			return -ENODEV;
		config->ports[config->port_count++] = ifindex;
	}
	return 0;
}

/* A device need not exist: naming an absent one turns the default off. */
static int parse_fixed_devices(const struct renet_request *req,
			       struct renet_config *config)
{
	struct nlattr *attr = NULL;
	unsigned int count = 0;

	while ((attr = renet_request_next(req, RENET_A_FIXED_DEVICE, attr))) {
		if (count == RENET_MAX_FIXED_DEVICES)
			return renet_refuse(
				req->extack, attr,
				"the fixed network has at most 8 devices");
		if (renet_config_has_port(config, nla_get_u32(attr)))
			return renet_refuse(
				req->extack, attr,
				"a port cannot be the fixed network too");
		config->fixed[count++] = nla_get_u32(attr);
	}
	return 0;
}

/* The work items run on the kernel's time, outside the owner's cgroup. */
static int check_work_rate(const struct renet_request *req,
			   const struct renet_config *config)
{
	u32 least = max_t(u32, GUEST_LEAST_INTERVAL,
			  config->max_links / GUEST_LINKS_PER_MS);

	if (genl_info_net(req->info)->user_ns == &init_user_ns)
		return 0;
	if (config->probe_interval && config->probe_interval < least) {
		NL_SET_ERR_MSG_ATTR(
			req->extack, req->attrs[RENET_A_PROBE_INTERVAL],
			"in a user namespace, the probe interval is at least 10 ms, and 1 ms for every 6 links allowed");
		return -ERANGE;
	}
	if (config->report_interval &&
	    config->report_interval < GUEST_LEAST_INTERVAL) {
		NL_SET_ERR_MSG_ATTR(
			req->extack, req->attrs[RENET_A_REPORT_INTERVAL],
			"in a user namespace, the report interval is at least 10 ms");
		return -ERANGE;
	}
	return 0;
}

static int parse_cookies(const struct renet_request *req,
			 const struct nlattr *nest,
			 struct renet_tunnel_config *tunnel)
{
	const struct nlattr *attr;
	int left;

	nla_for_each_nested(attr, nest, left) {
		if (nla_type(attr) != RENET_A_TUNNEL_COOKIE)
			continue;
		if (tunnel->cookie_count == RENET_MAX_COOKIES)
			return renet_refuse(req->extack, attr,
					    "a tunnel has at most 4 cookies");
		tunnel->cookies[tunnel->cookie_count++] =
			cpu_to_be64(nla_get_u64(attr));
	}
	if (!tunnel->cookie_count && req->network) {
		const struct renet_tunnel_config *held;

		held = &renet_network_config(req->network)->tunnel;
		tunnel->cookie_count = held->cookie_count;
		memcpy(tunnel->cookies, held->cookies, sizeof(held->cookies));
	}
	if (!tunnel->cookie_count)
		return renet_refuse(req->extack, nest,
				    "a tunnel needs a cookie");
	return 0;
}

static int parse_tunnel(const struct renet_request *req,
			struct renet_config *config)
{
	const struct nlattr *nest = req->attrs[RENET_A_TUNNEL];
	struct renet_tunnel_config *tunnel = &config->tunnel;
	struct nlattr *attrs[RENET_A_TUNNEL_MAX + 1];
	int err;

	if (!nest)
		return 0;
	if (config->port_count)
		return renet_refuse(req->extack, nest,
				    "a network has ports or a tunnel, not both");
	err = nla_parse_nested(attrs, RENET_A_TUNNEL_MAX, nest, tunnel_policy,
			       req->extack);
	if (err)
		return err;
	if (!attrs[RENET_A_TUNNEL_IFINDEX] || !attrs[RENET_A_TUNNEL_ENDPOINT] ||
	    !attrs[RENET_A_TUNNEL_PORT])
		return renet_refuse(
			req->extack, nest,
			"a tunnel needs a device, an endpoint and a UDP port");
	tunnel->ifindex = nla_get_u32(attrs[RENET_A_TUNNEL_IFINDEX]);
	tunnel->port = htons(nla_get_u16(attrs[RENET_A_TUNNEL_PORT]));
	err = renet_nla_get_addr(attrs[RENET_A_TUNNEL_ENDPOINT],
				 &tunnel->endpoint, req->extack);
	return err ?: parse_cookies(req, nest, tunnel);
}

int renet_netlink_configure(const struct renet_request *req)
{
	struct renet_config *config;
	const char *why = NULL;
	int err;

	config = kzalloc(sizeof(*config), GFP_KERNEL_ACCOUNT);
	if (!config)
		return -ENOMEM;
	parse_numbers(req->attrs, config);
	err = parse_addresses(req, config);
	if (!err)
		err = parse_ports(req, config);
	if (!err)
		err = parse_fixed_devices(req, config);
	if (!err)
		err = parse_tunnel(req, config);
	if (!err)
		err = check_work_rate(req, config);
	if (err) {
		kfree(config);
		return err;
	}
	err = renet_network_configure(genl_info_net(req->info), config, &why);
	return renet_request_result(req, err, why);
}

static int put_tunnel(struct sk_buff *skb,
		      const struct renet_tunnel_config *tunnel)
{
	struct nlattr *nest = nla_nest_start(skb, RENET_A_TUNNEL);

	if (!nest ||
	    nla_put_u32(skb, RENET_A_TUNNEL_IFINDEX, tunnel->ifindex) ||
	    renet_nla_put_addr(skb, RENET_A_TUNNEL_ENDPOINT,
			       &tunnel->endpoint) ||
	    nla_put_u16(skb, RENET_A_TUNNEL_PORT, ntohs(tunnel->port)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_config(struct sk_buff *skb, const struct renet_config *config)
{
	unsigned int i;

	if (renet_nla_put_key(skb, RENET_A_PREFIX, config->prefix,
			      config->address.family) ||
	    nla_put_u8(skb, RENET_A_PREFIX_LEN, config->prefix_len) ||
	    renet_nla_put_addr(skb, RENET_A_ADDRESS, &config->address) ||
	    nla_put_u8(skb, RENET_A_KEY_LEN, config->key_len) ||
	    nla_put_u32(skb, RENET_A_MAX_LINKS, config->max_links) ||
	    nla_put_u32(skb, RENET_A_MAX_ENTRIES, config->max_entries) ||
	    nla_put_u8(skb, RENET_A_ESCAPE_TTL, config->escape_ttl) ||
	    nla_put_u32(skb, RENET_A_REPORT_INTERVAL,
			config->report_interval) ||
	    nla_put_u32(skb, RENET_A_REPORT_RATE, config->report_rate) ||
	    nla_put_u32(skb, RENET_A_PROBE_INTERVAL, config->probe_interval) ||
	    nla_put_u8(skb, RENET_A_PROBE_MISSES, config->probe_misses) ||
	    nla_put_u32(skb, RENET_A_LEASE, config->lease) ||
	    (config->relay_limited &&
	     nla_put_u32(skb, RENET_A_RELAY_RATE, config->relay_rate)) ||
	    (config->drain && nla_put_flag(skb, RENET_A_DRAIN)) ||
	    (config->members_only && nla_put_flag(skb, RENET_A_MEMBERS_ONLY)) ||
	    (config->control_port &&
	     nla_put_u16(skb, RENET_A_CONTROL_PORT,
			 ntohs(config->control_port))) ||
	    (config->tunnel.ifindex && put_tunnel(skb, &config->tunnel)))
		return -EMSGSIZE;
	for (i = 0; i < config->port_count; i++)
		if (nla_put_u32(skb, RENET_A_PORT, config->ports[i]))
			return -EMSGSIZE;
	for (i = 0; i < RENET_MAX_FIXED_DEVICES && config->fixed[i]; i++)
		if (nla_put_u32(skb, RENET_A_FIXED_DEVICE, config->fixed[i]))
			return -EMSGSIZE;
	return 0;
}

static int fill_status(struct sk_buff *skb, const struct renet_network *network)
{
	const struct renet_config *config = renet_network_config(network);
	const struct renet_table *table = renet_network_table(network);
	const struct renet_members *members;
	unsigned int i, up = 0;

	members = renet_deref(network->net, network->members);
	for (i = 0; i < table->link_count; i++)
		up += renet_link_is_up(renet_link_at(table, i), config);
	if (put_config(skb, config) ||
	    nla_put_u8(skb, RENET_A_STATE, network->state) ||
	    nla_put_u64_64bit(skb, RENET_A_GENERATION, table->generation,
			      RENET_A_PAD) ||
	    nla_put_u64_64bit(skb, RENET_A_EPOCH, network->epoch,
			      RENET_A_PAD) ||
	    nla_put_u32(skb, RENET_A_ENTRY_COUNT, table->entry_count) ||
	    nla_put_u32(skb, RENET_A_LINK_COUNT, table->link_count) ||
	    nla_put_u32(skb, RENET_A_LINK_UP_COUNT, up) ||
	    (members && nla_put_u32(skb, RENET_A_RUN_COUNT, members->count)))
		return -EMSGSIZE;
	return 0;
}

int renet_netlink_get(const struct renet_request *req)
{
	return renet_netlink_reply(req, GENLMSG_DEFAULT_SIZE, fill_status);
}
