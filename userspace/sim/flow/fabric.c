// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/fabric.h"

#include <math.h>
#include <stdlib.h>

void fabric_init(struct fabric *f, const struct workload *w,
		 const struct setup *setup)
{
	*f = (struct fabric){
		.workload = w,
		.setup = setup,
		.share.tolerance = setup->tolerance,
		.flows = xcalloc(w->count, sizeof(*f->flows)),
		.pairs = xcalloc(w->pairs, sizeof(*f->pairs)),
		.spans = xcalloc(w->count, sizeof(*f->spans)),
	};
	for (uint32_t port = 0; port < fabric_ports(f); port++)
		share_add_link(&f->share, setup->port_rate);
	for (uint32_t i = 0; i < 2 * w->hosts; i++)
		share_add_link(&f->share, setup->fixed_rate);
	if (setup->relay_limited) {
		for (uint32_t host = 0; host < w->hosts; host++)
			share_add_link(&f->share, setup->relay_rate);
		share_add_link(&f->share, w->hosts * setup->relay_rate);
	}
	f->own_links = f->share.nr_links;
}

void fabric_destroy(struct fabric *f)
{
	share_destroy(&f->share);
	free(f->flows);
	free(f->pairs);
	free(f->spans);
	free(f->active.at);
}

bool way_follows(const struct way *way, const struct path *path)
{
	if (way->length != path->length)
		return false;
	for (uint32_t i = 0; i < path->length; i++)
		if (way->path[i].link != path->links[i])
			return false;
	return true;
}

uint32_t way_flow(const struct fabric *f, const struct way *way, uint32_t i)
{
	return heap_member(&way->flows, i, struct flow_state, place) - f->flows;
}

void path_add_relays(struct path *path, const struct fabric *f)
{
	uint32_t length = path->length, ports = fabric_ports(f);

	if (!f->setup->relay_limited || path->hops < 2)
		return;
	/* A scheme that pools its links spreads its bytes over all relays. */
	if (path->links[0] >= f->own_links) {
		path->links[path->length++] =
			fabric_relay(f, f->workload->hosts);
		return;
	}
	for (uint32_t i = 1; i < length; i++) {
		uint32_t link = path->links[i];

		if (link < ports)
			path->links[path->length++] =
				fabric_relay(f, link / f->setup->degree);
		else if (!((link - ports) % 2))
			path->links[path->length++] =
				fabric_relay(f, (link - ports) / 2);
	}
}

static struct way *way_get(struct fabric *f, uint32_t pair,
			   const struct path *path)
{
	uint32_t length = path->length;
	struct path whole;
	struct way *way;

	for (way = f->pairs[pair].ways; way; way = way->next)
		if (way_follows(way, path))
			return way;
	if (f->setup->relay_limited) {
		whole = *path;
		path_add_relays(&whole, f);
		path = &whole;
	}
	way = xcalloc(1, sizeof(*way) + path->length * sizeof(*way->path));
	way->next = f->pairs[pair].ways;
	way->pair = pair;
	way->length = length;
	way->hops = path->hops;
	way->fixed = path->fixed;
	way->wait = path->wait;
	way->bundle.length = path->length;
	way->bundle.path = way->path;
	for (uint32_t i = 0; i < path->length; i++)
		way->path[i].link = path->links[i];
	f->pairs[pair].ways = way;
	share_add(&f->share, &way->bundle);
	return way;
}

static void way_release(struct fabric *f, struct way *way)
{
	struct way **at = &f->pairs[way->pair].ways;
	double bytes = bundle_carried(&f->share, &way->bundle);

	while (*at != way)
		at = &(*at)->next;
	*at = way->next;
	share_remove(&f->share, &way->bundle);
	f->pairs[way->pair].carried += bytes;
	f->bytes += bytes;
	f->byte_hops += bytes * way->hops;
	f->fixed_bytes += bytes * way->fixed;
	free(way->flows.at);
	free(way);
}

static void way_changed(struct fabric *f, struct way *way)
{
	if (way->flows.count)
		share_update(&f->share, &way->bundle, way->flows.count,
			     way->flows.at[0].key);
	else
		way_release(f, way);
}

double flow_left(const struct fabric *f, uint32_t flow)
{
	const struct flow_state *s = &f->flows[flow];

	if (!s->way)
		return f->workload->flows[flow].bytes;
	return fmax(s->way->flows.at[s->place].key -
			    bundle_clock(&f->share, &s->way->bundle),
		    0);
}

double pair_sent(const struct fabric *f, uint32_t pair)
{
	double bytes = f->pairs[pair].carried;

	for (const struct way *way = f->pairs[pair].ways; way; way = way->next)
		bytes += bundle_carried(&f->share, &way->bundle);
	return bytes;
}

static void leave_way(struct fabric *f, uint32_t flow, bool has_sent)
{
	struct flow_state *s = &f->flows[flow];

	if (has_sent)
		f->spans[flow].finish =
			fmax(f->spans[flow].finish,
			     fabric_now(f) + s->way->wait +
				     s->way->hops * f->setup->hop_latency);
	heap_remove(&s->way->flows, s->place);
	way_changed(f, s->way);
	s->way = NULL;
}

static void activate(struct fabric *f, uint32_t flow)
{
	const struct flow *spec = &f->workload->flows[flow];

	f->flows[flow].active_at = f->active.count;
	idvec_push(&f->active, flow);
	f->pairs[spec->pair].offered += spec->bytes;
	f->pairs[spec->pair].flows++;
}

void fabric_take_off(struct fabric *f, uint32_t flow)
{
	uint32_t at = f->flows[flow].active_at, last = idvec_pop(&f->active);

	f->active.at[at] = last;
	f->flows[last].active_at = at;
	f->pairs[f->workload->flows[flow].pair].flows--;
	leave_way(f, flow, true);
}

void fabric_place(struct fabric *f, uint32_t flow, const struct path *path)
{
	uint32_t pair = f->workload->flows[flow].pair;
	struct flow_state *s = &f->flows[flow];
	double left = flow_left(f, flow);
	struct path fixed;
	struct way *way;

	if (path->hops > 1 && f->setup->relay_limited &&
	    !f->setup->relay_rate) {
		path_set_fixed(&fixed, f, pair);
		path = &fixed;
	}
	way = way_get(f, pair, path);
	if (way == s->way)
		return;
	if (s->way)
		leave_way(f, flow, s->left - left >= 1);
	else
		activate(f, flow);
	s->way = way;
	s->left = left;
	heap_add(&way->flows, &s->place,
		 bundle_clock(&f->share, &way->bundle) + left);
	way_changed(f, way);
}

void fabric_set_left(struct fabric *f, uint32_t flow, double bytes)
{
	struct flow_state *s = &f->flows[flow];
	double more = bytes - flow_left(f, flow);

	f->pairs[s->way->pair].offered += more;
	s->left += more;
	heap_rekey(&s->way->flows, s->place,
		   bundle_clock(&f->share, &s->way->bundle) + bytes);
	way_changed(f, s->way);
}

uint32_t fabric_sibling_takes(const struct fabric *f, uint32_t flow,
			      uint32_t link)
{
	const struct subflows *siblings = f->flows[flow].siblings;
	uint32_t count = 0;

	for (uint32_t i = 0; siblings && i < siblings->count; i++) {
		const struct way *way = f->flows[siblings->flows[i]].way;

		count += siblings->flows[i] != flow && way &&
			 way->path[0].link == link;
	}
	return count;
}

uint32_t fabric_due(struct fabric *f)
{
	struct bundle *b = share_due(&f->share);

	return b ? way_flow(f, bundle_way(b), 0) : FLOW_NONE;
}

void fabric_stop(struct fabric *f)
{
	while (f->active.count)
		fabric_take_off(f, f->active.at[0]);
}
