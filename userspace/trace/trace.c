// SPDX-License-Identifier: GPL-2.0
#include "trace/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"
#include "trace/after.h"
#include "trace/doubts.h"
#include "trace/formats/format.h"
#include "common/progress.h"
#include "trace/spool.h"

struct trace_cursor {
	const struct trace *trace;
	struct spool_reader reader;
	uint64_t left;
};

static void list_pairs(struct trace *t, const struct demand *demand)
{
	const struct demand_pair *pairs = demand_list(demand);
	uint32_t *rank = ids_sort(t->ids);

	t->nodes = ids_count(t->ids);
	t->nr_pairs = demand_pairs(demand);
	t->pairs = xcalloc(t->nr_pairs, sizeof(*t->pairs));
	t->edges = xcalloc(t->nr_pairs, sizeof(*t->edges));
	t->edge_of = xcalloc(t->nr_pairs, sizeof(*t->edge_of));
	for (uint32_t i = 0; i < t->nr_pairs; i++) {
		uint32_t back = demand_find(demand, pairs[i].dst, pairs[i].src);
		uint32_t src = rank[pairs[i].src], dst = rank[pairs[i].dst];
		struct demand_pair *edge;

		t->pairs[i] = (struct demand_pair){ src, dst, pairs[i].count };
		t->edge_of[i] = back < i ? t->edge_of[back] : t->nr_edges++;
		edge = &t->edges[t->edge_of[i]];
		edge->src = MIN(src, dst);
		edge->dst = MAX(src, dst);
		edge->count += pairs[i].count;
	}
	free(rank);
}

static int load(struct loader *l, int fd)
{
	struct stat st;
	int ret;

	if (fstat(fd, &st) || !S_ISDIR(st.st_mode)) {
		l->input = input_alloc(fd, l->err);
		if (!l->input)
			return -EIO;
	}
	ret = format_read(l);
	lines_destroy(&l->lines);
	if (l->input)
		input_release(l->input);
	if (ret)
		return ret;
	if (!l->trace->requests && l->zero_sizes)
		return error_set(
			l->err, ENODATA,
			"has no flow, because all its sizes are %s",
			l->no_size == l->zero_sizes ?
				"missing" :
			l->rounded ?
				"below one byte; name their unit, as in size_mb" :
				"zero");
	if (!l->trace->requests)
		return error_set(l->err, ENODATA,
				 "has no request between two different nodes");
	if (l->fractions)
		l->trace->weight_scale =
			MAX(1, MIN(0x1p32 / l->heaviest, DBL_MAX));
	doubt_trace(l);
	list_pairs(l->trace, l->demand);
	return 0;
}

/* Messages quote the file, which must not reach a terminal as it is. */
static void attribute(struct error *message, const char *name)
{
	char *text = printable_copy(message->text, strlen(message->text));
	size_t len;

	error_set(message, 0, "%s%s%s", name, *name ? ": " : "", text);
	free(text);
	/* A message that was cut short may end in part of a character. */
	len = strlen(message->text);
	if (len == sizeof(message->text) - 1)
		while (len && message->text[--len] & 0x80)
			message->text[len] = '\0';
}

struct trace *trace_load_fd(int fd, const char *name,
			    const struct trace_options *options,
			    struct error *err)
{
	struct trace *t = xcalloc(1, sizeof(*t));
	struct loader *l = xcalloc(1, sizeof(*l));
	int ret;

	t->ids = ids_alloc();
	t->spool = spool_alloc();
	t->flows = options->flows;
	t->weight_scale = 1;
	l->trace = t;
	l->name = name;
	l->options = options;
	l->demand = demand_alloc();
	l->err = err;
	ret = load(l, fd);
	demand_release(l->demand);
	job_release(l->job);
	after_release(l->after);
	free(l);
	progress_clear();
	if (ret) {
		attribute(err, name);
		trace_release(t);
		return NULL;
	}
	for (unsigned int i = 0; i < t->warnings.count; i++)
		attribute(&t->warnings.list[i], name);
	for (unsigned int i = 0; i < t->notes.count; i++)
		attribute(&t->notes.list[i], "");
	return t;
}

struct trace *trace_load(const char *path, const struct trace_options *options,
			 struct error *err)
{
	struct trace *t;
	int fd;

	if (!strcmp(path, "-"))
		return trace_load_fd(STDIN_FILENO, "standard input", options,
				     err);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0) {
		error_set(err, errno, "cannot open %s: %m", path);
		return NULL;
	}
	t = trace_load_fd(fd, path, options, err);
	close(fd);
	return t;
}

void trace_release(struct trace *t)
{
	if (!t)
		return;
	ids_release(t->ids);
	spool_release(t->spool);
	job_release(t->job);
	free(t->pairs);
	free(t->edges);
	free(t->edge_of);
	free(t);
}

char *trace_node_name(const struct trace *t, uint32_t node)
{
	return id_name(ids_get(t->ids, node));
}

uint64_t *trace_node_traffic(const struct trace *t)
{
	uint64_t *traffic = xcalloc(t->nodes, sizeof(*traffic));

	for (uint32_t i = 0; i < t->nr_edges; i++) {
		traffic[t->edges[i].src] += t->edges[i].count;
		traffic[t->edges[i].dst] += t->edges[i].count;
	}
	return traffic;
}

struct trace_cursor *trace_cursor_alloc(const struct trace *t)
{
	struct trace_cursor *c = xcalloc(1, sizeof(*c));

	c->trace = t;
	c->left = t->requests;
	spool_reader_init(&c->reader, t->spool);
	return c;
}

void trace_cursor_release(struct trace_cursor *c)
{
	spool_reader_destroy(&c->reader);
	free(c);
}

static double read_real(struct spool_reader *reader)
{
	uint32_t words[2];
	double real;

	words[0] = spool_read(reader);
	words[1] = spool_read(reader);
	memcpy(&real, words, sizeof(real));
	return real;
}

bool trace_next(struct trace_cursor *c, struct request *request)
{
	const struct trace *t = c->trace;

	if (!c->left)
		return false;
	c->left--;
	request->pair = spool_read(&c->reader);
	if (!t->weighted && !t->flows && c->reader.pos < c->reader.end)
		__builtin_prefetch(&t->pairs[*c->reader.pos]);
	request->src = t->pairs[request->pair].src;
	request->dst = t->pairs[request->pair].dst;
	request->weight = 1;
	if (t->weighted)
		request->weight = ceil(read_real(&c->reader) * t->weight_scale);
	if (t->flows) {
		request->bytes = read_real(&c->reader);
		request->time = read_real(&c->reader);
	}
	return true;
}
