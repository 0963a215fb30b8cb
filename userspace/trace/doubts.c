// SPDX-License-Identifier: GPL-2.0
#include "trace/doubts.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "trace/value.h"

/* In seconds since 1970, this is past the year 5000. */
#define LATEST_TIME 1e11

/* Lower numbers after a colon more often count GPUs or a rack's hosts. */
#define LOWEST_PORT 80

static bool has_port(struct field f)
{
	const char *colon = memchr(f.text, ':', f.len);
	uint64_t port;

	return colon && colon > f.text &&
	       value_whole((struct field){ colon + 1,
					   f.text + f.len - colon - 1 },
			   &port) &&
	       port >= LOWEST_PORT && port <= UINT16_MAX;
}

static const char *likeness(const struct id *id)
{
	struct field f = { id->text, id->value.lo };
	wide_real value;

	if (value_date(f, &value))
		return "a time";
	if (has_port(f))
		return "one port of a host";
	if (memchr(f.text, '.', f.len) && value_real(f, &value))
		return "a fraction";
	if (strchr("([{", *f.text) || strchr(f.text, '=') ||
	    strstr(f.text, "->") ||
	    strchr(strpbrk(f.text, "([{") ? ":,;'" : ":,;')]}",
		   f.text[f.len - 1]))
		return "a piece of syntax";
	return NULL;
}

static void doubt_text_ids(struct loader *l)
{
	const struct ids *ids = l->trace->ids;

	for (uint32_t i = 0; i < ids_count(ids); i++) {
		const struct id *id = ids_get(ids, i);
		const char *like = id->kind == ID_TEXT ? likeness(id) : NULL;

		if (like) {
			loader_warn(
				l,
				"\"%.40s\" counts as a node, but looks like %s; check the format and the columns",
				id->text, like);
			return;
		}
	}
	if (l->text_ids && l->other_ids)
		loader_warn(l, "%s", l->first_text.text);
}

static uint64_t number_of(const struct ids *ids, uint32_t node)
{
	const struct id *id = ids_get(ids, node);

	return id->kind == ID_NUMBER ? id->value.lo : 0;
}

/* Both ends are drawn from one range of ids, unless one is something else. */
static void doubt_ranges(struct loader *l)
{
	const struct demand_pair *pairs = demand_list(l->demand);
	const struct ids *ids = l->trace->ids;
	uint64_t src = 0, dst = 0;

	for (size_t i = 0; i < demand_pairs(l->demand); i++) {
		src = MAX(src, number_of(ids, pairs[i].src));
		dst = MAX(dst, number_of(ids, pairs[i].dst));
	}
	if (MAX(src, dst) >= 500 &&
	    MAX(src, dst) / 20 > MAX(MIN(src, dst), ids_count(ids)))
		loader_warn(
			l,
			"the %s reach %" PRIu64
			" and look like sizes or times, not nodes; check the columns",
			src > dst ? "sources" : "destinations", MAX(src, dst));
}

/* A spreadsheet counts days since 1900; these are the years 2009 to 2036. */
static bool are_serial_dates(const struct loader *l)
{
	return l->columns.time.scale == 1 && l->first_time > 40000 &&
	       l->first_time < 50000 && l->last_time != l->first_time &&
	       fabsl(l->last_time - l->first_time) < 366;
}

static void doubt_times(struct loader *l)
{
	const struct trace *t = l->trace;

	if (*l->columns.time.doubt.text && t->flows)
		loader_warn(l, "%s", l->columns.time.doubt.text);
	if (l->ordered && !t->flows)
		loader_note(l, "dependencies are unused; flowsim uses them");
	if (l->ordered)
		return;
	if (!t->timed && t->flows)
		loader_note(l,
			    "there are no times, so all flows start at once");
	if (!t->timed)
		return;
	if (!t->flows)
		loader_note(l, "times are unused; flowsim uses them");
	if (l->backwards)
		loader_warn(l, "time runs backwards at %" PRIu64 " rows; %s",
			    l->backwards,
			    t->flows ?
				    "flows start in the order of time" :
				    "requests are served in the file's order");
	if (t->flows && are_serial_dates(l))
		loader_warn(
			l,
			"times such as %.5Lf are read as seconds, but look like a spreadsheet's dates; if they are, name their column time_days",
			l->first_time);
	if (t->flows && fabsl(l->last_time) > LATEST_TIME)
		loader_warn(
			l,
			"times reach %.0Lf s; if they are not seconds, name their column time_ms, time_us or time_ns",
			l->last_time);
}

static void doubt_sizes(struct loader *l)
{
	const struct trace *t = l->trace;

	if (*l->columns.size.doubt.text)
		loader_warn(l, "%s", l->columns.size.doubt.text);
	if (t->sized && !t->flows && !t->weighted)
		loader_note(
			l,
			"sizes are unused; --weight bytes and flowsim use them");
	if (t->sized && l->no_size)
		loader_note(l, "%" PRIu64 " rows have no size", l->no_size);
	if (t->sized && l->rounded)
		loader_warn(l,
			    "%" PRIu64
			    " sizes are fractions of a byte, and were rounded",
			    l->rounded);
	if (l->reply_bytes > 0)
		loader_warn(
			l,
			"a row is one request, so the %.0f bytes of replies are not counted",
			l->reply_bytes);
}

void doubt_trace(struct loader *l)
{
	if (l->narrowed_ids)
		loader_note(
			l,
			"nodes are hosts: ports and inner addresses are left out");
	doubt_text_ids(l);
	doubt_ranges(l);
	doubt_sizes(l);
	doubt_times(l);
}
