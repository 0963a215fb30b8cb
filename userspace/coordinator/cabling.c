// SPDX-License-Identifier: GPL-2.0
/*
 * Finds out where each cable leads. In a trial, the switch joins two of its
 * ports, one host's port sends beacons, and whichever hears them sends some back.
 *
 * Links that pass as they are prove their ports. A port that reaches two
 * different ones through two circuits is where its label says, and serves as the
 * reference: it is joined to each of the unproven ports in turn.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/state.h"

#define SWITCH_TIME 60000
/* For a card to find the light, until one has been seen to. */
#define FIRST_PATIENCE 12000
#define PATIENCE(slowest) (1500 + 2 * (slowest))
#define BEACON_INTERVAL 100
#define MAX_CANDIDATES 6
#define MAX_PARTNERS 3
#define NOBODY UINT_MAX

struct cable {
	char label[PORT_LABEL_SIZE];
	struct renet_key host;
	unsigned int port;
	bool judged;
	bool proven;
};

enum trial_state {
	TRIAL_SWITCHING,
	TRIAL_OUT,
	TRIAL_BACK,
	TRIAL_PASSED,
	TRIAL_SILENT,
	TRIAL_ONE_WAY,
	TRIAL_REFUSED,
	TRIAL_UNABLE, /* a host cannot send beacons */
};

struct trial {
	enum trial_state state;
	unsigned int from, to, hearer;
	bool reserved;
	uint64_t since, sent;
};

struct survey {
	struct peer *peer;
	uint64_t id;
	struct cable *cables;
	unsigned int count;
	/* Takes the last trial, if any, and starts the next. False at the end. */
	bool (*next)(struct survey *s, const struct trial *last);
	struct coordinator *c;
	struct trial trial;
	uint64_t slowest;

	unsigned int at; /* the cable, or the trial of a candidate */
	struct idvec pool; /* the cables among which a reference is sought */
	unsigned int reference, first_hearer;
	unsigned int fallback; /* a proven cable, or one that reached just one */
	bool has_links; /* some of which have passed */
};

static void say(struct survey *s, json_t *line, bool last)
{
	query_answer(s->peer, s->id, line, last);
	json_decref(line);
}

static json_t *describe(const struct survey *s, unsigned int cable)
{
	return json_pack("{ss,ss}", "label", s->cables[cable].label, "host",
			 key_text(s->c->family, s->cables[cable].host).s);
}

static void judge(struct survey *s, unsigned int cable, const char *result,
		  unsigned int found)
{
	s->cables[cable].judged = true;
	s->cables[cable].proven = !strcmp(result, "ok");
	say(s,
	    json_pack("{so,ss,so?}", "port", describe(s, cable), "result",
		      result, "found",
		      found == NOBODY ? NULL : describe(s, found)),
	    false);
}

static unsigned int find_label(const struct survey *s, const char *label)
{
	for (unsigned int i = 0; label && i < s->count; i++) {
		if (!strcmp(s->cables[i].label, label))
			return i;
	}
	return NOBODY;
}

static void reserve(struct survey *s, unsigned int cable, bool on)
{
	circuits_reserve(s->c->circuits, s->cables[cable].label, on);
}

static bool start_trial(struct survey *s, unsigned int from, unsigned int to,
			bool switches)
{
	s->trial =
		(struct trial){ .state = switches ? TRIAL_SWITCHING : TRIAL_OUT,
				.from = from,
				.to = to,
				.hearer = NOBODY,
				.reserved = switches };
	s->c->beacon++;
	if (switches) {
		reserve(s, from, true);
		reserve(s, to, true);
	}
	say(s,
	    json_pack("{s[ss]}", "trying", s->cables[from].label,
		      s->cables[to].label),
	    false);
	return true;
}

static bool sweep(struct survey *s, const struct trial *last)
{
	static const char *const results[] = {
		[TRIAL_PASSED] = "ok",	     [TRIAL_SILENT] = "dark",
		[TRIAL_ONE_WAY] = "one-way", [TRIAL_REFUSED] = "refused",
		[TRIAL_UNABLE] = "untested",
	};

	if (last && last->hearer != NOBODY && last->hearer != last->to)
		judge(s, last->to, "elsewhere", last->hearer);
	else if (last)
		judge(s, last->to, results[last->state], NOBODY);
	for (; s->at < s->count; s->at++) {
		if (s->cables[s->at].judged)
			continue;
		if (s->reference != NOBODY)
			return start_trial(s, s->reference, s->at, true);
		judge(s, s->at, s->pool.count > 1 ? "unproven" : "alone",
		      NOBODY);
	}
	return false;
}

static bool begin_sweep(struct survey *s, unsigned int reference)
{
	s->reference = reference;
	if (reference != NOBODY && !s->cables[reference].judged)
		judge(s, reference, "ok", NOBODY);
	s->at = 0;
	s->next = sweep;
	return sweep(s, NULL);
}

/* Candidates and partners are far apart, since a whole host may be unplugged. */
static bool find_reference(struct survey *s, const struct trial *last)
{
	unsigned int pool = s->pool.count, from, to;
	unsigned int candidates = MIN(pool, MAX_CANDIDATES);
	unsigned int partners = pool ? MIN(pool - 1, MAX_PARTNERS) : 0;

	/* A misplaced cable is heard too, over a link that its true port has. */
	if (last && last->state == TRIAL_PASSED &&
	    (last->hearer == last->to || !s->has_links)) {
		if (s->first_hearer != NOBODY &&
		    s->first_hearer != last->hearer)
			return begin_sweep(s, last->from);
		s->first_hearer = last->hearer;
		if (s->fallback == NOBODY && last->hearer == last->to)
			s->fallback = last->from;
	}
	if (s->at == candidates * partners)
		return begin_sweep(s, s->fallback);
	if (s->at % partners == 0)
		s->first_hearer = NOBODY;
	from = s->at / partners * pool / candidates;
	to = (from + 1 + s->at++ % partners * (pool - 1) / partners) % pool;
	return start_trial(s, s->pool.at[from], s->pool.at[to], true);
}

/* Where every good port has a link, the idle ones may all be bad. */
static void fill_pool(struct survey *s)
{
	unsigned int proven = 0, open = 0;

	for (unsigned int i = 0; i < s->count; i++) {
		proven += s->cables[i].proven;
		open += !s->cables[i].judged;
		if (s->cables[i].proven)
			s->fallback = i;
	}
	s->has_links = proven;
	for (unsigned int i = 0; open && i < s->count; i++) {
		if (s->cables[i].proven ||
		    (!s->cables[i].judged && proven <= MAX_PARTNERS))
			idvec_push(&s->pool, i);
	}
}

static bool try_links(struct survey *s, const struct trial *last)
{
	if (last && last->state == TRIAL_PASSED && last->hearer == last->to) {
		judge(s, last->from, "ok", NOBODY);
		judge(s, last->to, "ok", NOBODY);
	}
	while (s->at < s->count) {
		unsigned int near = s->at++;
		const char *label =
			circuits_linked(s->c->circuits, s->cables[near].label);
		unsigned int far = find_label(s, label);

		/* Links move meanwhile. One to a proven port is left to the sweep. */
		if (s->cables[near].judged || !label ||
		    (far != NOBODY && s->cables[far].proven))
			continue;
		if (far == NOBODY || s->cables[far].judged)
			judge(s, near, "untested", NOBODY);
		else if (near < far)
			return start_trial(s, near, far, false);
	}
	fill_pool(s);
	s->at = 0;
	s->next = find_reference;
	return find_reference(s, NULL);
}

static void add_cables(struct survey *s, const struct member *m)
{
	s->cables = xreallocarray(s->cables, s->count + m->port_count,
				  sizeof(*s->cables));
	for (unsigned int port = 0; port < m->port_count; port++) {
		struct cable *cable = &s->cables[s->count++];

		*cable = (struct cable){ .host = net_key(s->c->net, m->node),
					 .port = port };
		memcpy(cable->label, m->port_list[port].label, PORT_LABEL_SIZE);
		if (circuit_port_is_missing(&m->port_list[port]) || !m->peer ||
		    !m->members_only || m->pinned >> port & 1)
			judge(s, s->count - 1, "untested", NOBODY);
	}
}

int cabling_start(struct peer *peer, uint64_t id, struct error *err)
{
	struct coordinator *c = peer->c;
	struct survey *s;

	if (!c->circuits)
		return error_set(err, EINVAL,
				 "this network has no circuit ports");
	if (c->survey)
		return error_set(err, EBUSY,
				 "the cabling is being checked already");
	s = xcalloc(1, sizeof(*s));
	*s = (struct survey){ peer, id, .next = try_links, .c = c,
			      .fallback = NOBODY };
	c->survey = s;
	c->beacon = MAX(c->beacon, c->epoch << 16);
	for (uint32_t node = 0; node < c->member_room; node++) {
		if (c->members[node])
			add_cables(s, c->members[node]);
	}
	if (!try_links(s, NULL)) {
		say(s, json_pack("{sb}", "done", true), true);
		cabling_stop(c);
	}
	return 0;
}

static void end_trial(struct survey *s)
{
	if (!s->trial.reserved)
		return;
	s->trial.reserved = false;
	reserve(s, s->trial.from, false);
	reserve(s, s->trial.to, false);
}

void cabling_stop(struct coordinator *c)
{
	if (!c->survey)
		return;
	end_trial(c->survey);
	free(c->survey->cables);
	free(c->survey->pool.at);
	free(c->survey);
	c->survey = NULL;
}

bool cabling_is_for(const struct peer *peer, const uint64_t *id)
{
	const struct survey *s = peer->c->survey;

	return s && s->peer == peer && (!id || s->id == *id);
}

void cabling_receive(struct coordinator *c, const struct member *m,
		     const struct message *beacon, uint64_t now)
{
	struct survey *s = c->survey;
	unsigned int cable;
	struct trial *t;

	if (!s || beacon->number != c->beacon || beacon->port >= m->port_count)
		return;
	t = &s->trial;
	cable = find_label(s, m->port_list[beacon->port].label);
	if (beacon->flag) {
		t->state = TRIAL_UNABLE;
	} else if (t->state == TRIAL_OUT && cable != NOBODY) {
		if (t->reserved)
			s->slowest = MAX(s->slowest, now - t->since + 1);
		t->state = TRIAL_BACK;
		t->hearer = cable;
		t->since = 0;
		t->sent = 0;
		c->beacon++;
	} else if (t->state == TRIAL_BACK && cable == t->from) {
		t->state = TRIAL_PASSED;
	}
}

static void follow_switch(struct survey *s, uint64_t now)
{
	struct trial *t = &s->trial;
	int ret = circuits_try(s->c->circuits, s->cables[t->from].label,
			       s->cables[t->to].label, now);

	if (ret > 0) {
		t->state = TRIAL_OUT;
		t->since = now;
	} else if (ret < 0 || now > t->since + SWITCH_TIME) {
		t->state = TRIAL_REFUSED;
	}
}

static void send_beacon(struct survey *s, uint64_t now)
{
	struct trial *t = &s->trial;
	bool out = t->state == TRIAL_OUT;
	const struct cable *cable = &s->cables[out ? t->from : t->hearer];
	uint64_t slowest = MAX(s->slowest, (uint64_t)s->c->wake_time);
	uint32_t node = net_find(s->c->net, cable->host);

	if (node == NODE_NONE || !s->c->members[node]->peer) {
		t->state = TRIAL_UNABLE;
	} else if (now - t->since >
		   (slowest ? PATIENCE(slowest) : FIRST_PATIENCE)) {
		t->state = out ? TRIAL_SILENT : TRIAL_ONE_WAY;
	} else if (now >= t->sent + BEACON_INTERVAL) {
		t->sent = now;
		peer_send(s->c->members[node]->peer,
			  &(struct message){ MSG_BEACON, .number = s->c->beacon,
					     .port = cable->port });
	}
}

void cabling_run(struct coordinator *c, uint64_t now)
{
	struct survey *s = c->survey;

	while (s) {
		struct trial *t = &s->trial, last;

		t->since = t->since ?: now;
		if (t->state == TRIAL_SWITCHING)
			follow_switch(s, now);
		if (t->state == TRIAL_OUT || t->state == TRIAL_BACK)
			send_beacon(s, now);
		if (t->state < TRIAL_PASSED)
			return;
		last = *t;
		end_trial(s);
		if (!s->next(s, &last)) {
			say(s, json_pack("{sb}", "done", true), true);
			cabling_stop(c);
			return;
		}
	}
}
