// SPDX-License-Identifier: GPL-2.0
/*
 * JSON Lines: an object on each line, or a dictionary as Python prints it. The
 * first one's keys name the columns.
 */
#include <ctype.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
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

/* Copies a string in either kind of quotes, and returns what follows it. */
static const char *translate_string(const char *p, const char *end, FILE *out)
{
	char quote = *p++;

	fputc('"', out);
	for (; p < end && *p != quote; p++) {
		if (*p == '\\' && p + 1 < end) {
			if (*++p == 'x')
				fputs("\\u00", out);
			else
				fprintf(out, *p == '\'' ? "%c" : "\\%c", *p);
		} else {
			fprintf(out, *p == '"' ? "\\%c" : "%c", *p);
		}
	}
	if (p < end)
		fputc('"', out);
	return MIN(p + 1, end);
}

/* Copies a word, or drops it if it wraps a value as np.int64(7) does. */
static const char *translate_word(const char *p, const char *end, FILE *out,
				  bool *wrapped)
{
	struct field word = { p, 0 };

	for (; p < end && (isalnum((uint8_t)*p) || *p == '.' || *p == '_'); p++)
		word.len++;
	if (p < end && *p == '(') {
		*wrapped = true;
		return p + 1;
	}
	if (field_is(word, "None") || field_is(word, "nan"))
		fputs("null", out);
	else
		for (size_t i = 0; i < word.len; i++)
			fputc(tolower((uint8_t)word.text[i]), out);
	return p;
}

static json_t *parse_python(const struct line *line)
{
	const char *p = line->text, *end = p + line->len;
	bool wrapped = false;
	json_t *object;
	size_t len;
	char *text;
	FILE *out = xcheck(open_memstream(&text, &len));

	while (end > p && strchr(", \t", end[-1]))
		end--;
	while (p < end) {
		if (*p == '"' || *p == '\'') {
			p = translate_string(p, end, out);
		} else if (isalpha((uint8_t)*p)) {
			p = translate_word(p, end, out, &wrapped);
		} else if (*p == ')' && wrapped) {
			wrapped = false;
			p++;
		} else {
			fputc(*p == '(' ? '[' : *p == ')' ? ']' : *p, out);
			p++;
		}
	}
	fclose(out);
	object = json_loadb(text, len, 0, NULL);
	free(text);
	return object;
}

static json_t *parse(const struct line *line, json_error_t *error)
{
	return json_loadb(line->text, line->len, 0, error) ?:
							     parse_python(line);
}

static int read_object(struct loader *l, const struct row *names,
		       const struct line *line)
{
	char numbers[NR_ROLES][NUMBER_SIZE], *list = NULL;
	json_error_t error;
	json_t *object = parse(line, &error);
	int ret;

	if (!object)
		return loader_bad_row(l, "%s", error.text);
	for (enum role role = 0; role < NR_ROLES; role++) {
		int at = l->columns.at[role];
		json_t *value;

		if (at == COLUMN_NONE)
			continue;
		value = json_object_get(object, names->fields[at].text);
		l->row.fields[at] = field_of(value, numbers[role]);
		if (role == ROLE_AFTER && json_is_array(value)) {
			list = xcheck(json_dumps(value, JSON_COMPACT));
			l->row.fields[at] = field_of_text(list);
		}
	}
	if (l->row.fields[l->columns.at[ROLE_SRC]].len ||
	    (l->ordered && json_is_object(object)))
		ret = record_add(l, l->row.fields);
	else
		ret = loader_bad_row(
			l,
			"expected an object with a number or a string under \"%.40s\"",
			names->fields[l->columns.at[ROLE_SRC]].text);
	json_decref(object);
	free(list);
	return ret;
}

/* A job's first step may wait for nothing, and need not be a flow. */
static void add_job_keys(struct loader *l, json_t *first)
{
	json_t *keys = json_copy(first), *value;
	bool waits = false;
	const char *key;

	for (unsigned int i = 1; i < l->lines.count; i++) {
		json_t *other = parse(&l->lines.sample[i], NULL);

		json_object_update_missing(keys, other);
		json_decref(other);
	}
	json_object_foreach(keys, key, value)
		waits |= column_has_role(field_of_text(key), ROLE_AFTER);
	if (waits)
		json_object_update_missing(first, keys);
	json_decref(keys);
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
	add_job_keys(l, first);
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
	json_t *first = parse(l->lines.sample, NULL);
	int ret = read_objects(l, first);

	json_decref(first);
	return ret;
}

const struct format json_format = {
	.name = "jsonl",
	.fit = fit_json,
	.read = read_json,
};
