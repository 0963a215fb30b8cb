// SPDX-License-Identifier: GPL-2.0
/* The switch driver for an emulated patch panel. */
#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "drivers/panel/patch.h"
#include "drivers/protocol/request.h"
#include "version.h"

#define MAX_DELAY_MS 600000
#define LONG_WAIT_MS 5000

static const char usage[] =
	"Usage: renet-switch-panel [--delay MS] [--link-up MS]\n"
	"\n"
	"A switch driver for renetd's --switch-driver. It joins devices of this\n"
	"network namespace in pairs. A device's label is its alias, or else its name.\n"
	"\n"
	"  --delay MS    how long the switch takes to make a circuit (default 0)\n"
	"  --link-up MS  how long its ports then have no carrier (default 0)\n";

struct pending {
	int64_t due;
	struct request request;
};

/* All in a queue wait equally long, so they are in order. */
struct queue {
	struct pending *at;
	size_t count;
	uint64_t delay;
};

struct session {
	struct panel *panel;
	struct queue moving; /* circuits that are yet to be made */
	struct queue locking; /* those whose ports have no carrier yet */
};

static void enqueue(struct queue *q, const struct request *r)
{
	int64_t due = clock_ms(CLOCK_MONOTONIC) + (int64_t)q->delay;

	q->at = xreallocarray(q->at, q->count + 1, sizeof(*q->at));
	q->at[q->count++] = (struct pending){ due, *r };
}

/* The ms until the first is due, in the manner of poll(). */
static int time_left(const struct queue *q)
{
	int64_t now = clock_ms(CLOCK_MONOTONIC);

	return q->count ? (int)MAX(q->at->due - now, 0) : -1;
}

static struct request dequeue(struct queue *q, size_t i)
{
	struct request r = q->at[i].request;

	memmove(&q->at[i], &q->at[i + 1], (--q->count - i) * sizeof(*q->at));
	return r;
}

static void set_carrier(struct session *s, const struct request *r, bool on)
{
	for (int i = 0; i < 2; i++)
		panel_set_carrier(s->panel, r->labels[i], on);
}

static void darken(struct session *s, const struct request *r)
{
	if (!s->locking.delay)
		return;
	set_carrier(s, r, false);
	for (size_t i = s->locking.count; i--;) {
		const char *label = s->locking.at[i].request.labels[0];

		if (!strcmp(label, r->labels[0]) ||
		    !strcmp(label, r->labels[1]))
			dequeue(&s->locking, i);
	}
}

/* A driver that was killed may have left a circuit without its carrier. */
static void adopt(const char *a, const char *b, void *session)
{
	struct session *s = session;
	struct request r = { 0 };

	snprintf(r.labels[0], PORT_LABEL_SIZE, "%s", a);
	snprintf(r.labels[1], PORT_LABEL_SIZE, "%s", b);
	enqueue(&s->locking, &r);
}

static void serve(struct session *s, struct request *r)
{
	struct error why;
	int ret = 0;

	if (r->verb == VERB_CONNECT) {
		enqueue(&s->moving, r);
		return;
	}
	if (r->verb == VERB_LIST)
		ret = panel_list(s->panel, request_circuit, r, &why);
	if (r->verb == VERB_DISCONNECT) {
		ret = panel_disconnect(s->panel, r->labels[0], r->labels[1],
				       &why);
		if (!ret)
			darken(s, r);
	}
	request_answer(r, ret, &why);
}

static void connect_first(struct session *s)
{
	struct request r = dequeue(&s->moving, 0);
	struct error why;
	int ret = panel_connect(s->panel, r.labels[0], r.labels[1], &why);

	if (!ret && s->locking.delay) {
		darken(s, &r);
		enqueue(&s->locking, &r);
	}
	request_answer(&r, ret, &why);
}

static void light_first(struct session *s)
{
	struct request r = dequeue(&s->locking, 0);

	set_carrier(s, &r, true);
}

/* Returns how long there is nothing to do, in the manner of poll(). */
static int do_due(struct session *s)
{
	int moving, locking;

	while (!(moving = time_left(&s->moving)))
		connect_first(s);
	while (!(locking = time_left(&s->locking)))
		light_first(s);
	if (moving > LONG_WAIT_MS)
		request_wait(&s->moving.at->request, moving);
	return (int)MIN((unsigned int)moving, (unsigned int)locking);
}

static void parse_flags(struct session *s, int argc, char **argv)
{
	static const struct option flags[] = {
		{ "delay", required_argument, NULL, 'd' },
		{ "link-up", required_argument, NULL, 'l' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	struct error why;
	int flag;

	while ((flag = getopt_long(argc, argv, "h", flags, NULL)) == 'd' ||
	       flag == 'l') {
		if (parse_number(flag == 'd' ? "--delay" : "--link-up", optarg,
				 0, MAX_DELAY_MS,
				 flag == 'd' ? &s->moving.delay :
					       &s->locking.delay,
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
}

int main(int argc, char **argv)
{
	static struct session s;
	static struct requests in;
	struct request r;
	struct error why;

	parse_flags(&s, argc, argv);
	if (panel_open(&s.panel, &why) ||
	    (s.locking.delay && panel_list(s.panel, adopt, &s, &why)))
		errx(EXIT_FAILURE, "%s", why.text);
	/* With renetd gone, circuits that are yet to be made are given up. */
	while (!in.ended) {
		requests_read(&in, do_due(&s));
		while (requests_next(&in, &r))
			serve(&s, &r);
	}
	while (s.locking.count)
		light_first(&s);
	panel_close(s.panel);
	return EXIT_SUCCESS;
}
