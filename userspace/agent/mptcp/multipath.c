// SPDX-License-Identifier: GPL-2.0
#include "agent/mptcp/multipath.h"

#include <linux/mptcp.h>
#include <netlink/errno.h>

#include "common/log.h"
#include "common/sysfile.h"

/* The kernel's limit on a connection's further subflows, and on endpoints. */
#define MAX_SUBFLOWS 8
/* Far above those that the kernel hands out, counting from 1. */
#define FIRST_ID 200
/* MPTCP_PM_ADDR_FLAG_IMPLICIT: the kernel's own note of an address in use. */
#define FLAG_IMPLICIT (1U << 4)

static const struct manager_limits our_limits = { MAX_SUBFLOWS, MAX_SUBFLOWS };
static const struct manager_limits boot_limits = { .subflows = 2 };

static struct manager_endpoint our_endpoint(struct addr address,
					    unsigned int number)
{
	return (struct manager_endpoint){
		.id = FIRST_ID + number +
		      (address.family == AF_INET6 ? MULTIPATH_PORTS : 0),
		.address = address,
		.port = MULTIPATH_FIRST_PORT + number,
		.flags = MPTCP_PM_ADDR_FLAG_SIGNAL,
	};
}

bool multipath_is_ours(const struct manager_endpoint *e)
{
	unsigned int number = e->port - MULTIPATH_FIRST_PORT;

	return number < MULTIPATH_PORTS &&
	       e->id == our_endpoint(e->address, number).id;
}

static bool same_limits(struct manager_limits a, struct manager_limits b)
{
	return a.subflows == b.subflows && a.accepted == b.accepted;
}

/* Older kernels start with no subflows at all. */
static bool limits_untouched(struct manager_limits limits)
{
	return same_limits(limits, boot_limits) ||
	       same_limits(limits, (struct manager_limits){ 0 });
}

enum multipath_owner multipath_owner(const struct manager_state *state)
{
	bool touched = !limits_untouched(state->limits);

	/* A path manager in user space, such as mptcpd. */
	if (*sysfile_read("/proc/sys/net/mptcp/pm_type").s > '0')
		return MULTIPATH_OPERATOR;
	for (unsigned int i = 0; i < state->count; i++) {
		if (multipath_is_ours(&state->endpoints[i]))
			return MULTIPATH_RENET;
		touched |= !(state->endpoints[i].flags & FLAG_IMPLICIT);
	}
	return touched ? MULTIPATH_OPERATOR : MULTIPATH_NOBODY;
}

/* Returns how many of this family are left. */
static unsigned int trim(struct manager *m, const struct manager_state *state,
			 struct addr address, unsigned int wanted)
{
	unsigned int kept = 0;

	for (unsigned int i = 0; i < state->count; i++) {
		const struct manager_endpoint *e = &state->endpoints[i];

		if (!multipath_is_ours(e) ||
		    e->address.family != address.family)
			continue;
		if (addr_eq(e->address, address) && kept < wanted)
			kept++;
		else
			manager_remove(m, e);
	}
	return kept;
}

/* The limits go last, so that a crash leaves nothing that is not known as ours. */
static int set_up(struct multipath *mp, struct manager *m,
		  const struct manager_state *state, unsigned int wanted)
{
	unsigned int count = trim(m, state, mp->address, wanted);
	int ret = 0;

	for (unsigned int i = 0; count < wanted && i < MULTIPATH_PORTS; i++) {
		struct manager_endpoint e = our_endpoint(mp->address, i);

		ret = manager_add(m, &e);
		count += !ret;
	}
	if (!count || !limits_untouched(state->limits))
		return ret;
	mp->found = state->limits;
	mp->has_found = true;
	return manager_set_limits(m, our_limits) ?: ret;
}

/* The network of the other family may still need the limits. */
static bool other_family_remains(const struct manager_state *state, int family)
{
	for (unsigned int i = 0; i < state->count; i++) {
		if (multipath_is_ours(&state->endpoints[i]) &&
		    state->endpoints[i].address.family != family)
			return true;
	}
	return false;
}

static void take_down(struct multipath *mp, struct manager *m,
		      const struct manager_state *state)
{
	bool ours = mp->has_found;

	for (unsigned int i = 0; i < state->count; i++)
		ours |= multipath_is_ours(&state->endpoints[i]);
	if (!ours)
		return;
	if (same_limits(state->limits, our_limits) &&
	    !other_family_remains(state, mp->address.family))
		manager_set_limits(m, mp->has_found ? mp->found : boot_limits);
	mp->has_found = false;
	trim(m, state, mp->address, 0);
	for (unsigned int i = 0; i < state->count; i++) {
		const struct manager_endpoint *e = &state->endpoints[i];

		if (e->flags & FLAG_IMPLICIT &&
		    addr_eq(e->address, mp->address))
			manager_remove(m, e);
	}
}

static int apply(struct multipath *mp, struct manager *m)
{
	unsigned int wanted = MIN(mp->circuit_ports, MAX_SUBFLOWS);
	struct manager_state state;
	int ret = manager_read(m, &state);

	if (ret)
		return ret;
	if (!wanted)
		take_down(mp, m, &state);
	else if (multipath_owner(&state) == MULTIPATH_OPERATOR &&
		 !mp->has_found)
		log_info("MPTCP is already set up here; leaving it as it is");
	else
		return set_up(mp, m, &state, wanted);
	return 0;
}

/* A failure costs speed alone, and the next change of the host tries again. */
void multipath_prepare(struct multipath *mp, struct addr address,
		       unsigned int circuit_ports)
{
	bool again = addr_eq(mp->address, address) &&
		     mp->circuit_ports == circuit_ports;
	struct manager *m;
	int ret;

	if (again && mp->settled)
		return;
	mp->address = address;
	mp->circuit_ports = circuit_ports;
	m = manager_open();
	ret = m ? apply(mp, m) : 0;
	manager_close(m);
	mp->settled = !ret;
	if (ret && !again && circuit_ports)
		log_info("cannot set up MPTCP on TCP ports %u to %u: %s",
			 MULTIPATH_FIRST_PORT,
			 MULTIPATH_FIRST_PORT + MULTIPATH_PORTS - 1,
			 nl_geterror(ret));
}

void multipath_undo(struct multipath *mp)
{
	if (mp->address.family)
		multipath_prepare(mp, mp->address, 0);
}
