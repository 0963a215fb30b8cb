/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's hold on the module: its settings, its lease and its table. */
#ifndef RENET_AGENT_DATAPATH_H
#define RENET_AGENT_DATAPATH_H

#include "common/keyring.h"
#include "netlink/kernel.h"
#include "agent/host/host.h"
#include "control/book.h"
#include "control/proto.h"

struct datapath {
	const struct options *options;
	const struct keyring *ring;
	struct kernel *kernel;
	struct host *host;
	struct kernel_config config;
	uint64_t generation; /* as we left it */
	unsigned int entries; /* likewise */
	unsigned int runs; /* likewise */
	bool detours; /* the module is of a release that can take them */
	struct ordered_ports ordered;
	bool obeyed; /* there have been orders, if only empty ones */
	bool informed; /* the module knows who the members are */
	bool unrestricted; /* it has a table that was made without members */
	bool stale; /* devices or addresses may have changed; the owner sets this */
	bool homeless; /* this host has lost its address */
	bool links_down; /* at the last renewal */
	bool draining;
	bool reloaded; /* the module forgot us; the owner clears this */
};

/* Configures the module. A table that it holds for this network is kept. */
int datapath_open(struct datapath *d, const struct options *options,
		  const struct keyring *ring, struct error *err);
void datapath_close(struct datapath *d);
/* Applies the options and the keys as they are now. */
int datapath_configure(struct datapath *d, struct error *err);
/* Leaves nothing of the network on this host. */
void datapath_unconfigure(struct datapath *d);

/* As in agent_host_ops and agent_view_fn. */
int datapath_load(struct datapath *d, struct routes *table, uint64_t *epoch,
		  struct error *err);
int datapath_store(struct datapath *d, const struct routes *table,
		   const struct routes *changes, uint64_t epoch,
		   struct error *err);
int datapath_store_view(void *datapath, const struct view *view,
			struct error *err);
int datapath_measure(struct datapath *d, struct link_states *links,
		     uint64_t *fixed_bytes, struct error *err);
int datapath_renew(struct datapath *d, struct error *err);
void datapath_drain(struct datapath *d);
void datapath_obey(struct datapath *d, struct ordered_ports ports);

#endif
