// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>

#include "netlink/request.h"

struct listing {
	struct kernel_flow *at;
	unsigned int count;
};

static int take_flow(struct nlattr *nest, struct listing *flows)
{
	struct nlattr *a[RENET_A_FLOW_MAX + 1];

	if (nla_parse_nested(a, RENET_A_FLOW_MAX, nest, NULL))
		return -EPROTO;
	flows->at =
		xreallocarray(flows->at, flows->count + 1, sizeof(*flows->at));
	flows->at[flows->count++] = (struct kernel_flow){
		.src = attr_addr(a[RENET_A_FLOW_SRC]),
		.dst = attr_addr(a[RENET_A_FLOW_DST]),
		.protocol = attr_number(a[RENET_A_FLOW_PROTOCOL]),
		.src_port = attr_number(a[RENET_A_FLOW_SRC_PORT]),
		.dst_port = attr_number(a[RENET_A_FLOW_DST_PORT]),
		.on_link = a[RENET_A_FLOW_NEIGHBOUR],
		.neighbour = attr_addr(a[RENET_A_FLOW_NEIGHBOUR]).key,
		.lane = attr_number(a[RENET_A_FLOW_LANE]),
		.rate = attr_number(a[RENET_A_FLOW_RATE]),
		.fills = a[RENET_A_FLOW_FILLS],
	};
	return 0;
}

static int take_part(struct nlmsghdr *reply, void *arg)
{
	struct nlattr *attr;
	int rem;

	nlmsg_for_each_attr(attr, reply, GENL_HDRLEN, rem)
		if (nla_type(attr) == RENET_A_FLOW && take_flow(attr, arg))
			return -EPROTO;
	return 0;
}

int kernel_flows(struct kernel *k, struct kernel_flow **flows,
		 unsigned int *count, struct error *err)
{
	struct listing found = { 0 };
	int ret = request_send(k, request_alloc(k, RENET_CMD_FLOWS, 0),
			       take_part, &found, err);

	if (ret == -EOPNOTSUPP)
		error_set(
			err, EOPNOTSUPP,
			"the loaded module is too old to list flows; load the one that came with these programs");
	if (ret) {
		free(found.at);
		return ret;
	}
	*flows = found.at;
	*count = found.count;
	return 0;
}
