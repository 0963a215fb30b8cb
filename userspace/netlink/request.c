// SPDX-License-Identifier: GPL-2.0
#include "netlink/request.h"

#include <err.h>
#include <errno.h>
#include <netlink/genl/ctrl.h>
#include <stdlib.h>
#include <string.h>

#include "common/signature.h"

#define SETTINGS_ROOM 2048
#define ITEM_ROOM 96
#define REPLY_ROOM 65536

struct answer {
	unsigned int seq;
	reply_fn fn;
	void *arg;
	int code; /* positive until the last message has come */
	int parse_code;
	char text[256];
};

static int not_loaded(struct error *err)
{
	const char *enforcer = signature_enforcer();

	if (enforcer)
		return error_set(
			err, ENOPKG,
			"the renet module is not loaded, and %s demands a trusted signature; " SIGNATURE_ENROL_KEY,
			enforcer);
	return error_set(
		err, ENOPKG,
		"the renet module is not loaded; run \"modprobe renet\" as root, and \"renetctl doctor\" if that fails");
}

static int resolve(struct kernel *k, struct error *err)
{
	int id = genl_ctrl_resolve(k->sock, RENET_FAMILY_NAME);

	if (id == -NLE_OBJ_NOTFOUND)
		return not_loaded(err);
	if (id < 0)
		return error_set(err, EIO, "cannot look up the module: %s",
				 nl_geterror(id));
	k->id = id;
	return 0;
}

static int connect_socket(struct kernel *k, struct error *err)
{
	int ret, fd, on = 1;

	k->sock = nl_socket_alloc();
	ret = k->sock ? genl_connect(k->sock) : -NLE_NOMEM;
	if (ret)
		return error_set(err, EIO, "cannot open a netlink socket: %s",
				 nl_geterror(ret));
	fd = nl_socket_get_fd(k->sock);
	setsockopt(fd, SOL_NETLINK, NETLINK_EXT_ACK, &on, sizeof(on));
	setsockopt(fd, SOL_NETLINK, NETLINK_CAP_ACK, &on, sizeof(on));
	nl_socket_disable_seq_check(k->sock);
	nl_socket_set_msg_buf_size(k->sock, REPLY_ROOM);
	nl_socket_disable_msg_peek(k->sock);
	return 0;
}

int kernel_open(int family, struct kernel **k, struct error *err)
{
	struct kernel *opened = xcalloc(1, sizeof(*opened));
	int ret = connect_socket(opened, err);

	if (!ret)
		ret = resolve(opened, err);
	if (ret) {
		kernel_close(opened);
		return ret;
	}
	opened->family = family;
	*k = opened;
	return 0;
}

void kernel_close(struct kernel *k)
{
	if (!k)
		return;
	nl_socket_free(k->sock);
	free(k);
}

/* The largest batch is twice what a socket may send by default. */
static void make_send_room(struct kernel *k, size_t room)
{
	int fd = nl_socket_get_fd(k->sock), size = (int)room;

	if (room <= k->send_room)
		return;
	if (setsockopt(fd, SOL_SOCKET, SO_SNDBUFFORCE, &size, sizeof(size)))
		setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, sizeof(size));
	k->send_room = room;
}

struct nl_msg *request_alloc(struct kernel *k, enum renet_cmd cmd,
			     unsigned int items)
{
	size_t room = SETTINGS_ROOM + (size_t)items * ITEM_ROOM;
	int flags = cmd == RENET_CMD_DUMP || cmd == RENET_CMD_FLOWS ?
			    NLM_F_DUMP :
			    0;
	struct nl_msg *msg = xcheck(nlmsg_alloc_size(room));

	make_send_room(k, room);
	genlmsg_put(msg, NL_AUTO_PORT, NL_AUTO_SEQ, k->id, 0, flags, cmd,
		    RENET_FAMILY_VERSION);
	nla_put_u8(msg, RENET_A_FAMILY, k->family);
	return msg;
}

/* NLMSG_ERROR and NLMSG_DONE both start with a code; @skip leads to the text. */
static void take_last(struct answer *a, struct nlmsghdr *hdr, int skip)
{
	struct nlattr *text = NULL;

	if (nlmsg_datalen(hdr) < skip) {
		a->code = -EPROTO;
		return;
	}
	a->code = MIN(*(int *)nlmsg_data(hdr), 0);
	if (hdr->nlmsg_flags & NLM_F_ACK_TLVS)
		text = nlmsg_find_attr(hdr, skip, NLMSGERR_ATTR_MSG);
	if (text)
		nla_strlcpy(a->text, text, sizeof(a->text));
}

static void take(struct answer *a, struct nlmsghdr *hdr)
{
	if (hdr->nlmsg_seq != a->seq)
		return;
	if (hdr->nlmsg_type == NLMSG_ERROR)
		take_last(a, hdr, sizeof(struct nlmsgerr));
	else if (hdr->nlmsg_type == NLMSG_DONE)
		take_last(a, hdr, sizeof(int));
	else if (a->fn && !a->parse_code)
		a->parse_code = a->fn(hdr, a->arg);
}

/* libnl's own codes lose too much, so this reads errno. */
static int last_errno(void)
{
	return errno ? -errno : -EIO;
}

static int receive(struct kernel *k, struct answer *a)
{
	unsigned char *buffer = NULL;
	struct sockaddr_nl from;
	struct nlmsghdr *hdr;
	int len;

	errno = 0;
	len = nl_recv(k->sock, &from, &buffer, NULL);
	if (len <= 0)
		return last_errno();
	for (hdr = (void *)buffer; !from.nl_pid && nlmsg_ok(hdr, len);
	     hdr = nlmsg_next(hdr, &len))
		take(a, hdr);
	free(buffer);
	return 0;
}

static int exchange(struct kernel *k, struct nl_msg *msg, struct answer *a)
{
	struct nlmsghdr *hdr = nlmsg_hdr(msg);
	int ret = 0;

	hdr->nlmsg_type = k->id;
	hdr->nlmsg_seq = nl_socket_use_seq(k->sock);
	errno = 0;
	if (nl_send_auto(k->sock, msg) < 0)
		return last_errno();
	a->seq = hdr->nlmsg_seq;
	a->code = 1;
	while (!ret && a->code > 0)
		ret = receive(k, a);
	return ret ?: a->code ?: a->parse_code;
}

static int explain(int code, const char *text, struct error *err)
{
	if (code == EPERM)
		return error_set(
			err, code,
			"permission denied; run this as root, or with CAP_NET_ADMIN");
	if (*text)
		return error_set(err, code, "the module refuses: %s", text);
	if (code == EMSGSIZE)
		return error_set(
			err, code,
			"the batch is too large for one message; raise net.core.wmem_max");
	return error_set(err, code, "the module cannot do it: %s",
			 strerror(code));
}

int request_send(struct kernel *k, struct nl_msg *msg, reply_fn fn, void *arg,
		 struct error *err)
{
	struct answer a = { .fn = fn, .arg = arg };
	int ret = exchange(k, msg, &a);

	/* The module's own ENOENT has text; this one is from a reload. */
	if (ret == -ENOENT && !*a.text) {
		ret = resolve(k, err);
		if (ret)
			goto out;
		ret = exchange(k, msg, &a);
	}
	if (ret)
		explain(-ret, a.text, err);
out:
	nlmsg_free(msg);
	return ret;
}
