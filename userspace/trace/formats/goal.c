// SPDX-License-Identifier: GPL-2.0
/*
 * GOAL, the schedules of LogGOPSim. After "num_ranks N", each rank has a block:
 *
 *	rank 0 {
 *	l1: calc 500 cpu 1
 *	l2: send 1024b to 1 tag 7
 *	l2 requires l1
 *	}
 */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/array.h"
#include "trace/formats/format.h"
#include "trace/formats/tokens.h"
#include "trace/messages.h"

/* By step. */
struct origin {
	uint32_t line;
	uint32_t rank;
	uint32_t label;
	uint32_t start; /* the step that marks its start, if one waits for that */
};

/* It may come before the operations that it names. */
struct requirement {
	uint32_t line;
	uint32_t label;
	uint32_t awaited;
	bool immediate; /* for the start, not the end */
};

struct goal {
	struct loader *loader;
	struct tokens tokens;
	uint64_t ranks;
	uint32_t rank;
	uint32_t first_step; /* of this rank's block */
	struct ids *blocks;
	struct ids *processors;
	struct messages messages;

	struct ids *labels;
	uint32_t *step_of; /* by label: its latest, in whichever block */
	uint32_t label_room;
	struct origin *origins;
	uint32_t origin_room;
	struct requirement *requirements;
	uint32_t nr_requirements;
	uint32_t requirement_room;
};

static enum fit fit_goal(struct loader *l)
{
	for (unsigned int i = 0; i < l->lines.count; i++) {
		const struct row *row = sample_words(l, i);
		const struct field *f = row->fields;

		if (row->filled >= 2 && field_is(f[0], "rank") &&
		    isdigit((uint8_t)*f[1].text) &&
		    memchr(l->lines.sample[i].text, '{',
			   l->lines.sample[i].len))
			return FIT_SURE;
		if (row->filled >= 2 && field_is(f[0], "num_ranks") &&
		    isdigit((uint8_t)*f[1].text))
			return FIT_SURE;
	}
	return field_ends(field_of_text(l->name), ".goal") ? FIT_SURE : FIT_NO;
}

static void name_label(const struct goal *g, uint32_t label, char *name,
		       size_t size)
{
	char *text = label == ID_NONE ? xstrdup("an operation") :
					id_name(ids_get(g->labels, label));

	snprintf(name, size, "%s", text);
	free(text);
}

static void name_step(const void *goal, uint32_t step,
		      char name[STEP_NAME_SIZE])
{
	const struct goal *g = goal;
	const struct origin *o = &g->origins[step];
	char label[40];

	name_label(g, o->label, label, sizeof(label));
	snprintf(name, STEP_NAME_SIZE, "%s of rank %u (line %u)", label,
		 o->rank, o->line);
}

static int add_step(struct goal *g, struct origin origin)
{
	int step = steps_add(g->loader, 0);

	if (step >= 0) {
		g->origins = array_grow(g->origins, step, &g->origin_room,
					sizeof(origin));
		g->origins[step] = origin;
	}
	return step;
}

/* Where @any is allowed, "-1" stands for it. */
static int read_number(struct goal *g, const char *what, bool any,
		       uint64_t *value)
{
	struct tokens *t = &g->tokens;

	*value = ANY_TAG;
	if (!(any && field_is(t->token, "-1")) && !value_whole(t->token, value))
		return tokens_expected(t, what);
	tokens_next(t);
	return 0;
}

static int read_rank(struct goal *g, bool any, uint32_t *rank)
{
	uint64_t value;
	int ret;

	if (value_whole(g->tokens.token, &value) && value >= g->ranks)
		return loader_refuse(g->loader,
				     "there is no rank %" PRIu64
				     "; ranks count from 0 to %" PRIu64,
				     value, g->ranks - 1);
	ret = read_number(g, "a rank", any, &value);
	*rank = value;
	return ret;
}

static int read_amount(struct goal *g, struct notation *n, const char *what,
		       wide_real *value)
{
	if (!notation_read(n, g->tokens.token, value) || *value < 0 ||
	    *value > TRACE_MAX_WEIGHT)
		return tokens_expected(&g->tokens, what);
	tokens_next(&g->tokens);
	return 0;
}

/* A host has one set of links here, so its "nic" makes no difference. */
static int read_settings(struct goal *g, bool any_tag, uint64_t *tag,
			 uint64_t *cpu)
{
	uint64_t nic;
	int ret = 0;

	*tag = 0;
	*cpu = 0;
	while (!ret) {
		if (tokens_take(&g->tokens, "tag"))
			ret = read_number(g, "a tag", any_tag, tag);
		else if (tokens_take(&g->tokens, "cpu"))
			ret = read_number(g, "a CPU's number", false, cpu);
		else if (tokens_take(&g->tokens, "nic"))
			ret = read_number(g, "a NIC's number", false, &nic);
		else
			break;
	}
	return ret;
}

static int read_calc(struct goal *g, uint32_t step)
{
	struct loader *l = g->loader;
	wide_real seconds = 0;
	uint64_t tag, cpu;
	struct id id;

	if (read_amount(g, &l->columns.time, "a number of nanoseconds",
			&seconds) ||
	    read_settings(g, false, &tag, &cpu))
		return -EINVAL;
	id = id_of_numbers(g->rank, cpu);
	step_at(l, step)->delay = (double)seconds;
	step_at(l, step)->processor = ids_add(g->processors, &id) + 1;
	return 0;
}

static int read_message(struct goal *g, uint32_t step, bool sends)
{
	struct message m = { 0, g->rank, g->rank, step, sends };
	struct loader *l = g->loader;
	wide_real bytes = 0;
	uint64_t cpu;

	if (read_amount(g, &l->columns.size, "a size such as 1024b", &bytes))
		return -EINVAL;
	tokens_take(&g->tokens, "b");
	if (!tokens_take(&g->tokens, sends ? "to" : "from"))
		return tokens_expected(&g->tokens,
				       sends ? "\"to\"" : "\"from\"");
	if (read_rank(g, !sends, sends ? &m.dst : &m.src) ||
	    read_settings(g, true, &m.tag, &cpu))
		return -EINVAL;
	return messages_add(l, &g->messages, m, llroundl(bytes));
}

static bool is_defined(const struct goal *g, uint32_t label)
{
	return g->step_of[label] != JOB_NONE &&
	       g->step_of[label] >= g->first_step;
}

static int refuse_label(struct goal *g, uint32_t line, uint32_t label,
			const char *count)
{
	char name[40];

	name_label(g, label, name, sizeof(name));
	g->loader->line = line;
	return loader_refuse(g->loader, "rank %u has %s operation labelled %s",
			     g->rank, count, name);
}

static int read_operation(struct goal *g, uint32_t line, uint32_t label)
{
	int step =
		add_step(g, (struct origin){ line, g->rank, label, JOB_NONE });

	if (step < 0)
		return step;
	if (label != ID_NONE) {
		if (is_defined(g, label))
			return refuse_label(g, line, label, "more than one");
		g->step_of[label] = step;
	}
	if (tokens_take(&g->tokens, "calc"))
		return read_calc(g, step);
	if (tokens_take(&g->tokens, "send"))
		return read_message(g, step, true);
	if (tokens_take(&g->tokens, "recv"))
		return read_message(g, step, false);
	return tokens_expected(&g->tokens, "calc, send or recv");
}

static int read_label(struct goal *g, const char *what, uint32_t *label)
{
	struct field word = g->tokens.token;
	uint32_t known = ids_count(g->labels);
	struct id id = id_parse(word);

	if (!word.len || (!isalnum((uint8_t)*word.text) && *word.text != '_'))
		return tokens_expected(&g->tokens, what);
	*label = ids_add(g->labels, &id);
	if (*label == known) {
		g->step_of = array_grow(g->step_of, known, &g->label_room,
					sizeof(*g->step_of));
		g->step_of[known] = JOB_NONE;
	}
	tokens_next(&g->tokens);
	return 0;
}

static int read_statement(struct goal *g)
{
	struct requirement r = { .line = g->loader->line };
	struct tokens *t = &g->tokens;

	if (field_is(t->token, "calc") || field_is(t->token, "send") ||
	    field_is(t->token, "recv"))
		return read_operation(g, r.line, ID_NONE);
	if (read_label(g, "an operation, a label or \"}\"", &r.label))
		return -EINVAL;
	if (tokens_take(t, ":"))
		return read_operation(g, r.line, r.label);
	r.immediate = tokens_take(t, "irequires");
	if (!r.immediate && !tokens_take(t, "requires"))
		return tokens_expected(t, "\":\", requires or irequires");
	if (read_label(g, "a label", &r.awaited))
		return -EINVAL;
	if (g->nr_requirements == JOB_MAX_WAITS)
		return loader_refuse(g->loader, "more than %d dependencies",
				     JOB_MAX_WAITS);
	g->requirements = array_grow(g->requirements, g->nr_requirements,
				     &g->requirement_room, sizeof(r));
	g->requirements[g->nr_requirements++] = r;
	return 0;
}

/* Puts a step before an operation, whose end is that operation's start. */
static int mark_start(struct goal *g, uint32_t step)
{
	int start;

	if (g->origins[step].start != JOB_NONE)
		return 0;
	start = add_step(g, g->origins[step]);
	if (start < 0)
		return start;
	g->origins[step].start = start;
	return steps_wait(g->loader, step, start);
}

static uint32_t start_of(const struct goal *g, uint32_t label)
{
	uint32_t step = g->step_of[label], start = g->origins[step].start;

	return start == JOB_NONE ? step : start;
}

static int end_block(struct goal *g)
{
	int ret = 0;

	for (uint32_t i = 0; !ret && i < g->nr_requirements; i++) {
		const struct requirement *r = &g->requirements[i];

		if (!is_defined(g, r->label))
			ret = refuse_label(g, r->line, r->label, "no");
		else if (!is_defined(g, r->awaited))
			ret = refuse_label(g, r->line, r->awaited, "no");
		else if (r->immediate)
			ret = mark_start(g, g->step_of[r->awaited]);
	}
	for (uint32_t i = 0; !ret && i < g->nr_requirements; i++) {
		const struct requirement *r = &g->requirements[i];

		ret = steps_wait(g->loader, start_of(g, r->label),
				 r->immediate ? start_of(g, r->awaited) :
						g->step_of[r->awaited]);
	}
	return ret;
}

static int read_block(struct goal *g)
{
	uint32_t blocks = ids_count(g->blocks);
	struct tokens *t = &g->tokens;
	struct id id;
	int ret = 0;

	if (!tokens_take(t, "rank"))
		return tokens_expected(t, "\"rank\"");
	if (read_rank(g, false, &g->rank))
		return -EINVAL;
	id = id_of_numbers(0, g->rank);
	if (ids_add(g->blocks, &id) < blocks)
		return loader_refuse(g->loader, "rank %u has a second block",
				     g->rank);
	if (!tokens_take(t, "{"))
		return tokens_expected(t, "\"{\"");
	g->first_step = g->loader->job->count;
	g->nr_requirements = 0;
	while (!ret && !tokens_take(t, "}"))
		ret = read_statement(g);
	return ret ?: end_block(g);
}

static int read_schedule(struct goal *g)
{
	struct tokens *t = &g->tokens;
	int ret = 0;

	tokens_next(t);
	if (tokens_take(t, "num_ranks")) {
		if (!value_whole(t->token, &g->ranks) || !g->ranks ||
		    g->ranks > MAX_RANKS)
			return tokens_expected(t, "from 1 to 2^24 ranks");
		tokens_next(t);
	}
	while (!ret && t->token.len)
		ret = read_block(g);
	if (ret || t->error)
		return ret ?: t->error;
	return messages_match(g->loader, &g->messages, name_step, g) ?:
		       steps_end(g->loader, name_step, g);
}

static int read_goal(struct loader *l)
{
	struct goal g = { l, { .loader = l }, .ranks = MAX_RANKS };
	int ret;

	steps_begin(l);
	l->columns.size = notation_of(QUANTITY_SIZE);
	l->columns.time = notation_of(QUANTITY_TIME);
	notation_set_unit(&l->columns.time, field_of_text("ns"));
	g.blocks = ids_alloc();
	g.processors = ids_alloc();
	g.labels = ids_alloc();
	ret = read_schedule(&g);
	ids_release(g.blocks);
	ids_release(g.processors);
	ids_release(g.labels);
	free(g.messages.list);
	free(g.step_of);
	free(g.origins);
	free(g.requirements);
	return ret;
}

const struct format goal_format = {
	.name = "goal",
	.fit = fit_goal,
	.read = read_goal,
};
