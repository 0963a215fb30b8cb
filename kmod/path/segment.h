/* SPDX-License-Identifier: GPL-2.0 */
/* Has TCP cut into smaller segments, so that its sender need not be told. */
#ifndef RENET_SEGMENT_H
#define RENET_SEGMENT_H

#include "path/packet.h"

bool renet_can_resegment(const struct renet_packet *pkt, u32 mtu);
int renet_resegment(const struct renet_packet *pkt, u32 mtu);

#endif
