// SPDX-License-Identifier: GPL-2.0
#include "drivers/optical/fibres.h"

#include <errno.h>

int beams_add(struct beams *all, const struct beam *beam, struct error *err)
{
	if (all->count == MAX_BEAMS)
		return error_set(err, EPROTO,
				 "the switch lists more than %d cross-connects",
				 MAX_BEAMS);
	all->at[all->count++] = *beam;
	return 0;
}

static bool follows(const struct beam *beam, struct fibres path)
{
	return beam->path.in == path.in && beam->path.out == path.out;
}

const struct beam *beams_find(const struct beams *all, struct fibres path)
{
	for (unsigned int i = 0; i < all->count; i++) {
		if (follows(&all->at[i], path))
			return &all->at[i];
	}
	return NULL;
}

enum circuit_state beams_judge(const struct beams *all,
			       const struct fibres ends[2], int *blocked)
{
	bool lit[2] = { false, false }, some = false;

	for (const struct beam *b = all->at; b < all->at + all->count; b++) {
		bool back = follows(b, fibres_path(ends, 1));

		if (b->state != BEAM_FOREIGN &&
		    (back || follows(b, fibres_path(ends, 0)))) {
			lit[back] |= b->state == BEAM_LIT;
			some = true;
		} else if (b->state != BEAM_ABANDONED &&
			   (fibres_meet(b->path, ends[0]) ||
			    fibres_meet(b->path, ends[1]))) {
			*blocked = !fibres_meet(b->path, ends[0]);
			return CIRCUIT_BLOCKED;
		}
	}
	if (lit[0] && lit[1])
		return CIRCUIT_WHOLE;
	return some ? CIRCUIT_PARTIAL : CIRCUIT_ABSENT;
}
