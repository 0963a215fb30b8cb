// SPDX-License-Identifier: GPL-2.0
#include "circuits_rig.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

static void name_port(char *label, int port)
{
	snprintf(label, PORT_LABEL_SIZE, "p%d", port);
}

static int port_number(const char *label)
{
	return (int)strtol(label + 1, NULL, 10);
}

static bool is_sending(const struct rig *r, int port)
{
	return r->hosts[port / RIG_PORTS].sends >> port % RIG_PORTS & 1;
}

static void check_end(const struct rig *r, int port, bool connect, int other)
{
	assert_int_equal(r->peer[port], connect ? RIG_NONE : other);
	assert_false(is_sending(r, port));
	if (connect)
		assert_true(r->hosts[port / RIG_PORTS].joined);
	else if (r->last_sent[port])
		assert_true(r->now >= r->last_sent[port] + CIRCUITS_DRAIN_MS);
	for (unsigned int i = 0; i < r->owed_count; i++)
		assert_true(r->owed[i].a != port && r->owed[i].b != port);
}

static void on_patch(void *arg, bool connect, const char *a, const char *b)
{
	struct rig_request request = { connect, port_number(a),
				       port_number(b) };
	struct rig *r = arg;

	check_end(r, request.a, connect, request.b);
	check_end(r, request.b, connect, request.a);
	r->owed[r->owed_count++] = request;
	r->asked++;
}

static void on_changed(void *arg, uint32_t member)
{
	struct rig *r = arg;

	r->hosts[member].changed = true;
}

static const struct circuits_ops ops = { on_patch, on_changed, NULL };

void rig_sync(struct rig *r)
{
	struct circuit_labels list[RIG_ALL_PORTS];
	size_t count = 0;

	for (int port = 0; port < RIG_ALL_PORTS; port++) {
		if (r->peer[port] < port)
			continue;
		name_port(list[count].a, r->peer[port]);
		name_port(list[count++].b, port);
	}
	r->owed_count = 0;
	circuits_sync(r->circuits, list, count);
}

struct rig *rig_alloc(unsigned int degree)
{
	struct rig *r = xcalloc(1, sizeof(*r));

	r->options.params.degree = degree;
	r->options.grace = RIG_GRACE_MS;
	r->now = 1;
	r->broken_port = RIG_NONE;
	for (int port = 0; port < RIG_ALL_PORTS; port++)
		r->peer[port] = RIG_NONE;
	rig_restart(r);
	rig_sync(r);
	return r;
}

void rig_release(struct rig *r)
{
	circuits_release(r->circuits);
	free(r);
}

void rig_join(struct rig *r, uint32_t host, unsigned int port_count)
{
	struct circuit_port ports[RIG_PORTS] = { 0 };
	struct error err;

	for (unsigned int i = 0; i < port_count; i++)
		name_port(ports[i].label, (int)(host * RIG_PORTS + i));
	assert_int_equal(circuits_join(r->circuits, host, ports, port_count,
				       &err),
			 0);
	r->hosts[host].joined = true;
	r->hosts[host].changed = true;
	r->hosts[host].port_count = port_count;
}

void rig_lose(struct rig *r, uint32_t host)
{
	if (!r->hosts[host].joined)
		return;
	r->hosts[host].joined = false;
	r->hosts[host].expires = r->now + RIG_GRACE_MS;
	circuits_leave(r->circuits, host);
}

void rig_restart(struct rig *r)
{
	for (uint32_t host = 0; host < RIG_HOSTS; host++)
		rig_lose(r, host);
	circuits_release(r->circuits);
	r->circuits = circuits_alloc(&r->options, &ops, r);
}

static void set_sends(struct rig *r, uint32_t host, uint64_t ports,
		      uint64_t when)
{
	for (int i = 0; i < RIG_PORTS; i++) {
		if (r->hosts[host].sends >> i & 1)
			r->last_sent[host * RIG_PORTS + i] = when;
	}
	r->hosts[host].sends = ports;
}

/* The near port's number, after checking that the switch has the circuit. */
static int find(struct rig *r, uint32_t host, uint32_t neighbour)
{
	const struct circuit_port *far;
	unsigned int index;
	int near;

	far = circuits_find(r->circuits, host, neighbour, 0, &index);
	if (!far)
		return RIG_NONE;
	near = (int)(host * RIG_PORTS + index);
	assert_int_equal(port_number(far->label) / RIG_PORTS, neighbour);
	assert_int_equal(r->peer[near], port_number(far->label));
	for (unsigned int i = 0; i < r->owed_count; i++)
		assert_true(r->owed[i].a != near && r->owed[i].b != near);
	return near;
}

void rig_install(struct rig *r, uint32_t host)
{
	struct rig_host *h = &r->hosts[host];
	uint64_t ports = 0;

	circuits_want(r->circuits, host, h->wishes, h->wish_count);
	for (unsigned int i = 0; i < h->wish_count; i++) {
		int port = find(r, host, h->wishes[i]);

		if (port != RIG_NONE)
			ports |= 1ULL << port % RIG_PORTS;
	}
	set_sends(r, host, ports, r->now);
	circuits_hold(r->circuits, host, ports);
	h->changed = false;
}

void rig_answer(struct rig *r, unsigned int index, bool done)
{
	struct rig_request request = r->owed[index];
	char label[PORT_LABEL_SIZE];

	r->owed[index] = r->owed[--r->owed_count];
	if (done) {
		assert_false(is_sending(r, request.a));
		assert_false(is_sending(r, request.b));
		r->peer[request.a] = request.connect ? request.b : RIG_NONE;
		r->peer[request.b] = request.connect ? request.a : RIG_NONE;
	}
	name_port(label, request.a);
	circuits_reply(r->circuits, label, done);
}

uint64_t rig_run(struct rig *r, uint64_t elapsed)
{
	uint64_t next;

	r->now += elapsed;
	for (uint32_t host = 0; host < RIG_HOSTS; host++) {
		struct rig_host *h = &r->hosts[host];

		if (!h->joined && h->expires <= r->now)
			set_sends(r, host, 0, h->expires);
	}
	next = circuits_run(r->circuits, r->now);
	assert_true(next > r->now);
	return next;
}

static bool serve_all(struct rig *r)
{
	bool busy = r->owed_count;

	while (r->owed_count)
		rig_answer(r, 0,
			   r->owed[0].a != r->broken_port &&
				   r->owed[0].b != r->broken_port);
	for (uint32_t host = 0; host < RIG_HOSTS; host++) {
		if (r->hosts[host].joined && r->hosts[host].changed) {
			rig_install(r, host);
			busy = true;
		}
	}
	return busy;
}

/* Time moves only as circuits_run() asks, so a missing alarm shows. */
void rig_settle(struct rig *r, uint64_t duration)
{
	uint64_t end = r->now + duration, next = r->now;

	for (unsigned int rounds = 0; next <= end; rounds++) {
		assert_true(rounds < 10000);
		next = rig_run(r, next - r->now);
		if (serve_all(r))
			next = r->now;
	}
	r->now = end;
}

bool rig_linked(struct rig *r, uint32_t a, uint32_t b)
{
	int port = find(r, a, b);

	return port != RIG_NONE && is_sending(r, port);
}
