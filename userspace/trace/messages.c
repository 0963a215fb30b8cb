// SPDX-License-Identifier: GPL-2.0
/*
 * Messages between the same ranks with the same tag match in the order in
 * which the ranks issue them, which need not be that of the file. A receive
 * may also take any source or any tag. So the job is rehearsed, on a network
 * that takes no time, and messages are matched as they come up.
 */
#include "trace/messages.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "common/array.h"
#include "job/run.h"

/* Of links, which count from 1. */
struct queue {
	uint32_t head;
	uint32_t tail;
};

struct link {
	uint32_t message;
	uint32_t next;
};

/* For one source, destination and tag. The first and the last may be any. */
struct channel {
	struct queue sends;
	struct queue receives;
	int32_t spare; /* sends that its own receives will not need */
};

struct state {
	uint32_t channel;
	bool issued;
	bool matched;
};

struct matcher {
	struct loader *loader;
	const struct message *list;
	struct state *states; /* by message */
	struct ids *keys;
	struct channel *channels;
	bool wildcards;
	struct link *links;
	uint32_t nr_links;
	uint32_t link_room;
	struct job_run *run;
};

int messages_add(struct loader *l, struct messages *all, struct message m,
		 uint64_t bytes)
{
	all->list = array_grow(all->list, all->count, &all->room, sizeof(m));
	all->list[all->count++] = m;
	return m.sends ? steps_send_ranks(l, m.step, m.src, m.dst, bytes) : 0;
}

static struct id key_of(uint32_t src, uint32_t dst, uint64_t tag)
{
	return id_of_numbers((uint64_t)src << 32 | dst, tag);
}

static void open_channels(struct matcher *m, uint32_t count)
{
	m->keys = ids_alloc();
	for (uint32_t i = 0; i < count; i++) {
		const struct message *one = &m->list[i];
		struct id key = key_of(one->src, one->dst, one->tag);

		m->states[i].channel = ids_add(m->keys, &key);
		m->wildcards |= one->src == ANY_RANK || one->tag == ANY_TAG;
	}
	m->channels = xcalloc(ids_count(m->keys), sizeof(*m->channels));
	for (uint32_t i = 0; i < count; i++)
		m->channels[m->states[i].channel].spare +=
			m->list[i].sends ? 1 : -1;
}

static void enqueue(struct matcher *m, struct queue *q, uint32_t message)
{
	m->links = array_grow(m->links, m->nr_links, &m->link_room,
			      sizeof(*m->links));
	m->links[m->nr_links++] = (struct link){ message, 0 };
	if (q->head)
		m->links[q->tail - 1].next = m->nr_links;
	else
		q->head = m->nr_links;
	q->tail = m->nr_links;
}

static uint32_t dequeue(struct matcher *m, struct queue *q)
{
	const struct link *link = &m->links[q->head - 1];

	q->head = link->next;
	return link->message;
}

/* A receive from anyone must not take what another asks for by name. */
static bool may_take(const struct matcher *m, uint32_t channel, uint32_t send)
{
	const struct state *s = &m->states[send];

	return !s->matched &&
	       (s->channel == channel || m->channels[s->channel].spare > 0);
}

static int match(struct matcher *m, uint32_t send, uint32_t receive, double now)
{
	if (m->states[send].channel != m->states[receive].channel)
		m->channels[m->states[send].channel].spare--;
	m->states[send].matched = true;
	m->states[receive].matched = true;
	job_run_finish(m->run, receive, now);
	return steps_wait(m->loader, m->list[receive].step, m->list[send].step);
}

static int issue_send(struct matcher *m, uint32_t send, double now)
{
	const struct message *s = &m->list[send];

	job_run_finish(m->run, send, now);
	for (unsigned int any = 0; any < (m->wildcards ? 4 : 1); any++) {
		struct id key = key_of(any & 2 ? ANY_RANK : s->src, s->dst,
				       any & 1 ? ANY_TAG : s->tag);
		uint32_t number = any ? ids_find(m->keys, &key) :
					m->states[send].channel;
		struct channel *c;

		if (number == ID_NONE || !may_take(m, number, send))
			continue;
		c = &m->channels[number];
		if (c->receives.head)
			return match(m, send, dequeue(m, &c->receives), now);
		enqueue(m, &c->sends, send);
	}
	return 0;
}

static int issue(struct matcher *m, uint32_t message, double now)
{
	uint32_t number = m->states[message].channel;
	struct channel *c = &m->channels[number];

	m->states[message].issued = true;
	if (m->list[message].sends)
		return issue_send(m, message, now);
	while (c->sends.head) {
		uint32_t send = dequeue(m, &c->sends);

		if (may_take(m, number, send))
			return match(m, send, message, now);
	}
	enqueue(m, &c->receives, message);
	return 0;
}

/* In the rehearsal, the steps that the run stops at are the messages. */
static int rehearse(struct matcher *m, uint32_t count)
{
	struct job *job = job_copy(m->loader->job);
	uint32_t message;
	double now = 0;
	int ret = 0;

	for (uint32_t s = 0; s < job->count; s++)
		job->steps[s].flow = JOB_NONE;
	for (uint32_t i = 0; i < count; i++)
		job->steps[m->list[i].step].flow = i;
	job_seal(job);
	m->run = job_run_alloc(job, 1);
	while (!ret && job_run_take(m->run, INFINITY, &message, &now))
		ret = issue(m, message, now);
	/* What it never reached is matched too, so that the cause shows. */
	for (uint32_t i = 0; !ret && i < count; i++)
		if (!m->states[i].issued)
			ret = issue(m, i, now);
	job_run_release(m->run);
	job_release(job);
	return ret;
}

static int refuse(struct loader *l, const struct message *m, const char *name)
{
	error_set(l->err, EINVAL, "%s %s ", name,
		  m->sends ? "sends to" : "receives from");
	if (m->src == ANY_RANK)
		loader_explain(l, "any rank");
	else
		loader_explain(l, "rank %u", m->sends ? m->dst : m->src);
	if (m->tag != ANY_TAG)
		loader_explain(l, " with tag %" PRIu64, m->tag);
	loader_explain(l, ", but no %s matches it",
		       m->sends ? "receive" : "send");
	return -EINVAL;
}

static int check_matched(const struct matcher *m, uint32_t count,
			 step_namer namer, const void *reader)
{
	char name[STEP_NAME_SIZE] = "";
	uint32_t culprit = count;

	/* A wrong tag leaves one of each; the send says more. */
	for (uint32_t i = count; i--;)
		if (!m->states[i].matched &&
		    (culprit == count || m->list[i].sends ||
		     !m->list[culprit].sends))
			culprit = i;
	if (culprit == count)
		return 0;
	namer(reader, m->list[culprit].step, name);
	return refuse(m->loader, &m->list[culprit], name);
}

int messages_match(struct loader *l, const struct messages *all,
		   step_namer namer, const void *reader)
{
	struct matcher m = { .loader = l, .list = all->list };
	int ret;

	if (!all->count)
		return 0;
	m.states = xcalloc(all->count, sizeof(*m.states));
	open_channels(&m, all->count);
	ret = rehearse(&m, all->count) ?:
		      check_matched(&m, all->count, namer, reader);
	ids_release(m.keys);
	free(m.channels);
	free(m.states);
	free(m.links);
	return ret;
}
