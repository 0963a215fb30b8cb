/* SPDX-License-Identifier: GPL-2.0 */
/* The switch has names for its ports, and the code that drivers share has numbers. */
#ifndef RENET_DRIVERS_CALIENT_PORTS_H
#define RENET_DRIVERS_CALIENT_PORTS_H

#include <stdbool.h>
#include <stdint.h>

/* Whether a user may name this port: three parts, as in 2.3.6 or 10.13a.1. */
bool port_is_label(const char *name);
/* Numbers any name that a switch may list, from 1, for the life of the driver. */
bool port_number(const char *name, uint32_t *number);
const char *port_name(uint32_t number);

#endif
