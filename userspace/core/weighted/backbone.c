// SPDX-License-Identifier: GPL-2.0
/*
 * The backbone: a generalised de Bruijn graph over the members in key order.
 *
 * Of m stations, number i links to the d from i * d on, modulo m. So what it
 * reaches in k hops is the d^k stations from i * d^k on: one range of keys,
 * which its links divide among them. An entry only ever leads to a station that
 * is a hop nearer in that graph, whichever links are missing, so none can loop.
 */
#include "core/weighted/backbone.h"

#include <math.h>
#include <stdlib.h>

#include "core/weighted/links.h"
#include "core/weighted/routes.h"

/* Links bought by each hop that is lost to the fixed network. */
#define LEVERAGE 4
#define STATIONS_PER_REQUEST 16
#define MAX_LEVELS 32
#define MAX_REPAIRS 24

struct shape {
	uint32_t fanout;
	uint32_t levels;
};

/* Stations @from up to but not including @to. */
struct span {
	uint32_t from;
	uint32_t to;
};

/* A station's table in the making, nearest destinations first. */
struct canvas {
	uint32_t node;
	unsigned int count;
	struct span taken[2 * MAX_LEVELS + 4];
};

static uint32_t levels_for(uint32_t stations, uint32_t fanout)
{
	uint32_t levels = 2;

	for (uint64_t reach = fanout * fanout; reach < stations;
	     reach *= fanout)
		levels++;
	return levels;
}

/* The fewest levels within the limits, then the fewest links; or no shape. */
static struct shape fit_shape(const struct weighted *w, uint32_t nodes,
			      uint32_t ports, uint32_t entries)
{
	struct shape s = { .fanout = ports / 2 };
	uint64_t ranges;

	if (s.fanout < 2 || nodes <= 4)
		return (struct shape){ 0 };
	s.levels = levels_for(nodes, s.fanout);
	while (s.fanout > 2 && levels_for(nodes, s.fanout - 1) == s.levels)
		s.fanout--;
	ranges = (uint64_t)s.fanout * (s.levels - 1);
	if (s.levels >= w->fixed_cost || ranges > entries ||
	    (ranges + 2ULL * s.fanout) * nodes > ENTRY_BUDGET)
		return (struct shape){ 0 };
	return s;
}

/* Whether pairs have had time to get links, and most requests still have none. */
static bool demand_is_dense(const struct weighted *w)
{
	const struct net *net = w->net;

	return net->stats.requests >=
		       2ULL * net->stats.nodes * net->params.degree &&
	       2 * heat_past(&w->forecast, &w->backbone.heat) >
		       w->forecast.total[HEAT_SLOWEST];
}

/* It leaves ports and entries to the pairs, unless only it can serve them. */
static struct shape choose_shape(const struct weighted *w, uint32_t nodes)
{
	uint32_t degree = w->net->params.degree;
	uint32_t entries = w->net->params.max_entries;
	struct shape s = fit_shape(w, nodes, degree * 5 / 6, entries / 2);

	if (mesh_has_room(w))
		return (struct shape){ 0 };
	/* A range that passes the end of the keys takes two entries. */
	if (s.fanout && (s.fanout + 1) * (s.levels - 1) >= entries / 2)
		s = (struct shape){ 0 };
	if (!s.fanout && (w->backbone.restored || demand_is_dense(w)))
		s = fit_shape(w, nodes, degree, entries - degree);
	return s;
}

static void write_range(struct weighted *w, uint32_t node, struct span span,
			uint32_t peer)
{
	const struct backbone *b = &w->backbone;
	struct weighted_node *h = &w->hosts[node];
	struct renet_entry entry = {
		.kind = RENET_KIND_ANY,
		.first = b->stations[span.from].key,
		.last = span.to < b->count ?
				renet_key_prev(b->stations[span.to].key) :
				w->net->last,
		.link = peer,
	};

	if (renet_key_eq(entry.first, entry.last)) {
		h->point_range = true;
		if (link_find(w, node, net_find(w->net, entry.first)) !=
		    ID_NONE)
			return;
	}
	if (host_free_ranges(w, node))
		route_displace(w, node, make_tag(TAG_RANGE, h->ranges++),
			       &entry);
}

/* The narrowest entry wins, so what is taken within @span need not be cut out. */
static struct span trim(const struct canvas *c, struct span span)
{
	for (unsigned int i = 0; i < c->count; i++) {
		if (c->taken[i].from <= span.from && span.from < c->taken[i].to)
			span.from = c->taken[i].to;
		if (c->taken[i].from < span.to && span.to <= c->taken[i].to)
			span.to = c->taken[i].from;
	}
	return span;
}

/* Joins it with those that it meets, so that none of them touch. */
static void take(struct canvas *c, struct span span)
{
	for (unsigned int i = c->count; i--;) {
		if (c->taken[i].to < span.from || span.to < c->taken[i].from)
			continue;
		span.from = MIN(span.from, c->taken[i].from);
		span.to = MAX(span.to, c->taken[i].to);
		c->taken[i] = c->taken[--c->count];
	}
	c->taken[c->count++] = span;
}

/* Gives @link what nearer levels have left of some stations. */
static void paint(struct weighted *w, struct canvas *c, uint64_t start,
		  uint64_t length, uint32_t link)
{
	uint32_t count = w->backbone.count, from = start % count;
	uint32_t to = from + MIN(length, count);
	const struct span parts[] = { { from, MIN(to, count) },
				      { 0, MAX(to, count) - count } };

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		struct span span = trim(c, parts[i]);

		if (span.from >= span.to)
			continue;
		write_range(w, c->node, span, link);
		take(c, span);
	}
}

static uint32_t successor(const struct backbone *b, uint32_t station,
			  uint32_t j)
{
	return ((uint64_t)station * b->fanout + j) % b->count;
}

static bool is_wired(const struct weighted *w, uint32_t node, uint32_t peer)
{
	uint32_t link = link_find(w, node, peer);

	return link != ID_NONE && w->links[link].backbone;
}

static void erase(struct weighted *w, uint32_t node)
{
	struct weighted_node *h = &w->hosts[node];

	while (h->ranges)
		tables_drop(w->net, node, make_tag(TAG_RANGE, --h->ranges));
	h->point_range = false;
}

void backbone_write(struct weighted *w, uint32_t node)
{
	const struct backbone *b = &w->backbone;
	uint32_t station = w->hosts[node].station;
	struct canvas c = { .node = node };
	uint64_t reach = 1;

	erase(w, node);
	if (station == ID_NONE)
		return;
	/* The links' own entries are narrower still. */
	paint(w, &c, successor(b, station, 0), b->fanout, RENET_FIXED);
	for (uint32_t level = 2; level <= b->levels; level++) {
		reach *= b->fanout;
		for (uint32_t j = 0; j < b->fanout; j++) {
			uint32_t next = successor(b, station, j);
			uint32_t peer = b->stations[next].node;

			paint(w, &c, next * reach, reach,
			      is_wired(w, node, peer) ? peer : RENET_FIXED);
		}
	}
}

float backbone_link_worth(const struct weighted *w)
{
	const struct backbone *b = &w->backbone;

	return heat_past(&w->forecast, &b->heat) * b->levels *
	       ((float)w->fixed_cost - b->levels) / b->count / b->fanout;
}

/*
 * A gap at a busy station loses more than the average link saves. Each repair
 * halves what the next may displace, so no port is fought over for ever.
 */
static float repair_budget(const struct weighted *w, uint32_t node)
{
	const struct backbone *b = &w->backbone;
	const struct weighted_node *h = &w->hosts[node];
	float lost = heat_past(&w->forecast, &h->missed) *
		     ((float)w->fixed_cost - b->levels) * SHARED_CREDIT;

	return ldexpf(backbone_link_worth(w) + lost, -1 - h->repairs);
}

static void pin_backbone(struct weighted *w, uint32_t node)
{
	const struct idvec *links = &w->hosts[node].links;

	for (uint32_t i = 0; i < links->count && !host_free_ports(w, node); i++)
		if (w->links[links->at[i]].backbone)
			w->links[links->at[i]].pin = w->pin;
}

/* One gap is not mended by making another. */
static uint32_t take_ports(struct weighted *w, uint32_t node, uint32_t peer,
			   float budget)
{
	struct offer offer;
	uint32_t link;
	bool possible;

	pin_backbone(w, node);
	pin_backbone(w, peer);
	possible = link_offer(w, node, peer, budget, &offer);
	links_unpin(w);
	if (!possible)
		return ID_NONE;
	w->backbone.funds -= offer.changes * w->net->params.change_cost;
	link = link_accept(w, node, peer, &offer);
	if (offer.changes > 1 && backbone_is_up(w))
		link_expect(w, link, budget);
	return link;
}

static void wire(struct weighted *w, uint32_t station)
{
	const struct backbone *b = &w->backbone;
	uint32_t node = b->stations[station].node;
	bool changed = b->unvisited;

	if (node == NODE_NONE)
		return;
	for (uint32_t j = 0; j < b->fanout; j++) {
		uint32_t peer = b->stations[successor(b, station, j)].node;
		uint32_t link;

		if (peer == NODE_NONE || peer == node)
			continue;
		link = link_find(w, node, peer);
		if (link == ID_NONE)
			link = take_ports(w, node, peer,
					  repair_budget(w, node));
		if (link == ID_NONE)
			continue;
		changed |= !w->links[link].backbone;
		w->links[link].backbone = true;
	}
	if (!changed)
		return;
	backbone_write(w, node);
	if (!b->unvisited && w->hosts[node].repairs < MAX_REPAIRS)
		w->hosts[node].repairs++;
}

/* Under a cap on changes, the pairs' own links go first. */
static bool may_wire(const struct weighted *w, uint32_t fanout)
{
	return w->net->stats.link_changes + fanout < w->net->change_limit;
}

static bool is_listed(const struct weighted *w, uint32_t node)
{
	return !w->backbone.restored || w->hosts[node].was_station;
}

/* The old links stay, and serve or give way like any others. */
static void plan(struct weighted *w, uint32_t count)
{
	struct shape shape = choose_shape(w, count);
	uint32_t node = members_first(w->net);
	struct backbone *b = &w->backbone;

	for (uint32_t link = 0; link < w->link_pool.used; link++)
		w->links[link].backbone = false;
	b->stations = xreallocarray(b->stations, shape.fanout ? count : 0,
				    sizeof(*b->stations));
	b->count = 0;
	for (uint32_t i = 0; i < w->net->stats.nodes; i++) {
		erase(w, node);
		w->hosts[node].station = ID_NONE;
		w->hosts[node].repairs = 0;
		if (shape.fanout && is_listed(w, node)) {
			w->hosts[node].station = b->count;
			b->stations[b->count++] =
				(struct station){ w->net->nodes[node].key,
						  node };
		}
		node = w->net->members[node].next;
	}
	b->fanout = shape.fanout;
	b->levels = shape.levels;
	b->churn = w->net->stats.nodes - b->count;
	b->misses = 0;
	b->funds = w->net->params.change_cost * b->count * b->fanout;
	b->cursor = 0;
	b->unvisited = b->count;
	b->restored = false;
}

/* A new plan moves nearly every link, so it waits for much to have changed. */
static void consider_plan(struct weighted *w)
{
	double price = w->net->params.change_cost;
	uint32_t nodes = w->net->stats.nodes, fanout;
	struct backbone *b = &w->backbone;

	if (b->churn <= b->count / 8 || b->misses < nodes / 8 || b->restored)
		return;
	fanout = choose_shape(w, nodes).fanout;
	/* One that still serves most members is replaced only at full price. */
	if (b->churn < b->count / 2)
		price *= 2 * LEVERAGE;
	if ((fanout || b->count) && may_wire(w, fanout) &&
	    b->funds >= price * nodes * fanout)
		plan(w, nodes);
}

void backbone_drop(struct weighted *w)
{
	plan(w, 0);
}

/* The same stations give the same plan, whose links are already there. */
static void resume_plan(struct weighted *w)
{
	uint32_t count = 0;

	for (uint32_t node = 0; node < w->net->used; node++)
		count += w->hosts[node].was_station;
	plan(w, count);
}

static void wire_next(struct weighted *w)
{
	struct backbone *b = &w->backbone;

	wire(w, b->cursor);
	b->cursor = (b->cursor + 1) % b->count;
}

void backbone_hit(struct weighted *w, float weight)
{
	heat_add(&w->forecast, &w->backbone.heat, weight);
}

void backbone_gap(struct weighted *w, uint32_t node, float weight)
{
	heat_add(&w->forecast, &w->backbone.heat, weight);
	if (backbone_is_up(w))
		heat_add(&w->forecast, &w->hosts[node].missed, weight);
}

void backbone_fund(struct weighted *w, float weight)
{
	struct backbone *b = &w->backbone;

	b->misses++;
	b->funds += LEVERAGE * weight * (w->fixed_cost - 1);
	consider_plan(w);
	if (backbone_is_up(w) && b->funds > 0 && may_wire(w, b->fanout))
		wire_next(w);
}

void backbone_build(struct weighted *w)
{
	struct backbone *b = &w->backbone;
	int most = w->net->change_limit == UINT64_MAX ? STATIONS_PER_REQUEST :
							1;

	if (b->restored)
		resume_plan(w);
	for (; most-- && b->unvisited && may_wire(w, b->fanout); b->unvisited--)
		wire_next(w);
}

static struct station *station_at(const struct backbone *b,
				  struct renet_key key)
{
	uint32_t low = 0, high = b->count;

	while (low < high) {
		uint32_t middle = low + (high - low) / 2;

		if (renet_key_eq(b->stations[middle].key, key))
			return &b->stations[middle];
		if (renet_key_lt(b->stations[middle].key, key))
			low = middle + 1;
		else
			high = middle;
	}
	return NULL;
}

/* A station that comes back takes its old place. */
void backbone_join(struct weighted *w, uint32_t node)
{
	struct backbone *b = &w->backbone;
	struct station *station = station_at(b, w->net->nodes[node].key);

	if (station) {
		station->node = node;
		w->hosts[node].station = station - b->stations;
	}
	b->churn += station ? -1 : 1;
}

void backbone_leave(struct weighted *w, uint32_t node)
{
	struct backbone *b = &w->backbone;
	struct weighted_node *h = &w->hosts[node];

	b->churn += h->station == ID_NONE ? -1 : 1;
	if (h->station != ID_NONE)
		b->stations[h->station].node = NODE_NONE;
	h->station = ID_NONE;
	erase(w, node);
}
