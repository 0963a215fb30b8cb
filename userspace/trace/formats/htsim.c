// SPDX-License-Identifier: GPL-2.0
/*
 * The connection matrices of htsim: "1->2 id 1 start 0 size 1000". In place of
 * a start, a connection may wait for a trigger, which others fire as they end.
 */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/array.h"
#include "trace/formats/format.h"
#include "trace/steps.h"

/* The first four are the columns of a record. */
enum {
	SRC,
	DST,
	SIZE,
	START,
	TRIGGER,
	SEND_DONE,
	RECV_DONE,
	NR_FIELDS
};

static const char *const keywords[NR_FIELDS] = {
	[SIZE] = "size",
	[START] = "start",
	[TRIGGER] = "trigger",
	[SEND_DONE] = "send_done_trigger",
	[RECV_DONE] = "recv_done_trigger",
};

struct trigger {
	uint64_t line; /* that first names it */
	uint32_t step;
	bool defined;
	bool awaited;
};

struct htsim {
	struct loader *loader;
	uint64_t announced;
	uint64_t found;
	uint64_t unstarted; /* with neither a start nor a trigger */
	double earliest;
	struct ids *ids;
	struct trigger *triggers;
	uint32_t room;
};

static enum fit fit_htsim(struct loader *l)
{
	if (!line_starts(l->lines.sample, "Nodes"))
		return FIT_NO;
	for (unsigned int i = 1; i < MIN(l->lines.count, 4); i++)
		if (sample_words(l, i)->filled == 2 &&
		    field_is(l->lines.row.fields[0], "Connections"))
			return FIT_SURE;
	return FIT_NO;
}

/* To htsim, trigger 0 is none. */
static bool is_trigger(struct field id)
{
	return id.len && !field_is(id, "0");
}

static struct trigger *find_trigger(struct htsim *h, struct field name)
{
	struct id id = id_parse(name);
	uint32_t known = ids_count(h->ids), number = ids_add(h->ids, &id);

	if (number == known) {
		int step = steps_add(h->loader, 0);

		if (step < 0)
			return NULL;
		h->triggers = array_grow(h->triggers, known, &h->room,
					 sizeof(*h->triggers));
		h->triggers[known] = (struct trigger){ .line = h->loader->line,
						       .step = step };
	}
	return &h->triggers[number];
}

/* The sender learns of the end half a round trip late, which is left out. */
static int link_triggers(struct htsim *h, uint32_t step, const struct field *f)
{
	for (unsigned int i = TRIGGER; i < NR_FIELDS; i++) {
		struct trigger *t;

		if (!is_trigger(f[i]))
			continue;
		t = find_trigger(h, f[i]);
		if (!t || (i == TRIGGER ? steps_wait(h->loader, step, t->step) :
					  steps_wait(h->loader, t->step, step)))
			return -E2BIG;
		t->awaited |= i == TRIGGER;
	}
	return 0;
}

static int add_connection(struct htsim *h, const struct field *f)
{
	struct loader *l = h->loader;
	struct named_request r = { 0 };
	int sends, step;

	l->ordered |= is_trigger(f[TRIGGER]);
	if (!l->job)
		return record_add(l, f);
	sends = record_parse(l, f, &r);
	step = sends < 0 ? sends : steps_add(l, (double)r.time);
	if (step < 0)
		return step;
	if (!is_trigger(f[TRIGGER]))
		h->earliest = MIN(h->earliest, (double)r.time);
	return link_triggers(h, step, f) ?: sends ? steps_send(l, step, &r) : 0;
}

/* As in "size 35 MB". */
static bool is_unit_of(unsigned int which, struct field word)
{
	return !field_is(word, "id") &&
	       unit_scale(which == SIZE ? QUANTITY_SIZE : QUANTITY_TIME, word);
}

static int read_connection(struct htsim *h, const struct row *row,
			   const char *arrow)
{
	const struct field *ends = row->fields;
	size_t before = arrow - ends->text;
	struct field f[NR_FIELDS] = { { ends->text, before },
				      { arrow + 2, ends->len - before - 2 } };

	h->found++;
	for (unsigned int i = 1, last = NR_FIELDS; i < row->filled; i++) {
		struct field word = row->fields[i];
		unsigned int k = SIZE;

		while (k < NR_FIELDS && !field_is(word, keywords[k]))
			k++;
		if (k < NR_FIELDS && ++i == row->filled)
			return loader_bad_row(h->loader, "\"%s\" has no value",
					      keywords[k]);
		if (k < NR_FIELDS)
			f[k] = row->fields[i];
		else if (last <= START && is_unit_of(last, word))
			f[last].len = word.text + word.len - f[last].text;
		last = k;
	}
	if (!f[SIZE].text)
		return loader_bad_row(h->loader, "the connection has no size");
	h->unstarted += !f[START].text && !is_trigger(f[TRIGGER]);
	if (!f[START].text || is_trigger(f[TRIGGER]))
		f[START] = field_of_text("0");
	return add_connection(h, f);
}

static unsigned int find_word(const struct row *row, const char *word)
{
	for (unsigned int i = 1; i < row->filled; i++)
		if (field_is(row->fields[i], word))
			return i;
	return 0;
}

static struct field value_after(const struct row *row, const char *word)
{
	unsigned int at = find_word(row, word);

	return at && at + 1 < row->filled ? row->fields[at + 1] :
					    field_of_text("");
}

static int read_trigger(struct htsim *h, const struct row *row)
{
	bool multishot = find_word(row, "multishot");
	bool barrier = find_word(row, "barrier");
	struct field id = value_after(row, "id");
	struct loader *l = h->loader;
	uint64_t count = 1;
	struct trigger *t;

	if (!is_trigger(id) ||
	    multishot + barrier + !!find_word(row, "oneshot") != 1 ||
	    (barrier && !value_whole(value_after(row, "count"), &count)) ||
	    !count)
		return loader_refuse(
			l,
			"expected \"trigger id N\" and then oneshot, multishot or \"barrier count K\", with N and K from 1");
	t = find_trigger(h, id);
	if (!t)
		return -E2BIG;
	if (t->defined)
		return loader_refuse(l, "trigger %.*s is defined twice",
				     field_shown(id), id.text);
	t->defined = true;
	step_at(l, t->step)->turnstile = multishot;
	step_at(l, t->step)->need = MIN(count, UINT32_MAX);
	return 0;
}

static int read_line(struct htsim *h, struct line *line)
{
	static const char *const others[] = { "Nodes", "Triggers", "trigger",
					      "Failures", "failure" };
	struct loader *l = h->loader;
	const struct row *row = lines_look(&l->lines, line, ' ');
	const char *arrow;

	if (row->filled < 2)
		return loader_bad_row(l, "expected SRC->DST and its settings");
	arrow = memmem(row->fields->text, row->fields->len, "->", 2);
	if (arrow)
		return read_connection(h, row, arrow);
	if (l->job && field_is(row->fields[0], "trigger"))
		return read_trigger(h, row);
	if (field_is(row->fields[0], "Connections") &&
	    value_whole(row->fields[1], &h->announced))
		return loader_idle(l);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (field_is(row->fields[0], others[i]))
			return loader_idle(l);
	return loader_bad_row(l, "expected SRC->DST and its settings");
}

static void name_step(const void *htsim, uint32_t step,
		      char name[STEP_NAME_SIZE])
{
	const struct htsim *h = htsim;

	for (uint32_t i = 0; i < ids_count(h->ids); i++) {
		char *id;

		if (h->triggers[i].step != step)
			continue;
		id = id_name(ids_get(h->ids, i));
		snprintf(name, STEP_NAME_SIZE, "trigger %.40s", id);
		free(id);
	}
}

static int end_job(struct htsim *h)
{
	struct loader *l = h->loader;
	char name[STEP_NAME_SIZE];

	for (uint32_t i = 0; i < ids_count(h->ids); i++) {
		const struct trigger *t = &h->triggers[i];

		if (!t->defined) {
			name_step(h, t->step, name);
			l->line = t->line;
			return loader_refuse(l, "%s is not defined", name);
		}
		/* One that starts nothing need not fire. */
		if (!t->awaited)
			step_at(l, t->step)->need = 0;
	}
	if (!l->ordered)
		return 0;
	if (h->earliest < 0)
		return error_set(l->err, EINVAL, "has a start before 0");
	/* The clock starts with the first flow. Other steps have no delay. */
	for (uint32_t s = 0; s < l->job->count; s++)
		if (step_at(l, s)->delay)
			step_at(l, s)->delay -= h->earliest;
	return steps_end(l, name_step, h);
}

static int read_htsim(struct loader *l)
{
	int ret = records_begin_named(l, "src,dst,size,start_ps");
	struct htsim h = { l, .earliest = INFINITY, .ids = ids_alloc() };
	struct line line;

	if (l->trace->flows)
		l->job = job_alloc();
	while (!ret && (ret = loader_line(l, &line)) > 0)
		ret = read_line(&h, &line);
	if (!ret && l->job)
		ret = end_job(&h);
	check_announced(l, h.announced, h.found, "connections");
	if (h.unstarted)
		loader_warn(
			l,
			"%" PRIu64
			" connections have neither a start nor a trigger, and start at 0",
			h.unstarted);
	ids_release(h.ids);
	free(h.triggers);
	return ret;
}

const struct format htsim_format = {
	.name = "htsim",
	.fit = fit_htsim,
	.read = read_htsim,
};
