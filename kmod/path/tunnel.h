/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_TUNNEL_H
#define RENET_TUNNEL_H

#include "path/hop.h"
#include "path/packet.h"

rx_handler_func_t renet_tunnel_receive;
nf_hookfn renet_tunnel_outer_hook;

/* The largest inner packet that an outer one of @outer_mtu bytes carries. */
u32 renet_tunnel_inner_mtu(const struct renet_config *config, u32 outer_mtu);
/* A hop to @endpoint that cuts nothing; false if the tunnel is unusable. */
bool renet_tunnel_hop(const struct renet_network *network,
		      const struct renet_config *config,
		      const struct renet_addr *endpoint, struct renet_hop *hop);
/* Readies a packet for dev_queue_xmit(). */
int renet_tunnel_prepare(const struct renet_packet *pkt,
			 const struct renet_hop *hop);

/* What the Geneve option of a received packet says; false if it is refused. */
bool renet_tunnel_read(const struct renet_packet *pkt,
		       struct renet_addr *origin, bool *returned);
bool __renet_tunnel_is_outer(const struct nf_hook_state *state);

/* Whether the tunnel of either family's network sends this packet. */
static inline bool renet_tunnel_is_outer(const struct nf_hook_state *state)
{
	return state->sk && sk_fullsock(state->sk) && state->sk->sk_kern_sock &&
	       __renet_tunnel_is_outer(state);
}

#endif
