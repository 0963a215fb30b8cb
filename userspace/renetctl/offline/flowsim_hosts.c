// SPDX-License-Identifier: GPL-2.0
/* The files of "renetctl flowsim" that name the workload's hosts. */
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "renetctl/offline/flowsim.h"
#include "trace/ids.h"

/* Takes @name if it is fit for JSON and no other host's, or else makes one up. */
static uint32_t add_host(struct host_names *h, char *name)
{
	uint32_t host = h->count++;

	for (uint32_t n = host;
	     !name || json_object_get(h->numbers, name) ||
	     json_object_set_new(h->numbers, name, json_integer(host));
	     n += WORKLOAD_MAX_HOSTS) {
		free(name);
		if (asprintf(&name, "host-%u", n) < 0)
			xcheck(NULL);
	}
	h->names[host] = name;
	return host;
}

void host_names_init(struct host_names *h, const struct trace *t)
{
	*h = (struct host_names){
		.names = xcalloc(MAX(t->nodes, WORKLOAD_MAX_HOSTS),
				 sizeof(*h->names)),
		.numbers = json_object(),
	};
	while (h->count < t->nodes)
		add_host(h, trace_node_name(t, h->count));
}

void host_names_fill(struct host_names *h, uint32_t hosts)
{
	while (h->count < hosts)
		add_host(h, NULL);
}

void host_names_destroy(struct host_names *h)
{
	for (uint32_t i = 0; i < h->count; i++)
		free(h->names[i]);
	free(h->names);
	json_decref(h->numbers);
}

/* A name that the trace lacks is that of a host which only relays. */
static int find_key(void *names, const char *text, struct renet_key *key,
		    struct error *err)
{
	struct id id = id_parse((struct field){ text, strlen(text) });
	struct host_names *h = names;
	char *name = id_name(&id);
	json_t *known = json_object_get(h->numbers, name);
	int ret = 0;

	if (known)
		*key = (struct renet_key){ 0, json_integer_value(known) + 1 };
	else if (h->count < WORKLOAD_MAX_HOSTS)
		*key = (struct renet_key){ 0, add_host(h, xstrdup(name)) + 1 };
	else
		ret = error_set(err, E2BIG, "at most %d hosts can be simulated",
				WORKLOAD_MAX_HOSTS);
	free(name);
	return ret;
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
	if (cables_read(&e->cables, path, ports, find_key, h, err))
		return -EINVAL;
	if (h->count > e->trace->nodes)
		warnx("warning: %s names hosts that have no flow and will only relay: %u, such as \"%s\"",
		      path, h->count - e->trace->nodes,
		      h->names[e->trace->nodes]);
	return 0;
}

static int match_hosts(const char *path, const struct trace *t,
		       const struct host_names *h, uint32_t *hosts,
		       struct error *err)
{
	for (uint32_t node = 0; node < t->nodes; node++) {
		char *name = trace_node_name(t, node);
		json_t *known = json_object_get(h->numbers, name);

		if (!known)
			error_set(
				err, ENOENT,
				"%s: the workload has no host \"%.100s\"; its first is \"%.100s\"",
				path, name, h->names[0]);
		free(name);
		if (!known)
			return -ENOENT;
		hosts[node] = json_integer_value(known);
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
