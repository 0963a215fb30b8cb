/* SPDX-License-Identifier: GPL-2.0 */
/* What all commands of the generic netlink family share. */
#ifndef RENET_REQUEST_H
#define RENET_REQUEST_H

#include "compat/compat.h"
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

/* Replies and reports bear its number. */
extern struct genl_family renet_family;

/* 4 or 16 bytes; renet_nla_get_addr() refuses what lies between. */
#define RENET_POLICY_ADDR NLA_POLICY_RANGE(NLA_BINARY, 4, 16)

/* Sets the message and points to the attribute; is worth -EINVAL. */
#define renet_refuse(extack, attr, message)                 \
	({                                                  \
		NL_SET_ERR_MSG_ATTR(extack, attr, message); \
		-EINVAL;                                    \
	})

/* Passes on @err, and @why as its text unless that is NULL. */
int renet_request_result(const struct renet_request *req, int err,
			 const char *why);
int renet_netlink_check(struct sk_buff *skb, u8 cmd,
			const struct nlattr *family,
			struct netlink_ext_ack *extack);
int renet_netlink_check_dump(struct netlink_callback *cb, u8 cmd);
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

#endif
