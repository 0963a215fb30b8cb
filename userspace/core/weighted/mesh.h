/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_MESH_H
#define RENET_CORE_WEIGHTED_MESH_H

#include "common/rng.h"
#include "core/policy.h"

struct weighted;

struct mesh {
	uint32_t hops; /* of a typical route; 0 while there is no mesh */
	double lost; /* hops, while it waited to be built */
	double distances, pairs; /* sums over the routes as first laid */
	double saved; /* hops, against the mean of those */
	double stake; /* what changes may cost beyond that, less what they have */
	struct idvec unrouted; /* members that no table leads to yet */
	struct idvec moved; /* those whose links have changed in this call */
	struct idvec idle; /* those that found no partner for a port */
	uint32_t hand; /* the next table to revise */
	uint32_t unrevised; /* tables, since the last that changed */
	uint32_t credit;
	struct rng rng;
};

/* Whether the tables have an entry for each member, besides their usual ones. */
bool mesh_has_room(const struct weighted *w);
/* As net_walk() for a pair with no route, but quicker where the mesh has it. */
struct net_route mesh_walk(const struct weighted *w, uint32_t src, uint32_t dst,
			   uint32_t *path, uint32_t room);
/* Notes a request that took the fixed network. */
void mesh_miss(struct weighted *w, float weight);
/* Notes any request, which took @hops. */
void mesh_earn(struct weighted *w, float weight, unsigned int hops);
/* Whether pairs' links have so far kept it about as cheap as a static mesh. */
bool mesh_affords_change(const struct weighted *w);
/* These two come once the link's own entries have changed. */
void mesh_attach(struct weighted *w, uint32_t node, uint32_t peer);
void mesh_detach(struct weighted *w, uint32_t node, uint32_t peer);
void mesh_grow(struct weighted *w);
void mesh_join(struct weighted *w, uint32_t node);
/* It has no links any more. */
void mesh_leave(struct weighted *w, uint32_t node);
/* Ends any call that may have changed links. */
void mesh_settle(struct weighted *w);

#endif
