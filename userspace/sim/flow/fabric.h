/* SPDX-License-Identifier: GPL-2.0 */
/* The links of the simulated network, and the flows that are under way on it. */
#ifndef RENET_SIM_FLOW_FABRIC_H
#define RENET_SIM_FLOW_FABRIC_H

#include "core/vec.h"
#include "sim/flow/setup.h"
#include "sim/flow/share.h"
#include "sim/flow/workload.h"

#define FLOW_NONE UINT32_MAX
/* From a TTL of 64 down to the module's escape. */
#define PATH_MAX_CIRCUITS 32
/* Each circuit may end at a relay, and the fixed network has two links. */
#define PATH_MAX_LINKS (2 * PATH_MAX_CIRCUITS + 2)
#define MAX_SUBFLOWS 8

/* Zeroed, it is empty. */
struct path {
	uint32_t length;
	uint16_t hops; /* the fixed network is one */
	bool fixed;
	double wait; /* between a byte's being sent and its arrival */
	uint32_t links[PATH_MAX_LINKS];
};

/* The flows of one pair that take one path. */
struct way {
	struct way *next; /* of the pair */
	struct heap flows; /* by the clock at which each is done */
	uint32_t pair;
	uint32_t length; /* of the scheme's path, which the relays' links follow */
	uint16_t hops;
	bool fixed;
	double wait;
	struct bundle bundle;
	struct crossing path[];
};

/* The flows that carry one connection between them. */
struct subflows {
	uint32_t count;
	uint32_t flows[MAX_SUBFLOWS];
};

struct span {
	double start;
	double finish; /* when the last byte that it has sent arrives */
};

struct flow_state {
	struct subflows *siblings; /* itself among them; or NULL */
	struct way *way; /* NULL unless it is under way */
	double left; /* when it took that way */
	uint32_t place; /* in the way */
	uint32_t active_at;
};

struct pair_state {
	struct way *ways;
	double offered; /* the sizes of all its flows that have started */
	double carried; /* by ways that are gone */
	uint32_t flows;
};

struct fabric {
	const struct workload *workload;
	const struct setup *setup;
	struct share share;
	struct flow_state *flows;
	struct pair_state *pairs;
	struct idvec active;
	struct span *spans; /* by flow */
	uint32_t own_links; /* a scheme's links are numbered from here */

	/* Of ways that are gone. */
	double bytes;
	double byte_hops;
	double fixed_bytes;
	double circuit_changes; /* circuits set up; schemes count them */
};

void fabric_init(struct fabric *f, const struct workload *w,
		 const struct setup *setup);
/* Takes off the flows that are still under way, and so completes the sums. */
void fabric_stop(struct fabric *f);
void fabric_destroy(struct fabric *f);

/* Starts a flow on @path, or moves it there. */
void fabric_place(struct fabric *f, uint32_t flow, const struct path *path);
/* A flow that has sent all its bytes by now, or FLOW_NONE. */
uint32_t fabric_due(struct fabric *f);
void fabric_take_off(struct fabric *f, uint32_t flow);
/* Changes what a flow that is under way has left to send. */
void fabric_set_left(struct fabric *f, uint32_t flow, double bytes);
/* How many other subflows of the same connection leave their host by @link. */
uint32_t fabric_sibling_takes(const struct fabric *f, uint32_t flow,
			      uint32_t link);

/*
 * Appends the links that stand for the limits of the path's relays, if there
 * are limits. That is only for weighing a path: fabric_place() adds them itself.
 */
void path_add_relays(struct path *path, const struct fabric *f);

double flow_left(const struct fabric *f, uint32_t flow);
double pair_sent(const struct fabric *f, uint32_t pair);
bool way_follows(const struct way *way, const struct path *path);
/* The first is the next to be done. */
uint32_t way_flow(const struct fabric *f, const struct way *way, uint32_t i);

static inline struct way *bundle_way(struct bundle *b)
{
	return (struct way *)((char *)b - offsetof(struct way, bundle));
}

static inline double fabric_now(const struct fabric *f)
{
	return f->share.now;
}

/* Port p is number p % degree of host p / degree. Its link leads away from it. */
static inline uint32_t fabric_ports(const struct fabric *f)
{
	return f->workload->hosts * f->setup->degree;
}

static inline uint32_t fabric_uplink(const struct fabric *f, uint32_t host)
{
	return fabric_ports(f) + 2 * host;
}

static inline uint32_t fabric_downlink(const struct fabric *f, uint32_t host)
{
	return fabric_uplink(f, host) + 1;
}

/* Only if relaying is limited. One more, after the last host's, is for them all. */
static inline uint32_t fabric_relay(const struct fabric *f, uint32_t host)
{
	return fabric_uplink(f, f->workload->hosts) + host;
}

static inline void path_clear(struct path *path)
{
	path->length = 0;
	path->hops = 0;
	path->fixed = false;
	path->wait = 0;
}

static inline void path_add_port(struct path *path, uint32_t port)
{
	path->links[path->length++] = port;
	path->hops++;
}

static inline void path_add_fixed(struct path *path, const struct fabric *f,
				  uint32_t from, uint32_t to)
{
	path->links[path->length++] = fabric_uplink(f, from);
	path->links[path->length++] = fabric_downlink(f, to);
	path->hops++;
	path->fixed = true;
}

/* The fixed network all the way. */
static inline void path_set_fixed(struct path *path, const struct fabric *f,
				  uint32_t pair)
{
	path_clear(path);
	path_add_fixed(path, f, pair_src(f->workload, pair),
		       pair_dst(f->workload, pair));
}

#endif
