// SPDX-License-Identifier: GPL-2.0
/* Reads a CSV with the header time,src,dst,bytes. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "renetctl/commands/flowsim.h"
#include "trace/ids.h"
#include "trace/input.h"

static const char *const columns[] = { "time", "src", "dst", "bytes" };

static bool is_header(const struct row *row)
{
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++)
		if (!field_is(row->fields[i], columns[i]))
			return false;
	return true;
}

/* NAN unless it is a number from 0. */
static double field_number(struct field f)
{
	char *text = xcheck(strndup(f.text, f.len)), *end;
	double number = strtod(text, &end);
	bool good = f.len && end == text + f.len && number >= 0 &&
		    number < 0x1p63;

	free(text);
	return good ? number : NAN;
}

static int add_row(struct workload *w, struct ids *ids, const struct row *row,
		   uint64_t line, struct error *err)
{
	struct id src = id_parse(row->fields[1]),
		  dst = id_parse(row->fields[2]);
	double time = field_number(row->fields[0]),
	       bytes = field_number(row->fields[3]);
	uint32_t from;

	if (isnan(time) || bytes != floor(bytes) || !row->fields[1].len ||
	    !row->fields[2].len)
		return error_set(
			err, EINVAL,
			"line %" PRIu64
			": expected seconds, two hosts and a whole number of bytes",
			line);
	if (!bytes || id_equal(&src, &dst))
		return 0;
	from = ids_add(ids, &src);
	return workload_add(w, from, ids_add(ids, &dst), time, bytes, err);
}

static int read_rows(struct workload *w, struct ids *ids, struct input *in,
		     struct error *err)
{
	bool headed = false;
	struct line line;
	struct row row;
	int ret = input_begin_text(in);

	while (!ret && (ret = input_line(in, &line)) > 0) {
		ret = 0;
		if (row_is_blank(line.text, line.len) ||
		    row_is_comment(line.text, line.len))
			continue;
		if (row_split(&row, line.text, line.len, ',') ||
		    row.filled != ARRAY_SIZE(columns) ||
		    (!headed && !is_header(&row)))
			return error_set(err, EINVAL,
					 "line %" PRIu64
					 ": expected time,src,dst,bytes",
					 line.number);
		if (headed)
			ret = add_row(w, ids, &row, line.number, err);
		headed = true;
	}
	return ret;
}

/* Hosts are numbered in the order of their ids, as their keys would be. */
static void renumber(struct workload *w, const uint32_t *rank)
{
	struct workload read = *w;
	struct error unused;

	workload_init(w, read.hosts);
	for (const struct flow *f = read.flows; f < read.flows + read.count;
	     f++)
		workload_add(w, rank[pair_src(&read, f->pair)],
			     rank[pair_dst(&read, f->pair)], f->start, f->bytes,
			     &unused);
	workload_destroy(&read);
}

static int read_flows(struct workload *w, int fd, struct error *err)
{
	struct input *in = input_alloc(fd, err);
	struct ids *ids;
	uint32_t *rank;
	int ret;

	if (!in)
		return -EIO;
	ids = ids_alloc();
	ret = read_rows(w, ids, in, err);
	if (!ret && !w->count)
		ret = error_set(err, ENODATA,
				"there is no flow between two different hosts");
	if (!ret) {
		rank = ids_sort(ids);
		w->hosts = ids_count(ids);
		renumber(w, rank);
		free(rank);
	}
	ids_release(ids);
	input_release(in);
	return ret;
}

int flowsim_load(const struct cli *cli, struct workload *w, struct error *err)
{
	const char *path = cli->argv[0];
	int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC) :
				     dup(STDIN_FILENO);
	int ret;

	workload_init(w, 0);
	if (fd < 0)
		return error_set(err, errno, "cannot open %s: %m", path);
	ret = read_flows(w, fd, err);
	close(fd);
	if (!ret)
		workload_finish(w);
	return ret;
}
