// SPDX-License-Identifier: GPL-2.0
#include "trace/row.h"

#include <string.h>
#include <strings.h>

#include "common/util.h"

/* The width of the space or no-break space that @p starts with. */
static size_t padding(const char *p, const char *end, char delimiter)
{
	if (p == end)
		return 0;
	if (*p == ' ' || (*p == '\t' && delimiter != '\t'))
		return 1;
	return *p == '\xc2' && end - p > 1 && p[1] == '\xa0' ? 2 : 0;
}

static char *skip_padding(char *p, const char *end, char delimiter)
{
	size_t width;

	while ((width = padding(p, end, delimiter)))
		p += width;
	return p;
}

static struct field trim(char *start, const char *end)
{
	start = skip_padding(start, end, ' ');
	for (;;) {
		if (end > start && padding(end - 1, end, ' '))
			end--;
		else if (end - start > 1 && padding(end - 2, end, ' ') == 2)
			end -= 2;
		else
			return (struct field){ start, end - start };
	}
}

/* Returns what follows the closing quote, or NULL. */
static char *unquote(char *p, const char *end, struct field *f)
{
	char *start = ++p, *to = p;

	for (; p < end; *to++ = *p++) {
		if (*p != '"')
			continue;
		if (++p == end || *p != '"') {
			*f = trim(start, to);
			return p;
		}
	}
	return NULL;
}

static bool ends_field(const char *p, const char *end, char delimiter)
{
	return *p == delimiter || (delimiter == ' ' && padding(p, end, ' '));
}

static char *field_end(char *p, const char *end, char delimiter)
{
	/* Most bytes are digits, letters or points, and need one comparison. */
	while (p < end &&
	       ((signed char)*p > ',' ? *p != delimiter :
					!ends_field(p, end, delimiter)))
		p++;
	return p;
}

static bool take_quoted(struct splitter *s, struct field *f)
{
	s->pos = unquote(s->pos, s->end, f);
	if (!s->pos) {
		s->fault = "a quote is not closed";
		return false;
	}
	if (s->delimiter != ' ')
		s->pos = skip_padding(s->pos, s->end, s->delimiter);
	if (s->pos < s->end && !ends_field(s->pos, s->end, s->delimiter))
		s->fault = "text follows a closing quote";
	return !s->fault;
}

bool splitter_next(struct splitter *s, struct field *f)
{
	char *start;

	if (!s->pos || s->fault)
		return false;
	start = skip_padding(s->pos, s->end, s->delimiter);
	if (s->delimiter == ' ' && (start == s->end || *start == '#'))
		return false;
	s->pos = start;
	if (start < s->end && *start == '"') {
		if (!take_quoted(s, f))
			return false;
	} else {
		s->pos = field_end(start, s->end, s->delimiter);
		*f = trim(start, s->pos);
	}
	if (s->pos == s->end)
		s->pos = NULL;
	else if (s->delimiter != ' ')
		s->pos++;
	return true;
}

const char *row_split(struct row *row, char *text, size_t len, char delimiter)
{
	struct splitter s = { text, text + len, delimiter, NULL };
	struct field f;

	row->count = 0;
	row->filled = 0;
	while (splitter_next(&s, &f)) {
		if (row->count == ROW_MAX_FIELDS)
			return "more than 256 columns";
		row->fields[row->count++] = f;
		if (f.len)
			row->filled = row->count;
	}
	return s.fault;
}

bool field_is_gap(struct field f)
{
	static const char *const marks[] = { "NA",   "N/A", "NaN", "NULL",
					     "None", "-",   "\\N" };

	if (!f.len || f.len > strlen("NULL") ||
	    (*f.text >= '0' && *f.text <= '9'))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (field_is(f, marks[i]))
			return true;
	return false;
}

bool field_is_error(struct field f)
{
	static const char *const errors[] = { "#N/A",	"#REF!",   "#VALUE!",
					      "#NAME?", "#DIV/0!", "#NUM!" };

	for (size_t i = 0; i < ARRAY_SIZE(errors); i++)
		if (f.len >= strlen(errors[i]) &&
		    !memcmp(f.text, errors[i], strlen(errors[i])))
			return true;
	return false;
}

bool row_is_comment(const char *text, size_t len)
{
	const char *end = text + len;

	while (text < end && (*text == ' ' || *text == '\t'))
		text++;
	if (text == end)
		return false;
	if (*text == '#')
		return !field_is_error((struct field){ text, end - text });
	/* The last is the fence around a table that was pasted from Markdown. */
	return *text == '%' ||
	       field_starts((struct field){ text, end - text }, "//") ||
	       field_starts((struct field){ text, end - text }, "```");
}

bool row_is_blank(const char *text, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		switch (text[i]) {
		case ' ':
		case '\t':
		case ',':
		case ';':
		case '|':
		case '"':
		case '\x1a': /* the end of a DOS file */
			break;
		default:
			return false;
		}
	}
	return true;
}

bool field_is(struct field f, const char *word)
{
	/* The first letter settles most comparisons. */
	if (f.len && (*f.text | ' ') != (*word | ' '))
		return false;
	return f.len == strlen(word) && !strncasecmp(f.text, word, f.len);
}

bool field_starts(struct field f, const char *word)
{
	return f.len >= strlen(word) &&
	       !strncasecmp(f.text, word, strlen(word));
}

bool field_ends(struct field f, const char *word)
{
	size_t len = strlen(word);

	return f.len >= len && !strncasecmp(f.text + f.len - len, word, len);
}
