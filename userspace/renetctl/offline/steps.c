// SPDX-License-Identifier: GPL-2.0
/* A workload as it was read, in one form whatever the file's was. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "renetctl/offline/files.h"

struct listing {
	const struct trace *trace;
	struct request *flows;
	char **hosts;
	const struct job *job;
	/* The steps that s waits for are after[first[s]] up to first[s + 1]. */
	uint32_t *first;
	uint32_t *after;
};

/* Flows with fixed times are steps that wait for nothing. */
static struct job *job_of_times(const struct listing *l, struct error *err)
{
	struct job *job = job_alloc();
	double start = INFINITY;

	for (uint64_t i = 0; i < l->trace->requests; i++)
		start = MIN(start, l->flows[i].time);
	for (uint64_t i = 0; i < l->trace->requests; i++) {
		struct step step = { .delay = l->flows[i].time - start,
				     .flow = i };

		job_add(job, &step, err);
	}
	job_seal(job);
	return job;
}

static void list_waits(struct listing *l)
{
	const struct job *job = l->job;

	l->first = xcalloc(job->count + 1, sizeof(*l->first));
	l->after = xcalloc(job->nr_waits + 1, sizeof(*l->after));
	for (uint32_t i = 0; i < job->nr_waits; i++)
		l->first[job->followers[i]]++;
	for (uint32_t s = 0; s < job->count; s++)
		l->first[s + 1] += l->first[s];
	for (uint32_t s = job->count; s--;)
		for (uint32_t i = job->first[s]; i < job->first[s + 1]; i++)
			l->after[--l->first[job->followers[i]]] = s;
}

static void print_after(const struct listing *l, uint32_t s)
{
	for (uint32_t i = l->first[s]; i < l->first[s + 1]; i++)
		printf("%s%u", i > l->first[s] ? ", " : "", l->after[i]);
}

static void print_object(const struct listing *l, uint32_t s)
{
	const struct step *step = &l->job->steps[s];

	printf("    {\"delay\": %.15g, \"need\": %u, \"after\": [", step->delay,
	       step->need);
	print_after(l, s);
	putchar(']');
	if (step->flow != JOB_NONE)
		printf(", \"flow\": %u, \"src\": %u, \"dst\": %u, \"bytes\": %" PRIu64,
		       step->flow + 1, l->flows[step->flow].src,
		       l->flows[step->flow].dst, l->flows[step->flow].bytes);
	if (step->processor)
		printf(", \"processor\": %u", step->processor);
	if (step->iteration)
		printf(", \"iteration\": %u", step->iteration);
	if (step->turnstile)
		fputs(", \"turnstile\": true", stdout);
	puts(s + 1 < l->job->count ? "}," : "}");
}

/* There may be millions of steps, so only the head is built in memory. */
static void print_json(const struct listing *l)
{
	json_t *hosts = json_array();
	json_t *head = json_pack("{sosi}", "hosts", hosts, "iterations",
				 l->job->iterations);

	for (uint32_t i = 0; i < l->trace->nodes; i++)
		json_array_append_new(hosts, json_string(l->hosts[i]));
	trace_add_json(l->trace, head);
	fputs("{\n  ", stdout);
	json_dumpf(head, stdout, JSON_EMBED);
	json_decref(head);
	puts(",\n  \"steps\": [");
	for (uint32_t s = 0; s < l->job->count && !ferror(stdout); s++)
		print_object(l, s);
	puts("  ]\n}");
}

static void print_sentence(const struct listing *l, uint32_t s)
{
	const struct step *step = &l->job->steps[s];
	uint32_t awaited = l->first[s + 1] - l->first[s];

	printf("step %u: ", s);
	if (step->turnstile)
		fputs("let one follower go", stdout);
	else if (step->flow == JOB_NONE)
		printf("%s %.9g s", step->processor ? "compute" : "wait",
		       step->delay);
	else
		printf("wait %.9g s, then send %" PRIu64 " bytes from %s to %s",
		       step->delay, l->flows[step->flow].bytes,
		       l->hosts[l->flows[step->flow].src],
		       l->hosts[l->flows[step->flow].dst]);
	if (step->processor)
		printf(" on processor %u", step->processor);
	if (awaited)
		fputs(step->turnstile ? ", after each of " : ", after ",
		      stdout);
	if (!step->turnstile && step->need < awaited)
		printf("any %u of ", step->need);
	print_after(l, s);
	putchar('\n');
}

static void print_text(const struct listing *l, const char *name)
{
	trace_print(l->trace, name, stdout);
	putchar('\n');
	for (uint32_t s = 0; s < l->job->count && !ferror(stdout); s++)
		print_sentence(l, s);
}

static void list(const struct cli *cli, const struct trace *t,
		 struct error *err)
{
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	struct listing l = { .trace = t };
	struct job *timed;

	l.flows = xcalloc(t->requests, sizeof(*l.flows));
	for (uint64_t i = 0; i < t->requests; i++)
		trace_next(cursor, &l.flows[i]);
	trace_cursor_release(cursor);
	l.hosts = xcalloc(t->nodes, sizeof(*l.hosts));
	for (uint32_t i = 0; i < t->nodes; i++)
		l.hosts[i] = trace_node_name(t, i);
	timed = t->job ? NULL : job_of_times(&l, err);
	l.job = t->job ?: timed;
	list_waits(&l);

	if (cli->json)
		print_json(&l);
	else
		print_text(&l, trace_name(cli));

	job_release(timed);
	for (uint32_t i = 0; i < t->nodes; i++)
		free(l.hosts[i]);
	free(l.hosts);
	free(l.flows);
	free(l.first);
	free(l.after);
}

static int run_steps(struct cli *cli, struct error *err)
{
	struct trace *t = read_trace(cli, true, err);
	int ret = 0;

	if (!t)
		return -EINVAL;
	if (t->requests > JOB_MAX_STEPS)
		ret = error_set(err, E2BIG, "at most %d flows can be listed",
				JOB_MAX_STEPS);
	else
		list(cli, t, err);
	trace_release(t);
	return ret;
}

const struct command steps_command = {
	.name = "steps",
	.summary = "a workload's flows, and what each waits for",
	.operands = "TRACE",
	.help = "List the flows and computations of TRACE as flowsim would run them.\n" TRACE_HELP,
	.flags = trace_flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_steps,
};
