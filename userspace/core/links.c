// SPDX-License-Identifier: GPL-2.0
/* Counts references to links, and the links that a call changes. */
#include "core/model.h"

/* Above the count of references is the number of the call that made the link. */
#define REFERENCE_BITS 16
#define REFERENCES ((1U << REFERENCE_BITS) - 1)

void links_get(struct net *net, uint32_t a, uint32_t b)
{
	struct idmap_slot *link = idmap_insert(&net->links, idmap_key(a, b));

	if (link->value++)
		return;
	link->value |= net->call << REFERENCE_BITS;
	net->nodes[a].links++;
	net->nodes[b].links++;
	net->stats.link_changes++;
}

/* Puts wait until now, so that a link that is put and got again stays. */
void links_commit(struct net *net)
{
	uint64_t fresh = net->call << REFERENCE_BITS;
	const uint32_t *ends = net->released.at;

	for (uint32_t i = 0; i < net->released.count; i += 2) {
		struct idmap_slot *link =
			idmap_probe(&net->links,
				    idmap_key(ends[i], ends[i + 1]));

		if (--link->value & REFERENCES)
			continue;
		net->nodes[ends[i]].links--;
		net->nodes[ends[i + 1]].links--;
		net->stats.link_changes += link->value == fresh ? -1 : 1;
		idmap_remove(&net->links, link);
	}
	net->released.count = 0;
	net->stats.links = net->links.count;
}
