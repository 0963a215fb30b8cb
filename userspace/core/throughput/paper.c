// SPDX-License-Identifier: GPL-2.0
#include "core/throughput/paper.h"

#include "core/throughput/worth.h"

static void note_change(struct planner *p, struct host_pair *pair,
			enum net_reason why)
{
	if (!pair->listed)
		idvec_push(&p->changed, pair - p->pairs);
	pair->listed = true;
	pair->reason = why;
	pair->held =
		pair->wanted ? (float)lane_worth(p, pair, pair->wanted - 1) : 0;
	p->moves++;
}

void paper_add(struct planner *p, struct host_pair *pair, enum net_reason why)
{
	graph_link(&p->wiring, pair->end[0], pair->end[1]);
	pair->wanted++;
	note_change(p, pair, why);
}

void paper_remove(struct planner *p, struct host_pair *pair,
		  enum net_reason why)
{
	graph_unlink(&p->wiring, pair->end[0], pair->end[1]);
	pair->wanted--;
	note_change(p, pair, why);
}

bool paper_may_change(struct planner *p)
{
	struct net *net = p->net;

	if (net_may_adjust(net) &&
	    p->moves < net->change_limit - net->stats.link_changes)
		return true;
	net->unsteady = true;
	return false;
}

static void commit_pair(struct planner *p, struct host_pair *pair)
{
	struct net *net = p->net;
	struct net_move move = {
		.ends = { net->nodes[pair->end[0]].key,
			  net->nodes[pair->end[1]].key },
		.made = pair->wanted > pair->lanes,
		.reason = pair->reason,
	};

	for (unsigned int lane = MIN(pair->lanes, pair->wanted);
	     lane < MAX(pair->lanes, pair->wanted); lane++) {
		move.gain = move.made ? lane_expected(p, pair, lane) : 0;
		moves_note(net, &move);
	}
	if (move.made)
		pair->made_at = p->now;
	links_add(net, pair->end[0], pair->end[1],
		  (int)pair->wanted - pair->lanes);
	pair->lanes = pair->wanted;
	pair->lit = MIN(pair->lit, pair->lanes);
	pair->needed = MIN(pair->needed, pair->lanes);
	p->routes.stale = true;
}

/* What is parted comes first, as it does at the switch. */
void paper_commit(struct planner *p)
{
	for (int making = 0; making < 2; making++) {
		for (uint32_t i = 0; i < p->changed.count; i++) {
			struct host_pair *pair = &p->pairs[p->changed.at[i]];

			pair->listed = false;
			if (pair->wanted != pair->lanes &&
			    (pair->wanted > pair->lanes) == making)
				commit_pair(p, pair);
		}
	}
	p->changed.count = 0;
	p->moves = 0;
}
