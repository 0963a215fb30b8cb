// SPDX-License-Identifier: GPL-2.0
/* The commands of the loaded module tell which release it is. */
#include "netlink/request.h"

static int take_commands(struct nlmsghdr *reply, void *arg)
{
	struct nlattr *ops = nlmsg_find_attr(reply, GENL_HDRLEN, CTRL_ATTR_OPS);
	uint64_t *commands = arg;
	struct nlattr *op;
	int rem;

	if (!ops)
		return 0;
	nla_for_each_nested(op, ops, rem) {
		uint64_t id = attr_number(
			nla_find(nla_data(op), nla_len(op), CTRL_ATTR_OP_ID));

		if (id <= RENET_CMD_MAX)
			*commands |= 1ULL << id;
	}
	return 0;
}

static bool has_command(struct kernel *k, enum renet_cmd cmd)
{
	struct kernel controller = { .sock = k->sock, .id = GENL_ID_CTRL };
	struct nl_msg *msg = xcheck(nlmsg_alloc());
	uint64_t commands = 0;
	struct error err;

	genlmsg_put(msg, NL_AUTO_PORT, NL_AUTO_SEQ, GENL_ID_CTRL, 0, 0,
		    CTRL_CMD_GETFAMILY, 1);
	nla_put_string(msg, CTRL_ATTR_FAMILY_NAME, RENET_FAMILY_NAME);
	request_send(&controller, msg, take_commands, &commands, &err);
	return commands >> cmd & 1;
}

bool kernel_has_members(struct kernel *k)
{
	return has_command(k, RENET_CMD_MEMBERS);
}

bool kernel_has_health(struct kernel *k)
{
	return has_command(k, RENET_CMD_FLOWS);
}
