// SPDX-License-Identifier: GPL-2.0
/* The switch driver for an emulated patch panel. */
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

#include "common/clock.h"
#include "drivers/panel/patch.h"
#include "version.h"

#define MAX_DELAY_MS 600000
#define SLACK_MS 10000
#define MAX_LINE 512

static const char usage[] =
	"Usage: renet-switch-panel [--delay MS]\n"
	"\n"
	"A switch driver for renetd's --switch-driver. It joins devices of this\n"
	"network namespace in pairs. A device's label is its alias, or else its name.\n"
	"\n"
	"  --delay MS  how long a new circuit stays dark (default 0)\n";

struct request {
	STAILQ_ENTRY(request) next;
	int64_t due;
	char id[16];
	char verb[16];
	char a[64];
	char b[64];
};

struct session {
	STAILQ_HEAD(, request) dark; /* all wait equally long, so in order */
	struct panel *panel;
	int64_t delay;
	char input[MAX_LINE];
	size_t used;
};

static void answer(const struct request *r, int ret, const struct error *why)
{
	if (ret)
		printf("%s error %s\n", r->id, why->text);
	else
		printf("%s ok\n", r->id);
}

static void print_circuit(const char *a, const char *b, void *id)
{
	printf("%s circuit %s %s\n", (char *)id, a, b);
}

static void connect_later(struct session *s, const struct request *r)
{
	struct request *copy = xcalloc(1, sizeof(*copy));

	*copy = *r;
	copy->due = clock_ms(CLOCK_MONOTONIC) + s->delay;
	STAILQ_INSERT_TAIL(&s->dark, copy, next);
}

static void serve(struct session *s, const char *line)
{
	struct request r = { 0 };
	struct error why;
	int words = sscanf(line, "%15s %15s %63s %63s", r.id, r.verb, r.a, r.b);
	int ret = 0;

	if (words < 1)
		return;
	if (words == 4 && !strcmp(r.verb, "connect")) {
		connect_later(s, &r);
		return;
	}
	if (words == 4 && !strcmp(r.verb, "disconnect"))
		ret = panel_disconnect(s->panel, r.a, r.b, &why);
	else if (words == 2 && !strcmp(r.verb, "list"))
		ret = panel_list(s->panel, print_circuit, r.id, &why);
	else if (words != 3 || strcmp(r.verb, "hello") != 0)
		ret = error_set(&why, EINVAL, "unknown request");
	else if (strcmp(r.a, "1") != 0)
		ret = error_set(&why, EPROTO, "this driver speaks protocol 1");
	answer(&r, ret, &why);
}

/* Returns how long there is nothing to do, in the manner of poll(). */
static int connect_due(struct session *s)
{
	while (!STAILQ_EMPTY(&s->dark)) {
		struct request *r = STAILQ_FIRST(&s->dark);
		int left = (int)(r->due - clock_ms(CLOCK_MONOTONIC));
		struct error why;

		if (left > SLACK_MS / 2)
			printf("%s wait %d\n", r->id, left + SLACK_MS);
		if (left > 0)
			return left;
		answer(r, panel_connect(s->panel, r->a, r->b, &why), &why);
		STAILQ_REMOVE_HEAD(&s->dark, next);
		free(r);
	}
	return -1;
}

static bool read_requests(struct session *s)
{
	ssize_t got =
		read(STDIN_FILENO, s->input + s->used, MAX_LINE - s->used);
	char *end;

	if (got <= 0)
		return false;
	s->used += got;
	while ((end = memchr(s->input, '\n', s->used))) {
		*end++ = '\0';
		serve(s, s->input);
		s->used -= end - s->input;
		memmove(s->input, end, s->used);
	}
	if (s->used == MAX_LINE)
		errx(EXIT_FAILURE, "a line is longer than %d bytes", MAX_LINE);
	return true;
}

static int64_t parse_flags(int argc, char **argv)
{
	static const struct option flags[] = {
		{ "delay", required_argument, NULL, 'd' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	uint64_t delay = 0;
	struct error why;
	int flag;

	while ((flag = getopt_long(argc, argv, "h", flags, NULL)) == 'd') {
		if (parse_number("--delay", optarg, 0, MAX_DELAY_MS, &delay,
				 &why))
			errx(2, "%s", why.text);
	}
	if (flag == 'h' || flag == 'V') {
		fputs(flag == 'h' ? usage :
				    "renet-switch-panel " RENET_VERSION "\n",
		      stdout);
		exit(EXIT_SUCCESS);
	}
	if (flag != -1 || optind < argc) {
		fputs(usage, stderr);
		exit(2);
	}
	return (int64_t)delay;
}

int main(int argc, char **argv)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	static struct session s = { .dark = STAILQ_HEAD_INITIALIZER(s.dark) };
	struct error why;
	int ready;

	s.delay = parse_flags(argc, argv);
	if (panel_open(&s.panel, &why))
		errx(EXIT_FAILURE, "%s", why.text);
	setlinebuf(stdout);
	/* With renetd gone, circuits still dark are given up. */
	do {
		ready = poll(&input, 1, connect_due(&s));
	} while (ready <= 0 || read_requests(&s));
	panel_close(s.panel);
	return EXIT_SUCCESS;
}
