/* SPDX-License-Identifier: GPL-2.0 */
/* The trace that both simulators read, and the files that they write. */
#ifndef RENET_RENETCTL_OFFLINE_FILES_H
#define RENET_RENETCTL_OFFLINE_FILES_H

#include "renetctl/cli/command.h"
#include "trace/summary.h"

extern const struct flag trace_flags[];

#define TRACE_HELP                                                                   \
	"TRACE may be compressed, and - is standard input. Its formats are table,\n" \
	"jsonl, tuples, matrix, mtx, konect, coflow, hpcc, opera, htsim, nfdump,\n"  \
	"zeek, vpc, pcap, pcapng, goal and chakra (a folder, or one of its files)."

const char *trace_name(const struct cli *cli);
/* Reads the operand as trace_flags say, and prints any warning. */
struct trace *read_trace(const struct cli *cli, bool flows, struct error *err);

/* Asked before the run, which may be long. Both accept a NULL @path. */
int check_output(const struct cli *cli, const char *path, struct error *err);
int write_output(const char *path, void (*write)(const void *what, FILE *out),
		 const void *what, struct error *err);

#endif
