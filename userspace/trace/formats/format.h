/* SPDX-License-Identifier: GPL-2.0 */
/* A format of traces is one file here, and one row of the table in formats.c. */
#ifndef RENET_TRACE_FORMATS_FORMAT_H
#define RENET_TRACE_FORMATS_FORMAT_H

#include "trace/record.h"

enum fit {
	FIT_NO,
	FIT_MAYBE, /* the user must say so */
	FIT_SURE, /* the file says so */
};

struct format {
	const char *name;
	const char *shape; /* for a refusal to offer, if it fits maybe */
	bool binary;
	bool takes_columns;
	/* Of text, these find at least one line in the sample. */
	enum fit (*fit)(struct loader *l);
	int (*read)(struct loader *l);
};

extern const struct format chakra_format;
extern const struct format coflow_format;
extern const struct format goal_format;
extern const struct format hpcc_format;
extern const struct format htsim_format;
extern const struct format json_format;
extern const struct format konect_format;
extern const struct format market_format;
extern const struct format matrix_format;
extern const struct format nfdump_format;
extern const struct format opera_format;
extern const struct format pcap_format;
extern const struct format pcapng_format;
extern const struct format table_format;
extern const struct format tuples_format;
extern const struct format vpc_format;
extern const struct format zeek_format;

/* Reads the input in the format that the options name, or that it shows. */
int format_read(struct loader *l);

/* Fails, and says how to convert it, if the input is of a kind that needs it. */
int refuse_foreign(struct loader *l);

/* A line of the sample, split at white space. It lasts until the next look. */
static inline const struct row *sample_words(struct loader *l, unsigned int i)
{
	return lines_look(&l->lines, &l->lines.sample[i], ' ');
}

/* Begins records of a matrix: row, column and entry. */
int matrix_records_begin(struct loader *l);
/* For a reader whose first line announces how many of @noun follow. */
void check_announced(struct loader *l, uint64_t announced, uint64_t found,
		     const char *noun);

#endif
