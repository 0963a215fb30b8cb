// SPDX-License-Identifier: GPL-2.0
/* Decides what to ask of the switch, for the members that something touched. */
#include <stdlib.h>

#include "coordinator/circuits/state.h"

static void alarm_set(struct circuits *c, struct port_owner *m, uint64_t time)
{
	size_t at;

	if (time >= m->alarm)
		return;
	m->alarm = time;
	if (c->alarm_count == c->alarm_room) {
		c->alarm_room = 2 * c->alarm_room + 16;
		c->alarms = xreallocarray(c->alarms, c->alarm_room,
					  sizeof(*c->alarms));
	}
	at = c->alarm_count++;
	for (; at && c->alarms[(at - 1) / 2].time > time; at = (at - 1) / 2)
		c->alarms[at] = c->alarms[(at - 1) / 2];
	c->alarms[at] = (struct alarm){ time, m->number };
}

static void alarm_ring(struct circuits *c)
{
	struct port_owner *m = circuits_member(c, c->alarms[0].member);
	struct alarm last = c->alarms[--c->alarm_count];
	size_t at = 0;

	if (m && m->alarm == c->alarms[0].time) {
		m->alarm = NEVER;
		circuits_enqueue(c, m);
	}
	for (size_t child = 1; child < c->alarm_count; child = 2 * at + 1) {
		if (child + 1 < c->alarm_count &&
		    c->alarms[child + 1].time < c->alarms[child].time)
			child++;
		if (last.time <= c->alarms[child].time)
			break;
		c->alarms[at] = c->alarms[child];
		at = child;
	}
	c->alarms[at] = last;
}

static uint64_t wait_end(struct wait *wait, uint64_t now)
{
	if (wait->end == NEVER)
		wait->end = now + wait->length;
	return wait->end;
}

static uint64_t drained_at(struct port *p, uint64_t now)
{
	return p->held ? NEVER : wait_end(&p->drain, now);
}

static uint64_t let_go_at(struct port *p, uint64_t now)
{
	return p->dead ? 0 : drained_at(p, now);
}

bool circuits_is_quiet(struct circuits *c, uint32_t member, unsigned int port,
		       uint64_t now_ms)
{
	struct port *p = circuits_member(c, member)->ports[port];
	uint64_t near = drained_at(p, now_ms);
	uint64_t far = p->circuit ? let_go_at(port_peer(p), now_ms) : 0;

	return MAX(near, far) <= now_ms;
}

static uint64_t may_part_at(struct circuit *circuit, uint64_t now)
{
	uint64_t a, b, retry;

	if (!circuit || circuit->wish || circuit->state != CIRCUIT_UP)
		return NEVER;
	a = let_go_at(circuit->end[0], now);
	b = let_go_at(circuit->end[1], now);
	retry = wait_end(&circuit->retry, now);
	return MAX(MAX(a, b), retry);
}

static void ask(struct circuits *c, const struct circuit *circuit)
{
	c->owed++;
	c->ops.patch(c->arg, circuit->state == CIRCUIT_CONNECTING,
		     circuit->end[0]->id.label, circuit->end[1]->id.label);
}

/* After a refusal the choice is random, to get past a port that is broken. */
static struct port *free_port(struct circuits *c, const struct port_owner *m,
			      bool refused)
{
	struct port *choice = NULL;
	unsigned int seen = 0;

	for (unsigned int i = 0; i < m->port_count; i++) {
		if (m->ports[i]->circuit || m->ports[i]->held ||
		    !port_serves_links(m->ports[i]))
			continue;
		if (!refused)
			return m->ports[i];
		if ((nrand48(c->random) >> 8) % ++seen == 0)
			choice = m->ports[i];
	}
	return choice;
}

static bool try_connect(struct circuits *c, struct wish *w, uint64_t now)
{
	struct port *a = free_port(c, w->end[0], w->retry.length);
	struct port *b = free_port(c, w->end[1], w->retry.length);

	if (!a || !b)
		return false;
	w->circuit = circuit_add(c, a, b);
	w->circuit->wish = w;
	w->circuit->asked = now;
	ask(c, w->circuit);
	return true;
}

/* Returns how many free ports @m should have for the wishes that remain. */
static unsigned int connect_wishes(struct circuits *c, struct port_owner *m,
				   uint64_t now)
{
	unsigned int need = 0;

	for (unsigned int i = 0; i < m->wish_count; i++) {
		struct wish *w = m->wishes[i];

		if (w->circuit)
			continue;
		if (wait_end(&w->retry, now) > now) {
			alarm_set(c, m, w->retry.end);
			need += 2; /* a choice for the next try */
		} else if (!try_connect(c, w, now)) {
			need++;
		}
	}
	return need;
}

static unsigned int ports_coming_free(const struct port_owner *m)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < m->port_count; i++) {
		const struct circuit *circuit = m->ports[i]->circuit;

		if (!port_serves_links(m->ports[i]))
			continue;
		count += !circuit || circuit->state == CIRCUIT_PARTING;
	}
	return count;
}

/* Also starts the waits, so that they are over by the time of need. */
static uint64_t longest_idle(const struct port_owner *m, uint64_t now,
			     struct circuit **idle)
{
	uint64_t first = NEVER;

	for (unsigned int i = 0; i < m->port_count; i++) {
		uint64_t time = may_part_at(m->ports[i]->circuit, now);

		if (time < first && !m->ports[i]->reserved &&
		    !m->ports[i]->withheld) {
			first = time;
			*idle = m->ports[i]->circuit;
		}
	}
	return first;
}

static void serve(struct circuits *c, struct port_owner *m, uint64_t now)
{
	unsigned int need = connect_wishes(c, m, now);

	for (unsigned int have = ports_coming_free(m);; have++) {
		struct circuit *idle = NULL;
		uint64_t time = longest_idle(m, now, &idle);

		if (have >= need || !idle)
			return;
		if (time > now) {
			alarm_set(c, m, time);
			return;
		}
		circuit_set_state(c, idle, CIRCUIT_PARTING);
		idle->tried = false;
		ask(c, idle);
	}
}

int circuits_try(struct circuits *c, const char *a, const char *b,
		 uint64_t now_ms)
{
	struct port *ends[] = { port_find(c, a), port_find(c, b) };

	if (!ends[0] || !ends[1])
		return -1;
	if (ends[0]->refused || ends[1]->refused) {
		ends[0]->refused = false;
		ends[1]->refused = false;
		return -1;
	}
	if (ends[0]->circuit && ends[0]->circuit == ends[1]->circuit)
		return ends[0]->circuit->state == CIRCUIT_UP;
	if (c->paused || c->owed >= CIRCUITS_WINDOW)
		return 0;
	for (int i = 0; i < 2; i++) {
		if (may_part_at(ends[i]->circuit, now_ms) > now_ms)
			continue;
		circuit_set_state(c, ends[i]->circuit, CIRCUIT_PARTING);
		ends[i]->circuit->tried = true;
		ask(c, ends[i]->circuit);
	}
	if (!ends[0]->circuit && !ends[0]->held && !ends[1]->circuit &&
	    !ends[1]->held) {
		circuit_add(c, ends[0], ends[1])->tried = true;
		ask(c, ends[0]->circuit);
	}
	return 0;
}

static void time_switch(struct circuits *c, uint64_t now)
{
	double *mean = &c->stats.connect_time,
	       took = (double)(now - c->just_connected);

	*mean = *mean ? *mean + (took - *mean) / 4 : took;
	c->just_connected = 0;
}

uint64_t circuits_run(struct circuits *c, uint64_t now_ms)
{
	if (c->just_connected)
		time_switch(c, now_ms);
	while (c->alarm_count && c->alarms[0].time <= now_ms)
		alarm_ring(c);
	while (!c->paused && c->owed < CIRCUITS_WINDOW &&
	       !TAILQ_EMPTY(&c->queue)) {
		struct port_owner *m = TAILQ_FIRST(&c->queue);

		TAILQ_REMOVE(&c->queue, m, queue);
		m->queued = false;
		serve(c, m, now_ms);
	}
	return c->alarm_count ? c->alarms[0].time : NEVER;
}
