/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A trace: a sequence of requests, read once from a file of any supported form
 * and replayed any number of times. Memory grows with its nodes and pairs; the
 * sequence itself waits in an unlinked temporary file.
 *
 * Nodes are numbered from 0 in the order of their ids: integers by value, then
 * IPv4 and IPv6 addresses by value, then text by its bytes.
 */
#ifndef RENET_TRACE_TRACE_H
#define RENET_TRACE_TRACE_H

#include <stdbool.h>

#include "common/util.h"
#include "core/demand.h"
#include "job/job.h"

#define TRACE_MAX_PAIRS (1U << 29)
#define TRACE_MAX_WEIGHT (1ULL << 48)
#define TRACE_MAX_REMARKS 6

enum trace_header {
	TRACE_HEADER_DETECT,
	TRACE_HEADER_YES, /* the first row is not a request */
	TRACE_HEADER_NO,
};

/* All zero asks for everything to be detected. */
struct trace_options {
	const char *format;
	const char *columns; /* a name for each, separated by commas */
	/* A column's name, or its position counted from 1. */
	const char *src;
	const char *dst;
	const char *weight;
	const char *size;
	const char *time;
	enum trace_header header;
	bool skip_bad_rows;
	bool flows; /* insist on sizes, and keep them and the times */
	uint64_t spool_limit; /* in bytes */
};

/* Rows and packets that are not requests. */
struct trace_skipped {
	uint64_t self_pairs;
	uint64_t missing; /* an end is marked as missing, or the weight is 0 */
	uint64_t bad_rows;
	uint64_t not_unicast_ip;
};

struct trace_remarks {
	unsigned int count;
	struct error list[TRACE_MAX_REMARKS];
};

struct trace {
	const char *format;
	char columns[256]; /* which were chosen, in words; or "" */
	uint32_t nodes;
	uint64_t requests;
	uint32_t nr_pairs;
	struct demand_pair *pairs; /* ordered pairs of nodes */
	uint32_t nr_edges;
	struct demand_pair *edges; /* unordered pairs, with src < dst */
	uint32_t *edge_of; /* by pair */
	bool weighted;
	bool sized;
	bool timed;
	uint64_t bytes; /* of all requests, if it is sized */
	/*
	 * If flows were asked for and some wait for others; otherwise NULL. It
	 * numbers flows as a cursor meets them, and replaces their times.
	 */
	struct job *job;
	struct trace_skipped skipped;
	struct trace_remarks notes; /* what was left unused */
	struct trace_remarks warnings; /* what may have been misread */

	bool flows;
	double weight_scale; /* makes fractions whole */
	struct ids *ids;
	struct spool *spool;
};

struct request {
	uint32_t src;
	uint32_t dst;
	uint32_t pair;
	uint64_t weight; /* 1 unless a weight column was chosen */
	/* Only of flows. The time is in seconds after the file's first. */
	uint64_t bytes;
	double time;
};

/* @path may be "-", or a folder. Fails, returning NULL, on a trace without requests too. */
struct trace *trace_load(const char *path, const struct trace_options *options,
			 struct error *err);
/* Reads @fd, which stays open, to its end. @name is for messages. */
struct trace *trace_load_fd(int fd, const char *name,
			    const struct trace_options *options,
			    struct error *err);
void trace_release(struct trace *t);
/* The name of each format in turn, and then NULL. */
const char *trace_format_name(size_t index);

/* The node's id as printable UTF-8. The caller frees it. */
char *trace_node_name(const struct trace *t, uint32_t node);
/* For each node, the requests that it is an end of. The caller frees them. */
uint64_t *trace_node_traffic(const struct trace *t);

/* Any number of cursors may be open on one trace. */
struct trace_cursor *trace_cursor_alloc(const struct trace *t);
void trace_cursor_release(struct trace_cursor *c);
/* False after the last request. */
bool trace_next(struct trace_cursor *c, struct request *request);

#endif
