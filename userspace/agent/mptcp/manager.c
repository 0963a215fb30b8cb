// SPDX-License-Identifier: GPL-2.0
#include "agent/mptcp/manager.h"

#include <linux/mptcp.h>
#include <netlink/genl/ctrl.h>
#include <stdlib.h>

#include "netlink/request.h"

struct manager {
	struct nl_sock *sock;
	int family;
};

struct manager *manager_open(void)
{
	struct manager *m = xcalloc(1, sizeof(*m));

	m->sock = xcheck(nl_socket_alloc());
	m->family = genl_connect(m->sock) ?:
			    genl_ctrl_resolve(m->sock, MPTCP_PM_NAME);
	if (m->family >= 0)
		return m;
	manager_close(m);
	return NULL;
}

void manager_close(struct manager *m)
{
	if (m)
		nl_socket_free(m->sock);
	free(m);
}

static struct nl_msg *start(const struct manager *m, int command, int flags)
{
	struct nl_msg *msg = xcheck(nlmsg_alloc());

	genlmsg_put(msg, NL_AUTO_PORT, NL_AUTO_SEQ, m->family, 0, flags,
		    command, MPTCP_PM_VER);
	return msg;
}

static int take_limits(struct nl_msg *msg, void *arg)
{
	struct nlattr *a[MPTCP_PM_ATTR_MAX + 1];
	struct manager_state *state = arg;

	if (genlmsg_parse(nlmsg_hdr(msg), 0, a, MPTCP_PM_ATTR_MAX, NULL))
		return NL_SKIP;
	state->limits.subflows = attr_number(a[MPTCP_PM_ATTR_SUBFLOWS]);
	state->limits.accepted = attr_number(a[MPTCP_PM_ATTR_RCV_ADD_ADDRS]);
	return NL_OK;
}

static int take_endpoint(struct nl_msg *msg, void *arg)
{
	struct nlattr *nest = nlmsg_find_attr(nlmsg_hdr(msg), GENL_HDRLEN,
					      MPTCP_PM_ATTR_ADDR);
	struct nlattr *a[MPTCP_PM_ADDR_ATTR_MAX + 1];
	struct manager_state *state = arg;

	if (!nest || state->count == ARRAY_SIZE(state->endpoints) ||
	    nla_parse_nested(a, MPTCP_PM_ADDR_ATTR_MAX, nest, NULL))
		return NL_SKIP;
	state->endpoints[state->count++] = (struct manager_endpoint){
		.id = attr_number(a[MPTCP_PM_ADDR_ATTR_ID]),
		.address = attr_addr(a[MPTCP_PM_ADDR_ATTR_ADDR4] ?:
					     a[MPTCP_PM_ADDR_ATTR_ADDR6]),
		.port = attr_number(a[MPTCP_PM_ADDR_ATTR_PORT]),
		.flags = attr_number(a[MPTCP_PM_ADDR_ATTR_FLAGS]),
	};
	return NL_OK;
}

static int get(struct manager *m, int command, int flags,
	       nl_recvmsg_msg_cb_t take, struct manager_state *state)
{
	struct nl_cb *cb = xcheck(nl_cb_alloc(NL_CB_DEFAULT));
	struct nl_msg *msg = start(m, command, flags);
	int ret = nl_send_auto(m->sock, msg);

	nl_cb_set(cb, NL_CB_VALID, NL_CB_CUSTOM, take, state);
	if (ret >= 0)
		ret = nl_recvmsgs(m->sock, cb);
	if (!ret && !(flags & NLM_F_DUMP))
		ret = nl_wait_for_ack(m->sock);
	nl_cb_put(cb);
	nlmsg_free(msg);
	return ret;
}

int manager_read(struct manager *m, struct manager_state *state)
{
	int ret;

	*state = (struct manager_state){ 0 };
	ret = get(m, MPTCP_PM_CMD_GET_LIMITS, 0, take_limits, state);
	if (ret)
		return ret;
	return get(m, MPTCP_PM_CMD_GET_ADDR, NLM_F_DUMP, take_endpoint, state);
}

static int change_endpoint(struct manager *m, int command,
			   const struct manager_endpoint *e)
{
	struct nl_msg *msg = start(m, command, 0);
	struct nlattr *nest = nla_nest_start(msg, MPTCP_PM_ATTR_ADDR);

	nla_put_u8(msg, MPTCP_PM_ADDR_ATTR_ID, e->id);
	nla_put_u16(msg, MPTCP_PM_ADDR_ATTR_FAMILY, e->address.family);
	attr_put_addr(msg,
		      e->address.family == AF_INET ? MPTCP_PM_ADDR_ATTR_ADDR4 :
						     MPTCP_PM_ADDR_ATTR_ADDR6,
		      e->address);
	nla_put_u16(msg, MPTCP_PM_ADDR_ATTR_PORT, e->port);
	nla_put_u32(msg, MPTCP_PM_ADDR_ATTR_FLAGS, e->flags);
	nla_nest_end(msg, nest);
	return nl_send_sync(m->sock, msg);
}

int manager_add(struct manager *m, const struct manager_endpoint *endpoint)
{
	return change_endpoint(m, MPTCP_PM_CMD_ADD_ADDR, endpoint);
}

int manager_remove(struct manager *m, const struct manager_endpoint *endpoint)
{
	return change_endpoint(m, MPTCP_PM_CMD_DEL_ADDR, endpoint);
}

int manager_set_limits(struct manager *m, struct manager_limits limits)
{
	struct nl_msg *msg = start(m, MPTCP_PM_CMD_SET_LIMITS, 0);

	nla_put_u32(msg, MPTCP_PM_ATTR_SUBFLOWS, limits.subflows);
	nla_put_u32(msg, MPTCP_PM_ATTR_RCV_ADD_ADDRS, limits.accepted);
	return nl_send_sync(m->sock, msg);
}
