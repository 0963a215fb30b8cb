// SPDX-License-Identifier: GPL-2.0
#include "core/cables.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define MAX_LINE 1024
#define SEPARATORS " \t\r\n,;\""
#define UTF8_MARK "\xef\xbb\xbf"
#define UTF8_SPACE "\xc2\xa0"

/* One end of what a line asks for. */
struct plug {
	struct renet_key host;
	struct renet_key peer;
	unsigned int count;
	unsigned int line;
};

struct reader {
	cables_name_fn *find;
	void *context;
	unsigned int line;
	struct plug *plugs;
	uint32_t count;
	uint32_t room;
};

static bool is_heading(char *const *words)
{
	static const char *const headings[][2] = {
		{ "src", "dst" },   { "source", "destination" },
		{ "from", "to" },   { "host", "host" },
		{ "host", "peer" }, { "host_a", "host_b" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(headings); i++)
		if (!strcasecmp(words[0], headings[i][0]) &&
		    !strcasecmp(words[1], headings[i][1]))
			return true;
	return false;
}

/* Whether an empty cell of a spreadsheet would shift the words after it. */
static bool has_gap(const char *text)
{
	bool empty = true, gap = false;

	for (; *text && *text != '#'; text++) {
		if (*text == ',' || *text == ';') {
			gap |= empty;
			empty = true;
		} else if (!strchr(SEPARATORS, *text)) {
			if (gap)
				return true;
			empty = false;
		}
	}
	return false;
}

/* Returns how many words there are, or one more than @room. */
static unsigned int split(char *text, char **words, unsigned int room)
{
	unsigned int count = 0;
	char *word, *rest;

	if (!strncmp(text, UTF8_MARK, strlen(UTF8_MARK)))
		text += strlen(UTF8_MARK);
	while ((word = strstr(text, UTF8_SPACE)))
		memset(word, ' ', strlen(UTF8_SPACE));
	*strchrnul(text, '#') = '\0';
	for (word = strtok_r(text, SEPARATORS, &rest); word && count < room;
	     word = strtok_r(NULL, SEPARATORS, &rest))
		words[count++] = word;
	return count + !!word;
}

static int read_line(struct reader *r, char *text, struct error *err)
{
	bool gap = has_gap(text);
	char *words[3];
	unsigned int found = split(text, words, ARRAY_SIZE(words));
	struct renet_key ends[2];
	uint64_t count = 1;

	if (!found)
		return 0;
	if (gap || found < 2 || found > ARRAY_SIZE(words))
		return error_set(
			err, EINVAL,
			"a line must have two hosts, and may have a number of circuits");
	if (!r->count && is_heading(words))
		return 0;
	for (int i = 0; i < 2; i++)
		if (r->find(r->context, words[i], &ends[i], err))
			return -EINVAL;
	if (renet_key_eq(ends[0], ends[1]))
		return error_set(err, EINVAL, "%s and %s are the same host",
				 words[0], words[1]);
	if (found == 3 && parse_number("the number of circuits", words[2], 1,
				       NET_MAX_LANES, &count, err))
		return -EINVAL;
	if (r->count == r->room) {
		r->room = 2 * r->room + 2;
		r->plugs = xreallocarray(r->plugs, r->room, sizeof(*r->plugs));
	}
	for (int i = 0; i < 2; i++)
		r->plugs[r->count++] =
			(struct plug){ ends[i], ends[!i], count, r->line };
	return 0;
}

static int read_lines(struct reader *r, FILE *file, struct error *err)
{
	char text[MAX_LINE + 1];
	size_t length = 0;
	int c;

	r->line = 1;
	do {
		c = getc(file);
		if (!c)
			return error_set(err, EINVAL,
					 "this is not text; save it as UTF-8");
		if (c != EOF && c != '\n' && c != '\r') {
			if (length == MAX_LINE)
				return error_set(err, E2BIG,
						 "a line may have %d bytes",
						 MAX_LINE);
			text[length++] = (char)c;
			continue;
		}
		text[length] = '\0';
		length = 0;
		if (read_line(r, text, err))
			return -EINVAL;
		r->line += c == '\n';
		if (r->line > CABLES_MAX_LINES)
			return error_set(err, E2BIG, "a file may have %d lines",
					 CABLES_MAX_LINES);
	} while (c != EOF);
	return ferror(file) ? error_set(err, EIO, "%s", strerror(errno)) : 0;
}

static int by_host(const void *left, const void *right)
{
	const struct plug *a = left, *b = right;
	int order = renet_key_cmp(a->host, b->host);

	return order ?: (int)a->line - (int)b->line;
}

static int by_pair(const void *left, const void *right)
{
	const struct plug *a = left, *b = right;
	int order = renet_key_cmp(a->host, b->host);

	return order ?: renet_key_cmp(a->peer, b->peer);
}

static int check_ports(struct reader *r, unsigned int ports, struct error *err)
{
	unsigned int used = 0;

	qsort(r->plugs, r->count, sizeof(*r->plugs), by_host);
	for (const struct plug *p = r->plugs; p < r->plugs + r->count; p++) {
		if (p > r->plugs && !renet_key_eq(p->host, p[-1].host))
			used = 0;
		used += p->count;
		r->line = p->line;
		if (used > ports)
			return error_set(
				err, EINVAL,
				"this gives a host %u circuits, but it has ports for %u",
				used, ports);
	}
	return 0;
}

static int merge(struct reader *r, struct cables *cables, struct error *err)
{
	struct net_cable *last = NULL;

	qsort(r->plugs, r->count, sizeof(*r->plugs), by_pair);
	cables->at = xcalloc(r->count / 2, sizeof(*cables->at));
	for (const struct plug *p = r->plugs; p < r->plugs + r->count; p++) {
		if (renet_key_lt(p->peer, p->host))
			continue;
		if (!last || by_pair(p - 1, p)) {
			last = &cables->at[cables->count++];
			last->ends[0] = p->host;
			last->ends[1] = p->peer;
		}
		last->count += p->count;
		r->line = p->line;
		if (last->count > NET_MAX_LANES)
			return error_set(err, E2BIG,
					 "a pair may have at most %d circuits",
					 NET_MAX_LANES);
	}
	return 0;
}

int cables_read(struct cables *cables, const char *path, unsigned int ports,
		cables_name_fn *find, void *context, struct error *err)
{
	struct reader r = { .find = find, .context = context };
	FILE *file = fopen(path, "re");
	struct error why;
	int ret;

	*cables = (struct cables){ 0 };
	if (!file)
		return error_set(err, errno, "cannot read %s: %s", path,
				 strerror(errno));
	ret = read_lines(&r, file, &why);
	fclose(file);
	if (!ret && !r.count)
		return error_set(err, EINVAL, "%s lists no circuit", path);
	if (!ret)
		ret = check_ports(&r, ports, &why);
	if (!ret)
		ret = merge(&r, cables, &why);
	free(r.plugs);
	if (!ret)
		return 0;
	free(cables->at);
	*cables = (struct cables){ 0 };
	return error_set(err, -ret, "%s:%u: %.400s", path, r.line, why.text);
}
