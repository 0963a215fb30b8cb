// SPDX-License-Identifier: GPL-2.0
#include <linux/tcp.h>

#include "path/place.h"

/* TCP's rate means little over less time, or over fewer segments. */
#define TRIAL_TIME HZ
#define TRIAL_SEGMENTS 32
/* Trying a poor way again costs a trial, which is under a tenth of this. */
#define VERDICT_LIFE (15 * HZ)
/* Even senders that never yield lose something to one more flow. */
#define LEAST_ROOM 8

struct renet_survey {
	const struct renet_outlook *outlook;
	struct renet_crowd crowds[RENET_MAX_WAYS];
	struct renet_way rooms[RENET_MAX_WAYS];
	u32 others[RENET_MAX_WAYS];
	unsigned int on;
	unsigned int fixed;
};

static u32 nearly(u32 rate)
{
	return rate - rate / 8;
}

static u32 share_of(const struct renet_survey *s, unsigned int way)
{
	return s->rooms[way].weight / (s->others[way] + 1);
}

static void measure_rooms(struct renet_survey *s, const struct renet_flow *flow)
{
	const struct renet_outlook *outlook = s->outlook;
	unsigned int i;

	s->on = RENET_NO_WAY;
	s->fixed = RENET_NO_WAY;
	renet_for_each_way(i, outlook->up) {
		const struct renet_crowd *crowd = &s->crowds[i];
		u32 weight = outlook->at[i].weight;

		s->rooms[i] = outlook->at[i];
		s->rooms[i].weight = max(weight - min(weight, crowd->steady),
					 weight / LEAST_ROOM ?: 1U);
		/* Two subflows on one way gain their connection nothing. */
		s->others[i] = crowd->fillers + crowd->siblings;
		if (outlook->ids[i] == READ_ONCE(flow->way))
			s->on = i;
		if (outlook->ids[i] == RENET_FLOW_FIXED)
			s->fixed = i;
	}
}

/* The flow's rate in a trial that has just ended, or 0 if none has. */
static u32 end_trial(const struct renet_survey *s,
		     const struct renet_flow_note *note)
{
	struct renet_trial *trial = &note->record->trial;
	u64 bytes, acked = READ_ONCE(note->tcp->bytes_acked);
	u32 now = jiffies, way = s->outlook->ids[s->on];
	u32 ms = jiffies_to_msecs(now - trial->began);
	bool ran = trial->way == way;

	if (ran && (now - trial->began < TRIAL_TIME ||
		    (u64)share_of(s, s->fixed) * ms <
			    TRIAL_SEGMENTS * ETH_DATA_LEN * BITS_PER_BYTE))
		return 0;
	bytes = acked - trial->acked;
	trial->way = way;
	trial->began = now;
	trial->acked = acked;
	/* Headers add a sixteenth. */
	return ran ? clamp_t(u64,
			     div_u64((bytes + bytes / 16) * BITS_PER_BYTE, ms),
			     1, U32_MAX) :
		     0;
}

/*
 * A socket measures its whole path, relays and the way back included. If links
 * give it less than the fixed network offers, it remembers what they are worth:
 * at first that one link, and then all. It then measures the fixed network too,
 * since the limit may lie at the far end, and comes back if that is no better.
 */
static void judge(const struct renet_survey *s,
		  const struct renet_flow_note *note)
{
	const struct renet_crowd *crowd = &s->crowds[s->on];
	struct renet_trial *trial = &note->record->trial;
	u32 worth, got = end_trial(s, note);

	if (!got)
		return;
	/* Flows with the same path differ only by chance. */
	if (crowd->fillers && !(s->outlook->relayed & BIT(s->on)))
		got = max(got, crowd->filled / crowd->fillers);
	worth = min_t(u64, (u64)got * (s->others[s->on] + 1), U32_MAX);
	if (s->on == s->fixed) {
		/* In its first, the flow still makes up for the poor link. */
		if (trial->poor_rate && trial->recovered)
			trial->fixed_rate = worth;
		trial->recovered = true;
	} else if (got < nearly(share_of(s, s->fixed))) {
		if (!trial->poor_rate) {
			trial->poor_way = trial->way;
			trial->judged = jiffies;
		} else if (trial->poor_way != trial->way) {
			trial->poor_way = RENET_FLOW_NEW;
		}
		trial->poor_rate = worth;
		trial->recovered = false;
	}
}

static void heed_trials(struct renet_survey *s, struct renet_trial *trial)
{
	unsigned int i;

	if ((u32)jiffies - trial->judged >= VERDICT_LIFE) {
		trial->poor_rate = 0;
		trial->fixed_rate = 0;
	}
	renet_for_each_way(i, s->outlook->up) {
		u32 worth = 0;

		if (i == s->fixed)
			worth = trial->fixed_rate;
		else if (trial->poor_way == RENET_FLOW_NEW ||
			 trial->poor_way == s->outlook->ids[i])
			worth = trial->poor_rate;
		s->rooms[i].weight = min_not_zero(s->rooms[i].weight, worth);
	}
}

static bool has_room(const struct renet_survey *s, unsigned int way, u32 rate)
{
	const struct renet_crowd *crowd = &s->crowds[way];

	return !crowd->fillers &&
	       (u64)crowd->steady + rate <= nearly(s->outlook->at[way].weight);
}

static unsigned int choose(const struct renet_survey *s, u32 set)
{
	return renet_way_for_bulk(s->rooms, set, s->outlook->relayed, s->others,
				  s->on);
}

/* A flow that keeps its own pace needs room, and gains nothing from more. */
static unsigned int place_steady(const struct renet_survey *s, u32 set,
				 u32 rate)
{
	unsigned int i, best;
	u32 roomy = 0;

	renet_for_each_way(i, set & ~s->outlook->relayed)
		if (has_room(s, i, rate))
			roomy |= BIT(i);
	if (s->on != s->fixed && (roomy & BIT(s->on)))
		return s->on;
	best = choose(s, roomy ?: set);
	/* Its packets are waiting where it is, so a move would reorder them. */
	if (!roomy && (set & BIT(s->on)) &&
	    nearly(share_of(s, best)) <= share_of(s, s->on))
		return s->on;
	return best;
}

static unsigned int place_filler(struct renet_survey *s, u32 near)
{
	unsigned int i;

	/* Only a flow that has lasted makes up for a long round trip. */
	if (s->on == RENET_NO_WAY)
		return choose(s, near);
	renet_for_each_way(i, s->outlook->up & s->outlook->distant)
		s->rooms[i].weight -= s->rooms[i].weight / 2;
	return choose(s, s->outlook->up);
}

unsigned int renet_place(struct renet_flows *flows,
			 const struct renet_flow_note *note,
			 const struct renet_outlook *outlook)
{
	u32 near = outlook->up & ~outlook->distant ?: outlook->up;
	struct renet_survey s = { .outlook = outlook };
	struct renet_flow *flow = note->flow;
	unsigned int way;

	spin_lock(&flows->lock);
	renet_flows_on(flows, flow, outlook->ids, s.crowds, outlook->count);
	measure_rooms(&s, flow);
	if (note->tcp && s.fixed != RENET_NO_WAY) {
		if (s.on != RENET_NO_WAY)
			judge(&s, note);
		heed_trials(&s, &note->record->trial);
	}
	if (READ_ONCE(flow->steady) && !note->record->trial.poor_rate)
		way = place_steady(&s, near, READ_ONCE(flow->rate));
	else
		way = place_filler(&s, near);
	renet_flow_took(flow, outlook->ids[way]);
	spin_unlock(&flows->lock);
	return way;
}
