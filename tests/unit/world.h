/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated network around the real agents and coordinators: the clock, the
 * control connections, the modules and a circuit switch.
 */
#ifndef RENET_TESTS_WORLD_H
#define RENET_TESTS_WORLD_H

#include <sys/queue.h>

#include "agent/agent.h"
#include "coordinator/coordinator.h"

#define WORLD_HOSTS 14
#define WORLD_PORTS 4
#define WORLD_SITES 2
#define WORLD_STEP 20

struct frame {
	uint64_t arrives;
	size_t size; /* 0 ends the stream */

	STAILQ_ENTRY(frame) next;
	uint8_t body[];
};

STAILQ_HEAD(stream, frame);

/* A control connection. Each end's pointer is NULL once it has closed. */
struct pipe {
	struct world *w;
	struct sim_host *host;
	struct peer *peer;
	struct site *site;
	uint64_t opens;
	bool open;
	bool cut; /* nothing passes, and neither end is told */
	struct stream up;
	struct stream down;

	LIST_ENTRY(pipe) all;
};

/* A place where a coordinator can run. */
struct site {
	struct world *w;
	struct coordinator *coordinator;
	bool frozen;
	uint64_t clock_skew;
	uint64_t ticked;
};

struct sim_module {
	bool configured;
	bool draining;
	uint64_t reflected; /* when it last answered probes */
	uint64_t lease_ends;
	uint64_t epoch;
	struct routes table;
	bool informed; /* it has been given a view, and so reflects probes */
	struct view view;
	uint64_t view_epoch;
	uint64_t first_epoch; /* of the first view that its agent was given */
};

struct sim_host {
	struct world *w;
	struct host_identity identity;
	bool powered;
	bool frozen;
	struct agent *agent;
	struct pipe *pipe;
	struct sim_module module;
	int patched[WORLD_PORTS]; /* host * WORLD_PORTS + port, or -1 */

	/* Sets of ports. */
	uint64_t dark;
	uint64_t no_carrier;
	uint64_t lossy;
	struct ordered_ports ordered;
	uint32_t wake; /* what it says that each link took */
	struct writer answers;
	uint64_t last_query;
};

struct patch {
	uint64_t due;
	bool connect;
	int a;
	int b;
};

struct world {
	uint64_t seed;
	unsigned int random;
	uint64_t now;
	struct options options;
	unsigned int max_delay;
	unsigned int host_count;
	struct sim_host hosts[WORLD_HOSTS];
	struct site sites[WORLD_SITES];
	unsigned int primary; /* the site that has the address */
	bool split; /* both sites have it */
	bool rivals; /* two coordinators have run at once */
	unsigned int patch_count;
	struct patch patches[WORLD_HOSTS * WORLD_PORTS];
	unsigned int patched; /* requests carried out */
	bool changed; /* a packet might now go another way */

	LIST_HEAD(, pipe) pipes;
};

#define world_check(w, condition)                                      \
	do {                                                           \
		if (!(condition))                                      \
			world_fail(w, #condition, __FILE__, __LINE__); \
	} while (0)

void world_fail(const struct world *w, const char *what, const char *file,
		int line);
unsigned int world_random(struct world *w, unsigned int below);

/* @settings is a configuration file; the hosts and site 0 are started. */
struct world *world_alloc(uint64_t seed, unsigned int hosts,
			  const char *settings);
void world_release(struct world *w);
void world_step(struct world *w);
/* Whether its neighbours take their links to it to be up. */
bool world_reflects(const struct sim_host *far);

void world_start_agent(struct sim_host *h);
void world_kill_agent(struct sim_host *h);
void world_power_off(struct sim_host *h);
void world_start_site(struct site *s);
void world_kill_site(struct site *s);

/* world_pipes.c */
struct pipe *pipe_open(struct sim_host *h);
void pipe_write(struct pipe *p, struct stream *s, const void *frame,
		size_t size);
void pipe_close_agent(struct pipe *p);
void pipe_close_coordinator(struct pipe *p);
void pipes_step(struct world *w);
void pipes_release(struct world *w);

/* world_switch.c */
void switch_request(struct world *w, bool connect, const char *a,
		    const char *b);
void switch_step(struct world *w);
void switch_list(struct world *w, struct circuits *c);

#endif
