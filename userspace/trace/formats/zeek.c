// SPDX-License-Identifier: GPL-2.0
/* Zeek's logs, whose "#fields" comment names the columns. */
#include <string.h>

#include "trace/formats/format.h"

#define MARK "#fields\t"

static const struct line *find_names(const struct loader *l)
{
	for (unsigned int i = 0; i < l->lines.nr_comments; i++)
		if (line_starts(&l->lines.comments[i], MARK))
			return &l->lines.comments[i];
	return NULL;
}

static enum fit fit_zeek(struct loader *l)
{
	return find_names(l) ? FIT_SURE : FIT_NO;
}

static int read_zeek(struct loader *l)
{
	const struct line *found = find_names(l);
	const struct row *names;
	struct line line;

	if (!found)
		return loader_refuse(l, "no #fields line names the columns");
	line = (struct line){ found->text + strlen(MARK),
			      found->len - strlen(MARK), found->number };
	names = lines_look(&l->lines, &line, '\t');
	l->line = line.number;
	return records_begin(l, names, names->filled) ?:
							records_add_rest(l, '\t');
}

const struct format zeek_format = {
	.name = "zeek",
	.fit = fit_zeek,
	.read = read_zeek,
};
