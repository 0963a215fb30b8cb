/* SPDX-License-Identifier: GPL-2.0 */
/* Looks into a policy's own state, so that tests can hold its tables to it. */
#ifndef RENET_TESTS_MODEL_KNOWS_H
#define RENET_TESTS_MODEL_KNOWS_H

#include "core/splay/splay.h"
#include "core/weighted/links.h"
#include "core/weighted/pairs.h"
#include "core/weighted/tree.h"

static inline bool weighted_knows(const struct weighted *w, uint32_t a,
				  uint32_t b)
{
	uint32_t pair = pair_find(w, a, b);

	if (pair == ID_NONE)
		return false;
	if (w->pairs[pair].route.hops || tree_serves(w, pair))
		return true;
	return !host_is_large(w, a) && !host_is_large(w, b) &&
	       link_find(w, a, b) != ID_NONE;
}

static inline bool splay_knows(const struct splay *s, uint32_t a, uint32_t b)
{
	return idmap_find(&s->pairs, a, b);
}

/* Whether the policy has made a way for this pair in particular. */
static inline bool net_knows(const struct net *net, uint32_t a, uint32_t b)
{
	if (net->params.policy == POLICY_SPLAY)
		return splay_knows(net->state, a, b);
	return weighted_knows(net->state, a, b);
}

#endif
