// SPDX-License-Identifier: GPL-2.0
/* The files of "renetctl flowsim" that name the workload's hosts. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "renetctl/offline/flowsim.h"

/* As in the trace, if that is fit for JSON and no other host's name. */
void host_names_init(struct host_names *h, const struct trace *t,
		     uint32_t hosts)
{
	*h = (struct host_names){ hosts, xcalloc(hosts, sizeof(*h->names)),
				  json_object() };
	for (uint32_t i = 0; i < hosts; i++) {
		char **name = &h->names[i];

		*name = i < t->nodes ? trace_node_name(t, i) : NULL;
		for (uint32_t n = i;
		     !*name || json_object_get(h->numbers, *name) ||
		     json_object_set_new(h->numbers, *name, json_integer(i));
		     n += hosts) {
			free(*name);
			if (asprintf(name, "host-%u", n) < 0)
				xcheck(NULL);
		}
	}
}

void host_names_destroy(struct host_names *h)
{
	for (uint32_t i = 0; i < h->count; i++)
		free(h->names[i]);
	free(h->names);
	json_decref(h->numbers);
}

static int find_host(const struct host_names *h, const char *name,
		     struct error *err)
{
	json_t *number = json_object_get(h->numbers, name);

	if (!number)
		return error_set(
			err, ENOENT,
			"the workload has no host \"%.100s\"; its first is \"%.100s\"",
			name, h->names[0]);
	return json_integer_value(number);
}

static int find_key(void *names, const char *name, struct renet_key *key,
		    struct error *err)
{
	int host = find_host(names, name, err);

	*key = (struct renet_key){ 0, host + 1 };
	return MIN(host, 0);
}

int flowsim_read_circuits(const char *path, struct host_names *h,
			  struct experiment *e, struct error *err)
{
	const struct sweep *degrees = &e->sweeps[AXIS_DEGREE];
	unsigned int ports = e->main.setup.degree;

	if (!path)
		return 0;
	if (degrees->count)
		ports = MIN(ports, degrees->trials[0].setup.degree);
	return cables_read(&e->cables, path, ports, find_key, h, err);
}

static int match_hosts(const char *path, const struct trace *t,
		       const struct host_names *h, uint32_t *hosts,
		       struct error *err)
{
	for (uint32_t node = 0; node < t->nodes; node++) {
		char *name = trace_node_name(t, node);
		struct error why;
		int host = find_host(h, name, &why);

		free(name);
		if (host < 0)
			return error_set(err, ENOENT, "%s: %.300s", path,
					 why.text);
		hosts[node] = host;
	}
	return 0;
}

/* Without @hosts, the trace's nodes are the hosts. */
static void sum_demand(struct experiment *e, const struct trace *t,
		       const uint32_t *hosts)
{
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	struct request r;

	e->nr_reserved = t->nr_pairs;
	e->reserved = xcalloc(t->nr_pairs, sizeof(*e->reserved));
	while (trace_next(cursor, &r)) {
		struct reserved_demand *d = &e->reserved[r.pair];

		d->src = hosts ? hosts[r.src] : r.src;
		d->dst = hosts ? hosts[r.dst] : r.dst;
		d->bytes += t->flows ? r.bytes : r.weight;
	}
	trace_cursor_release(cursor);
}

int flowsim_read_reservation(const char *path, const char *workload_path,
			     const struct host_names *h, struct experiment *e,
			     struct error *err)
{
	struct trace *t;
	uint32_t *hosts;
	int ret;

	if (!path)
		return 0;
	if (!strcmp(path, workload_path)) {
		sum_demand(e, e->trace, NULL);
		return 0;
	}
	/* A matrix, or a list of pairs, has weights in place of sizes. */
	t = trace_load(path, &(struct trace_options){ .flows = true }, err) ?:
		    trace_load(path, &(struct trace_options){ 0 }, err);
	if (!t)
		return -EINVAL;
	hosts = xcalloc(t->nodes, sizeof(*hosts));
	ret = match_hosts(path, t, h, hosts, err);
	if (!ret)
		sum_demand(e, t, hosts);
	free(hosts);
	trace_release(t);
	return ret;
}
