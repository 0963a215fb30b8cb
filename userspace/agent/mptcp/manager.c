// SPDX-License-Identifier: GPL-2.0
#include "agent/mptcp/manager.h"

#include <linux/mptcp.h>
#include <netlink/genl/ctrl.h>
#include <stdlib.h>

#include "netlink/request.h"

#define READS_PER_WAKEUP 256
/* Room for the events of a few thousand connections that open at once. */
#define EVENT_BUFFER (4 << 20)
/* MPTCP_PM_EV_FLAG_SERVER_SIDE, which replaces the attribute from Linux 6.18. */
#define FLAG_SERVER_SIDE (1U << 1)

struct event_reader {
	manager_event_fn fn;
	void *arg;
};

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
	state->max_subflows = attr_number(a[MPTCP_PM_ATTR_SUBFLOWS]);
	state->max_accepted = attr_number(a[MPTCP_PM_ATTR_RCV_ADD_ADDRS]);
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

static void put_endpoint(struct nl_msg *msg, int type,
			 const struct manager_endpoint *e)
{
	struct nlattr *nest = nla_nest_start(msg, type);

	nla_put_u8(msg, MPTCP_PM_ADDR_ATTR_ID, e->id);
	nla_put_u16(msg, MPTCP_PM_ADDR_ATTR_FAMILY, e->address.family);
	attr_put_addr(msg,
		      e->address.family == AF_INET ? MPTCP_PM_ADDR_ATTR_ADDR4 :
						     MPTCP_PM_ADDR_ATTR_ADDR6,
		      e->address);
	if (e->port)
		nla_put_u16(msg, MPTCP_PM_ADDR_ATTR_PORT, e->port);
	nla_put_u32(msg, MPTCP_PM_ADDR_ATTR_FLAGS, e->flags);
	nla_nest_end(msg, nest);
}

static struct nl_msg *start_with(const struct manager *m, int command,
				 const struct manager_endpoint *endpoint)
{
	struct nl_msg *msg = start(m, command, 0);

	put_endpoint(msg, MPTCP_PM_ATTR_ADDR, endpoint);
	return msg;
}

int manager_add(struct manager *m, const struct manager_endpoint *endpoint)
{
	return nl_send_sync(m->sock,
			    start_with(m, MPTCP_PM_CMD_ADD_ADDR, endpoint));
}

int manager_remove(struct manager *m, const struct manager_endpoint *endpoint)
{
	return nl_send_sync(m->sock,
			    start_with(m, MPTCP_PM_CMD_DEL_ADDR, endpoint));
}

int manager_announce(struct manager *m, uint32_t token,
		     const struct manager_endpoint *endpoint)
{
	struct nl_msg *msg = start_with(m, MPTCP_PM_CMD_ANNOUNCE, endpoint);

	nla_put_u32(msg, MPTCP_PM_ATTR_TOKEN, token);
	return nl_send_sync(m->sock, msg);
}

int manager_open_subflow(struct manager *m, uint32_t token,
			 const struct manager_endpoint *from,
			 const struct manager_endpoint *to)
{
	struct nl_msg *msg = start_with(m, MPTCP_PM_CMD_SUBFLOW_CREATE, from);

	put_endpoint(msg, MPTCP_PM_ATTR_ADDR_REMOTE, to);
	nla_put_u32(msg, MPTCP_PM_ATTR_TOKEN, token);
	return nl_send_sync(m->sock, msg);
}

int manager_subscribe(struct manager *m)
{
	int group = genl_ctrl_resolve_grp(m->sock, MPTCP_PM_NAME,
					  MPTCP_PM_EV_GRP_NAME);
	int fd = nl_socket_get_fd(m->sock), size = EVENT_BUFFER, ret;

	if (group < 0)
		return group;
	setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size));
	nl_socket_disable_seq_check(m->sock);
	ret = nl_socket_set_nonblocking(m->sock) ?:
		      nl_socket_add_membership(m->sock, group);
	return ret ?: fd;
}

static int take_event(struct nl_msg *msg, void *arg)
{
	const struct event_reader *reader = arg;
	struct nlattr *a[MPTCP_ATTR_MAX + 1];
	struct manager_event event;

	if (genlmsg_parse(nlmsg_hdr(msg), 0, a, MPTCP_ATTR_MAX, NULL))
		return NL_SKIP;
	event = (struct manager_event){
		.type = genlmsg_hdr(nlmsg_hdr(msg))->cmd,
		.token = attr_number(a[MPTCP_ATTR_TOKEN]),
		.server = attr_number(a[MPTCP_ATTR_SERVER_SIDE]) ||
			  attr_number(a[MPTCP_ATTR_FLAGS]) & FLAG_SERVER_SIDE,
		.local =
			attr_addr(a[MPTCP_ATTR_SADDR4] ?: a[MPTCP_ATTR_SADDR6]),
		.remote =
			attr_addr(a[MPTCP_ATTR_DADDR4] ?: a[MPTCP_ATTR_DADDR6]),
		.remote_port = ntohs(attr_number(a[MPTCP_ATTR_DPORT])),
	};
	reader->fn(&event, reader->arg);
	return NL_OK;
}

void manager_read_events(struct manager *m, manager_event_fn fn, void *arg)
{
	struct nl_cb *cb = nl_socket_get_cb(m->sock);
	struct event_reader reader = { fn, arg };

	nl_cb_set(cb, NL_CB_VALID, NL_CB_CUSTOM, take_event, &reader);
	for (int i = 0; i < READS_PER_WAKEUP; i++) {
		if (nl_recvmsgs_report(m->sock, cb) <= 0)
			break;
	}
	nl_cb_put(cb);
}
