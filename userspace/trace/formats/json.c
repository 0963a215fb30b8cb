// SPDX-License-Identifier: GPL-2.0
/* JSON Lines: an object on each line. The first one's keys name the columns. */
#include <jansson.h>
#include <stdio.h>
#include <string.h>

#include "trace/formats/format.h"

#define NUMBER_SIZE 32

static enum fit fit_json(struct loader *l)
{
	const char *p = l->lines.sample->text;

	p += strspn(p, " \t");
	if (*p == '[')
		p += 1 + strspn(p + 1, " \t");
	else if (*p != '{')
		return FIT_NO;
	return strchr("{[(", *p) ? FIT_SURE : FIT_NO;
}

static struct field field_of(const json_t *value, char text[NUMBER_SIZE])
{
	struct field f = { text, 0 };

	if (json_is_string(value))
		return (struct field){ json_string_value(value),
				       json_string_length(value) };
	if (json_is_integer(value))
		f.len = snprintf(text, NUMBER_SIZE, "%" JSON_INTEGER_FORMAT,
				 json_integer_value(value));
	else if (json_is_real(value))
		f.len = snprintf(text, NUMBER_SIZE, "%.17g",
				 json_real_value(value));
	else if (json_is_null(value))
		return field_of_text("\\N");
	return f;
}

static int read_object(struct loader *l, const struct row *names,
		       const struct line *line)
{
	char numbers[NR_ROLES][NUMBER_SIZE];
	json_error_t error;
	json_t *object = json_loadb(line->text, line->len, 0, &error);
	int ret;

	if (!object)
		return loader_bad_row(l, "%s", error.text);
	for (enum role role = 0; role < NR_ROLES; role++) {
		int at = l->columns.at[role];

		if (at != COLUMN_NONE)
			l->row.fields[at] = field_of(
				json_object_get(object, names->fields[at].text),
				numbers[role]);
	}
	if (l->row.fields[l->columns.at[ROLE_SRC]].len)
		ret = record_add(l, l->row.fields);
	else
		ret = loader_bad_row(
			l,
			"expected an object with a number or a string under \"%.40s\"",
			names->fields[l->columns.at[ROLE_SRC]].text);
	json_decref(object);
	return ret;
}

static int read_objects(struct loader *l, json_t *first)
{
	struct row names = { 0 };
	struct line line;
	const char *key;
	json_t *value;
	int ret;

	if (!json_is_object(first))
		return loader_refuse(
			l,
			"expected one JSON object or flat array on each line; \"jq -c '.[]'\" makes that of a JSON list");
	if (json_object_size(first) > ROW_MAX_FIELDS)
		return loader_refuse(l, "more than %d columns", ROW_MAX_FIELDS);
	json_object_foreach(first, key, value)
		names.fields[names.count++] =
			(struct field){ key, strlen(key) };
	names.filled = names.count;
	ret = records_begin(l, &names, names.count);
	while (!ret && (ret = loader_line(l, &line)) > 0)
		ret = read_object(l, &names, &line);
	return ret;
}

static int read_json(struct loader *l)
{
	const struct line *top = l->lines.sample;
	json_t *first = json_loadb(top->text, top->len, 0, NULL);
	int ret = read_objects(l, first);

	json_decref(first);
	return ret;
}

const struct format json_format = {
	.name = "jsonl",
	.fit = fit_json,
	.read = read_json,
};
