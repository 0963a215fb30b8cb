/* SPDX-License-Identifier: GPL-2.0 */
/* The flows that a collective operation of S bytes among N members comes to. */
#ifndef RENET_JOB_COLLECTIVE_H
#define RENET_JOB_COLLECTIVE_H

#include "common/util.h"

enum collective_kind {
	COLLECTIVE_ALL_REDUCE, /* a ring of 2(N - 1) steps of S / N */
	COLLECTIVE_REDUCE_SCATTER, /* a ring of N - 1 steps of S / N */
	COLLECTIVE_ALL_GATHER, /* a ring of N - 1 steps of S */
	COLLECTIVE_ALL_TO_ALL, /* S / N to each other member at once */
	/* The first member is the root of these. */
	COLLECTIVE_BROADCAST, /* S along a chain, on all its links at once */
	COLLECTIVE_REDUCE, /* the same, backwards */
	COLLECTIVE_SCATTER, /* S / N to each other member */
	COLLECTIVE_GATHER, /* S from each other member */
	COLLECTIVE_BARRIER,
};

/* A flow, or without bytes a step that only waits. */
struct transfer {
	uint32_t src;
	uint32_t dst;
	uint64_t bytes;
	const uint32_t *after;
	uint32_t nr_after;
};

struct collective {
	enum collective_kind kind;
	uint64_t bytes;
	uint32_t members;
	const uint32_t *hosts;
	/* The step after which each member joins; then, after which it leaves. */
	uint32_t *steps;
	/* Returns the number of the step that it adds, or an error. */
	int (*add)(const struct transfer *t, void *arg);
	void *arg;
};

/* How many flows collective_expand() will add. */
uint64_t collective_flows(const struct collective *c);
/* Stops at the first error of @c->add, and returns it. */
int collective_expand(const struct collective *c);

#endif
