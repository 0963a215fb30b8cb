/* SPDX-License-Identifier: GPL-2.0 */
/* The netlink interface of the kernel's path manager for MPTCP. */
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

/* What "ip mptcp" shows. */
struct manager_state {
	uint32_t max_subflows;
	uint32_t max_accepted;
	unsigned int count;
	struct manager_endpoint endpoints[MANAGER_MAX_ENDPOINTS];
};

struct manager_event {
	int type; /* MPTCP_EVENT_* */
	uint32_t token; /* names the connection */
	bool server;
	/* On an IPv6 socket, IPv4 addresses are mapped. */
	struct addr local;
	struct addr remote;
	uint16_t remote_port;
};

typedef void (*manager_event_fn)(const struct manager_event *event, void *arg);

/* NULL if the kernel has no MPTCP. */
struct manager *manager_open(void);
void manager_close(struct manager *m);

/* These return 0 or one of libnl's errors. Only the first needs no privilege. */
int manager_read(struct manager *m, struct manager_state *state);
int manager_add(struct manager *m, const struct manager_endpoint *endpoint);
int manager_remove(struct manager *m, const struct manager_endpoint *endpoint);
int manager_announce(struct manager *m, uint32_t token,
		     const struct manager_endpoint *endpoint);
int manager_open_subflow(struct manager *m, uint32_t token,
			 const struct manager_endpoint *from,
			 const struct manager_endpoint *to);

/* Returns a descriptor to wait on. @m then serves for events alone. */
int manager_subscribe(struct manager *m);
/* Calls @fn for a bounded number of those that are waiting. */
void manager_read_events(struct manager *m, manager_event_fn fn, void *arg);

#endif
