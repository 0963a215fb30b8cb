// SPDX-License-Identifier: GPL-2.0
/*
 * The changes that have arrived together are one batch: look, refuse what would
 * touch another circuit, apply the rest, look again, and answer by what is seen.
 */
#include "drivers/optical/session.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/clock.h"

#define TRIES 3
#define RETRY_US 100000

static void begin(struct session *s, const struct request *r)
{
	s->line.serving = r;
	s->line.told = clock_ms(CLOCK_MONOTONIC);
}

/* A refused login is never repeated, since that could lock the account. */
static int open_line(struct session *s, struct error *err)
{
	int ret;

	if (*s->denial.text) {
		*err = s->denial;
		return -EACCES;
	}
	ret = line_open(&s->line, err);
	if (ret)
		return ret;
	ret = s->dialect->greet(&s->line, err);
	if (ret == -EACCES)
		s->denial = *err;
	return ret;
}

static int look_once(struct session *s, struct error *err)
{
	int ret = 0;

	if (s->line.fd < 0)
		ret = open_line(s, err);
	s->beams.count = 0;
	ret = ret ?: s->dialect->look(&s->line, &s->beams, err);
	if (ret)
		line_close(&s->line);
	return ret;
}

static int look(struct session *s, struct error *err)
{
	int ret = look_once(s, err);

	for (int i = 1; i < TRIES && ret && ret != -EACCES; i++) {
		usleep(RETRY_US);
		ret = look_once(s, err);
	}
	return ret;
}

static void finish(struct session *s, struct change *c, int ret,
		   const struct error *why)
{
	request_answer(&c->request, ret, why);
	c->open = false;
	for (c = s->batch; c < s->batch + s->batch_size; c++) {
		if (c->open)
			begin(s, &c->request);
	}
}

static bool connects(const struct change *c)
{
	return c->request.verb == VERB_CONNECT;
}

/* Answers the change if the last look says that it is done, or impossible. */
static enum circuit_state review(struct session *s, struct change *c)
{
	int blocked;
	enum circuit_state state = beams_judge(&s->beams, c->ends, &blocked);
	struct error why;

	if (state == CIRCUIT_BLOCKED)
		finish(s, c,
		       error_set(&why, EBUSY, "%s is in another circuit",
				 c->request.labels[blocked]),
		       &why);
	else if (state == (connects(c) ? CIRCUIT_WHOLE : CIRCUIT_ABSENT))
		finish(s, c, 0, NULL);
	return state;
}

static void admit(struct session *s, struct change *c)
{
	struct error why, fault;

	c->was_absent = review(s, c) == CIRCUIT_ABSENT;
	for (int i = 0; i < 2 && c->open && connects(c); i++) {
		if (s->dialect->check && s->dialect->check(c->ends[i], &fault))
			finish(s, c,
			       error_set(&why, EIO, "%s: %s",
					 c->request.labels[i], fault.text),
			       &why);
	}
}

/* An error reply would promise that nothing changed, so this may have to end. */
static void apply(struct session *s, bool connect, struct change **changes,
		  unsigned int count)
{
	struct error why;

	for (unsigned int i = 0; i < count; i++)
		changes[i]->refusal.text[0] = '\0';
	if (s->dialect->apply(&s->line, &s->beams, connect, changes, count,
			      &why)) {
		line_close(&s->line);
		for (unsigned int i = 0; i < count; i++)
			changes[i]->refusal = why;
	}
	if (look(s, &why))
		errx(EXIT_FAILURE, "cannot tell what the switch has done: %s",
		     why.text);
}

static void review_all(struct session *s)
{
	for (struct change *c = s->batch; c < s->batch + s->batch_size; c++) {
		if (c->open)
			review(s, c);
	}
}

static void apply_together(struct session *s, bool connect)
{
	struct change *changes[MAX_BATCH];
	unsigned int count = 0;

	for (struct change *c = s->batch; c < s->batch + s->batch_size; c++) {
		if (c->open && connects(c) == connect)
			changes[count++] = c;
	}
	if (!count)
		return;
	apply(s, connect, changes, count);
	review_all(s);
}

static const char *failure_of(const struct session *s, const struct change *c)
{
	const struct beam *b = beams_find(&s->beams, fibres_path(c->ends, 0));

	if (connects(c) && b && b->failed)
		return "the switch reports that the connection passes no light";
	if (*c->refusal.text)
		return c->refusal.text;
	return "the switch took the command, but did not follow it";
}

/* One bad port may have spoilt the batch, or the connection may have dropped. */
static void apply_alone(struct session *s, struct change *c)
{
	struct error why;
	int blocked;

	apply(s, connects(c), &c, 1);
	review_all(s);
	if (!c->open)
		return;
	error_set(&why, EIO, "%s", failure_of(s, c));
	if (c->was_absent &&
	    beams_judge(&s->beams, c->ends, &blocked) == CIRCUIT_PARTIAL)
		apply(s, false, &c, 1);
	finish(s, c, -EIO, &why);
	review_all(s);
}

/* A look began the batch. */
static void run_batch(struct session *s)
{
	struct change *c, *end = s->batch + s->batch_size;

	for (c = s->batch; c < end; c++)
		admit(s, c);
	apply_together(s, false);
	apply_together(s, true);
	for (c = s->batch; c < end; c++) {
		if (c->open)
			apply_alone(s, c);
	}
	s->batch_size = 0;
}

static int find_ends(const struct session *s, struct change *c,
		     struct error *err)
{
	for (int i = 0; i < 2; i++) {
		if (labels_find(&s->labels, c->request.labels[i], &c->ends[i],
				err))
			return -EINVAL;
	}
	if (fibres_meet(c->ends[0], c->ends[1]))
		return error_set(err, EINVAL, "a circuit needs two ports");
	return 0;
}

static bool fits_batch(const struct session *s, const struct change *c)
{
	for (unsigned int i = 0; i < 4 * s->batch_size; i++) {
		if (fibres_meet(s->batch[i / 4].ends[i / 2 % 2],
				c->ends[i % 2]))
			return false;
	}
	return s->batch_size < MAX_BATCH;
}

/* Returns true if the request has joined the batch. */
static bool join_batch(struct session *s, const struct request *r,
		       struct error *err)
{
	struct change c = { .request = *r, .open = true };

	if ((r->verb != VERB_CONNECT && r->verb != VERB_DISCONNECT) ||
	    find_ends(s, &c, err) || !fits_batch(s, &c))
		return false;
	s->batch[s->batch_size] = c;
	s->line.serving = &s->batch[s->batch_size++].request;
	return true;
}

static void serve(struct session *s, struct request *r)
{
	struct error why;
	int ret;

	if (s->batch_size && join_batch(s, r, &why))
		return;
	run_batch(s);
	begin(s, r);
	ret = r->refusal ? -EINVAL : look(s, &why);
	if (!ret && r->verb == VERB_LIST)
		labels_list(&s->labels, &s->beams, request_circuit, r);
	else if (!ret && r->verb != VERB_HELLO && join_batch(s, r, &why))
		return;
	else if (r->verb != VERB_HELLO)
		ret = -EINVAL;
	request_answer(r, ret, &why);
}

void session_run(struct session *s)
{
	static struct requests in;
	struct request r;

	while (!in.ended) {
		requests_read(&in, -1);
		while (requests_next(&in, &r)) {
			serve(s, &r);
			requests_read(&in, 0);
		}
		run_batch(s);
	}
}
