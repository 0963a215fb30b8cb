// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "trace/formats/format.h"
#include "trace/sizes.h"

/* The first that is sure reads the file. */
static const struct format *const formats[] = {
	&pcap_format,	&pcapng_format, &chakra_format, &goal_format,
	&market_format, &konect_format, &zeek_format,	&nfdump_format,
	&htsim_format,	&coflow_format, &vpc_format,	&tuples_format,
	&json_format,	&matrix_format, &opera_format,	&hpcc_format,
	&table_format,
};

const char *trace_format_name(size_t index)
{
	return index < ARRAY_SIZE(formats) ? formats[index]->name : NULL;
}

void check_announced(struct loader *l, uint64_t announced, uint64_t found,
		     const char *noun)
{
	if (found != announced)
		loader_warn(l, "announces %" PRIu64 " %s, but has %" PRIu64,
			    announced, noun, found);
}

static const struct format *find_named(struct loader *l)
{
	const char *name = l->options->format;

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (!strcmp(formats[i]->name, name))
			return formats[i];
	error_set(l->err, EINVAL, "no format \"%.40s\"; there are", name);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		loader_explain(l, "%s %s", i ? "," : "", formats[i]->name);
	return NULL;
}

static const struct format *find_sure(struct loader *l, bool binary)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		const struct format *f = formats[i];

		if (f->binary == binary &&
		    (binary || f->takes_columns || !l->options->columns) &&
		    f->fit(l) == FIT_SURE)
			return f;
	}
	return NULL;
}

/* Adds to the refusal of a table that nothing names the columns of. */
static void offer_formats(struct loader *l)
{
	const struct line *first = &l->lines.sample[l->lines.next];

	loader_explain(l, ". The first row is \"%.*s\". Give",
		       (int)MIN(first->len, 80), first->text);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (!formats[i]->binary && formats[i]->fit(l) == FIT_MAYBE)
			loader_explain(l, " --format %s (%s), or",
				       formats[i]->name, formats[i]->shape);
	loader_explain(
		l,
		" --columns with one of src, dst, bytes, time, weight or - for each column");
}

static int read_as(struct loader *l, const struct format *f)
{
	int ret;

	if (l->options->columns && !f->takes_columns)
		return error_set(l->err, EINVAL,
				 "the %s format has no use for --columns",
				 f->name);
	l->trace->format = f->name;
	ret = f->read(l);
	if (ret == -ENOMSG)
		offer_formats(l);
	return ret ?: records_end(l);
}

int format_read(struct loader *l)
{
	const struct trace_options *o = l->options;
	const struct format *binary = l->input ? find_sure(l, true) :
						 &chakra_format;
	const struct format *f = binary;
	int ret;

	if (o->format) {
		f = find_named(l);
		if (!f)
			return -EINVAL;
		if (f == &chakra_format)
			binary = f;
		if ((binary || f->binary) && f != binary)
			return error_set(l->err, EINVAL,
					 "is not in the %s format", f->name);
	}
	if (binary)
		return read_as(l, f);

	ret = o->format ? 0 : refuse_foreign(l);
	ret = ret ?: lines_init(&l->lines, l->input, l->err);
	if (ret || !l->lines.count)
		return ret;
	l->line = l->lines.sample[0].number;
	f = f ?: find_sure(l, false);
	if (f == &table_format && !o->format && !o->columns && !o->src &&
	    sizes_fit(&l->lines))
		return error_set(
			l->err, EINVAL,
			"is a distribution of flow sizes, not a trace; \"renetctl gen poisson --sizes FILE\" draws flows from it");
	return read_as(l, f);
}
