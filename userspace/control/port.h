/* SPDX-License-Identifier: GPL-2.0 */
/* A circuit port, as its host tells the coordinator of it. */
#ifndef RENET_CONTROL_PORT_H
#define RENET_CONTROL_PORT_H

#include <net/ethernet.h>

#include "settings/options.h"

struct circuit_port {
	char label[PORT_LABEL_SIZE];
	uint8_t mac[ETH_ALEN];
};

/* Every byte of the MAC address of a port that its host lacks for now. */
#define CIRCUIT_MISSING 0xff

static inline bool circuit_port_is_missing(const struct circuit_port *p)
{
	return p->mac[0] == CIRCUIT_MISSING;
}

#endif
