// SPDX-License-Identifier: GPL-2.0
#include "drivers/calient/tl1.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "drivers/calient/ports.h"

#define PROMPT "agent>"

static void add_words(struct tl1 *t, const char *text)
{
	size_t used = strlen(t->words);

	snprintf(t->words + used, sizeof(t->words) - used, "%s%.100s",
		 used ? " " : "", text);
}

static void take_header(struct tl1 *t)
{
	char tag[16], status[16], more;
	struct error ignored;
	uint64_t number;

	if (strncmp(t->line, "M ", 2) != 0 ||
	    sscanf(t->line, "M %15s %15s %c", tag, status, &more) != 2 ||
	    parse_number("", tag, 0, UINT32_MAX, &number, &ignored))
		return;
	t->in_reply = true;
	t->tag = number;
	t->completed = !strcmp(status, "COMPLD");
	t->words[0] = '\0';
	add_words(t, status);
}

static enum tl1_event take_line(struct tl1 *t, size_t size)
{
	char *line = t->line;

	if (!t->in_reply) {
		take_header(t);
	} else if (t->in_comment || !strncmp(line, "/*", 2)) {
		t->in_comment = !strstr(line, "*/");
		add_words(t, line);
	} else if (!strcmp(line, ">")) {
		/* The reply goes on, under another header. */
		t->in_reply = false;
	} else if (!t->completed) {
		add_words(t, line);
	} else if (size > 1 && line[0] == '"' && line[size - 1] == '"') {
		memmove(line, line + 1, size - 2);
		line[size - 2] = '\0';
		return TL1_ROW;
	} else {
		return TL1_GARBLED;
	}
	return TL1_NOTHING;
}

static enum tl1_event end_line(struct tl1 *t)
{
	size_t size = t->used;

	while (size && t->line[size - 1] == ' ')
		size--;
	t->line[size] = '\0';
	t->used = 0;
	return size ? take_line(t, size) : TL1_NOTHING;
}

enum tl1_event tl1_feed(struct tl1 *t, int byte)
{
	if (byte == '\r' || byte == '\n')
		return end_line(t);
	if (!t->used && (!byte || isblank(byte)))
		return TL1_NOTHING;
	/* No newline need follow. */
	if (!t->used && byte == ';' && !t->in_comment) {
		bool ends = t->in_reply;

		t->in_reply = false;
		return ends ? TL1_END : TL1_NOTHING;
	}
	if (t->used == sizeof(t->line) - 1)
		return TL1_GARBLED;
	t->line[t->used++] = (char)(isprint(byte) ? byte : '?');
	if (t->used == strlen(PROMPT) && !memcmp(t->line, PROMPT, t->used))
		t->used = 0;
	return TL1_NOTHING;
}

bool tl1_is_word(const char *text)
{
	for (const char *c = text; *c; c++) {
		if (!isgraph((unsigned char)*c) || strchr(":;,\"\\", *c))
			return false;
	}
	return *text && strlen(text) < PORT_LABEL_SIZE;
}

/* Leaves @value empty unless the row has the key, with a value that fits. */
static char *field(const char *row, const char *key,
		   char value[PORT_LABEL_SIZE])
{
	size_t size = strlen(key);

	*value = '\0';
	for (; (row = strpbrk(row, ":,")); row++) {
		const char *start = row + 1;

		if (strncmp(start, key, size) != 0 || start[size] != '=')
			continue;
		start += size + 1;
		if (strcspn(start, ",") < PORT_LABEL_SIZE)
			snprintf(value, PORT_LABEL_SIZE, "%.*s",
				 (int)strcspn(start, ","), start);
		break;
	}
	return value;
}

static bool has_failed(const char *row)
{
	char value[PORT_LABEL_SIZE];

	return !strcmp(field(row, "AS", value), "IS") &&
	       !strcmp(field(row, "OC", value), "FAIL");
}

/* A failed connection is not listed, so no coordinator would ever part it. */
static enum beam_state state_of(const char *row, const char *group)
{
	char value[PORT_LABEL_SIZE];
	bool failed = has_failed(row);

	if (strcmp(field(row, "CONNTYPE", value), "2WAY") != 0 ||
	    !tl1_is_word(field(row, "CONNNAME", value)))
		return BEAM_FOREIGN;
	if (!strcmp(field(row, "AS", value), "IS") && !failed)
		return BEAM_LIT;
	if ((strcmp(value, "UMA") != 0 && !failed) ||
	    strcmp(field(row, "GRPNAME", value), group) != 0)
		return BEAM_DEFINED;
	return BEAM_ABANDONED;
}

int tl1_parse_connection(const char *row, const char *group, struct beams *all,
			 struct error *err)
{
	struct beam there = { .state = state_of(row, group) }, back;
	char value[PORT_LABEL_SIZE];

	if (!port_number(field(row, "SRCPORT", value), &there.path.in) ||
	    !port_number(field(row, "DSTPORT", value), &there.path.out))
		return error_set(err, EPROTO,
				 "the switch sent \"%.80s\" for a connection",
				 row);
	field(row, "CONNNAME", there.name);
	there.failed = has_failed(row);
	back = there;
	back.path = (struct fibres){ there.path.out, there.path.in };
	return beams_add(all, &there, err) ?: beams_add(all, &back, err);
}
