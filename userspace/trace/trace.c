// SPDX-License-Identifier: GPL-2.0
#include "trace/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"
#include "trace/loader.h"
#include "common/progress.h"
#include "trace/spool.h"

struct trace_cursor {
	const struct trace *trace;
	struct spool_reader reader;
	uint64_t left;
};

/* Counts the request, and returns how many @words stand for it in the spool. */
static size_t encode(struct loader *l, const struct named_request *r,
		     uint32_t words[SPOOL_MAX_HEAD])
{
	struct trace *t = l->trace;
	uint32_t src, dst;

	if (id_equal(&r->src, &r->dst)) {
		t->skipped.self_pairs++;
		l->pair = PAIR_NONE;
		return 0;
	}
	src = ids_add(t->ids, &r->src);
	dst = ids_add(t->ids, &r->dst);
	l->pair = demand_add(l->demand, src, dst, 1);
	words[0] = l->pair;
	words[1] = r->weight;
	words[2] = r->weight >> 32;
	progress_step("reading", t->requests++, 0);
	return t->weighted ? 3 : 1;
}

int loader_append(struct loader *l, const struct named_request *r)
{
	uint32_t words[SPOOL_MAX_HEAD];
	size_t count = encode(l, r, words);

	if (demand_pairs(l->demand) > TRACE_MAX_PAIRS)
		return error_set(l->err, E2BIG, "has more than %u pairs",
				 TRACE_MAX_PAIRS);
	return spool_append(l->trace->spool, words, count, l->err);
}

int loader_repeat(struct loader *l, uint32_t pair)
{
	demand_repeat(l->demand, pair);
	progress_step("reading", l->trace->requests++, 0);
	return spool_append(l->trace->spool, &pair, 1, l->err);
}

void loader_prepend(struct loader *l, const struct named_request *r)
{
	uint32_t words[SPOOL_MAX_HEAD];

	spool_prepend(l->trace->spool, words, encode(l, r, words));
}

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

	if (!fstat(fd, &st) && S_ISDIR(st.st_mode))
		return error_set(l->err, EISDIR, "is a folder");
	l->input = input_alloc(fd, l->err);
	if (!l->input)
		return -EIO;
	ret = capture_detect(l->input) ? capture_read(l) : table_read(l);
	input_release(l->input);
	if (ret)
		return ret;
	if (!l->trace->requests)
		return error_set(l->err, ENODATA,
				 "has no request between two different nodes");
	list_pairs(l->trace, l->demand);
	return 0;
}

/* Messages quote the file, which must not reach a terminal as it is. */
static void attribute(struct error *message, const char *name)
{
	char *text = printable_copy(message->text, strlen(message->text));

	error_set(message, 0, "%s: %s", name, text);
	free(text);
}

struct trace *trace_load_fd(int fd, const char *name,
			    const struct trace_options *options,
			    struct error *err)
{
	struct trace *t = xcalloc(1, sizeof(*t));
	struct loader l = { t, options, NULL, demand_alloc(), err, PAIR_NONE };
	int ret;

	t->ids = ids_alloc();
	t->spool = spool_alloc();
	t->weighted = options->weight;
	ret = load(&l, fd);
	demand_release(l.demand);
	progress_clear();
	if (ret) {
		attribute(err, name);
		trace_release(t);
		return NULL;
	}
	if (*t->warning.text)
		attribute(&t->warning, name);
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

bool trace_next(struct trace_cursor *c, struct request *request)
{
	if (!c->left)
		return false;
	c->left--;
	request->pair = spool_read(&c->reader);
	if (!c->trace->weighted && c->reader.pos < c->reader.end)
		__builtin_prefetch(&c->trace->pairs[*c->reader.pos]);
	request->src = c->trace->pairs[request->pair].src;
	request->dst = c->trace->pairs[request->pair].dst;
	request->weight = 1;
	if (c->trace->weighted) {
		request->weight = spool_read(&c->reader);
		request->weight |= (uint64_t)spool_read(&c->reader) << 32;
	}
	return true;
}
