// SPDX-License-Identifier: GPL-2.0
/* The books: who has which port, who wants which link, what the switch has. */
#include <errno.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "netlink/types.h"
#include "coordinator/circuits/state.h"

#define RETRY_FIRST_MS 100
#define RETRY_LAST_MS 10000

static struct wait wait_for(uint64_t length)
{
	return (struct wait){ length, NEVER };
}

static void back_off(struct wait *retry)
{
	*retry = wait_for(
		MIN(MAX(2 * retry->length, RETRY_FIRST_MS), RETRY_LAST_MS));
}

/* By then a host that has no coordinator has noticed, drained and expired. */
static struct wait wait_for_expiry(const struct circuits *c)
{
	const struct options *o = c->options;

	return wait_for((uint64_t)o->timeout + o->grace + CIRCUITS_DRAIN_MS +
			probe_drain_time(o->probe_interval, o->probe_misses));
}

void circuits_enqueue(struct circuits *c, struct port_owner *m)
{
	if (!m || m->queued)
		return;
	m->queued = true;
	TAILQ_INSERT_TAIL(&c->queue, m, queue);
}

static void enqueue_ends(struct circuits *c, const struct circuit *circuit)
{
	circuits_enqueue(c, circuit->end[0]->member);
	circuits_enqueue(c, circuit->end[1]->member);
}

static int label_cmp(const void *a, const void *b)
{
	return strcmp(a, b);
}

struct port *port_find(const struct circuits *c, const char *label)
{
	struct port **found = tfind(label, &c->ports, label_cmp);

	return found ? *found : NULL;
}

/* An unknown port may be that of a host which has yet to join again. */
static struct port *port_get(struct circuits *c, const char *label)
{
	struct port *p = port_find(c, label);

	if (p)
		return p;
	p = xcalloc(1, sizeof(*p));
	snprintf(p->id.label, sizeof(p->id.label), "%s", label);
	p->drain = wait_for_expiry(c);
	xcheck(tsearch(p, &c->ports, label_cmp));
	return p;
}

static void port_put(struct circuits *c, struct port *p)
{
	if (p->member || p->circuit)
		return;
	tdelete(p, &c->ports, label_cmp);
	free(p);
}

static bool wish_joins(const struct wish *w, const struct port_owner *m,
		       const struct port_owner *other)
{
	return m != other && (w->end[0] == other || w->end[1] == other);
}

static struct wish *wish_find(const struct port_owner *m,
			      const struct port_owner *other, unsigned int lane)
{
	for (unsigned int i = 0; i < m->wish_count; i++) {
		if (wish_joins(m->wishes[i], m, other) &&
		    m->wishes[i]->lane == lane)
			return m->wishes[i];
	}
	return NULL;
}

static void wish_unbind(struct wish *w)
{
	if (w->circuit)
		w->circuit->wish = NULL;
	w->circuit = NULL;
}

static void wish_bind(struct wish *w)
{
	const struct port_owner *m = w->end[0];

	for (unsigned int i = 0; !w->circuit && i < m->port_count; i++) {
		struct port *p = m->ports[i];

		if (p->circuit && !p->circuit->wish && !p->circuit->condemned &&
		    p->circuit->state != CIRCUIT_PARTING &&
		    port_peer(p)->member == w->end[1] && port_serves_links(p) &&
		    port_serves_links(port_peer(p))) {
			w->circuit = p->circuit;
			p->circuit->wish = w;
		}
	}
}

static void wish_notify(struct circuits *c, const struct wish *w)
{
	for (int i = 0; i < 2; i++) {
		if (w->by[i])
			c->ops.changed(c->arg, w->end[i]->number);
	}
}

static void wish_set_up(struct circuits *c, struct wish *w, bool up)
{
	if (w->up == up)
		return;
	w->up = up;
	if (up) {
		w->retry = (struct wait){ 0 };
		c->stats.pending--;
	} else {
		c->stats.pending++;
	}
	wish_notify(c, w);
}

/* Takes any circuit that already joins the two members. */
static void wish_refresh(struct circuits *c, struct wish *w)
{
	wish_bind(w);
	wish_set_up(c, w, w->circuit && w->circuit->state == CIRCUIT_UP);
	circuits_enqueue(c, w->end[0]);
	circuits_enqueue(c, w->end[1]);
}

void circuits_refresh(struct circuits *c, struct port_owner *m)
{
	for (unsigned int i = 0; m && i < m->wish_count; i++)
		wish_refresh(c, m->wishes[i]);
}

/* Its link looks for another. */
void circuit_unbind(struct circuits *c, struct circuit *circuit)
{
	struct wish *w = circuit ? circuit->wish : NULL;

	if (!w)
		return;
	wish_unbind(w);
	wish_set_up(c, w, false);
	wish_refresh(c, w);
}

static struct wish *wish_add(struct circuits *c, struct port_owner *a,
			     struct port_owner *b, unsigned int lane)
{
	struct wish *w = xcalloc(1, sizeof(*w));

	w->lane = lane;
	w->end[0] = a;
	w->end[1] = b;
	for (int i = 0; i < 2; i++) {
		struct port_owner *m = w->end[i];

		m->wishes = xreallocarray(m->wishes, m->wish_count + 1,
					  sizeof(struct wish *));
		m->wishes[m->wish_count++] = w;
	}
	c->stats.pending++;
	wish_refresh(c, w);
	return w;
}

static void wish_remove(struct circuits *c, struct wish *w)
{
	for (int i = 0; i < 2; i++) {
		struct port_owner *m = w->end[i];
		unsigned int at = 0;

		while (m->wishes[at] != w)
			at++;
		m->wishes[at] = m->wishes[--m->wish_count];
		circuits_enqueue(c, m);
	}
	if (!w->up)
		c->stats.pending--;
	wish_unbind(w);
	free(w);
}

struct circuit *circuit_add(struct circuits *c, struct port *a, struct port *b)
{
	struct circuit *circuit = xcalloc(1, sizeof(*circuit));

	circuit->end[0] = a;
	circuit->end[1] = b;
	circuit->state = CIRCUIT_CONNECTING;
	a->circuit = circuit;
	b->circuit = circuit;
	TAILQ_INSERT_TAIL(&c->all, circuit, all);
	return circuit;
}

void circuit_set_state(struct circuits *c, struct circuit *circuit,
		       enum circuit_state state)
{
	c->stats.up -= circuit->state == CIRCUIT_UP;
	c->stats.up += state == CIRCUIT_UP;
	circuit->state = state;
}

static void circuit_confirm(struct circuits *c, struct circuit *circuit)
{
	struct port_owner *a = circuit->end[0]->member;
	struct port_owner *b = circuit->end[1]->member;

	circuit_set_state(c, circuit, CIRCUIT_UP);
	enqueue_ends(c, circuit);
	for (unsigned int i = 0; a && b && i < a->wish_count; i++) {
		if (wish_joins(a->wishes[i], a, b))
			wish_refresh(c, a->wishes[i]);
	}
}

static void circuit_remove(struct circuits *c, struct circuit *circuit)
{
	circuit_set_state(c, circuit, CIRCUIT_PARTING);
	enqueue_ends(c, circuit);
	circuit_unbind(c, circuit);
	for (int i = 0; i < 2; i++) {
		circuit->end[i]->circuit = NULL;
		port_put(c, circuit->end[i]);
	}
	TAILQ_REMOVE(&c->all, circuit, all);
	free(circuit);
}

static int check_port(const struct circuits *c, const struct port_owner *m,
		      const struct circuit_port *ports, unsigned int index,
		      struct error *err)
{
	const char *label = ports[index].label;
	const struct port *known;

	if (!circuit_label_ok(label))
		return error_set(err, EINVAL,
				 "the port label \"%.*s\" is not %s",
				 PORT_LABEL_SIZE, label, CIRCUIT_LABEL_RULE);
	for (unsigned int i = 0; i < index; i++) {
		if (!strcmp(ports[i].label, label))
			return error_set(err, EINVAL,
					 "two ports have the label \"%s\"",
					 label);
	}
	known = port_find(c, label);
	if (known && known->member && known->member != m)
		return error_set(
			err, EADDRINUSE,
			"another member already has a port with the label \"%s\"",
			label);
	return 0;
}

static int check_ports(const struct circuits *c, const struct port_owner *m,
		       const struct circuit_port *ports, unsigned int count,
		       struct error *err)
{
	unsigned int degree = c->options->params.degree;
	int ret = 0;

	if (count < degree)
		return error_set(
			err, ENOSPC,
			"the network's degree is %u, so a host needs %u ports, and this one has %u; add ports, or lower --degree on every host",
			degree, degree, count);
	if (count > RENET_MAX_PORTS)
		return error_set(err, E2BIG, "a host may have at most %u ports",
				 RENET_MAX_PORTS);
	for (unsigned int i = 0; !ret && i < count; i++)
		ret = check_port(c, m, ports, i, err);
	return ret;
}

static struct port_owner *member_add(struct circuits *c, uint32_t number)
{
	struct port_owner *m = xcalloc(1, sizeof(*m));

	if (number >= c->member_room) {
		size_t room = 2 * (size_t)number + 1;

		c->members = xreallocarray(c->members, room,
					   sizeof(struct port_owner *));
		while (c->member_room < room)
			c->members[c->member_room++] = NULL;
	}
	m->number = number;
	m->alarm = NEVER;
	c->members[number] = m;
	return m;
}

static void member_drop_ports(struct circuits *c, struct port_owner *m)
{
	for (unsigned int i = 0; i < m->wish_count; i++) {
		wish_unbind(m->wishes[i]);
		wish_set_up(c, m->wishes[i], false);
	}
	while (m->port_count) {
		struct port *p = m->ports[--m->port_count];

		if (p->held)
			p->drain = wait_for_expiry(c);
		p->held = false;
		p->withheld = false;
		p->member = NULL;
		if (p->circuit)
			enqueue_ends(c, p->circuit);
		port_put(c, p);
	}
}

int circuits_join(struct circuits *c, uint32_t member,
		  const struct circuit_port *ports, unsigned int count,
		  struct error *err)
{
	struct port_owner *m = circuits_member(c, member);
	int ret = check_ports(c, m, ports, count, err);

	if (ret)
		return ret;
	if (m)
		member_drop_ports(c, m);
	else
		m = member_add(c, member);
	for (unsigned int i = 0; i < count; i++) {
		struct port *p = port_get(c, ports[i].label);

		p->id = ports[i];
		p->member = m;
		p->index = i;
		p->held = true;
		m->ports[m->port_count++] = p;
	}
	circuits_refresh(c, m);
	circuits_enqueue(c, m);
	return 0;
}

void circuits_leave(struct circuits *c, uint32_t member)
{
	struct port_owner *m = circuits_member(c, member);

	if (!m)
		return;
	circuits_want(c, member, NULL, 0);
	member_drop_ports(c, m);
	while (m->wish_count)
		wish_remove(c, m->wishes[m->wish_count - 1]);
	if (m->queued)
		TAILQ_REMOVE(&c->queue, m, queue);
	c->members[member] = NULL;
	free(m->wishes);
	free(m);
}

void circuits_want(struct circuits *c, uint32_t member,
		   const uint32_t *neighbours, unsigned int count)
{
	struct port_owner *m = circuits_member(c, member);

	if (!m)
		return;
	for (unsigned int i = 0; i < m->wish_count; i++)
		m->wishes[i]->by[m->wishes[i]->end[1] == m] = false;
	for (unsigned int i = 0, lane = 0; i < count; i++) {
		struct port_owner *other = circuits_member(c, neighbours[i]);
		struct wish *w;

		lane = i && neighbours[i - 1] == neighbours[i] ? lane + 1 : 0;
		if (!other || other == m)
			continue;
		w = wish_find(m, other, lane);
		if (!w)
			w = wish_add(c, m, other, lane);
		w->by[w->end[1] == m] = true;
	}
	for (unsigned int i = m->wish_count; i--;) {
		if (!m->wishes[i]->by[0] && !m->wishes[i]->by[1])
			wish_remove(c, m->wishes[i]);
	}
	/* A lane that is given up leaves its circuit to one that has none. */
	for (unsigned int i = 0; i < m->wish_count; i++) {
		if (!m->wishes[i]->circuit)
			wish_refresh(c, m->wishes[i]);
	}
}

void circuits_hold(struct circuits *c, uint32_t member, uint64_t ports)
{
	struct port_owner *m = circuits_member(c, member);

	for (unsigned int i = 0; m && i < m->port_count; i++) {
		struct port *p = m->ports[i];
		bool held = ports >> i & 1;

		if (p->held && !held) {
			p->drain = wait_for(CIRCUITS_DRAIN_MS);
			circuits_enqueue(c, m);
			if (p->circuit)
				enqueue_ends(c, p->circuit);
		}
		p->held = held;
	}
}

const struct circuit_port *circuits_find(const struct circuits *c,
					 uint32_t member, uint32_t neighbour,
					 unsigned int lane, unsigned int *port)
{
	const struct port_owner *m = circuits_member(c, member);
	const struct port_owner *other = circuits_member(c, neighbour);
	const struct wish *w = m && other ? wish_find(m, other, lane) : NULL;
	const struct port *near;

	if (!w || !w->up)
		return NULL;
	near = w->circuit->end[w->circuit->end[1]->member == m];
	*port = near->index;
	return &port_peer(near)->id;
}

const char *circuits_linked(const struct circuits *c, const char *label)
{
	const struct port *p = port_find(c, label);

	if (!p || !p->circuit || !p->circuit->wish || !p->circuit->wish->up)
		return NULL;
	return port_peer(p)->id.label;
}

void circuits_reserve(struct circuits *c, const char *label, bool reserved)
{
	struct port *p = port_find(c, label);

	if (!p)
		return;
	p->reserved = reserved;
	p->refused = false;
	if (reserved)
		circuit_unbind(c, p->circuit);
	circuits_refresh(c, p->member);
}

static void tell_switched(struct circuits *c, const struct circuit *circuit)
{
	struct circuit_event event = {
		.made = circuit->state == CIRCUIT_CONNECTING,
		.tried = circuit->tried,
		.condemned = circuit->condemned,
	};

	for (int i = 0; i < 2; i++) {
		const struct port *p = circuit->end[i];

		event.members[i] = p->member ? p->member->number :
					       CIRCUITS_NOBODY;
		event.labels[i] = p->id.label;
	}
	if (c->ops.switched)
		c->ops.switched(c->arg, &event);
}

void circuits_reply(struct circuits *c, const char *label, bool done)
{
	struct port *p = port_find(c, label);
	struct circuit *circuit = p ? p->circuit : NULL;
	bool connecting;

	if (!circuit || circuit->state == CIRCUIT_UP)
		return;
	connecting = circuit->state == CIRCUIT_CONNECTING;
	c->owed--;
	if (done)
		tell_switched(c, circuit);
	if (done && connecting) {
		c->stats.connects++;
		c->just_connected = circuit->asked;
	} else if (done) {
		c->stats.disconnects++;
	} else {
		c->stats.refusals++;
		circuit->end[0]->refused = true;
		circuit->end[1]->refused = true;
		back_off(circuit->wish ? &circuit->wish->retry :
					 &circuit->retry);
	}
	if (done == connecting)
		circuit_confirm(c, circuit);
	else
		circuit_remove(c, circuit);
}

void circuits_pause(struct circuits *c)
{
	c->paused = true;
}

static void keep_listed(struct circuits *c, const struct circuit_labels *labels)
{
	struct port *p = port_find(c, labels->a);

	if (p && p->circuit && !strcmp(port_peer(p)->id.label, labels->b))
		p->circuit->listed = true;
}

static void add_listed(struct circuits *c, const struct circuit_labels *labels)
{
	struct port *a = port_get(c, labels->a);
	struct port *b = port_get(c, labels->b);

	if (a != b && !a->circuit && !b->circuit)
		circuit_confirm(c, circuit_add(c, a, b));
	if (a != b)
		port_put(c, b);
	port_put(c, a);
}

void circuits_sync(struct circuits *c, const struct circuit_labels *list,
		   size_t count)
{
	struct circuit *circuit, *next;

	for (size_t i = 0; i < count; i++)
		keep_listed(c, &list[i]);
	for (circuit = TAILQ_FIRST(&c->all); circuit; circuit = next) {
		bool listed = circuit->listed;

		next = TAILQ_NEXT(circuit, all);
		circuit->listed = false;
		if (!listed)
			circuit_remove(c, circuit);
		else if (circuit->state != CIRCUIT_UP)
			circuit_confirm(c, circuit);
	}
	for (size_t i = 0; i < count; i++)
		add_listed(c, &list[i]);
	c->owed = 0;
	c->paused = false;
	c->stats.listed = true;
}

const struct circuits_stats *circuits_stats(const struct circuits *c)
{
	return &c->stats;
}

struct circuits *circuits_alloc(const struct options *o,
				const struct circuits_ops *ops, void *arg)
{
	struct circuits *c = xcalloc(1, sizeof(*c));

	c->options = o;
	c->ops = *ops;
	c->arg = arg;
	c->paused = true;
	TAILQ_INIT(&c->all);
	TAILQ_INIT(&c->queue);
	return c;
}

static void tell_nobody(void *arg, uint32_t member)
{
}

void circuits_release(struct circuits *c)
{
	if (!c)
		return;
	c->ops.changed = tell_nobody;
	for (size_t i = 0; i < c->member_room; i++)
		circuits_leave(c, i);
	circuits_sync(c, NULL, 0);
	free(c->members);
	free(c->alarms);
	free(c);
}
