// SPDX-License-Identifier: GPL-2.0
#include "drivers/protocol/request.h"

#include <err.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WAIT_MARGIN_MS 10000
#define MAX_REASON 400
#define BLANKS " \t\r"

void requests_read(struct requests *in, int ms)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	ssize_t got;

	in->end -= in->start;
	memmove(in->data, in->data + in->start, in->end);
	in->start = 0;
	if (in->ended || in->end == sizeof(in->data) ||
	    poll(&input, 1, ms) <= 0)
		return;
	got = read(STDIN_FILENO, in->data + in->end,
		   sizeof(in->data) - in->end);
	in->ended = got <= 0;
	in->end += MAX(got, 0);
}

static const char *parse_verb(struct request *r, char **words, int count)
{
	static const struct {
		const char *name;
		int words;
	} verbs[] = {
		[VERB_HELLO] = { "hello", 3 },
		[VERB_LIST] = { "list", 2 },
		[VERB_CONNECT] = { "connect", 4 },
		[VERB_DISCONNECT] = { "disconnect", 4 },
	};

	for (r->verb = 0; r->verb < VERB_REFUSED; r->verb++) {
		if (count == verbs[r->verb].words &&
		    !strcmp(words[1], verbs[r->verb].name))
			break;
	}
	if (r->verb == VERB_REFUSED)
		return "unknown request";
	if (r->verb == VERB_HELLO && strcmp(words[2], "1") != 0)
		return "this driver speaks protocol 1";
	for (int i = 2; i < count; i++) {
		if (snprintf(r->labels[i - 2], PORT_LABEL_SIZE, "%s",
			     words[i]) >= PORT_LABEL_SIZE)
			return "a label has at most 63 characters";
	}
	return NULL;
}

static bool parse(char *line, struct request *r)
{
	char *words[5], *rest;
	int count = 0;

	for (char *word = strtok_r(line, BLANKS, &rest); word && count < 5;
	     word = strtok_r(NULL, BLANKS, &rest))
		words[count++] = word;
	if (!count)
		return false;
	*r = (struct request){ 0 };
	snprintf(r->id, sizeof(r->id), "%s", words[0]);
	r->refusal = parse_verb(r, words, count);
	if (r->refusal)
		r->verb = VERB_REFUSED;
	return true;
}

bool requests_next(struct requests *in, struct request *r)
{
	for (;;) {
		size_t size = MIN(in->end - in->start, REQUEST_LINE_MAX);
		char *line = in->data + in->start;
		char *end = memchr(line, '\n', size);

		if (!end && size == REQUEST_LINE_MAX)
			errx(EXIT_FAILURE, "a line is longer than %d bytes",
			     REQUEST_LINE_MAX);
		if (!end)
			return false;
		*end = '\0';
		in->start += end + 1 - line;
		if (parse(line, r))
			return true;
	}
}

void request_answer(const struct request *r, int ret, const struct error *why)
{
	if (ret || r->refusal)
		printf("%s error %.*s\n", r->id, MAX_REASON,
		       r->refusal ?: why->text);
	else
		printf("%s ok\n", r->id);
	fflush(stdout);
}

void request_circuit(const char *a, const char *b, void *request)
{
	printf("%s circuit %s %s\n", ((struct request *)request)->id, a, b);
}

void request_wait(const struct request *r, int ms)
{
	printf("%s wait %d\n", r->id, ms + WAIT_MARGIN_MS);
	fflush(stdout);
}
