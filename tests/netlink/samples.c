// SPDX-License-Identifier: GPL-2.0
/* One valid request for each command, and every attribute in one of them. */
#include <stdlib.h>

#include "nlcheck.h"

#define REQUIRED true
#define OPTIONAL false

#define A(name, form, value, need)                                 \
	{                                                          \
#name, RENET_A_##name, FORM_##form, 0, value, need \
	}
#define N(name, size, value, need)                                    \
	{                                                             \
#name, RENET_A_##name, FORM_NUMBER, size, value, need \
	}

static const struct attribute bare[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	{ 0 },
};

static const struct attribute settings[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	A(PREFIX, KEY, 0, REQUIRED),
	A(PREFIX_LEN, PREFIX_LEN, 0, REQUIRED),
	A(ADDRESS, KEY, 1, REQUIRED),
	A(KEY_LEN, KEY_LEN, 0, OPTIONAL),
	N(MAX_LINKS, 4, 30, OPTIONAL),
	N(MAX_ENTRIES, 4, 100, OPTIONAL),
	N(ESCAPE_TTL, 1, 40, OPTIONAL),
	N(REPORT_INTERVAL, 4, 50, OPTIONAL),
	N(REPORT_RATE, 4, 500, OPTIONAL),
	N(PROBE_INTERVAL, 4, 0, OPTIONAL),
	N(PROBE_MISSES, 1, 4, OPTIONAL),
	N(LEASE, 4, 3600000, OPTIONAL),
	N(DRAIN, 0, 0, OPTIONAL),
	N(CONTROL_PORT, 2, 7474, OPTIONAL),
	A(PORT, DEVICE, 0, OPTIONAL),
	N(MEMBERS_ONLY, 0, 0, OPTIONAL),
	N(FIXED_DEVICE, 4, 1, OPTIONAL),
	N(RELAY_RATE, 4, 1000, OPTIONAL),
	{ 0 },
};

static const struct attribute tunnel[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	A(PREFIX, KEY, 0, REQUIRED),
	A(PREFIX_LEN, PREFIX_LEN, 0, REQUIRED),
	A(ADDRESS, KEY, 1, REQUIRED),
	A(TUNNEL, NEST, 4, OPTIONAL),
	A(TUNNEL_IFINDEX, DEVICE, 1, REQUIRED),
	A(TUNNEL_ENDPOINT, ADDRESS, 1, REQUIRED),
	N(TUNNEL_PORT, 2, 6081, REQUIRED),
	N(TUNNEL_COOKIE, 8, 0x1122334455667788, REQUIRED),
	{ 0 },
};

static const struct attribute install[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	A(GENERATION, GENERATION, 0, OPTIONAL),
	N(EPOCH, 8, 7, OPTIONAL),
	N(REPLACE, 0, 0, OPTIONAL),
	A(LINK, NEST, 5, OPTIONAL),
	A(LINK_NEIGHBOUR, KEY, 9, REQUIRED),
	A(LINK_IFINDEX, DEVICE, 0, OPTIONAL),
	A(LINK_NEXTHOP, ADDRESS, 8, OPTIONAL),
	N(LINK_LANE, 1, 0, OPTIONAL),
	N(LINK_RATE, 4, 1000, OPTIONAL),
	A(ENTRY, NEST, 10, OPTIONAL),
	N(ENTRY_KIND, 1, RENET_KIND_UP, REQUIRED),
	A(ENTRY_OWNER, KEY, 6, REQUIRED),
	A(ENTRY_FIRST, KEY, 10, REQUIRED),
	A(ENTRY_LAST, KEY, 20, OPTIONAL),
	A(ENTRY_NEIGHBOUR, KEY, 9, OPTIONAL),
	A(ENTRY_WAY, NEST, 4, OPTIONAL),
	A(WAY_NEIGHBOUR, KEY, 9, OPTIONAL),
	N(WAY_LANE, 1, 0, OPTIONAL),
	N(WAY_RELAYS, 1, 2, OPTIONAL),
	N(WAY_WEIGHT, 4, 500, REQUIRED),
	{ 0 },
};

static const struct attribute splay[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	A(GENERATION, GENERATION, 0, OPTIONAL),
	N(EPOCH, 8, 7, OPTIONAL),
	A(OWNER, KEY, 5, REQUIRED),
	A(LINK, NEST, 3, OPTIONAL),
	A(LINK_NEIGHBOUR, KEY, 9, REQUIRED),
	A(LINK_IFINDEX, DEVICE, 0, OPTIONAL),
	A(LINK_NEXTHOP, ADDRESS, 8, OPTIONAL),
	A(ENTRY, NEST, 5, OPTIONAL),
	N(ENTRY_KIND, 1, RENET_KIND_DOWN, REQUIRED),
	A(ENTRY_OWNER, KEY, 5, REQUIRED),
	A(ENTRY_FIRST, KEY, 30, REQUIRED),
	A(ENTRY_LAST, KEY, 40, OPTIONAL),
	A(ENTRY_NEIGHBOUR, KEY, 9, OPTIONAL),
	{ 0 },
};

static const struct attribute remove_entry[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	A(GENERATION, GENERATION, 0, OPTIONAL),
	N(EPOCH, 8, 7, OPTIONAL),
	A(ENTRY, NEST, 4, REQUIRED),
	N(ENTRY_KIND, 1, RENET_KIND_UP, REQUIRED),
	A(ENTRY_OWNER, KEY, 5, REQUIRED),
	A(ENTRY_FIRST, KEY, 1, REQUIRED),
	A(ENTRY_LAST, KEY, 4, OPTIONAL),
	{ 0 },
};

static const struct attribute remove_tree[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	A(OWNER, KEY, 5, REQUIRED),
	{ 0 },
};

static const struct attribute reset[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),
	A(GENERATION, GENERATION, 0, OPTIONAL),
	N(EPOCH, 8, 7, OPTIONAL),
	{ 0 },
};

static const struct attribute members[] = {
	A(FAMILY, FAMILY, 0, REQUIRED),	   A(RUN, NEST, 3, OPTIONAL),
	A(RUN_FIRST, KEY, 1, REQUIRED),	   A(RUN_LAST, KEY, 9, OPTIONAL),
	N(RUN_RELAY_ONLY, 0, 0, OPTIONAL), { 0 },
};

const struct sample samples[] = {
	{ "configure anew", RENET_CMD_CONFIGURE, settings, true },
	{ "configure again", RENET_CMD_CONFIGURE, settings, false },
	{ "configure a tunnel", RENET_CMD_CONFIGURE, tunnel, true },
	{ "unconfigure", RENET_CMD_UNCONFIGURE, bare, false },
	{ "get", RENET_CMD_GET, bare, false },
	{ "install", RENET_CMD_INSTALL, install, false },
	{ "splay", RENET_CMD_SPLAY, splay, false },
	{ "remove an entry", RENET_CMD_REMOVE, remove_entry, false },
	{ "remove a tree", RENET_CMD_REMOVE, remove_tree, false },
	{ "reset", RENET_CMD_RESET, reset, false },
	{ "dump", RENET_CMD_DUMP, bare, false },
	{ "flows", RENET_CMD_FLOWS, bare, false },
	{ "counters", RENET_CMD_COUNTERS, bare, false },
	{ "renew", RENET_CMD_RENEW, bare, false },
	{ "members", RENET_CMD_MEMBERS, members, false },
	{ 0 },
};

static uint64_t number_of(const struct attribute *a)
{
	struct kernel_status status;

	switch (a->form) {
	case FORM_DEVICE:
		return a->value ? tunnel_device : port_device;
	case FORM_GENERATION:
		must(kernel_get(module, &status, &client_error));
		return status.generation;
	case FORM_FAMILY:
		return network.addr.family;
	case FORM_PREFIX_LEN:
		return network.len;
	case FORM_KEY_LEN:
		return addr_bits(network.addr.family);
	default:
		return a->value;
	}
}

int attribute_size(const struct attribute *a)
{
	switch (a->form) {
	case FORM_NUMBER:
		return a->size;
	case FORM_KEY:
	case FORM_ADDRESS:
		return (int)addr_size(network.addr.family);
	case FORM_DEVICE:
		return sizeof(uint32_t);
	case FORM_GENERATION:
		return sizeof(uint64_t);
	default:
		return sizeof(uint8_t);
	}
}

static void put_leaf(struct nl_msg *msg, const struct attribute *a,
		     struct damage damage)
{
	union {
		uint8_t bytes[32];
		uint16_t u16;
		uint32_t u32;
		uint64_t u64;
	} value = { 0 };
	int size = attribute_size(a);

	if (a != damage.target)
		damage = (struct damage){ 0 };
	if (a->form == FORM_KEY || a->form == FORM_ADDRESS)
		key_to_bytes(network.addr.family, host(a->value), value.bytes);
	else if (size == sizeof(uint64_t))
		value.u64 = number_of(a);
	else if (size == sizeof(uint32_t))
		value.u32 = number_of(a);
	else if (size == sizeof(uint16_t))
		value.u16 = number_of(a);
	else
		value.bytes[0] = number_of(a);
	if (!damage.omit)
		nla_put(msg, a->type ^ damage.retype, size + damage.resize,
			&value);
}

/* A nest's value counts all that is inside it, at any depth. */
static void put_nest(struct nl_msg *msg, const struct attribute *a,
		     struct damage damage)
{
	struct nl_msg *inside = nlmsg_alloc();
	uint64_t i;

	for (i = 1; i <= a->value; i++) {
		if (a[i].form == FORM_NEST) {
			put_nest(inside, a + i, damage);
			i += a[i].value;
		} else {
			put_leaf(inside, a + i, damage);
		}
	}
	if (a != damage.target)
		damage = (struct damage){ 0 };
	if (!damage.omit)
		nla_put(msg, (a->type | NLA_F_NESTED) ^ damage.retype,
			nlmsg_datalen(nlmsg_hdr(inside)) + damage.resize,
			nlmsg_data(nlmsg_hdr(inside)));
	nlmsg_free(inside);
}

struct nl_msg *sample_build(const struct sample *s, struct damage damage)
{
	struct nl_msg *msg = nlmsg_alloc();
	const struct attribute *a;

	genlmsg_put(msg, 0, 1, module->id, 0,
		    s->cmd == RENET_CMD_DUMP || s->cmd == RENET_CMD_FLOWS ?
			    NLM_F_DUMP :
			    0,
		    s->cmd, RENET_FAMILY_VERSION);
	for (a = s->attributes; a->name; a++) {
		if (a->form == FORM_NEST) {
			put_nest(msg, a, damage);
			a += a->value;
		} else {
			put_leaf(msg, a, damage);
		}
	}
	return msg;
}

void sample_prepare(const struct sample *s)
{
	struct kernel_link links[] = { { .neighbour = host(2) },
				       { .neighbour = host(3) } };
	struct renet_entry entries[] = {
		{ host(1), host(2), host(2), 0, RENET_KIND_PAIR },
		{ host(5), host(1), host(4), 1, RENET_KIND_UP },
		{ host(5), host(2), host(4), RENET_FIXED, RENET_KIND_DOWN },
	};
	struct kernel_table table = { .links = links,
				      .link_count = ARRAY_SIZE(links),
				      .entries = entries,
				      .entry_count = ARRAY_SIZE(entries) };
	struct kernel_config config = quiet_config();

	if (s->fresh) {
		kernel_unconfigure(module, &client_error);
		return;
	}
	config.members_only = true;
	/* An epoch cannot be taken back, but the rest can. */
	table.epoch = 7;
	if (kernel_configure(module, &config, &client_error) ||
	    kernel_install(module, &table, true, &client_error)) {
		must(kernel_unconfigure(module, &client_error));
		must(kernel_configure(module, &config, &client_error));
		must(kernel_install(module, &table, true, &client_error));
	}
}
