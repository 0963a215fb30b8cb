// SPDX-License-Identifier: GPL-2.0
#include "netlink/request.h"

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
