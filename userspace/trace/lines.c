// SPDX-License-Identifier: GPL-2.0
#include "trace/lines.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static struct line copy_line(struct line line)
{
	line.text = memcpy(xcalloc(line.len + 1, 1), line.text, line.len);
	return line;
}

static void keep_comment(struct lines *s, struct line line)
{
	if (s->nr_comments == SAMPLE_COMMENTS)
		free(s->comments[--s->nr_comments].text);
	s->comments[s->nr_comments++] = copy_line(line);
}

static int read_line(struct lines *s, struct line *line)
{
	for (unsigned int blank = 0; blank <= LINES_MAX_BLANK; blank++) {
		int ret = input_line(s->input, line);

		if (ret <= 0 || (*line->text >= '0' && *line->text <= '9'))
			return ret;
		if (row_is_blank(line->text, line->len))
			continue;
		if (!row_is_comment(line->text, line->len))
			return ret;
		if (!s->count)
			keep_comment(s, *line);
	}
	return error_set(s->err, E2BIG,
			 "line %" PRIu64
			 ": more than %d blank lines or comments in a row",
			 line->number, LINES_MAX_BLANK);
}

int lines_init(struct lines *s, struct input *input, struct error *err)
{
	int ret = input_begin_text(input);
	struct line line;

	s->input = input;
	s->err = err;
	if (ret)
		return ret;
	while (s->count < SAMPLE_LINES && (ret = read_line(s, &line)) > 0)
		s->sample[s->count++] = copy_line(line);
	return MIN(ret, 0);
}

void lines_destroy(struct lines *s)
{
	while (s->count)
		free(s->sample[--s->count].text);
	while (s->nr_comments)
		free(s->comments[--s->nr_comments].text);
}

int lines_next(struct lines *s, struct line *line)
{
	if (s->next == s->count)
		return read_line(s, line);
	*line = s->sample[s->next++];
	return 1;
}

const struct row *lines_look(struct lines *s, const struct line *line,
			     char delimiter)
{
	memcpy(s->copy, line->text, line->len);
	if (row_split(&s->row, s->copy, line->len, delimiter))
		s->row.count = 0;
	s->row.filled = MIN(s->row.filled, s->row.count);
	return &s->row;
}

struct splitter lines_splitter(struct lines *s, const struct line *line,
			       char delimiter)
{
	memcpy(s->copy, line->text, line->len);
	return (struct splitter){ s->copy, s->copy + line->len, delimiter,
				  NULL };
}

char line_delimiter(const struct line *line)
{
	for (const char *p = "\t;,"; *p; p++)
		if (memchr(line->text, *p, line->len))
			return *p;
	return ' ';
}

struct line comment_text(struct line comment)
{
	while (comment.len && strchr("#%/ \t", *comment.text)) {
		comment.text++;
		comment.len--;
	}
	return comment;
}

bool line_starts(const struct line *line, const char *word)
{
	return field_starts((struct field){ line->text, line->len }, word);
}
