/* SPDX-License-Identifier: GPL-2.0 */
/* The state of the published algorithm. */
#ifndef RENET_CORE_SPLAY_H
#define RENET_CORE_SPLAY_H

#include "core/policy.h"

#define POS_NONE UINT32_MAX

/* The entries that one position can put in tables. */
enum position_entry {
	POS_LEFT,
	POS_RIGHT,
	POS_UP,
	POS_PAIR, /* from the owner to the partner */
	POS_ENTRIES,
};

/*
 * A partner in an owner's working set and, if the owner is large, its place in
 * the ego-tree. The two of a pair are numbered p and p ^ 1.
 */
struct position {
	struct renet_key key; /* the partner's */
	struct renet_key range[2]; /* of the subtree, both ends included */
	uint32_t owner; /* NODE_NONE while the position is unused */
	uint32_t host; /* NODE_NONE unless it is in a tree */
	uint32_t parent;
	uint32_t child[2];
	uint32_t link[2]; /* the ends of the link that it holds; equal if none */
	uint32_t older; /* the working set is a ring in order of arrival */
	uint32_t newer;
	uint16_t slot[POS_PAIR]; /* where its entries were last seen */
	uint8_t stale; /* which of its entries are yet to be written */
	bool direct; /* the partner is in S(owner) */
	bool virtual_root;
};

struct splay_node {
	uint32_t root;
	uint16_t root_slot;
	uint32_t oldest; /* of the working set */
	uint32_t working_set;
	uint32_t ports; /* set aside for S, L, H and virtual roots */
	bool large;
	struct idvec helps; /* H: the even position of each pair */
	/* Its own if it is large, else those that it hosts; oldest use first. */
	struct idvec virtual_roots;
};

struct splay {
	struct net *net;
	struct splay_node *nodes;
	struct position *positions;
	uint32_t used;
	uint32_t room;
	struct idvec vacant;
	struct idmap pairs; /* to the even position */
	struct idvec stale;
	uint32_t last_helper;
	bool out_of_helpers;
};

extern const struct policy splay_policy;

static inline uint32_t position_tag(uint32_t pos, enum position_entry entry)
{
	return pos * POS_ENTRIES + entry;
}

static inline uint32_t position_partner(const struct splay *s, uint32_t pos)
{
	return s->positions[pos ^ 1].owner;
}

void splaytree_insert(struct splay *s, uint32_t pos, uint32_t host);
void splaytree_adjust(struct splay *s, uint32_t pos);
void splaytree_rehost(struct splay *s, uint32_t pos, uint32_t host);
void splaytree_remove(struct splay *s, uint32_t pos);
/* Writes the entries and links of the positions that the above have moved. */
void splaytree_flush(struct splay *s);
struct net_position *splaytree_list(const struct net *net, uint32_t owner,
				    unsigned int *count);

/* Pair entries: S(u) and virtual roots. */
void direct_connect(struct splay *s, uint32_t pos);
void direct_disconnect(struct splay *s, uint32_t pos);
void virtual_root_use(struct splay *s, uint32_t pos);
void virtual_root_withdraw(struct splay *s, uint32_t pos);
/* Sets ports of a small node aside, at the expense of virtual roots. */
void ports_reserve(struct splay *s, uint32_t node, unsigned int count);

#endif
