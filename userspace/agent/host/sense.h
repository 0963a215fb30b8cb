/* SPDX-License-Identifier: GPL-2.0 */
/* What this host's devices say of themselves. */
#ifndef RENET_AGENT_HOST_SENSE_H
#define RENET_AGENT_HOST_SENSE_H

#include "agent/host/host.h"

/* The ports that are there but have no carrier, as a bit mask. */
uint64_t host_ports_without_carrier(struct host *h);
/* All that the devices of the fixed network have sent, as in @config. */
uint64_t host_fixed_bytes(struct host *h, const struct kernel_config *config);

#endif
