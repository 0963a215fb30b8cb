/* SPDX-License-Identifier: GPL-2.0 */
/* What an optical switch holds, whoever made it: light from fibre to fibre. */
#ifndef RENET_DRIVERS_OPTICAL_FIBRES_H
#define RENET_DRIVERS_OPTICAL_FIBRES_H

#include "drivers/protocol/request.h"

#define MAX_BEAMS 8192

/* The two fibres of a host's port, in the switch's numbers. */
struct fibres {
	uint32_t in;
	uint32_t out;
};

enum beam_state {
	BEAM_LIT,
	BEAM_DEFINED, /* but not active, or failed */
	BEAM_ABANDONED, /* likewise, and by a driver like this one */
	BEAM_FOREIGN, /* of a kind that no circuit is made of */
};

/* A cross-connect in one direction. A circuit is two. */
struct beam {
	struct fibres path;
	enum beam_state state;
	bool failed; /* active, but the switch sees that no light passes */
	char name[PORT_LABEL_SIZE]; /* where the switch has names */
};

struct beams {
	unsigned int count;
	struct beam at[MAX_BEAMS];
};

enum circuit_state {
	CIRCUIT_ABSENT,
	CIRCUIT_PARTIAL,
	CIRCUIT_WHOLE,
	CIRCUIT_BLOCKED, /* a fibre is part of something else */
};

static inline bool fibres_meet(struct fibres a, struct fibres b)
{
	return a.in == b.in || a.out == b.out;
}

/* The path of the light from @ends[@from] to the other end. */
static inline struct fibres fibres_path(const struct fibres ends[2], int from)
{
	return (struct fibres){ ends[from].in, ends[!from].out };
}

int beams_add(struct beams *all, const struct beam *beam, struct error *err);
const struct beam *beams_find(const struct beams *all, struct fibres path);
/* Sets @blocked to the end that is, if one is. */
enum circuit_state beams_judge(const struct beams *all,
			       const struct fibres ends[2], int *blocked);

#endif
