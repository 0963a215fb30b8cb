// SPDX-License-Identifier: GPL-2.0
#include "advisor/advisor.h"

#include <errno.h>
#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

#include "common/child.h"
#include "common/loop.h"
#include "common/status.h"

#define ANSWER_MIB 4
#define RESTART_FIRST_MS 100
#define RESTART_LAST_MS 10000

struct advisor {
	struct event_base *base;
	struct advisor_setup setup;
	struct child child;
	struct event *deadline;
	unsigned int restart_ms;
	uint64_t restart_at;

	uint64_t round; /* that it was last asked about */
	struct roll roll;
	bool asked;
	char *answer; /* yet to be taken */
	size_t answer_size;
	struct error refusal; /* for the next question */
	struct error failure; /* yet to be told */
};

static void wake(struct advisor *a)
{
	if (a->setup.wake)
		a->setup.wake(a->setup.arg);
}

static void fail(struct advisor *a, const char *why)
{
	error_set(&a->failure, EIO, "%s", why);
	child_kill(&a->child);
	evtimer_del(a->deadline);
	a->asked = false;
	a->restart_ms =
		MIN(MAX(2 * a->restart_ms, RESTART_FIRST_MS), RESTART_LAST_MS);
	a->restart_at = loop_now() + a->restart_ms;
	wake(a);
}

static void on_output(struct bufferevent *bev, void *arg)
{
	struct evbuffer *output = bufferevent_get_input(bev);
	struct advisor *a = arg;
	struct error why;

	if (a->asked)
		a->answer = evbuffer_readln(output, &a->answer_size,
					    EVBUFFER_EOL_CRLF);
	if (a->asked && a->answer) {
		a->asked = false;
		evtimer_del(a->deadline);
		wake(a);
	}
	if (!a->asked && evbuffer_get_length(output)) {
		fail(a,
		     "it wrote more than one line a round; print anything else to standard error");
	} else if (evbuffer_get_length(output) > ANSWER_MIB << 20) {
		error_set(&why, E2BIG, "its answer is longer than %d MiB",
			  ANSWER_MIB);
		fail(a, why.text);
	} else if (!a->asked && evbuffer_get_length(bufferevent_get_output(
					a->child.input)) > ANSWER_MIB << 20) {
		fail(a, "it does not read its questions");
	}
}

static void on_closed(struct bufferevent *bev, short what, void *arg)
{
	fail(arg, "it ended");
}

static void on_deadline(evutil_socket_t fd, short what, void *arg)
{
	struct advisor *a = arg;
	struct error why;

	error_set(
		&why, ETIMEDOUT,
		"it gave no answer within %u ms; flush each line, or raise --policy-timeout",
		a->setup.timeout);
	fail(a, why.text);
}

static int append(const char *text, size_t size, void *bev)
{
	return bufferevent_write(bev, text, size);
}

static void ask(struct advisor *a, const struct net *net)
{
	json_t *question;

	roll_clear(&a->roll);
	question = question_make(net, a->setup.name, a->setup.arg, &a->roll);
	json_object_set_new(question, "refused",
			    *a->refusal.text ? status_text(a->refusal.text) :
					       json_null());
	json_dump_callback(question, append, a->child.input,
			   JSON_COMPACT | JSON_REAL_PRECISION(12));
	bufferevent_write(a->child.input, "\n", 1);
	json_decref(question);
	a->round = net_round(net).number;
	a->asked = true;
	loop_schedule(a->deadline, a->setup.timeout, 0);
}

static bool is_running(struct advisor *a)
{
	int ret;

	if (a->child.input || loop_now() < a->restart_at ||
	    !child_reap(&a->child, false))
		return a->child.input;
	ret = child_start(&a->child, a->base, a->setup.command, on_output,
			  on_closed, a);
	if (ret)
		fail(a, strerror(-ret));
	return !ret;
}

static enum advisor_news take(struct advisor *a, struct net *net,
			      struct error *why)
{
	struct error fault;
	int ret = answer_take(net, &a->roll, a->answer, a->answer_size, &fault);

	free(a->answer);
	a->answer = NULL;
	a->refusal.text[0] = '\0';
	if (!ret) {
		a->restart_ms = a->child.input ? 0 : a->restart_ms;
		return ADVISOR_TAKEN;
	}
	a->refusal = fault;
	*why = fault;
	return ADVISOR_REFUSED;
}

enum advisor_news advisor_run(struct advisor *a, struct net *net,
			      struct error *why)
{
	if (a->answer)
		return take(a, net, why);
	if (!a->asked && !*a->failure.text &&
	    a->round != net_round(net).number && is_running(a))
		ask(a, net);
	if (!*a->failure.text)
		return a->asked ? ADVISOR_WAITING : ADVISOR_NOTHING;
	*why = a->failure;
	a->failure.text[0] = '\0';
	return ADVISOR_FAILED;
}

struct advisor *advisor_alloc(struct event_base *base,
			      const struct advisor_setup *setup)
{
	struct advisor *a = xcalloc(1, sizeof(*a));

	a->base = base;
	a->setup = *setup;
	a->deadline = xcheck(evtimer_new(base, on_deadline, a));
	return a;
}

bool advisor_finish(struct advisor *a)
{
	evtimer_del(a->deadline);
	return !a->child.input ||
	       child_finish(&a->child, a->base, a->setup.timeout);
}

void advisor_release(struct advisor *a)
{
	if (!a)
		return;
	child_kill(&a->child);
	child_reap(&a->child, true);
	event_free(a->deadline);
	roll_clear(&a->roll);
	free(a->answer);
	free(a);
}
