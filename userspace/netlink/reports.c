// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <netlink/genl/ctrl.h>
#include <stdlib.h>

#include "netlink/request.h"

#define QUEUE_BYTES (1 << 20)
#define MESSAGES_PER_READ 64

struct kernel_reports {
	struct kernel *k;
	uint32_t buffer[8192];
};

static int join_group(struct nl_sock *sock, struct error *err)
{
	int group = genl_ctrl_resolve_grp(sock, RENET_FAMILY_NAME,
					  RENET_MCGRP_REPORTS);
	int fd = nl_socket_get_fd(sock), size = QUEUE_BYTES;
	int ret = group < 0 ? group : nl_socket_add_membership(sock, group);

	if (ret == -NLE_PERM)
		return error_set(
			err, EPERM,
			"permission denied; reading reports needs root, or CAP_NET_ADMIN");
	if (ret)
		return error_set(err, EIO, "cannot subscribe to reports: %s",
				 nl_geterror(ret));
	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)))
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size));
	nl_socket_set_nonblocking(sock);
	return 0;
}

int kernel_reports_open(int family, struct kernel_reports **r,
			struct error *err)
{
	struct kernel_reports *opened = xcalloc(1, sizeof(*opened));
	int ret = kernel_open(family, &opened->k, err);

	if (!ret)
		ret = join_group(opened->k->sock, err);
	if (ret) {
		kernel_reports_close(opened);
		return ret;
	}
	*r = opened;
	return 0;
}

void kernel_reports_close(struct kernel_reports *r)
{
	if (!r)
		return;
	kernel_close(r->k);
	free(r);
}

int kernel_reports_fd(const struct kernel_reports *r)
{
	return nl_socket_get_fd(r->k->sock);
}

static bool parse_report(struct nlattr *nest, struct kernel_report *report)
{
	struct nlattr *a[RENET_A_REPORT_MAX + 1];

	if (nla_type(nest) != RENET_A_REPORT ||
	    nla_parse_nested(a, RENET_A_REPORT_MAX, nest, NULL))
		return false;
	*report = (struct kernel_report){
		.src = attr_addr(a[RENET_A_REPORT_SRC]).key,
		.dst = attr_addr(a[RENET_A_REPORT_DST]).key,
		.packets = attr_number(a[RENET_A_REPORT_PACKETS]),
		.bytes = attr_number(a[RENET_A_REPORT_BYTES]),
		.miss = a[RENET_A_REPORT_MISS],
		.flows = attr_number(a[RENET_A_REPORT_FLOWS]),
	};
	return true;
}

static void deliver(const struct kernel *k, struct nlmsghdr *hdr,
		    void (*fn)(const struct kernel_report *, void *), void *arg)
{
	struct kernel_report report;
	struct nlattr *attr;
	int rem;

	if (hdr->nlmsg_type != k->id || !genlmsg_valid_hdr(hdr, 0) ||
	    genlmsg_hdr(hdr)->cmd != RENET_CMD_REPORT)
		return;
	attr = nlmsg_find_attr(hdr, GENL_HDRLEN, RENET_A_FAMILY);
	if ((int)attr_number(attr) != k->family)
		return;
	nlmsg_for_each_attr(attr, hdr, GENL_HDRLEN, rem)
		if (parse_report(attr, &report))
			fn(&report, arg);
}

/* Not nl_recv(), which allocates for each message and hides ENOBUFS. */
int kernel_reports_read(struct kernel_reports *r,
			void (*fn)(const struct kernel_report *, void *),
			void *arg)
{
	int i, ret = 0;

	for (i = 0; i < MESSAGES_PER_READ; i++) {
		struct nlmsghdr *hdr = (struct nlmsghdr *)r->buffer;
		struct sockaddr_nl from = { 0 };
		socklen_t from_len = sizeof(from);
		int len = (int)recvfrom(kernel_reports_fd(r), r->buffer,
					sizeof(r->buffer), 0,
					(struct sockaddr *)&from, &from_len);

		if (len < 0 && errno == ENOBUFS)
			ret = -ENOBUFS;
		else if (len < 0)
			return errno == EAGAIN || errno == EINTR ? ret : -errno;
		for (; !from.nl_pid && nlmsg_ok(hdr, len);
		     hdr = nlmsg_next(hdr, &len))
			deliver(r->k, hdr, fn, arg);
	}
	return ret;
}
