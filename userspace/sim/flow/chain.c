// SPDX-License-Identifier: GPL-2.0
/*
 * The job's critical path, if each flow had all the ports of its hosts and the
 * fixed network. Flows that one step awaits are known to compete: those that
 * share a sender or a receiver need time for the sum of their bytes.
 */
#include "sim/flow/chain.h"

#include <math.h>
#include <stdlib.h>

#include "core/vec.h"

/* What one host must send, or receive, before a step is ready. */
struct burden {
	uint32_t step; /* plus 1 */
	double from;
	double bytes;
};

struct node {
	double start; /* after its delay */
	double end;
	uint32_t first; /* of those that it awaits, in chain.awaited */
	uint32_t known; /* how many of them have their times */
	uint32_t counted_for; /* a step, plus 1 */
};

struct chain {
	const struct workload *workload;
	const struct setup *setup;
	double host_rate;
	struct node *nodes; /* by step, and one more */
	uint32_t *awaited;
	struct burden *burdens; /* two for each host */
};

/* Returns when the host can be done with all that the step has given it. */
static double add_burden(struct chain *c, struct burden *b, uint32_t step,
			 double start, double bytes)
{
	if (b->step != step + 1)
		*b = (struct burden){ step + 1, start, 0 };
	b->from = fmin(b->from, start);
	b->bytes += bytes;
	return b->from + b->bytes / c->host_rate;
}

static double wait_for(struct chain *c, uint32_t step, uint32_t awaited)
{
	const struct workload *w = c->workload;
	uint32_t flow = w->job->steps[awaited].flow, pair;
	struct node *n = &c->nodes[awaited];
	double sent, received;

	if (flow == JOB_NONE || n->counted_for == step + 1)
		return n->end;
	n->counted_for = step + 1;
	pair = w->flows[flow].pair;
	sent = add_burden(c, &c->burdens[pair_src(w, pair)], step, n->start,
			  w->flows[flow].bytes);
	received = add_burden(c, &c->burdens[w->hosts + pair_dst(w, pair)],
			      step, n->start, w->flows[flow].bytes);
	return fmax(n->end, fmax(sent, received));
}

/* A step that needs only some of the ends is taken to need just the first. */
static double ready_time(struct chain *c, uint32_t s)
{
	const struct step *step = &c->workload->job->steps[s];
	const struct node *n = &c->nodes[s];
	bool all = !step->turnstile && step->need >= n->known;
	double time = all || !n->known ? 0 : INFINITY;

	for (uint32_t i = n->first; i < n->first + n->known; i++)
		time = all ? fmax(time, wait_for(c, s, c->awaited[i])) :
			     fmin(time, c->nodes[c->awaited[i]].end);
	return time;
}

static double time_step(struct chain *c, uint32_t s)
{
	const struct step *step = &c->workload->job->steps[s];
	struct node *n = &c->nodes[s];

	n->start = ready_time(c, s) + step->delay / c->setup->load;
	n->end = n->start;
	if (step->flow != JOB_NONE)
		n->end += c->workload->flows[step->flow].bytes / c->host_rate +
			  c->setup->hop_latency;
	return n->end;
}

static bool is_due(const struct chain *c, uint32_t s)
{
	return c->nodes[s].first + c->nodes[s].known == c->nodes[s + 1].first;
}

static double longest_path(struct chain *c, const struct job *job)
{
	struct idvec due = { 0 };
	double longest = 0;

	for (uint32_t i = 0; i < job->first[job->count]; i++)
		c->nodes[job->followers[i] + 1].first++;
	for (uint32_t s = 0; s < job->count; s++) {
		c->nodes[s + 1].first += c->nodes[s].first;
		if (is_due(c, s))
			idvec_push(&due, s);
	}
	while (due.count) {
		uint32_t s = idvec_pop(&due);

		longest = fmax(longest, time_step(c, s));
		for (uint32_t i = job->first[s]; i < job->first[s + 1]; i++) {
			struct node *next = &c->nodes[job->followers[i]];

			c->awaited[next->first + next->known++] = s;
			if (is_due(c, job->followers[i]))
				idvec_push(&due, job->followers[i]);
		}
	}
	free(due.at);
	return longest;
}

static double busiest_processor(const struct job *job)
{
	double *busy = xcalloc(job->processors + 1, sizeof(*busy)), most = 0;

	for (const struct step *s = job->steps; s < job->steps + job->count;
	     s++) {
		if (!s->processor)
			continue;
		busy[s->processor] += s->delay;
		most = fmax(most, busy[s->processor]);
	}
	free(busy);
	return most;
}

double chain_time(const struct workload *w, const struct setup *setup)
{
	const struct job *job = w->job;
	struct chain c = {
		.workload = w,
		.setup = setup,
		.host_rate =
			setup->degree * setup->port_rate + setup->fixed_rate,
		.nodes = xcalloc(job->count + 1, sizeof(*c.nodes)),
		.awaited =
			xcalloc(job->first[job->count] + 1, sizeof(*c.awaited)),
		.burdens = xcalloc(w->hosts, 2 * sizeof(*c.burdens)),
	};
	double time = longest_path(&c, job);

	free(c.nodes);
	free(c.awaited);
	free(c.burdens);
	return fmax(time, busiest_processor(job) / setup->load);
}
