// SPDX-License-Identifier: GPL-2.0
/*
 * usage: crowd HOSTS SWITCH-DRIVER
 *
 * A real coordinator and real agents on loopback, with renetd's status socket.
 * Only the modules and the switch are made up. Every fourth host sends SENT to a
 * partner, which receives RECEIVED, and one host sends a little to many. It reads
 * "down N" to take a host's carriers away, and "lose N" to kill its agent.
 */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../unit/loopback.h"
#include "common/loop.h"
#include "renetd/clients.h"
#include "renetd/server.h"

#define PORTS 4
/* In kbit/s. */
#define RATE 10000000
#define SENT 25000000
#define RECEIVED 20000000
#define HUB_SENDS 1000000
#define HUB_PARTNERS 12
#define REPORT_MS 250

struct crowd_host {
	struct loopback_agent agent; /* first: the operations are given this */
	unsigned int partner; /* it sends SENT there, unless that is itself */
	uint64_t receives; /* kbit/s */
	bool dark;
};

static struct loopback lo;
static struct crowd_host *hosts;
static unsigned int host_count;
static struct clients *clients;
static uint64_t started;

static struct crowd_host *host_with(struct renet_key key)
{
	return &hosts[key.lo - loopback_address(0).key.lo];
}

static struct link_state state_of(const struct crowd_host *h,
				  const struct route *r)
{
	const struct crowd_host *far = host_with(r->neighbour);
	bool up = !h->dark && !far->dark;
	uint32_t load = up && far == &hosts[h->partner] ? RATE / 2 : 0;

	return (struct link_state){ r->neighbour,
				    r->lane,
				    up,
				    load,
				    .wake = 1,
				    .port = r->port,
				    .measured = true,
				    .goodput = load };
}

static int op_measure(void *arg, struct link_states *links,
		      uint64_t *fixed_bytes, struct error *e)
{
	const struct crowd_host *h = arg;
	const struct routes *table = &h->agent.uplink.agent->table;
	uint64_t seen = 0;

	*links = (struct link_states){ RATE, RATE, .detailed = true,
				       .no_carrier =
					       h->dark ? (1 << PORTS) - 1 : 0 };
	for (const struct route *r = table->at; r < table->at + table->count;
	     r++) {
		if (!r->circuit || seen >> r->port & 1)
			continue;
		seen |= 1ULL << r->port;
		links->at[links->count++] = state_of(h, r);
	}
	return 0;
}

static bool op_arrivals(void *arg, struct arrivals *total)
{
	const struct crowd_host *h = arg;
	uint64_t bytes = h->receives * (loop_now() - started) / 8;

	*total = (struct arrivals){ bytes / 4 * 3, bytes / 4 };
	return true;
}

static bool op_detours(void *arg)
{
	return true;
}

static void op_answer(void *arg, const struct message *m)
{
	clients_answer(clients, m);
}

static json_t *op_status(void *arg)
{
	return json_pack("{ss}", "state", "joined");
}

static int op_forward(void *arg, uint64_t id, const char *query,
		      struct error *e)
{
	struct agent *agent = hosts->agent.uplink.agent;

	if (agent->state != AGENT_JOINED)
		return error_set(e, EAGAIN, "not joined yet");
	agent_query(agent, id, query, loop_now());
	return 0;
}

static void op_cancel(void *arg, uint64_t id)
{
}

static unsigned int hub_partner(unsigned int i)
{
	return 4 * i + 3;
}

static void report(unsigned int src, unsigned int dst, uint64_t rate,
		   uint64_t ms)
{
	struct uplink *u = &hosts[src].agent.uplink;
	struct kernel_report r = { .dst = loopback_address(dst).key,
				   .packets = rate * ms / 8 / 1500,
				   .bytes = rate * ms / 8,
				   .flows = 4 };

	if (!u->agent || src == dst)
		return;
	agent_report(u->agent, &r, loop_now());
	uplink_run(u);
}

static void on_timer(int fd, short what, void *arg)
{
	static uint64_t last;
	uint64_t now = loop_now(), ms = now - (last ?: started);

	last = now;
	for (unsigned int i = 0; i < host_count; i++)
		report(i, hosts[i].partner, SENT, ms);
	for (unsigned int i = 0; i < HUB_PARTNERS; i++)
		report(host_count / 2 + 1, hub_partner(i),
		       HUB_SENDS * (i + 1ULL), ms);
}

static void on_input(int fd, short what, void *arg)
{
	char line[32], *word, *rest = line;
	uint64_t number;
	struct error e;

	if (!fgets(line, sizeof(line), stdin))
		exit(EXIT_SUCCESS);
	line[strcspn(line, "\n")] = '\0';
	word = strsep(&rest, " ");
	if (parse_number("N", rest ?: "", 1, host_count - 1, &number, &e))
		errx(EXIT_FAILURE, "%s", e.text);
	if (!strcmp(word, "down"))
		hosts[number].dark = true;
	else
		loopback_agent_stop(&hosts[number].agent);
}

static void start_host(unsigned int i, const struct agent_host_ops *ops)
{
	struct loopback_agent *a = &hosts[i].agent;

	loopback_agent_start(a, &lo, i);
	a->uplink.agent->ops.host = ops;
	a->identity.port_count = PORTS;
	for (unsigned int port = 0; port < PORTS; port++) {
		struct circuit_port *p = &a->identity.ports[port];

		snprintf(p->label, sizeof(p->label), "%.40s/p%u",
			 addr_text(a->identity.address).s, port);
		memcpy(p->mac, (uint8_t[]){ 2, 0, 0, i >> 8, i, port },
		       ETH_ALEN);
	}
	hosts[i].partner = i % 4 ? i : (7 * i + 42) % host_count;
	if (hosts[i].partner != i)
		hosts[hosts[i].partner].receives += RECEIVED;
}

int main(int argc, char **argv)
{
	static const struct clients_ops client_ops = { .status = op_status,
						       .forward = op_forward,
						       .cancel = op_cancel };
	const struct timeval interval = { .tv_usec = 1000L * REPORT_MS };
	struct agent_host_ops ops = loopback_host_ops;
	struct server *server;
	struct rlimit limit;
	struct error e;
	char settings[768];
	uint64_t count;

	if (parse_number("HOSTS", argc == 3 ? argv[1] : "", 64, 4000, &count,
			 &e))
		errx(EXIT_FAILURE, "%s", e.text);
	getrlimit(RLIMIT_NOFILE, &limit);
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
	setvbuf(stdin, NULL, _IONBF, 0);
	snprintf(
		settings, sizeof(settings),
		"port = p0\nport = p1\nport = p2\nport = p3\ntimeout = 10000\nswitch-driver = '%s'\n",
		argv[2]);
	loopback_init(&lo, settings);
	if (server_start(&lo.context, &lo.options, &server, &e) ||
	    clients_open(lo.context.base, AF_INET, &client_ops, NULL, &clients,
			 &e))
		errx(EXIT_FAILURE, "%s", e.text);
	ops.measure = op_measure;
	ops.arrivals = op_arrivals;
	ops.detours = op_detours;
	ops.answer = op_answer;
	host_count = count;
	hosts = xcalloc(host_count, sizeof(*hosts));
	started = loop_now();
	for (unsigned int i = 0; i < host_count; i++)
		start_host(i, &ops);
	for (unsigned int i = 0; i < HUB_PARTNERS; i++)
		hosts[hub_partner(i)].receives += HUB_SENDS * (i + 1ULL);
	event_add(event_new(lo.context.base, -1, EV_PERSIST, on_timer, NULL),
		  &interval);
	event_add(event_new(lo.context.base, STDIN_FILENO, EV_READ | EV_PERSIST,
			    on_input, NULL),
		  NULL);
	return event_base_dispatch(lo.context.base);
}
