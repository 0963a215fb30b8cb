// SPDX-License-Identifier: GPL-2.0
/* The generic netlink family. */
#include <linux/module.h>

#include "control/lease.h"
#include "control/life.h"
#include "netlink/commands.h"
#include "netlink/family.h"

static int dispatch(const struct renet_request *req, u8 cmd)
{
	if (cmd == RENET_CMD_CONFIGURE)
		return renet_netlink_configure(req);
	if (!req->network)
		return renet_netlink_not_configured(req->extack);

	switch (cmd) {
	case RENET_CMD_UNCONFIGURE:
		renet_network_unconfigure(req->network);
		return 0;
	case RENET_CMD_RENEW:
		renet_network_renew(req->network);
		return 0;
	case RENET_CMD_GET:
		return renet_netlink_get(req);
	case RENET_CMD_COUNTERS:
		return renet_netlink_counters(req);
	case RENET_CMD_MEMBERS:
		return renet_netlink_members(req);
	default:
		return renet_netlink_batch(req);
	}
}

static int renet_doit(struct sk_buff *skb, struct genl_info *info)
{
	struct net *net = genl_info_net(info);
	struct renet_request req = {
		.info = info,
		.attrs = info->attrs,
		.extack = info->extack,
	};
	u8 cmd = info->genlhdr->cmd;
	int ret;

	ret = renet_netlink_check(skb, cmd, info->attrs[RENET_A_FAMILY],
				  info->extack);
	if (ret < 0)
		return ret;
	req.family = ret;

	mutex_lock(&renet_net(net)->lock);
	req.network = renet_network_find(net, req.family);
	ret = dispatch(&req, cmd);
	mutex_unlock(&renet_net(net)->lock);
	if (ret == -ENOMEM)
		NL_SET_ERR_MSG(info->extack, "the kernel is out of memory");
	return ret;
}

static const struct nla_policy family_policy[RENET_A_MAX + 1] = {
	[RENET_A_FAMILY] = { .type = NLA_U8 },
};

#define RENET_OP(name, attrs)                                                 \
	{                                                                     \
		.cmd = RENET_CMD_##name, .doit = renet_doit, .policy = attrs, \
		.maxattr = RENET_A_MAX,                                       \
	}

static const struct genl_ops renet_ops[] = {
	RENET_OP(CONFIGURE, renet_configure_policy),
	RENET_OP(UNCONFIGURE, family_policy),
	RENET_OP(GET, family_policy),
	RENET_OP(INSTALL, renet_install_policy),
	RENET_OP(SPLAY, renet_splay_policy),
	RENET_OP(REMOVE, renet_remove_policy),
	RENET_OP(RESET, renet_reset_policy),
	{
		.cmd = RENET_CMD_DUMP,
		.dumpit = renet_netlink_dump,
		.done = renet_netlink_dump_done,
		.policy = family_policy,
		.maxattr = RENET_A_MAX,
	},
	RENET_OP(COUNTERS, family_policy),
	RENET_OP(RENEW, family_policy),
	RENET_OP(MEMBERS, renet_members_policy),
	{
		.cmd = RENET_CMD_FLOWS,
		.dumpit = renet_netlink_flows,
		.policy = family_policy,
		.maxattr = RENET_A_MAX,
	},
};

static const struct genl_multicast_group renet_groups[] = {
	[RENET_REPORTS_GROUP] = { .name = RENET_MCGRP_REPORTS,
				  RENET_GROUP_FOR_ADMINS },
};

struct genl_family renet_family __ro_after_init = {
	.name = RENET_FAMILY_NAME,
	.version = RENET_FAMILY_VERSION,
	.module = THIS_MODULE,
	.netnsok = true,
	.parallel_ops = true,
	.ops = renet_ops,
	.n_ops = ARRAY_SIZE(renet_ops),
	.mcgrps = renet_groups,
	.n_mcgrps = ARRAY_SIZE(renet_groups),
};

int __init renet_netlink_init(void)
{
	renet_report_init(&renet_netlink_sink);
	return genl_register_family(&renet_family);
}

void renet_netlink_exit(void)
{
	genl_unregister_family(&renet_family);
}
