/* SPDX-License-Identifier: GPL-2.0 */
/* The circuits that no pair has asked for, which give all hosts short paths. */
#ifndef RENET_CORE_THROUGHPUT_MESH_H
#define RENET_CORE_THROUGHPUT_MESH_H

#include "core/throughput/state.h"

/* Lights the spare ports, and takes back circuits that traffic has left idle. */
void mesh_weave(struct planner *p);
/* The pair's circuits were not chosen for the mesh, which may do better. */
void mesh_doubt(struct host_pair *pair);
/* Whether @pair would lose its neighbours if it took the ports of @a and @b. */
bool mesh_would_split(struct planner *p, const struct host_pair *pair,
		      const struct host_pair *a, const struct host_pair *b);

#endif
