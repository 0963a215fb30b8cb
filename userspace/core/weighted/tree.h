/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_TREE_H
#define RENET_CORE_WEIGHTED_TREE_H

#include "core/weighted/state.h"

/* One position of an ego-tree. */
struct branch {
	struct renet_key first;
	struct renet_key last;
	uint32_t owner;
	uint32_t half; /* the owner's; ID_NONE if the host only forwards */
	uint32_t host;
	uint32_t parent;
	uint32_t child; /* the first */
	uint32_t sibling;
};

/* The link from the parent's host, and room for the entries, must be there. */
uint32_t branch_add(struct weighted *w, const struct branch *model);
/* Removes a branch and everything below it. */
void branch_cut(struct weighted *w, uint32_t branch);
/* The branch that a TAG_TREE entry belongs to. */
uint32_t branch_of_tag(uint32_t tag);
/* Where @host stands in @owner's tree, or ID_NONE. */
uint32_t branch_find(const struct weighted *w, uint32_t owner, uint32_t host);
/* The branch after this one in preorder; @depth follows it. */
uint32_t branch_next(const struct weighted *w, uint32_t branch,
		     uint32_t *depth);
/* The node that the branch's link comes from. */
uint32_t branch_above(const struct weighted *w, const struct branch *b);
void tree_clear(struct weighted *w, uint32_t owner);
bool tree_serves(const struct weighted *w, uint32_t pair);
unsigned int tree_helps(const struct weighted *w, uint32_t node);
struct net_position *tree_list(const struct net *net, uint32_t owner,
			       unsigned int *count);

#endif
