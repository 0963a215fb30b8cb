/* SPDX-License-Identifier: GPL-2.0 */
/* Gives the links in the model's tables their circuits, as the coordinator does. */
#ifndef RENET_SIM_FLOW_SCHEMES_PATCHER_H
#define RENET_SIM_FLOW_SCHEMES_PATCHER_H

#include "core/net.h"
#include "sim/flow/schemes/wiring.h"

/* The coordinator's wait between a port's last entry and its next circuit. */
#define PATCHER_DRAIN 0.1

struct patcher {
	struct wiring wiring;
	struct port_use *uses; /* by port */
};

void patcher_init(struct patcher *p, struct fabric *f);
void patcher_destroy(struct patcher *p);
/* Follows the tables of the @changed hosts. No circuit in a table is parted. */
void patcher_update(struct patcher *p, const struct net *net,
		    const struct idvec *changed);
/* The port with that circuit, lit or dark; or PORT_NONE. */
uint32_t patcher_port(const struct patcher *p, uint32_t host, uint32_t peer,
		      unsigned int lane);

#endif
