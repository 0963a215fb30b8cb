// SPDX-License-Identifier: GPL-2.0
/* Sends a trace's requests as packets between the members h1, h2, ... */
#include <err.h>
#include <inttypes.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../../unit/model_knows.h"
#include "../hosts.h"
#include "core/net.h"
#include "trace/trace.h"

#define PATIENCE 60
#define POLL_US 500

static const char usage[] =
	"usage: replay count TRACE\n"
	"       replay send TRACE HOSTS REQUESTS RATE\n"
	"       replay check TRACE HOSTS REQUESTS [SETTING=VALUE...]\n"
	"A trace with more nodes than there are hosts is cut to its busiest.\n"
	"check compares each packet with a model of these settings; h1 must be the\n"
	"coordinator of a fresh network that reports every packet.";

struct replay {
	struct trace_cursor *cursor;
	uint32_t *host_of; /* by the trace's node */
	struct lab_host *hosts;
	uint32_t host_count;
	uint64_t limit;

	uint64_t sent;
	uint64_t received;
	uint64_t hops;
	unsigned int hops_max;
};

static int by_falling_load(const void *a, const void *b, void *load)
{
	uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
	const uint64_t *of = load;

	if (of[x] != of[y])
		return of[x] > of[y] ? -1 : 1;
	return x < y ? -1 : 1;
}

/* Hosts keep the order of the nodes' ids, since that shapes the trees. */
static uint32_t *place_nodes(const struct trace *t, uint32_t hosts)
{
	uint32_t *host_of = xcalloc(t->nodes, sizeof(*host_of));
	uint32_t *order = xcalloc(t->nodes, sizeof(*order));
	uint64_t *load = trace_node_traffic(t);
	uint32_t i, next = 0;

	for (i = 0; i < t->nodes; i++)
		order[i] = i;
	qsort_r(order, t->nodes, sizeof(*order), by_falling_load, load);
	for (i = hosts; i < t->nodes; i++)
		host_of[order[i]] = NODE_NONE;
	for (i = 0; i < t->nodes; i++)
		host_of[i] = host_of[i] ?: next++;
	free(order);
	free(load);
	return host_of;
}

static bool next_request(struct replay *p, struct request *r)
{
	while (p->sent < p->limit && trace_next(p->cursor, r)) {
		r->src = p->host_of[r->src];
		r->dst = p->host_of[r->dst];
		if (r->src != NODE_NONE && r->dst != NODE_NONE)
			return true;
	}
	return false;
}

static unsigned int receive(struct replay *p, uint32_t host, int timeout_ms)
{
	unsigned int hops = lab_receive(&p->hosts[host], timeout_ms);

	p->received += !!hops;
	p->hops += hops;
	p->hops_max = MAX(p->hops_max, hops);
	return hops;
}

static unsigned int exchange(struct replay *p, const struct request *r,
			     int timeout_ms)
{
	lab_send(&p->hosts[r->src], &p->hosts[r->dst]);
	p->sent++;
	return receive(p, r->dst, timeout_ms);
}

/* A late packet is taken for the next one to its host, so one is left over. */
static unsigned int collect_late(struct replay *p)
{
	unsigned int late = 0;

	for (uint32_t i = 0; i < p->host_count; i++)
		while (p->received < p->sent && receive(p, i, 0))
			late++;
	return late;
}

static void send_at_rate(struct replay *p, double rate)
{
	double start = lab_seconds();
	struct request r;

	while (next_request(p, &r)) {
		double early = start + (double)p->sent / rate - lab_seconds();

		if (early > 0)
			usleep((useconds_t)(early * 1e6));
		if (!exchange(p, &r, 5000))
			warnx("request %" PRIu64
			      ", h%u to h%u, has not arrived in 5 s",
			      p->sent, r.src + 1, r.dst + 1);
	}
	printf("rate=%.0f ", (double)p->sent / (lab_seconds() - start));
	printf("late=%u ", collect_late(p));
}

static uint64_t number_in(json_t *object, const char *name)
{
	json_t *value = lab_lookup(object, name);

	if (!json_is_integer(value))
		errx(1, "the coordinator does not tell its %s", name);
	return json_integer_value(value);
}

static void nap(double deadline, const char *what)
{
	if (lab_seconds() > deadline)
		errx(1, "waited in vain for %s", what);
	usleep(POLL_US);
}

static void await_coordinator(const struct net_stats *model)
{
	double deadline = lab_seconds() + PATIENCE;

	for (;;) {
		json_t *live = lab_query(1, "network");
		bool done = number_in(live, "requests") == model->requests &&
			    !number_in(live, "unsettled");

		if (done &&
		    (number_in(live, "link_changes") != model->link_changes ||
		     number_in(live, "resets") != model->resets))
			errx(1, "request %" PRIu64 " set the two models apart",
			     model->requests);
		json_decref(live);
		if (done)
			return;
		nap(deadline, "the coordinator");
	}
}

static void await_links(const struct lab_host *h, struct node_info model)
{
	double deadline = lab_seconds() + PATIENCE;

	for (;;) {
		struct kernel_status live = lab_kernel_status(h);

		if (live.entries == model.entries &&
		    live.links_up == live.links)
			return;
		nap(deadline, addr_text(h->address).s);
	}
}

static struct net *model_alloc(const struct replay *p, char **settings)
{
	struct prefix prefix = lab_kernel_status(p->hosts).config.prefix;
	struct params params = {};
	struct error error;
	struct net *net;

	for (; *settings; settings++) {
		char *value = *settings, *name = strsep(&value, "=");

		if (!value || params_set(&params, name, value, &error))
			errx(2, "bad setting '%s'", name);
	}
	if (params_finish(&params, &error))
		errx(2, "%s", error.text);
	net = net_alloc(&params, prefix.addr.key,
			addr_last(prefix.addr, prefix.len));
	for (uint32_t i = 0; i < p->host_count; i++)
		net_join(net, p->hosts[i].address.key);
	return net;
}

static pid_t coordinator_pid(void)
{
	struct ucred peer;
	socklen_t size = sizeof(peer);
	int fd = lab_connect(1);

	if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size))
		err(2, "the coordinator's process");
	close(fd);
	return peer.pid;
}

static bool crosses_helper(const struct net *net, const struct request *r)
{
	return net_node(net, r->src).large && net_node(net, r->dst).large &&
	       net_knows(net, r->src, r->dst);
}

static void check_with_model(struct replay *p, struct net *net)
{
	unsigned int mismatches = 0, helped = 0, relayed = 0, hops;
	pid_t coordinator = coordinator_pid();
	struct request r;
	uint32_t node;

	/* Run only once the daemons rest, so that one look is enough. */
	sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){});
	while (next_request(p, &r)) {
		struct net_route route = net_walk(net, r.src, r.dst, NULL, 0);

		/* Or the packet's own report could change tables ahead of it. */
		kill(coordinator, SIGSTOP);
		hops = exchange(p, &r, PATIENCE * 1000);
		kill(coordinator, SIGCONT);
		if (hops != route.hops + route.fixed && mismatches++ < 10)
			warnx("request %" PRIu64
			      ", h%u to h%u: %u hops, not %u",
			      p->sent, r.src + 1, r.dst + 1, hops,
			      route.hops + route.fixed);
		if (p->sent % 500 == 0)
			warnx("%" PRIu64 " requests", p->sent);
		relayed += hops > 1;
		helped += hops > 1 && crosses_helper(net, &r);

		net_request(net, r.src, r.dst, 1);
		await_coordinator(net_stats(net));
		while ((node = net_pop_changed(net)) != NODE_NONE)
			await_links(&p->hosts[node], net_node(net, node));
	}
	printf("mismatches=%u relayed=%u helped=%u resets=%" PRIu64 " ",
	       mismatches, relayed, helped, net_stats(net)->resets);
	net_release(net);
}

static uint64_t number(const char *what, const char *text)
{
	struct error error;
	uint64_t value;

	if (parse_number(what, text, 1, UINT32_MAX, &value, &error))
		errx(2, "%s", error.text);
	return value;
}

int main(int argc, char **argv)
{
	bool count = argc == 3 && !strcmp(argv[1], "count");
	bool send = argc == 6 && !strcmp(argv[1], "send");
	bool check = argc >= 5 && !strcmp(argv[1], "check");
	static struct replay p;
	struct error error;
	struct trace *t;

	if (!count && !send && !check)
		errx(2, "%s", usage);
	t = trace_load(argv[2], &(struct trace_options){}, &error);
	if (!t)
		errx(2, "%s", error.text);
	if (count) {
		printf("%u\n", t->nodes);
		return 0;
	}

	p.host_count = number("HOSTS", argv[3]);
	p.limit = number("REQUESTS", argv[4]);
	p.host_of = place_nodes(t, p.host_count);
	p.cursor = trace_cursor_alloc(t);
	p.hosts = xcalloc(p.host_count, sizeof(*p.hosts));
	for (uint32_t i = 0; i < p.host_count; i++)
		lab_open(&p.hosts[i], i + 1);
	if (send)
		send_at_rate(&p, (double)number("RATE", argv[5]));
	else
		check_with_model(&p, model_alloc(&p, argv + 5));
	printf("sent=%" PRIu64 " lost=%" PRIu64 " hops=%.3f hops_max=%u\n",
	       p.sent, p.sent - p.received,
	       (double)p.hops / (double)MAX(p.received, 1), p.hops_max);
	return 0;
}
