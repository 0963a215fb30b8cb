// SPDX-License-Identifier: GPL-2.0
/* KONECT's edge lists: a comment such as "% asym positive", then the edges. */
#include "trace/formats/format.h"

static bool is_of_kind(struct loader *l, const char *kind)
{
	const struct row *row;

	if (!l->lines.nr_comments)
		return false;
	row = lines_look(&l->lines, l->lines.comments, ' ');
	return row->filled >= 2 && row->filled <= 3 &&
	       field_is(row->fields[0], "%") && field_is(row->fields[1], kind);
}

static enum fit fit_konect(struct loader *l)
{
	return is_of_kind(l, "sym") || is_of_kind(l, "asym") ||
			       is_of_kind(l, "bip") ?
		       FIT_SURE :
		       FIT_NO;
}

static int read_konect(struct loader *l)
{
	static const char *const names[] = { "src,dst", "src,dst,weight",
					     "src,dst,weight,time" };
	unsigned int count = sample_words(l, 0)->filled;

	if (count < 2 || count > 4)
		return loader_refuse(l, "expected src dst [weight [time]]");
	if (is_of_kind(l, "bip"))
		loader_warn(
			l,
			"is bipartite, but a left and a right node of one number count as one");
	return records_begin_named(l, names[count - 2]) ?:
		       records_add_rest(l, ' ');
}

const struct format konect_format = {
	.name = "konect",
	.fit = fit_konect,
	.read = read_konect,
};
