/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_LINKS_H
#define RENET_CORE_WEIGHTED_LINKS_H

#include "core/weighted/state.h"

struct link {
	struct heat heat; /* hops that it has saved */
	uint32_t end[2]; /* NODE_NONE while the record is unused */
	uint32_t pin; /* it cannot be displaced while this is the current one */
	uint8_t saving; /* for a request between its own ends */
	bool backbone;
};

/* What it takes to free a port at each of two nodes. */
struct offer {
	uint32_t victim[2]; /* ID_NONE where a port is free */
	float worth;
	unsigned int changes; /* the new link included */
};

static inline uint32_t link_other(const struct link *l, uint32_t node)
{
	return l->end[0] ^ l->end[1] ^ node;
}

/* Unpins every link. */
static inline void links_unpin(struct weighted *w)
{
	w->pin++;
}

uint32_t link_find(const struct weighted *w, uint32_t a, uint32_t b);
float link_worth(const struct weighted *w, uint32_t link);
/* Gives a link that is yet to carry anything the worth that it was made for. */
void link_expect(struct weighted *w, uint32_t link, float worth);
/* Both ends must have a free port. */
uint32_t link_add(struct weighted *w, uint32_t a, uint32_t b);
/* Also removes the routes, branches and ranges that use it. */
void link_remove(struct weighted *w, uint32_t link);
/* False if the ports cannot be had for links worth less than @most. */
bool link_offer(struct weighted *w, uint32_t a, uint32_t b, float most,
		struct offer *offer);
uint32_t link_accept(struct weighted *w, uint32_t a, uint32_t b,
		     const struct offer *offer);

#endif
