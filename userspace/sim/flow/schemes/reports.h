/* SPDX-License-Identifier: GPL-2.0 */
/* What the hosts' modules tell the coordinator of their traffic, and when. */
#ifndef RENET_SIM_FLOW_SCHEMES_REPORTS_H
#define RENET_SIM_FLOW_SCHEMES_REPORTS_H

#include "sim/flow/fabric.h"
#include "common/rng.h"

/* The times in an interval at which reports are made. */
#define REPORT_PHASES 4

struct flow_report {
	double due;
	uint32_t pair;
	uint32_t packets;
	uint32_t flows; /* that had more to send */
	double bytes;
};

struct reports {
	const struct fabric *fabric;
	double delay;
	uint64_t tick; /* the next phase in which a pair is watched, from time 0 */
	struct rng rng;
	struct tally *tallies; /* by pair */
	struct allowance *allowances; /* by host */
	struct idvec
		phases[REPORT_PHASES]; /* the even one of a pair and its reverse */
	uint32_t watched; /* in all of them */
	struct flow_report *queue;
	size_t first;
	size_t end;
	size_t room;
};

/* A report is due @delay after it was made. */
void reports_init(struct reports *r, const struct fabric *f, double delay);
void reports_destroy(struct reports *r);

/* A flow of @pair sends its first packet. */
void reports_note(struct reports *r, uint32_t pair);
/* Takes the next report that is due by now, if there is one. */
bool reports_pop(struct reports *r, struct flow_report *report);
/* When reports_pop() must next be called. */
double reports_next(const struct reports *r);

#endif
