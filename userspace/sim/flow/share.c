// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/share.h"

#include <math.h>
#include <stdlib.h>

/* Rounding errors must not unsettle a link. */
#define MIN_TOLERANCE 1e-9
/* An alarm is set early, so that most rises of a rate need not move it. */
#define ALARM_LEAD 0.75

/* What a bundle would take of a link, were its other links the only limit. */
struct claim {
	double rate;
	double flows;
};

/* An error in the load falls on the flows that the link holds back alone. */
static void set_margin(const struct share *s, struct share_link *l,
		       double held_load)
{
	double margin =
		MAX(s->tolerance * held_load, MIN_TOLERANCE * l->capacity);

	l->least = l->level < l->capacity ? l->capacity - margin : -INFINITY;
	l->most = l->capacity + margin;
}

uint32_t share_add_link(struct share *s, double capacity)
{
	if (s->nr_links == s->link_room) {
		s->link_room = 2 * s->link_room + 16;
		s->links = xreallocarray(s->links, s->link_room,
					 sizeof(*s->links));
	}
	s->links[s->nr_links] =
		(struct share_link){ .capacity = capacity, .level = capacity };
	set_margin(s, &s->links[s->nr_links], 0);
	return s->nr_links++;
}

void share_destroy(struct share *s)
{
	for (uint32_t i = 0; i < s->nr_links; i++)
		free(s->links[i].bundles);
	free(s->links);
	free(s->unsettled.at);
	free(s->alarms.at);
	free(s->claims);
}

static bool is_settled(const struct share_link *l)
{
	return l->load >= l->least && l->load <= l->most;
}

static void add_load(struct share *s, const struct bundle *b, double load)
{
	s->throughput += load;
	for (uint32_t i = 0; i < b->length; i++) {
		struct share_link *l = &s->links[b->path[i].link];

		l->load += load;
		if (!is_settled(l) && !l->queued) {
			l->queued = true;
			heap_add(&s->unsettled, &l->place,
				 l->level < l->capacity ? l->level : b->rate);
		}
	}
}

static void read_clock(const struct share *s, struct bundle *b)
{
	b->carried = bundle_carried(s, b);
	b->clock = bundle_clock(s, b);
	b->read_at = s->now;
}

/* The clock must have just been read. */
static void advance_alarm(struct share *s, struct bundle *b)
{
	double left = b->goal - b->clock;

	if (left >= (b->alarm - s->now) * b->rate)
		return;
	b->alarm = s->now + ALARM_LEAD * MAX(left, 0) / b->rate;
	heap_rekey(&s->alarms, b->place, b->alarm);
}

static void set_rate(struct share *s, struct bundle *b, double rate)
{
	read_clock(s, b);
	add_load(s, b, b->flows * (rate - b->rate));
	b->rate = rate;
	advance_alarm(s, b);
}

void share_add(struct share *s, struct bundle *b)
{
	b->rate = INFINITY;
	b->alarm = INFINITY;
	b->read_at = s->now;
	heap_add(&s->alarms, &b->place, b->alarm);
	for (uint32_t i = 0; i < b->length; i++) {
		struct share_link *l = &s->links[b->path[i].link];

		if (l->count == l->room) {
			l->room = 2 * l->room + 2;
			l->bundles = xreallocarray(l->bundles, l->room,
						   sizeof(struct bundle *));
		}
		b->path[i].place = l->count;
		l->bundles[l->count++] = b;
		b->rate = MIN(b->rate, l->level);
	}
}

static void leave_link(struct share *s, struct crossing gone)
{
	struct share_link *l = &s->links[gone.link];
	struct bundle *last = l->bundles[--l->count];
	struct crossing *c = last->path;

	while (c->link != gone.link || c->place != l->count)
		c++;
	c->place = gone.place;
	l->bundles[gone.place] = last;
	if (!l->count) {
		l->load = 0;
		l->level = l->capacity;
		set_margin(s, l, 0);
	}
}

void share_remove(struct share *s, struct bundle *b)
{
	share_update(s, b, 0, INFINITY);
	heap_remove(&s->alarms, b->place);
	for (uint32_t i = 0; i < b->length; i++) {
		s->links[b->path[i].link].carried += b->carried;
		leave_link(s, b->path[i]);
		b->path[i].place = UINT32_MAX;
	}
	if (!s->alarms.count)
		s->throughput = 0;
}

void share_update(struct share *s, struct bundle *b, uint32_t flows,
		  double goal)
{
	read_clock(s, b);
	add_load(s, b, ((double)flows - b->flows) * b->rate);
	for (uint32_t i = 0; i < b->length; i++)
		s->links[b->path[i].link].flows += flows - b->flows;
	b->flows = flows;
	b->goal = goal;
	advance_alarm(s, b);
}

static void gather_claims(struct share *s, uint32_t link)
{
	const struct share_link *l = &s->links[link];

	if (l->count > s->claim_room) {
		s->claim_room = l->room;
		s->claims =
			xreallocarray(s->claims, l->room, sizeof(*s->claims));
	}
	for (uint32_t i = 0; i < l->count; i++) {
		const struct bundle *b = l->bundles[i];
		double rate = b->rate;

		/* Only one that this link holds back could go faster. */
		if (rate == l->level) {
			rate = l->capacity;
			for (uint32_t j = 0; j < b->length; j++)
				if (b->path[j].link != link)
					rate = MIN(rate,
						   s->links[b->path[j].link]
							   .level);
		}
		s->claims[i] = (struct claim){ rate, b->flows };
	}
}

/* The level that fills the link if just the claims below @level are met. */
static double next_level(const struct claim *claims, const struct share_link *l,
			 double level)
{
	double met = 0, held = 0;

	for (uint32_t i = 0; i < l->count; i++) {
		double below = claims[i].rate < level;

		met += below * claims[i].flows * claims[i].rate;
		held += (1 - below) * claims[i].flows;
	}
	if (held)
		return MIN((l->capacity - met) / held, l->capacity);
	return met <= l->capacity ? l->capacity : 0;
}

/* Newton's method. The load is concave in the level, so it rises to the root. */
static double find_level(const struct claim *claims, const struct share_link *l)
{
	double level =
		fmax(next_level(claims, l, l->level), l->capacity / l->flows);

	while (level < l->capacity) {
		double next = next_level(claims, l, level);

		if (next <= level)
			break;
		level = next;
	}
	return level;
}

static void relevel(struct share *s, uint32_t link)
{
	struct share_link *l = &s->links[link];
	double load = 0, held_load = 0;

	gather_claims(s, link);
	l->level = find_level(s->claims, l);
	for (uint32_t i = 0; i < l->count; i++) {
		double rate = MIN(s->claims[i].rate, l->level);

		if (rate != l->bundles[i]->rate)
			set_rate(s, l->bundles[i], rate);
		load += rate * s->claims[i].flows;
		if (rate == l->level)
			held_load += rate * s->claims[i].flows;
	}
	l->load = load;
	set_margin(s, l, held_load);
}

void share_settle(struct share *s)
{
	while (s->unsettled.count) {
		struct share_link *l =
			heap_member(&s->unsettled, 0, struct share_link, place);

		heap_remove(&s->unsettled, 0);
		if (!is_settled(l))
			relevel(s, l - s->links);
		l->queued = false;
	}
}

double share_next(const struct share *s)
{
	return s->alarms.count ? s->alarms.at[0].key : INFINITY;
}

struct bundle *share_due(struct share *s)
{
	while (share_next(s) <= s->now) {
		struct bundle *b = share_bundle(s, 0);
		double time = b->read_at + (b->goal - b->clock) / b->rate;

		/* Flows that end together must not be parted by rounding. */
		if (time <= s->now * (1 + 1e-14))
			return b;
		b->alarm = time;
		heap_rekey(&s->alarms, b->place, time);
	}
	return NULL;
}
