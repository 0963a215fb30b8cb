// SPDX-License-Identifier: GPL-2.0
/*
 * A collective's node names a group, but not its members. They are the ranks
 * whose files name it, and the k-th such node of each is the same collective.
 */
#include <errno.h>
#include <stdlib.h>

#include "trace/chakra/chakra.h"

/* The participants of one group, by rank and then in the order of its file. */
struct group {
	struct chakra *chakra;
	const struct participant *list;
	uint32_t count;
	uint32_t members;
	uint32_t *ranks;
	uint32_t *first; /* by member: where its part of @list begins */
	uint32_t *steps;
	bool uneven; /* members disagree on a size */
};

static int by_group(const void *left, const void *right)
{
	const struct participant *a = left, *b = right;

	if (a->group != b->group)
		return a->group < b->group ? -1 : 1;
	return a->step < b->step ? -1 : a->step > b->step;
}

static void find_members(struct group *g)
{
	const struct chakra *c = g->chakra;
	uint32_t at = 0;

	g->members = 0;
	while (at < g->count ||
	       (!g->list->group && g->members < c->files.count)) {
		uint32_t rank = g->list->group ?
					c->origins[g->list[at].step].rank :
					g->members;

		g->ranks[g->members] = rank;
		g->first[g->members++] = at;
		while (at < g->count &&
		       c->origins[g->list[at].step].rank == rank)
			at++;
	}
	g->first[g->members] = at;
}

static const struct participant *part_of(const struct group *g, uint32_t member,
					 uint32_t turn)
{
	uint32_t at = g->first[member] + turn;

	return at < g->first[member + 1] ? &g->list[at] : NULL;
}

static int refuse(const struct group *g, const struct participant *p,
		  uint32_t member, const char *fault)
{
	char name[STEP_NAME_SIZE] = "";

	chakra_name_step(g->chakra, p->step, name);
	return error_set(g->chakra->loader->err, EINVAL,
			 "%s is a collective, but rank %u %s", name,
			 g->ranks[member], fault);
}

static int add_transfer(const struct transfer *t, void *arg)
{
	struct loader *l = arg;
	int step = steps_add(l, 0), ret = MIN(step, 0);

	for (uint32_t i = 0; !ret && i < t->nr_after; i++)
		ret = steps_wait(l, step, t->after[i]);
	if (!ret && t->bytes)
		ret = steps_send_ranks(l, step, t->src, t->dst, t->bytes);
	return ret ?: step;
}

/* 1 if the members have a collective at this @turn, 0 if not, or an error. */
static int gather(struct group *g, uint32_t turn, struct collective *c)
{
	const struct participant *model = NULL;

	for (uint32_t i = 0; !model && i < g->members; i++)
		model = part_of(g, i, turn);
	if (!model)
		return 0;
	*c = (struct collective){ model->kind,	    model->bytes, g->members,
				  g->ranks,	    g->steps,	  add_transfer,
				  g->chakra->loader };
	for (uint32_t i = 0; i < g->members; i++) {
		const struct participant *p = part_of(g, i, turn);

		if (!p)
			return refuse(g, model, i, "never joins it");
		if (p->kind != model->kind)
			return refuse(g, model, i,
				      "has another kind in its place");
		g->uneven |= p->bytes != model->bytes;
		c->bytes = MAX(c->bytes, p->bytes);
		g->steps[i] = p->step;
	}
	return 1;
}

static int count_flows(struct group *g, uint64_t *flows)
{
	struct collective c;
	int ret;

	for (uint32_t turn = 0; (ret = gather(g, turn, &c)) > 0; turn++)
		*flows += collective_flows(&c);
	if (!ret && *flows > JOB_MAX_STEPS)
		return error_set(g->chakra->loader->err, E2BIG,
				 "its collectives come to more than %d flows",
				 JOB_MAX_STEPS);
	return ret;
}

static int add_flows(struct group *g)
{
	struct collective c;
	int ret = 0;

	for (uint32_t turn = 0; !ret && (ret = gather(g, turn, &c)) > 0;
	     turn++) {
		ret = collective_expand(&c);
		for (uint32_t i = 0; !ret && i < g->members; i++)
			ret = steps_wait(g->chakra->loader,
					 part_of(g, i, turn)->step + 1,
					 g->steps[i]);
	}
	return ret;
}

/* Moves @g to the group that begins at @at, and @at past it. */
static bool next_group(struct group *g, uint32_t *at)
{
	const struct chakra *c = g->chakra;

	if (*at == c->nr_participants)
		return false;
	g->list = &c->participants[*at];
	for (g->count = 0; *at < c->nr_participants &&
			   c->participants[*at].group == g->list->group;
	     ++*at)
		g->count++;
	find_members(g);
	return true;
}

int groups_expand(struct chakra *c)
{
	struct group g = { .chakra = c };
	uint64_t flows = 0;
	int ret = 0;

	if (!c->nr_participants)
		return 0;
	qsort(c->participants, c->nr_participants, sizeof(*c->participants),
	      by_group);
	g.ranks = xcalloc(c->files.count, sizeof(*g.ranks));
	g.first = xcalloc(c->files.count + 1, sizeof(*g.first));
	g.steps = xcalloc(c->files.count, sizeof(*g.steps));
	for (uint32_t at = 0; !ret && next_group(&g, &at);)
		ret = count_flows(&g, &flows);
	for (uint32_t at = 0; !ret && next_group(&g, &at);)
		ret = add_flows(&g);
	if (g.uneven)
		loader_warn(
			c->loader,
			"the ranks of a collective give different sizes, so the largest is taken for all");
	free(g.ranks);
	free(g.first);
	free(g.steps);
	return ret;
}
