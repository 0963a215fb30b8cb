// SPDX-License-Identifier: GPL-2.0
#include "renetctl/offline/files.h"

#include <err.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const struct flag trace_flags[] = {
	{ "format", "NAME", "for a file that does not show its format" },
	{ "columns", "NAME,...",
	  "src, dst, bytes, time, weight or - for each" },
	{ "src", "COLUMN", "the source's column, by name or from 1" },
	{ "dst", "COLUMN", "the destination's column" },
	{ "size", "COLUMN", "the column of bytes" },
	{ "time", "COLUMN", "the column of start times" },
	{ "header", NULL, "the first row is not a request" },
	{ "no-header", NULL, "every row is a request" },
	{ "skip-bad-rows", NULL, "count broken rows instead of stopping" },
	{ "spool-limit", "MIB", "the most temporary file that it may take" },
	{ 0 },
};

const char *trace_name(const struct cli *cli)
{
	return strcmp(cli->argv[0], "-") ? cli->argv[0] : "standard input";
}

static int read_options(const struct cli *cli, struct trace_options *o,
			struct error *err)
{
	unsigned int limit = 0;

	if (cli_flag(cli, "header") && cli_flag(cli, "no-header"))
		return error_set(err, EINVAL,
				 "give --header or --no-header, not both");
	if (cli_number(cli, "spool-limit", 1, INT_MAX, &limit, err))
		return -EINVAL;
	if (cli_flag(cli, "header"))
		o->header = TRACE_HEADER_YES;
	if (cli_flag(cli, "no-header"))
		o->header = TRACE_HEADER_NO;
	o->format = cli_flag(cli, "format");
	o->columns = cli_flag(cli, "columns");
	o->src = cli_flag(cli, "src");
	o->dst = cli_flag(cli, "dst");
	o->weight = cli_flag(cli, "weight");
	o->size = cli_flag(cli, "size");
	o->time = cli_flag(cli, "time");
	o->skip_bad_rows = cli_flag(cli, "skip-bad-rows");
	o->spool_limit = (uint64_t)limit << 20;
	return 0;
}

struct trace *read_trace(const struct cli *cli, bool flows, struct error *err)
{
	struct trace_options options = { .flows = flows };
	struct trace *t;

	if (read_options(cli, &options, err))
		return NULL;
	t = trace_load(cli->argv[0], &options, err);
	for (unsigned int i = 0; t && i < t->warnings.count; i++)
		warnx("warning: %s", t->warnings.list[i].text);
	return t;
}

static bool is_the_trace(const struct cli *cli, const struct stat *file)
{
	struct stat trace;

	if (strcmp(cli->argv[0], "-") ? stat(cli->argv[0], &trace) :
					fstat(STDIN_FILENO, &trace))
		return false;
	return file->st_dev == trace.st_dev && file->st_ino == trace.st_ino;
}

int check_output(const struct cli *cli, const char *path, struct error *err)
{
	char *folder, *slash;
	struct stat file;
	bool exists;
	int ret = 0;

	if (!path)
		return 0;
	exists = !stat(path, &file);
	folder = xstrdup(path);
	slash = strrchr(folder, '/');
	if (slash)
		slash[1] = '\0';
	if (access(exists ? path : slash ? folder : ".", W_OK))
		ret = error_set(err, errno, "cannot write %s: %m", path);
	else if (exists && is_the_trace(cli, &file))
		ret = error_set(err, EINVAL, "%s would overwrite the trace",
				path);
	free(folder);
	return ret;
}

int write_output(const char *path, void (*write)(const void *what, FILE *out),
		 const void *what, struct error *err)
{
	FILE *out = path ? fopen(path, "we") : NULL;
	bool failed = path && !out;

	if (out) {
		write(what, out);
		failed = ferror(out);
		failed |= fclose(out) != 0;
	}
	return failed ? error_set(err, EIO, "cannot write %s: %m", path) : 0;
}
