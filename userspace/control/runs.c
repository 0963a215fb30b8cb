// SPDX-License-Identifier: GPL-2.0
#include "control/runs.h"

#include <stdlib.h>
#include <string.h>

static const struct renet_key highest = { UINT64_MAX, UINT64_MAX };

void runs_add(struct runs *r, struct run run)
{
	if (r->count &&
	    renet_key_eq(renet_key_next(r->at[r->count - 1].last), run.first)) {
		r->at[r->count - 1].last = run.last;
		return;
	}
	if (r->count == r->room) {
		r->room = 2 * r->room + 4;
		r->at = xreallocarray(r->at, r->room, sizeof(*r->at));
	}
	r->at[r->count++] = run;
}

void runs_copy(struct runs *to, const struct runs *from)
{
	to->count = 0;
	for (unsigned int i = 0; i < from->count; i++)
		runs_add(to, from->at[i]);
}

void runs_clear(struct runs *r)
{
	free(r->at);
	*r = (struct runs){ 0 };
}

static struct run run_of_prefix(struct prefix prefix)
{
	return (struct run){ prefix.addr.key,
			     addr_last(prefix.addr, prefix.len) };
}

void runs_set_prefix(struct runs *r, struct prefix prefix)
{
	r->count = 0;
	runs_add(r, run_of_prefix(prefix));
}

bool runs_equal(const struct runs *a, const struct runs *b)
{
	return a->count == b->count &&
	       (!a->count || !memcmp(a->at, b->at, a->count * sizeof(*a->at)));
}

bool runs_cover(const struct runs *r, struct prefix prefix)
{
	struct run all = run_of_prefix(prefix);

	return runs_equal(r, &(struct runs){ &all, 1, 1 });
}

/* Whether @r has @key. Lowers @last to where that answer stops holding. */
static bool advance(const struct runs *r, unsigned int *i, struct renet_key key,
		    struct renet_key *last)
{
	struct renet_key end;
	bool inside;

	while (*i < r->count && renet_key_lt(r->at[*i].last, key))
		++*i;
	if (*i == r->count)
		return false;
	inside = !renet_key_lt(key, r->at[*i].first);
	end = inside ? r->at[*i].last :
		       renet_key_sub(r->at[*i].first,
				     (struct renet_key){ 0, 1 });
	if (renet_key_lt(end, *last))
		*last = end;
	return inside;
}

void runs_combine(struct runs *out, const struct runs *a, enum runs_op op,
		  const struct runs *b)
{
	struct runs result = { 0 };
	unsigned int i = 0, j = 0;
	struct run piece = { 0 };

	do {
		unsigned int row;

		piece.last = highest;
		row = advance(a, &i, piece.first, &piece.last);
		row += 2 * advance(b, &j, piece.first, &piece.last);
		if (op >> row & 1)
			runs_add(&result, piece);
		piece.first = renet_key_next(piece.last);
	} while (!renet_key_eq(piece.last, highest));
	runs_clear(out);
	*out = result;
}

void runs_widen(struct runs *r, unsigned int limit)
{
	if (r->count <= limit)
		return;
	r->at[limit - 1].last = r->at[r->count - 1].last;
	r->count = limit;
}

void view_copy(struct view *to, const struct view *from)
{
	runs_copy(&to->known, &from->known);
	runs_copy(&to->steered, &from->steered);
}

void view_clear(struct view *v)
{
	runs_clear(&v->known);
	runs_clear(&v->steered);
}

struct kernel_run *view_flatten(const struct view *v, unsigned int *count)
{
	const struct runs *steered = &v->steered;
	struct runs relayed = { 0 };
	unsigned int i = 0, j = 0;
	struct kernel_run *flat;

	runs_combine(&relayed, &v->known, RUNS_MINUS, steered);
	*count = steered->count + relayed.count;
	flat = xcalloc(*count, sizeof(*flat));
	for (unsigned int n = 0; n < *count; n++) {
		bool relay = i == steered->count ||
			     (j < relayed.count &&
			      renet_key_lt(relayed.at[j].first,
					   steered->at[i].first));
		struct run run = relay ? relayed.at[j++] : steered->at[i++];

		flat[n] = (struct kernel_run){ run.first, run.last, relay };
	}
	if (*count > RENET_MAX_RUNS) {
		flat[RENET_MAX_RUNS - 1].last = flat[*count - 1].last;
		flat[RENET_MAX_RUNS - 1].relay_only = true;
		*count = RENET_MAX_RUNS;
	}
	runs_clear(&relayed);
	return flat;
}
