// SPDX-License-Identifier: GPL-2.0
#include "coordinator/circuits/reply.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define BOM "\xef\xbb\xbf"

static char *next_word(char **rest)
{
	char *word = *rest + strspn(*rest, " ");
	char *end = word + strcspn(word, " ");

	*rest = end + strspn(end, " ");
	*end = '\0';
	return word;
}

static int parse_label(char **rest, char label[PORT_LABEL_SIZE],
		       struct error *err)
{
	const char *word = next_word(rest);

	if (!circuit_label_ok(word))
		return error_set(err, EPROTO, "a label must be %s",
				 CIRCUIT_LABEL_RULE);
	memcpy(label, word, strlen(word) + 1);
	return 0;
}

static int parse_circuit(char **rest, struct circuit_labels *circuit,
			 struct error *err)
{
	if (parse_label(rest, circuit->a, err) ||
	    parse_label(rest, circuit->b, err))
		return -EPROTO;
	if (!strcmp(circuit->a, circuit->b))
		return error_set(err, EPROTO, "a circuit needs two ports");
	return 0;
}

static int parse_words(char *rest, struct driver_reply *reply,
		       struct error *err)
{
	const char *id = next_word(&rest);
	const char *verb = next_word(&rest);
	uint64_t number;

	if (!*id)
		return 0;
	if (parse_number("the first word", id, 0, UINT32_MAX, &number, err))
		return -EPROTO;
	reply->id = number;
	if (!strcasecmp(verb, "error")) {
		reply->kind = DRIVER_ERROR;
		snprintf(reply->reason, sizeof(reply->reason), "%s",
			 *rest ? rest : "no reason given");
		return 0;
	}
	if (!strcasecmp(verb, "ok")) {
		reply->kind = DRIVER_OK;
	} else if (!strcasecmp(verb, "circuit")) {
		reply->kind = DRIVER_CIRCUIT;
		if (parse_circuit(&rest, &reply->circuit, err))
			return -EPROTO;
	} else if (!strcasecmp(verb, "wait")) {
		reply->kind = DRIVER_WAIT;
		if (parse_number("the wait", next_word(&rest), 1,
				 DRIVER_WAIT_MAX_MS, &number, err))
			return -EPROTO;
		reply->wait_ms = number;
	} else {
		return error_set(
			err, EPROTO,
			"the second word must be ok, error, circuit or wait");
	}
	return *rest ? error_set(err, EPROTO, "it has too many words") : 0;
}

static void copy_printable(char *line, const char *data, size_t len)
{
	for (size_t i = 0; i < len; i++) {
		if (data[i] == '\t' || data[i] == '\r')
			line[i] = ' ';
		else if (data[i] >= ' ' && data[i] <= '~')
			line[i] = data[i];
		else
			line[i] = '?';
	}
	while (len && line[len - 1] == ' ')
		len--;
	line[len] = '\0';
}

int driver_reply_parse(const char *data, size_t size,
		       struct driver_reply *reply, struct error *err)
{
	const char *start = data, *end = NULL;
	char line[DRIVER_LINE_MAX];
	struct error why;

	if (size)
		end = memchr(data, '\n', MIN(size, DRIVER_LINE_MAX));
	if (!end && size < DRIVER_LINE_MAX)
		return 0;
	if (!end)
		return error_set(err, EPROTO, "a line is longer than %u bytes",
				 DRIVER_LINE_MAX);
	if (end - start >= 3 && !memcmp(start, BOM, 3))
		start += 3;
	*reply = (struct driver_reply){ .kind = DRIVER_BLANK };
	copy_printable(line, start, end - start);
	if (!parse_words(line, reply, &why))
		return (int)(end - data) + 1;
	copy_printable(line, start, end - start);
	return error_set(err, EPROTO, "\"%.80s\" is not a reply: %s", line,
			 why.text);
}
