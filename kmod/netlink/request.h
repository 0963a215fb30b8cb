/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_NETLINK_H
#define RENET_NETLINK_H

#include "base/compat.h"
#include "path/network.h"

#define RENET_REPORTS_GROUP 0

/* A request, while the namespace's lock is held. */
struct renet_request {
	struct genl_info *info;
	struct nlattr **attrs;
	struct netlink_ext_ack *extack;
	struct renet_network *network; /* NULL only for CONFIGURE */
	u8 family;
};

extern struct genl_family renet_family;
extern const struct nla_policy renet_configure_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_install_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_splay_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_remove_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_members_policy[RENET_A_MAX + 1];
extern const struct nla_policy renet_reset_policy[RENET_A_MAX + 1];

/* 4 or 16 bytes; renet_nla_get_addr() refuses what lies between. */
#define RENET_POLICY_ADDR NLA_POLICY_RANGE(NLA_BINARY, 4, 16)

/* Sets the message and points to the attribute; is worth -EINVAL. */
#define renet_refuse(extack, attr, message)                 \
	({                                                  \
		NL_SET_ERR_MSG_ATTR(extack, attr, message); \
		-EINVAL;                                    \
	})

/* netlink.c */
int renet_netlink_check(struct sk_buff *skb, u8 cmd,
			const struct nlattr *family,
			struct netlink_ext_ack *extack);
int renet_netlink_not_configured(struct netlink_ext_ack *extack);
int renet_netlink_reply(const struct renet_request *req, size_t size,
			int (*fill)(struct sk_buff *skb,
				    const struct renet_network *network));
/* The next attribute of @type after @attr, or the first, in the request. */
struct nlattr *renet_request_next(const struct renet_request *req, int type,
				  struct nlattr *attr);
unsigned int renet_request_count(const struct renet_request *req, int type);
int renet_nla_get_addr(const struct nlattr *attr, struct renet_addr *addr,
		       struct netlink_ext_ack *extack);
int renet_nla_get_key(const struct renet_request *req,
		      const struct nlattr *attr, struct renet_key *key);
int renet_nla_check_ifindex(const struct renet_request *req,
			    const struct nlattr *attr);
int renet_nla_put_addr(struct sk_buff *skb, int type,
		       const struct renet_addr *addr);
int renet_nla_put_key(struct sk_buff *skb, int type, struct renet_key key,
		      u8 family);

/* netlink_config.c */
int renet_netlink_configure(const struct renet_request *req);
int renet_netlink_get(const struct renet_request *req);

/* netlink_members.c */
int renet_netlink_members(const struct renet_request *req);

/* netlink_table.c */
int renet_netlink_batch(const struct renet_request *req);
int renet_netlink_dump(struct sk_buff *skb, struct netlink_callback *cb);
int renet_netlink_dump_done(struct netlink_callback *cb);

/* netlink_watch.c */
int renet_netlink_counters(const struct renet_request *req);
bool renet_netlink_has_listeners(struct net *net);
int renet_netlink_report(const struct renet_network *network,
			 const struct renet_demand *demand);

#endif
