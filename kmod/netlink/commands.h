/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_COMMANDS_H
#define RENET_COMMANDS_H

#include "netlink/request.h"
#include "path/report.h"

extern const struct nla_policy renet_configure_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_install_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_splay_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_remove_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_members_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_reset_policy[RENET_A_MAX + 1];

/* config.c */
int renet_netlink_configure(const struct renet_request *req);
int renet_netlink_get(const struct renet_request *req);

/* members.c */
int renet_netlink_members(const struct renet_request *req);

/* table.c */
int renet_netlink_batch(const struct renet_request *req);

/* dump.c */
int renet_netlink_dump(struct sk_buff *skb, struct netlink_callback *cb);
int renet_netlink_dump_done(struct netlink_callback *cb);

/* flows.c */
int renet_netlink_flows(struct sk_buff *skb, struct netlink_callback *cb);

/* watch.c */
int renet_netlink_counters(const struct renet_request *req);
extern const struct renet_report_sink renet_netlink_sink;

#endif
