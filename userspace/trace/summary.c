// SPDX-License-Identifier: GPL-2.0
#include "trace/summary.h"

#include <inttypes.h>

static void print_skipped(FILE *out, uint64_t count, const char *what)
{
	if (count)
		fprintf(out, "  skipped               %" PRIu64 " (%s)\n",
			count, what);
}

void trace_print(const struct trace *t, const char *name, FILE *out)
{
	fprintf(out, "trace: %s\n", name);
	fprintf(out, "  format                %s\n", t->format);
	if (*t->columns)
		fprintf(out, "  columns               %s\n", t->columns);
	fprintf(out, "  nodes                 %u\n", t->nodes);
	fprintf(out, "  requests              %" PRIu64 "\n", t->requests);
	fprintf(out, "  pairs                 %u\n", t->nr_edges);
	if (t->sized)
		fprintf(out, "  bytes                 %" PRIu64 "\n", t->bytes);
	print_skipped(out, t->skipped.self_pairs, "self-pairs");
	print_skipped(out, t->skipped.missing, "missing values");
	print_skipped(out, t->skipped.bad_rows, "bad rows");
	print_skipped(out, t->skipped.not_unicast_ip, "not unicast IP");
	for (unsigned int i = 0; i < t->notes.count; i++)
		fprintf(out, "  note                  %s\n",
			t->notes.list[i].text);
}

static json_t *remarks_json(const struct trace_remarks *remarks)
{
	json_t *list = json_array();

	for (unsigned int i = 0; i < remarks->count; i++)
		json_array_append_new(list, json_string(remarks->list[i].text));
	return list;
}

void trace_add_json(const struct trace *t, json_t *object)
{
	const struct trace_skipped *s = &t->skipped;

	json_object_set_new(object, "input",
			    json_pack("{sssssoso}", "format", t->format,
				      "columns", t->columns, "notes",
				      remarks_json(&t->notes), "warnings",
				      remarks_json(&t->warnings)));
	json_object_set_new(object, "skipped",
			    json_pack("{sIsIsIsI}", "self_pairs",
				      (json_int_t)s->self_pairs, "missing",
				      (json_int_t)s->missing, "bad_rows",
				      (json_int_t)s->bad_rows, "not_unicast_ip",
				      (json_int_t)s->not_unicast_ip));
}
