// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/bmatch.h"

#include <stdlib.h>

#include "core/vec.h"

#define MAX_PASSES 4

struct bidder {
	struct idvec bids; /* heaviest first */
	uint32_t won;
	struct bid *lightest; /* of those won, while it has no room for more */
};

struct auction {
	struct bid *bids;
	struct bidder *hosts;
	uint32_t degree;
};

static int by_weight(const void *left, const void *right)
{
	const struct bid *a = left, *b = right;

	if (a->weight != b->weight)
		return a->weight > b->weight ? -1 : 1;
	if (a->ends[0] != b->ends[0])
		return a->ends[0] < b->ends[0] ? -1 : 1;
	return (a->ends[1] > b->ends[1]) - (a->ends[1] < b->ends[1]);
}

static void set_won(struct auction *a, struct bid *bid, bool won)
{
	bid->won = won;
	for (int side = 0; side < 2; side++) {
		struct bidder *h = &a->hosts[bid->ends[side]];

		h->won += won ? 1 : -1;
		h->lightest = NULL;
		for (uint32_t i = h->bids.count;
		     h->won == a->degree && !h->lightest; i--)
			if (a->bids[h->bids.at[i - 1]].won)
				h->lightest = &a->bids[h->bids.at[i - 1]];
	}
}

static void take_greedily(struct auction *a, uint32_t count)
{
	for (struct bid *bid = a->bids; bid < a->bids + count; bid++)
		if (!bid->won && !a->hosts[bid->ends[0]].lightest &&
		    !a->hosts[bid->ends[1]].lightest)
			set_won(a, bid, true);
}

/* A bid that could have a port, at the cost of one that its far end has won. */
struct trade {
	struct bid *bid;
	uint32_t far;
	double gain;
};

static struct trade best_trade(const struct auction *a, uint32_t host,
			       uint32_t not1, uint32_t not2)
{
	const struct idvec *bids = &a->hosts[host].bids;
	struct trade best = { NULL, not1, 0 };

	for (uint32_t i = 0; i < bids->count; i++) {
		struct bid *bid = &a->bids[bids->at[i]];
		uint32_t far = bid->ends[0] ^ bid->ends[1] ^ host;
		const struct bid *loser = a->hosts[far].lightest;
		double gain = bid->weight - (loser ? loser->weight : 0);

		if (bid->weight <= best.gain)
			break;
		if (!bid->won && far != not1 && far != not2 && gain > best.gain)
			best = (struct trade){ bid, far, gain };
	}
	return best;
}

static void make_trade(struct auction *a, struct trade t)
{
	if (!t.bid)
		return;
	if (a->hosts[t.far].lightest)
		set_won(a, a->hosts[t.far].lightest, false);
	set_won(a, t.bid, true);
}

/* Gives up @bid if its two ports are worth more apart. */
static bool improve(struct auction *a, struct bid *bid)
{
	uint32_t u = bid->ends[0], v = bid->ends[1];
	struct trade first = best_trade(a, u, v, v);
	struct trade second = best_trade(a, v, u, first.far);

	if (first.gain + second.gain <= bid->weight * (1 + 1e-9))
		return false;
	set_won(a, bid, false);
	make_trade(a, first);
	make_trade(a, second);
	return true;
}

void bmatch(struct bid *bids, uint32_t count, uint32_t hosts, uint32_t degree)
{
	struct auction a = { bids, xcalloc(hosts, sizeof(*a.hosts)), degree };
	bool improved = true;

	if (count)
		qsort(bids, count, sizeof(*bids), by_weight);
	for (uint32_t i = 0; i < count; i++) {
		idvec_push(&a.hosts[bids[i].ends[0]].bids, i);
		idvec_push(&a.hosts[bids[i].ends[1]].bids, i);
	}
	take_greedily(&a, count);
	for (int pass = 0; pass < MAX_PASSES && improved; pass++) {
		improved = false;
		for (uint32_t i = 0; i < count; i++)
			improved |= bids[i].won && improve(&a, &bids[i]);
		take_greedily(&a, count);
	}
	for (uint32_t host = 0; host < hosts; host++)
		free(a.hosts[host].bids.at);
	free(a.hosts);
}
