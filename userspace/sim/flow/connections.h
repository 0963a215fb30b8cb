/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Multipath TCP: a flow of the workload is a connection, which further subflows
 * join while it lasts. To a scheme, a subflow is one more flow of the same pair.
 *
 * The connection's bytes are dealt to its subflows in proportion to their rates,
 * and dealt anew when one runs out, so none idles while another has work.
 */
#ifndef RENET_SIM_FLOW_CONNECTIONS_H
#define RENET_SIM_FLOW_CONNECTIONS_H

#include "sim/flow/fabric.h"

/* Also initialises @f, with spare flows after those of @w. Release it before @f. */
struct connections *connections_alloc(struct fabric *f,
				      const struct workload *w,
				      const struct setup *setup);
void connections_release(struct connections *all);

/* A flow of the workload has started. It is its connection's first subflow. */
void connections_open(struct connections *all, uint32_t flow);
/* A subflow that joins now, or FLOW_NONE. Place it, with nothing left to send. */
uint32_t connections_join(struct connections *all);
/* Call it once the rates are settled. Returns when a subflow next joins. */
double connections_step(struct connections *all);
/* Gives more bytes to a subflow that has run out. False if it is to end. */
bool connections_refill(struct connections *all, uint32_t subflow);
/* After it has been taken off. Returns its connection if that is now done. */
uint32_t connections_close(struct connections *all, uint32_t subflow);
/* The flow of the workload that a subflow under way belongs to. */
uint32_t connections_owner(const struct connections *all, uint32_t subflow);

/* A guess at an idle network's round trip, for a user who gives none. */
double connections_round_trip(const struct setup *s);

#endif
