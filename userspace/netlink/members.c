// SPDX-License-Identifier: GPL-2.0
#include "netlink/request.h"

static int find_members_command(struct nlmsghdr *reply, void *arg)
{
	struct nlattr *ops = nlmsg_find_attr(reply, GENL_HDRLEN, CTRL_ATTR_OPS);
	struct nlattr *op;
	bool *found = arg;
	int rem;

	if (!ops)
		return 0;
	nla_for_each_nested(op, ops, rem) {
		struct nlattr *id =
			nla_find(nla_data(op), nla_len(op), CTRL_ATTR_OP_ID);

		*found |= attr_number(id) == RENET_CMD_MEMBERS;
	}
	return 0;
}

bool kernel_has_members(struct kernel *k)
{
	struct kernel controller = { .sock = k->sock, .id = GENL_ID_CTRL };
	struct nl_msg *msg = xcheck(nlmsg_alloc());
	bool found = false;
	struct error err;

	genlmsg_put(msg, NL_AUTO_PORT, NL_AUTO_SEQ, GENL_ID_CTRL, 0, 0,
		    CTRL_CMD_GETFAMILY, 1);
	nla_put_string(msg, CTRL_ATTR_FAMILY_NAME, RENET_FAMILY_NAME);
	request_send(&controller, msg, find_members_command, &found, &err);
	return found;
}

int kernel_members(struct kernel *k, const struct kernel_run *runs,
		   unsigned int count, struct error *err)
{
	struct nl_msg *msg = request_alloc(k, RENET_CMD_MEMBERS, count);

	for (const struct kernel_run *r = runs; count; r++, count--) {
		struct nlattr *nest = nla_nest_start(msg, RENET_A_RUN);

		attr_put_key(msg, RENET_A_RUN_FIRST, k->family, r->first);
		if (!renet_key_eq(r->first, r->last))
			attr_put_key(msg, RENET_A_RUN_LAST, k->family, r->last);
		if (r->relay_only)
			nla_put_flag(msg, RENET_A_RUN_RELAY_ONLY);
		nla_nest_end(msg, nest);
	}
	return request_send(k, msg, NULL, NULL, err);
}
