// SPDX-License-Identifier: GPL-2.0
#include "agent/mptcp/claim.h"

#include <errno.h>
#include <fcntl.h>
#include <netlink/errno.h>
#include <string.h>
#include <unistd.h>

#include "common/sysfile.h"

#define MANAGER_TYPE "/proc/sys/net/mptcp/pm_type"
#define IN_KERNEL '0'
#define IN_USER_SPACE '1'
/* "ip mptcp limits" after a boot. */
#define BOOT_SUBFLOWS 2
/* MPTCP_PM_ADDR_FLAG_IMPLICIT: the kernel's own note of an address in use. */
#define FLAG_IMPLICIT (1U << 4)

/* Far above the ids that the kernel hands out, counting from 1. */
static uint8_t mark_id(int family)
{
	return family == AF_INET ? 204 : 206;
}

static bool is_mark(const struct manager_endpoint *e)
{
	return e->id == mark_id(e->address.family) && !e->flags;
}

static bool has_mark(const struct manager_state *state, int family)
{
	for (unsigned int i = 0; i < state->count; i++) {
		if (is_mark(&state->endpoints[i]) &&
		    state->endpoints[i].address.family == family)
			return true;
	}
	return false;
}

static char manager_type(void)
{
	return *sysfile_read(MANAGER_TYPE).s;
}

/* Returns 0 or an errno. */
static int set_manager_type(char type)
{
	int fd, code;

	if (manager_type() == type)
		return 0;
	fd = open(MANAGER_TYPE, O_WRONLY | O_CLOEXEC);
	if (fd < 0)
		return errno;
	code = write(fd, &type, 1) == 1 ? 0 : errno;
	close(fd);
	return code;
}

enum claim_state claim_state(struct manager *m)
{
	struct manager_state state;
	char type = manager_type();

	if (!type || manager_read(m, &state))
		return CLAIM_IMPOSSIBLE;
	if (state.max_subflows != BOOT_SUBFLOWS || state.max_accepted)
		return CLAIM_OPERATORS;
	for (unsigned int i = 0; i < state.count; i++) {
		if (!is_mark(&state.endpoints[i]) &&
		    !(state.endpoints[i].flags & FLAG_IMPLICIT))
			return CLAIM_OPERATORS;
	}
	if (type == IN_KERNEL)
		return CLAIM_FREE;
	if (has_mark(&state, AF_INET) || has_mark(&state, AF_INET6))
		return CLAIM_OURS;
	/* Another daemon, such as mptcpd. */
	return CLAIM_OPERATORS;
}

/*
 * The mark has an address that is set aside for documentation. The host's own
 * would keep the operator from making an endpoint of it.
 */
static struct manager_endpoint mark_of(int family)
{
	struct manager_endpoint mark = { .id = mark_id(family) };
	struct error ignored;

	addr_parse(family == AF_INET ? "192.0.2.204" : "2001:db8::206",
		   &mark.address, &ignored);
	return mark;
}

/* The mark comes first and goes last, so a crash leaves nothing unmarked. */
int claim_take(struct manager *m, int family, struct error *err)
{
	struct manager_endpoint mark = mark_of(family);
	struct manager_state state;
	int ret = manager_read(m, &state);

	if (!ret && !has_mark(&state, family))
		ret = manager_add(m, &mark);
	if (ret)
		return error_set(err, EIO, "cannot add an endpoint: %s",
				 nl_geterror(ret));
	ret = set_manager_type(IN_USER_SPACE);
	if (!ret)
		return 0;
	manager_remove(m, &mark);
	return error_set(err, ret, "cannot write " MANAGER_TYPE ": %s",
			 strerror(ret));
}

void claim_drop(struct manager *m, int family, bool held)
{
	int other = family == AF_INET ? AF_INET6 : AF_INET;
	struct manager_endpoint mark = mark_of(family);
	struct manager_state state;
	bool shared;

	if (manager_read(m, &state) || (!held && !has_mark(&state, family)))
		return;
	shared = has_mark(&state, other);
	if (!shared)
		set_manager_type(IN_KERNEL);
	if (has_mark(&state, family))
		manager_remove(m, &mark);
	/* The other family's daemon may be stopping too, and have left it to us. */
	if (shared && !manager_read(m, &state) && !has_mark(&state, other))
		set_manager_type(IN_KERNEL);
}
