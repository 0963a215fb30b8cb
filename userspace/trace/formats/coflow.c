// SPDX-License-Identifier: GPL-2.0
/*
 * The coflow benchmark. After "ports coflows", each line is an id, a time, the
 * number of mappers, those, the number of reducers, and a "reducer:MiB" for
 * each. Every mapper sends an equal share of that to the reducer.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "trace/formats/format.h"
#include "trace/value.h"

#define MAX_WORDS (INPUT_MAX_LINE / 2)
#define MIB (1 << 20)

struct coflow {
	struct field words[MAX_WORDS];
	const struct field *mappers;
	const struct field *reducers;
	uint64_t nr_mappers;
	uint64_t nr_reducers;
};

static bool split_reducer(struct field f, struct field *host, uint64_t *bytes)
{
	const char *colon = memchr(f.text, ':', f.len);
	wide_real size;

	if (!colon)
		return false;
	*host = (struct field){ f.text, colon - f.text };
	f = (struct field){ colon + 1, f.len - host->len - 1 };
	if (!value_real(f, &size) || size < 0 || size * MIB > TRACE_MAX_WEIGHT)
		return false;
	*bytes = llroundl(size * MIB);
	return true;
}

static bool parse(struct loader *l, const struct line *line, struct coflow *c)
{
	struct splitter s = lines_splitter(&l->lines, line, ' ');
	uint64_t count = 0, bytes;
	struct field host;

	while (count < MAX_WORDS && splitter_next(&s, &c->words[count]))
		count++;
	if (s.fault || count < 6 || !value_whole(c->words[2], &c->nr_mappers) ||
	    !c->nr_mappers || c->nr_mappers > count - 5)
		return false;
	c->mappers = c->words + 3;
	c->reducers = c->mappers + c->nr_mappers + 1;
	if (!value_whole(c->reducers[-1], &c->nr_reducers) ||
	    c->nr_reducers != count - 4 - c->nr_mappers)
		return false;
	for (uint64_t i = 0; i < c->nr_reducers; i++)
		if (!split_reducer(c->reducers[i], &host, &bytes))
			return false;
	return true;
}

static bool read_count(struct loader *l, uint64_t *count)
{
	const struct row *row = sample_words(l, 0);

	return row->filled == 2 && value_whole(row->fields[0], count) &&
	       value_whole(row->fields[1], count);
}

static enum fit fit_coflow(struct loader *l)
{
	struct coflow *c = xcheck(malloc(sizeof(*c)));
	uint64_t count;
	bool fits = l->lines.count > 1 && read_count(l, &count) &&
		    parse(l, l->lines.sample + 1, c);

	free(c);
	return fits ? FIT_SURE : FIT_NO;
}

static int add_flows(struct loader *l, const struct coflow *c)
{
	uint64_t count = c->nr_mappers, total = 0;
	struct field f[4] = { [3] = c->words[1] };
	char size[24];
	int ret = 0;

	for (uint64_t r = 0; !ret && r < c->nr_reducers; r++) {
		split_reducer(c->reducers[r], &f[1], &total);
		for (uint64_t m = 0; !ret && m < count; m++) {
			f[0] = c->mappers[m];
			f[2].text = size;
			f[2].len =
				snprintf(size, sizeof(size), "%" PRIu64,
					 total / count + (m < total % count));
			ret = record_add(l, f);
		}
	}
	return ret;
}

static int read_coflow(struct loader *l)
{
	uint64_t announced, found = 0;
	struct line line;
	struct coflow *c;
	int ret;

	if (!read_count(l, &announced))
		return loader_refuse(
			l, "expected the numbers of ports and of coflows");
	c = xcheck(malloc(sizeof(*c)));
	l->lines.next = 1;
	ret = records_begin_named(l, "src,dst,bytes,time_ms");
	for (; !ret && (ret = loader_line(l, &line)) > 0; found++)
		ret = parse(l, &line, c) ?
			      add_flows(l, c) :
			      loader_bad_row(
				      l,
				      "expected an id, a time, counted mappers and counted reducer:size");
	check_announced(l, announced, found, "coflows");
	free(c);
	return ret;
}

const struct format coflow_format = {
	.name = "coflow",
	.fit = fit_coflow,
	.read = read_coflow,
};
