// SPDX-License-Identifier: GPL-2.0
/*
 * With direct links, a relay leaves to its stack what is not between members.
 * So all hosts must know a key before any steers by it, and for as long. The
 * view changes in rounds, and a round starts when all hold the one before:
 * it steers only what that one knew, and knows whatever that one steered.
 */
#include <stdlib.h>

#include "coordinator/state.h"

/* For the packets that are under way when the last host stops steering. */
#define LINGER_TIME 100
/* A round costs an update for each member. This is its share of them. */
#define ROUND_RATE (MESSAGE_RATE / 2)

/* Ports and tunnels pass on whatever arrives, so they need no order. */
static bool is_ordered(const struct coordinator *c)
{
	return c->options->links == LINKS_DIRECT;
}

static void set_behind(struct census *s, struct member *m, bool behind)
{
	s->behind += behind - m->behind;
	m->behind = behind;
}

/* An agent that dies late in its grace time leaves a lease as long again. */
void census_stray(struct coordinator *c, uint64_t now)
{
	const struct options *o = c->options;

	c->census.strays_until =
		now + 2ULL * o->grace +
		probe_drain_time(o->probe_interval, o->probe_misses);
}

/* For a change outside the rounds: every member is sent the whole view. */
static void skip_round(struct census *s)
{
	s->round += 2;
	s->doubt = true;
}

/* Hosts that have not come back yet go by an earlier coordinator's view. */
static void adopt_known(struct coordinator *c, const struct runs *known,
			uint64_t now)
{
	struct census *s = &c->census;
	struct runs all = { 0 };

	census_stray(c, now);
	runs_set_prefix(&all, c->options->network);
	if (known)
		runs_combine(&all, &all, RUNS_AND, known);
	runs_combine(&s->doomed, &s->doomed, RUNS_MINUS, &all);
	runs_combine(&all, &all, RUNS_OR, &s->view.known);
	runs_widen(&all, PROTO_MAX_KNOWN);
	if (!runs_equal(&all, &s->view.known))
		skip_round(s);
	runs_clear(&s->view.known);
	s->view.known = all;
}

/* What one host steered under that coordinator, all of them knew. */
static void adopt_steered(struct coordinator *c, const struct runs *steered,
			  uint64_t now)
{
	struct census *s = &c->census;

	runs_combine(&s->presumed, &s->presumed, RUNS_OR, steered);
	runs_combine(&s->presumed, &s->presumed, RUNS_AND, &s->view.known);
	s->presumed.count = MIN(s->presumed.count, RENET_MAX_RUNS);
	s->presumed_until = now + c->options->timeout;
	runs_copy(&s->view.steered, &s->presumed);
	skip_round(s);
}

void census_attach(struct coordinator *c, struct member *m,
		   const struct message *greeting, uint64_t now)
{
	struct census *s = &c->census;

	s->unrestricted += m->members_only - greeting->hello->members_only;
	m->members_only = greeting->hello->members_only;
	m->round = 0;
	set_behind(s, m, true);
	s->round = s->round ?: 1;
	s->due = true;
	if (greeting->hello->epoch && greeting->hello->epoch != c->epoch)
		adopt_known(c, m->members_only ? &greeting->view.known : NULL,
			    now);
	if (m->inherited) {
		adopt_steered(c, &greeting->view.steered, now);
		s->open |= !m->members_only;
	}
	if (!s->open && s->unrestricted == net_stats(c->net)->nodes) {
		runs_set_prefix(&s->view.known, c->options->network);
		s->open = true;
		skip_round(s);
	}
}

void census_remove(struct coordinator *c, struct member *m)
{
	struct census *s = &c->census;

	s->unrestricted -= !m->members_only;
	s->doubt |= m->behind;
	s->due = true;
	set_behind(s, m, false);
	free(m->waiting.at);
}

static struct runs slice(const struct runs *r, unsigned int from)
{
	if (from >= r->count)
		return (struct runs){ 0 };
	return (struct runs){ r->at + from,
			      MIN(r->count - from, PROTO_MAX_RUNS), 0 };
}

bool census_send(struct coordinator *c, struct member *m)
{
	struct census *s = &c->census;
	bool whole = !m->round || m->round + 1 < s->round;
	const struct view *v = whole ? &s->view : &s->change;
	unsigned int at, count = MAX(v->known.count, v->steered.count);
	bool current = m->round == s->round;

	m->round = s->round;
	if (current || !m->members_only)
		return false;
	for (at = 0; at < count || (whole && !at); at += PROTO_MAX_RUNS) {
		struct message part = {
			MSG_MEMBERS,
			.flag = whole && !at,
			.view = { slice(&v->known, at),
				  slice(&v->steered, at) },
		};

		peer_send(m->peer, &part);
	}
	return at;
}

void census_acknowledge(struct coordinator *c, struct member *m)
{
	if (m->round != c->census.round) {
		sync_mark(c, m);
		return;
	}
	set_behind(&c->census, m, false);
	m->outdated = false;
	while (m->waiting.count) {
		struct member *other = c->members[idvec_pop(&m->waiting)];

		if (other)
			sync_mark(c, other);
	}
}

bool census_allows_link(struct coordinator *c, const struct member *m,
			struct member *neighbour)
{
	struct idvec *waiting = &neighbour->waiting;

	if (!is_ordered(c))
		return true;
	if (!neighbour->outdated)
		return m->members_only || c->census.open;
	for (uint32_t i = 0; i < waiting->count; i++) {
		if (waiting->at[i] == m->node)
			return false;
	}
	idvec_push(waiting, m->node);
	return false;
}

static int key_order(const void *a, const void *b)
{
	return renet_key_cmp(*(const struct renet_key *)a,
			     *(const struct renet_key *)b);
}

/* Members beyond what a module can hold stay on the fixed network. */
static void list_members(const struct coordinator *c, struct runs *members)
{
	struct renet_key *keys = xcalloc(c->member_room, sizeof(*keys));
	unsigned int count = 0;

	for (uint32_t node = 0; node < c->member_room; node++) {
		if (c->members[node])
			keys[count++] = net_key(c->net, node);
	}
	qsort(keys, count, sizeof(*keys), key_order);
	for (unsigned int i = 0; i < count; i++) {
		struct addr key = { c->family, keys[i] };

		runs_add(members,
			 (struct run){
				 key.key,
				 addr_last(key, c->options->key_length) });
	}
	free(keys);
	runs_combine(members, members, RUNS_OR, &c->census.presumed);
	members->count = MIN(members->count, RENET_MAX_RUNS);
}

/* Keys that are not @needed are forgotten in batches, each after its wait. */
static void plan_known(struct census *s, const struct runs *needed,
		       struct runs *known, uint64_t now)
{
	runs_combine(known, &s->view.known, RUNS_OR, needed);
	runs_combine(&s->doomed, &s->doomed, RUNS_MINUS, needed);
	if (s->doomed.count && now < s->doomed_until)
		return;
	runs_combine(known, known, RUNS_MINUS, &s->doomed);
	runs_combine(&s->doomed, known, RUNS_MINUS, needed);
	s->doomed_until = MAX(now + LINGER_TIME, s->strays_until);
}

static void plan(struct coordinator *c, struct view *next, uint64_t now)
{
	struct census *s = &c->census;
	struct runs needed = { 0 };

	list_members(c, &next->steered);
	if (!is_ordered(c)) {
		runs_copy(&next->known, &next->steered);
		return;
	}
	runs_combine(&needed, &next->steered, RUNS_OR, &s->view.steered);
	if (s->unrestricted)
		runs_set_prefix(&needed, c->options->network);
	plan_known(s, &needed, &next->known, now);
	runs_widen(&next->known, PROTO_MAX_KNOWN);
	/* In doubt, tables may still lead through a host that knows less. */
	runs_combine(&next->steered, &next->steered, RUNS_AND,
		     s->doubt ? &s->view.steered : &s->view.known);
	next->steered.count = MIN(next->steered.count, RENET_MAX_RUNS);
	runs_clear(&needed);
}

static void publish(struct coordinator *c, const struct view *next,
		    uint64_t now)
{
	struct census *s = &c->census;

	runs_combine(&s->change.known, &s->view.known, RUNS_XOR, &next->known);
	runs_combine(&s->change.steered, &s->view.steered, RUNS_XOR,
		     &next->steered);
	view_copy(&s->view, next);
	s->round++;
	s->earliest = now + net_stats(c->net)->nodes * 1000ULL / ROUND_RATE;
	for (uint32_t node = 0; node < c->member_room; node++) {
		if (!c->members[node])
			continue;
		set_behind(s, c->members[node], true);
		sync_mark(c, c->members[node]);
	}
}

static void start_round(struct coordinator *c, uint64_t now)
{
	struct prefix network = c->options->network;
	struct census *s = &c->census;
	struct view next = { 0 };
	bool open;

	plan(c, &next, now);
	open = runs_cover(&s->view.known, network) &&
	       runs_cover(&next.known, network) && (s->open || !s->doubt);
	s->due = s->doubt || open != s->open ||
		 !runs_equal(&next.known, &s->view.known) ||
		 !runs_equal(&next.steered, &s->view.steered);
	s->open = open;
	s->doubt = false;
	if (s->due)
		publish(c, &next, now);
	view_clear(&next);
}

/* Keys that are kept for a stray's sake hold up nothing. */
bool census_settled(const struct coordinator *c)
{
	const struct census *s = &c->census;

	return !s->due &&
	       (!s->doomed.count || s->doomed_until <= s->strays_until);
}

uint64_t census_run(struct coordinator *c, uint64_t now)
{
	struct census *s = &c->census;

	if (s->presumed.count && now >= s->presumed_until) {
		s->presumed.count = 0;
		s->due = true;
	}
	s->due |= s->doomed.count && now >= s->doomed_until;
	if (!s->due || (s->behind && is_ordered(c)))
		return UINT64_MAX;
	if (now >= s->earliest)
		start_round(c, now);
	return s->due ? s->earliest : UINT64_MAX;
}

void census_clear(struct census *s)
{
	view_clear(&s->view);
	view_clear(&s->change);
	runs_clear(&s->presumed);
	runs_clear(&s->doomed);
	*s = (struct census){ 0 };
}
