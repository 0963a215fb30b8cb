// SPDX-License-Identifier: GPL-2.0
#include "netlink/request.h"

int renet_nla_get_addr(const struct nlattr *attr, struct renet_addr *addr,
		       struct netlink_ext_ack *extack)
{
	memset(addr, 0, sizeof(*addr));
	if (nla_len(attr) == sizeof(addr->v4)) {
		addr->v4 = nla_get_in_addr(attr);
		addr->family = AF_INET;
	} else if (nla_len(attr) == sizeof(addr->v6)) {
		addr->v6 = nla_get_in6_addr(attr);
		addr->family = AF_INET6;
	} else {
		return renet_refuse(extack, attr,
				    "an address has 4 or 16 bytes");
	}
	if (addr->family == AF_INET6 && !ipv6_mod_enabled())
		return renet_refuse(extack, attr,
				    "IPv6 is disabled in this kernel");
	return 0;
}

int renet_nla_get_key(const struct renet_request *req,
		      const struct nlattr *attr, struct renet_key *key)
{
	struct renet_addr addr;
	int err;

	err = renet_nla_get_addr(attr, &addr, req->extack);
	if (err)
		return err;
	if (addr.family != req->family)
		return renet_refuse(req->extack, attr,
				    "an address is not of the network's family");
	*key = renet_key_from_addr(&addr);
	return 0;
}

int renet_nla_check_ifindex(const struct renet_request *req,
			    const struct nlattr *attr)
{
	bool exists;

	rcu_read_lock();
	exists = dev_get_by_index_rcu(genl_info_net(req->info),
				      nla_get_u32(attr));
	rcu_read_unlock();
	if (!exists) {
		NL_SET_ERR_MSG_ATTR(req->extack, attr, "no such device");
		return -ENODEV;
	}
	return 0;
}

int renet_nla_put_addr(struct sk_buff *skb, int type,
		       const struct renet_addr *addr)
{
	return nla_put(skb, type, renet_addr_size(addr->family), &addr->v6);
}

int renet_nla_put_key(struct sk_buff *skb, int type, struct renet_key key,
		      u8 family)
{
	struct renet_addr addr = renet_key_to_addr(key, family);

	return renet_nla_put_addr(skb, type, &addr);
}

struct nlattr *renet_request_next(const struct renet_request *req, int type,
				  struct nlattr *attr)
{
	const struct nlmsghdr *nlh = req->info->nlhdr;
	struct nlattr *first = nlmsg_attrdata(nlh, GENL_HDRLEN);
	int left = nlmsg_attrlen(nlh, GENL_HDRLEN);

	if (attr) {
		left -= (char *)attr - (char *)first;
		first = nla_next(attr, &left);
	}
	return nla_find(first, left, type);
}

unsigned int renet_request_count(const struct renet_request *req, int type)
{
	struct nlattr *attr = NULL;
	unsigned int count = 0;

	while ((attr = renet_request_next(req, type, attr)))
		count++;
	return count;
}

int renet_netlink_reply(const struct renet_request *req, size_t size,
			int (*fill)(struct sk_buff *skb,
				    const struct renet_network *network))
{
	struct sk_buff *skb = genlmsg_new(size, GFP_KERNEL);
	void *header;

	if (!skb)
		return -ENOMEM;
	header = genlmsg_put_reply(skb, req->info, &renet_family, 0,
				   req->info->genlhdr->cmd);
	if (!header || nla_put_u8(skb, RENET_A_FAMILY, req->family) ||
	    fill(skb, req->network)) {
		nlmsg_free(skb);
		NL_SET_ERR_MSG(req->extack, "the reply does not fit a message");
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return genlmsg_reply(skb, req->info);
}

/*
 * Returns the request's address family. GENL_UNS_ADMIN_PERM would make the
 * same check of the sender, but refuse without a word.
 */
int renet_netlink_check(struct sk_buff *skb, u8 cmd,
			const struct nlattr *family,
			struct netlink_ext_ack *extack)
{
	if (cmd != RENET_CMD_GET && cmd != RENET_CMD_COUNTERS &&
	    !netlink_net_capable(skb, CAP_NET_ADMIN)) {
		NL_SET_ERR_MSG(extack, "this needs CAP_NET_ADMIN");
		return -EPERM;
	}
	if (!family)
		return renet_refuse(extack, NULL,
				    "the address family is missing");
	if (nla_get_u8(family) != AF_INET && nla_get_u8(family) != AF_INET6) {
		NL_SET_ERR_MSG_ATTR(
			extack, family,
			"the address family is neither IPv4 nor IPv6");
		return -EAFNOSUPPORT;
	}
	return nla_get_u8(family);
}

/* Likewise for a dump, which has no parsed attributes at hand. */
int renet_netlink_check_dump(struct netlink_callback *cb, u8 cmd)
{
	const struct nlattr *family =
		nlmsg_find_attr(cb->nlh, GENL_HDRLEN, RENET_A_FAMILY);

	return renet_netlink_check(cb->skb, cmd, family, cb->extack);
}

int renet_netlink_not_configured(struct netlink_ext_ack *extack)
{
	NL_SET_ERR_MSG(extack,
		       "no network of this address family is configured");
	return -ENOENT;
}

int renet_request_result(const struct renet_request *req, int err,
			 const char *why)
{
	if (why)
		req->extack->_msg = why;
	return err;
}
