/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The coordinator's assignment of ports to links. No I/O and no clock: the
 * switch is behind circuits_ops. Members are the model's node numbers.
 *
 * A circuit that is no longer wanted stays until one of its ports is needed.
 * Call circuits_run() after any call that changes something.
 */
#ifndef RENET_COORDINATOR_CIRCUITS_CIRCUITS_H
#define RENET_COORDINATOR_CIRCUITS_CIRCUITS_H

#include "control/port.h"

/* For the packets that are queued when the last entry leaves a port. */
#define CIRCUITS_DRAIN_MS 100
/* No member is served while the switch owes this many replies. */
#define CIRCUITS_WINDOW 256

struct circuits;

struct circuit_labels {
	char a[PORT_LABEL_SIZE];
	char b[PORT_LABEL_SIZE];
};

#define CIRCUITS_NOBODY UINT32_MAX

/* What the switch has just done. */
struct circuit_event {
	bool made; /* or else parted */
	bool tried; /* by circuits_try(), or parted for it */
	bool condemned;
	uint32_t members[2]; /* CIRCUITS_NOBODY for a host that has gone */
	const char *labels[2];
};

/* The other end of a port's circuit. */
struct circuit_end {
	uint32_t member;
	unsigned int port;
	bool serves_link;
};

/* None may call a function of this file. */
struct circuits_ops {
	/* Asks the switch to join or part two ports; driver.h answers. */
	void (*patch)(void *arg, bool connect, const char *a, const char *b);
	/* circuits_find() now answers differently for a link of this member. */
	void (*changed)(void *arg, uint32_t member);
	/* May be NULL. */
	void (*switched)(void *arg, const struct circuit_event *event);
};

struct circuits_stats {
	bool listed; /* the switch has told which circuits it has */
	uint32_t up; /* wanted or not */
	uint32_t pending; /* wanted and not up */
	uint64_t connects;
	uint64_t disconnects;
	uint64_t refusals;
	double connect_time; /* a running mean of the switch's, in ms */
};

/* @o must outlive the result. */
struct circuits *circuits_alloc(const struct options *o,
				const struct circuits_ops *ops, void *arg);
void circuits_release(struct circuits *c);

/*
 * Refuses fewer ports than the degree, and a label that is malformed or belongs
 * to another member. A member that joins again keeps its wishes.
 */
int circuits_join(struct circuits *c, uint32_t member,
		  const struct circuit_port *ports, unsigned int count,
		  struct error *err);
/* The ports that it holds stay held until its table must have expired. */
void circuits_leave(struct circuits *c, uint32_t member);

/*
 * The members that @member's table points to, each in a row once for every lane.
 * Either end's wish is enough.
 * This may change what circuits_find() answers for @member, with no callback.
 */
void circuits_want(struct circuits *c, uint32_t member,
		   const uint32_t *neighbours, unsigned int count);
/*
 * The ports, as a bit mask, that @member's kernel sends on or may yet send on;
 * all of them from a join until the next call. A circuit is parted only once
 * neither end has held it for the drain time.
 */
void circuits_hold(struct circuits *c, uint32_t member, uint64_t ports);
/* The far port of a confirmed and wanted circuit, or NULL; sets the near one. */
const struct circuit_port *circuits_find(const struct circuits *c,
					 uint32_t member, uint32_t neighbour,
					 unsigned int lane, unsigned int *port);
/*
 * Asks the switch for whatever is due. Returns the time at which it wants to
 * run again even if nothing else is called, or UINT64_MAX.
 */
uint64_t circuits_run(struct circuits *c, uint64_t now_ms);
const struct circuits_stats *circuits_stats(const struct circuits *c);

/* The far port of the link that has this one, or NULL. */
const char *circuits_linked(const struct circuits *c, const char *label);
/* No link gets a reserved port, and one that has it loses it, with no loss. */
void circuits_reserve(struct circuits *c, const char *label, bool reserved);
/*
 * Takes the next step toward a circuit between two reserved or withheld ports.
 * Returns 1 once it is up, and -1 if the switch has refused or a port is gone.
 */
int circuits_try(struct circuits *c, const char *a, const char *b,
		 uint64_t now_ms);

/* Takes the ports in the mask out of use, as if reserved, and gives back the rest. */
void circuits_withhold(struct circuits *c, uint32_t member, uint64_t ports);
/* Whether the port has a confirmed circuit to a member. */
bool circuits_far_end(const struct circuits *c, uint32_t member,
		      unsigned int port, struct circuit_end *far);
/* Whether no host sends on its cable, nor has for the drain time. */
bool circuits_is_quiet(struct circuits *c, uint32_t member, unsigned int port,
		       uint64_t now_ms);
/* Whether every link that the member is an end of has its circuit. */
bool circuits_are_up(const struct circuits *c, uint32_t member);
/* Probes pass the port's circuit. Returns whether that is for the first time. */
bool circuits_set_lit(struct circuits *c, uint32_t member, unsigned int port);
/*
 * Its host is out of reach, and answers no probes either. The port's circuit may
 * be parted although the port is held, until either is known to have changed.
 */
void circuits_set_dead(struct circuits *c, uint32_t member, unsigned int port);
/* The host has been heard. */
void circuits_set_alive(struct circuits *c, uint32_t member);
/* The port's circuit serves no link again. Its ports may, in a new one. */
void circuits_condemn(struct circuits *c, uint32_t member, unsigned int port);

/* The switch's answer to the patch() whose first port was @label. */
void circuits_reply(struct circuits *c, const char *label, bool done);
/* Asks the switch for nothing until the next sync. That is how it starts. */
void circuits_pause(struct circuits *c);
/* Every circuit that the switch has. Replies still owed will never come. */
void circuits_sync(struct circuits *c, const struct circuit_labels *list,
		   size_t count);

#endif
