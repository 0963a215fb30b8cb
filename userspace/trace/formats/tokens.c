// SPDX-License-Identifier: GPL-2.0
#include "trace/formats/tokens.h"

#include <ctype.h>

static bool is_of_word(char c)
{
	return isalnum((uint8_t)c) || c == '_' || c == '-' || c == '.' ||
	       c == '+';
}

static bool is_at(const struct tokens *t, const char *pair)
{
	return t->end - t->pos >= 2 && t->pos[0] == pair[0] &&
	       t->pos[1] == pair[1];
}

/* False at the end of the line. */
static bool skip_gap(struct tokens *t)
{
	while (t->pos < t->end) {
		if (is_at(t, t->comment_line ? "*/" : "/*")) {
			t->comment_line = t->comment_line ? 0 : t->loader->line;
			t->pos += 2;
		} else if (t->comment_line || (uint8_t)*t->pos <= ' ') {
			t->pos++;
		} else if (is_at(t, "\xc2\xa0")) {
			t->pos += 2;
		} else if (is_at(t, "//") || *t->pos == '#') {
			t->pos = t->end;
		} else {
			return true;
		}
	}
	return false;
}

static bool next_line(struct tokens *t)
{
	struct line line;
	int ret = loader_line(t->loader, &line);

	if (ret > 0) {
		t->pos = line.text;
		t->end = line.text + line.len;
		t->error = loader_idle(t->loader);
	} else if (!ret && t->comment_line) {
		t->loader->line = t->comment_line;
		t->error = loader_refuse(t->loader, "a comment is not closed");
	} else {
		t->error = ret;
	}
	return ret > 0 && !t->error;
}

void tokens_next(struct tokens *t)
{
	size_t len = 1;

	t->token = (struct field){ t->text, 0 };
	while (!skip_gap(t))
		if (t->error || !next_line(t))
			return;
	while (is_of_word(*t->pos) && t->pos + len < t->end &&
	       is_of_word(t->pos[len]))
		len++;
	if (len > TOKEN_MAX)
		t->error = loader_refuse(t->loader,
					 "a word is longer than %d letters",
					 TOKEN_MAX);
	if (t->error)
		return;
	memcpy(t->text, t->pos, len);
	t->token.len = len;
	t->pos += len;
	t->loader->idle = 0;
}

bool tokens_take(struct tokens *t, const char *word)
{
	if (!field_is(t->token, word))
		return false;
	tokens_next(t);
	return true;
}

int tokens_expected(struct tokens *t, const char *what)
{
	if (t->error)
		return t->error;
	if (!t->token.len)
		return loader_refuse(t->loader,
				     "expected %s, but the file ends", what);
	return loader_refuse(t->loader, "expected %s, not \"%.*s\"", what,
			     field_shown(t->token), t->token.text);
}
