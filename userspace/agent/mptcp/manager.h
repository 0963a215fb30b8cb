/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's path manager for MPTCP, as "ip mptcp" shows and sets it. */
#ifndef RENET_AGENT_MPTCP_MANAGER_H
#define RENET_AGENT_MPTCP_MANAGER_H

#include "common/addr.h"

/* An endpoint's id has eight bits. */
#define MANAGER_MAX_ENDPOINTS 255

struct manager;

struct manager_endpoint {
	uint8_t id;
	struct addr address;
	uint16_t port;
	uint32_t flags; /* MPTCP_PM_ADDR_FLAG_* */
};

struct manager_limits {
	uint32_t subflows;
	uint32_t accepted; /* of the endpoints that a peer announces */
};

struct manager_state {
	struct manager_limits limits;
	unsigned int count;
	struct manager_endpoint endpoints[MANAGER_MAX_ENDPOINTS];
};

/* NULL if the kernel has no MPTCP. */
struct manager *manager_open(void);
void manager_close(struct manager *m);

/* These return 0 or one of libnl's errors. Reading needs no privilege. */
int manager_read(struct manager *m, struct manager_state *state);
int manager_add(struct manager *m, const struct manager_endpoint *endpoint);
int manager_remove(struct manager *m, const struct manager_endpoint *endpoint);
int manager_set_limits(struct manager *m, struct manager_limits limits);

#endif
