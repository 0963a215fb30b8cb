// SPDX-License-Identifier: GPL-2.0
/*
 * Loads one coordinator, in a process of its own, with real agents over TLS on
 * loopback, and prints one row of tests/bench/coordinator.bench.
 */
#include <err.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../unit/loopback.h"
#include "common/loop.h"
#include "renetd/server.h"

#define ROUNDS 3
#define ROUND_MS 4000
#define WARM_UP_MS 15000
#define PATIENCE_MS 400000
#define PARTNERS 8
#define NO_MEMBER 60000
#define MOVE_MS 3000
/* Run it from the top of the tree. The journal ends with this process. */
#define CIRCUITS                                                    \
	"switch-driver = tests/bench/paper-switch /proc/%d/fd/%d\n" \
	"port = a\nport = b\nport = c\nport = d\n"                  \
	"port = e\nport = f\nport = g\nport = h\n"                  \
	"timeout = 20000\n"

struct sample {
	double wall;
	double cpu;
	double reports;
	double requests;
	double bytes;
};

static struct loopback lo;
static struct loopback_agent *agents;
static unsigned int agent_count;
static uint64_t rate;
static pid_t coordinator;

static void start_coordinator(void)
{
	struct server *server;
	struct error e;

	coordinator = fork();
	if (coordinator < 0)
		err(EXIT_FAILURE, "fork");
	if (coordinator)
		return;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	closefrom(STDERR_FILENO + 1);
	lo.context.base = xcheck(event_base_new());
	if (server_start(&lo.context, &lo.options, &server, &e))
		errx(EXIT_FAILURE, "%s", e.text);
	_exit(event_base_dispatch(lo.context.base));
}

/* Returns its peak resident memory in MiB. */
static double kill_coordinator(void)
{
	struct rusage usage;

	kill(coordinator, SIGKILL);
	wait4(coordinator, NULL, 0, &usage);
	return (double)usage.ru_maxrss / 1024;
}

static json_t *summary(void)
{
	json_t *answer = loopback_agent_ask(agents, "{\"query\":\"network\"}");

	if (!answer)
		errx(EXIT_FAILURE, "the coordinator does not answer");
	return answer;
}

/* Seconds until every agent is connected and holds the model's table. */
static double time_to_settle(uint64_t start)
{
	bool settled = false;

	while (!settled) {
		json_t *s = summary();

		settled = summary_value(s, "connected") == agent_count &&
			  !summary_value(s, "unsettled");
		json_decref(s);
		if (loop_now() > start + PATIENCE_MS)
			errx(EXIT_FAILURE, "the agents do not settle");
		loopback_run(&lo, 20);
	}
	return (double)(loop_now() - start) / 1000;
}

/*
 * A host has eight partners, each half as likely as the one before, and the
 * third is one of a hundredth of the hosts. One report in 1,000 is at random.
 */
static unsigned int pick_partner(unsigned int src)
{
	unsigned int rank = __builtin_ctzl(random() | 1 << (PARTNERS - 1));
	unsigned int seed = (src * PARTNERS + rank) * 2654435761U;

	if (random() % 1000 == 0)
		return random() % agent_count;
	return rand_r(&seed) % (rank == 2 ? agent_count / 100 : agent_count);
}

/* One at a time, as from a module; the agent decides when to send them. */
static void report(bool members, uint64_t now)
{
	static unsigned int turn;
	unsigned int src = turn++ % agent_count;
	unsigned int dst = members ? pick_partner(src) : NO_MEMBER;
	struct kernel_report r = {
		.dst = loopback_address(dst).key,
		.packets = 10,
		.bytes = 15000,
	};

	agent_report(agents[src].uplink.agent, &r, now);
	uplink_run(&agents[src].uplink);
}

static void offer(unsigned int ms, bool members)
{
	uint64_t start = loop_now(), now = start, sent = 0;

	for (; now < start + ms; now = loop_now()) {
		uint64_t due = rate * (now - start) / 1000;

		for (int i = 0; i < 2000 && sent < due; i++, sent++)
			report(members, now);
		event_base_loop(lo.context.base, EVLOOP_NONBLOCK | EVLOOP_ONCE);
		if (sent >= due)
			usleep(500);
	}
}

static struct sample take_sample(void)
{
	json_t *s = summary();
	struct sample sample;
	clockid_t clock;

	if (clock_getcpuclockid(coordinator, &clock))
		errx(EXIT_FAILURE, "cannot read the coordinator's CPU time");
	sample = (struct sample){
		.wall = (double)loop_now() / 1000,
		.cpu = (double)clock_ms(clock) / 1000,
		.reports = (double)(summary_value(s, "reports") -
				    summary_value(s, "reports_shed")),
		.requests = (double)summary_value(s, "requests"),
		.bytes = (double)(summary_value(s, "bytes_in") +
				  summary_value(s, "bytes_out")),
	};
	json_decref(s);
	return sample;
}

static struct sample measure(bool members)
{
	struct sample a, b;

	/* Agents still hold reports of the other kind. */
	offer(PROTO_MAX_PACE, members);
	a = take_sample();
	offer(ROUND_MS, members);
	b = take_sample();
	return (struct sample){ b.wall - a.wall, b.cpu - a.cpu,
				b.reports - a.reports, b.requests - a.requests,
				b.bytes - a.bytes };
}

static int double_cmp(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

static double median(double values[ROUNDS])
{
	qsort(values, ROUNDS, sizeof(*values), double_cmp);
	return values[ROUNDS / 2];
}

static void print_rates(void)
{
	double served[ROUNDS], busy[ROUNDS], ratio[ROUNDS], bytes[ROUNDS];
	double middle;

	offer(WARM_UP_MS, true);
	for (int i = 0; i < ROUNDS; i++) {
		struct sample real = measure(true), peer = measure(false);

		served[i] = real.requests / real.wall;
		busy[i] = 100 * real.cpu / real.wall;
		ratio[i] = real.reports / real.cpu / (peer.reports / peer.cpu);
		bytes[i] = real.bytes / real.requests;
	}
	middle = median(served);
	printf(" %9.0f %5.1f%% %4.0f%% %6.2f %8.1f", middle,
	       100 * (served[ROUNDS - 1] - served[0]) / middle, median(busy),
	       median(ratio), median(bytes));
}

/* A pin between two hosts far apart, for which the planner makes room by a swap. */
static char *describe_move(void)
{
	static const char *const names[] = { "circuit_connects", "updates",
					     "routes_sent", "bytes_out" };
	char query[256], *text;
	json_t *before, *after;
	double took, cpu;
	uint64_t start;
	size_t size;
	FILE *moves = xcheck(open_memstream(&text, &size));

	/* The mesh is first lit, and only then routed over. */
	for (int i = 0; i < 2; i++) {
		loopback_run(&lo, MOVE_MS);
		time_to_settle(loop_now());
	}
	before = summary();
	cpu = take_sample().cpu;
	start = loop_now();
	snprintf(query, sizeof(query),
		 "{\"query\":\"pin\",\"a\":\"%s\",\"b\":\"%s\"}",
		 addr_text(loopback_address(agent_count / 3)).s,
		 addr_text(loopback_address(agent_count - 1)).s);
	json_decref(loopback_agent_ask(agents, query));
	loopback_run(&lo, MOVE_MS);
	took = time_to_settle(start);
	after = summary();
	fprintf(moves, "  one pin:");
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		fprintf(moves, " %s %" PRIu64 ",", names[i],
			summary_value(after, names[i]) -
				summary_value(before, names[i]));
	fprintf(moves, " %.2f s of CPU in %.1f s\n", take_sample().cpu - cpu,
		took);
	json_decref(before);
	json_decref(after);
	fclose(moves);
	return text;
}

static void need_descriptors(void)
{
	struct rlimit limit;

	getrlimit(RLIMIT_NOFILE, &limit);
	limit.rlim_cur = limit.rlim_max;
	if (limit.rlim_max < agent_count + 100 ||
	    setrlimit(RLIMIT_NOFILE, &limit))
		errx(EXIT_FAILURE,
		     "too few file descriptors; raise ulimit -Hn");
}

int main(int argc, char **argv)
{
	char settings[256], *move = NULL;
	double joined, memory;
	struct error e;
	uint64_t count;

	if (argc != 4)
		errx(EXIT_FAILURE,
		     "usage: load POLICY AGENTS REPORTS-PER-SECOND");
	if (parse_number("AGENTS", argv[2], 100, 16000, &count, &e) ||
	    parse_number("the rate", argv[3], 1000, 10000000, &rate, &e))
		errx(EXIT_FAILURE, "%s", e.text);
	agent_count = count;
	need_descriptors();
	if (!strcmp(argv[1], "throughput"))
		snprintf(settings, sizeof(settings), CIRCUITS, getpid(),
			 fileno(xcheck(tmpfile())));
	else
		snprintf(settings, sizeof(settings), "policy = %s\n", argv[1]);
	loopback_init(&lo, settings);
	start_coordinator();

	agents = xcalloc(agent_count, sizeof(*agents));
	for (unsigned int i = 0; i < agent_count; i++)
		loopback_agent_start(&agents[i], &lo, i);
	joined = time_to_settle(loop_now());
	if (lo.options.port_count)
		move = describe_move();
	printf("%-10s %6u %9s %6.1f", argv[1], agent_count, argv[3], joined);
	print_rates();
	time_to_settle(loop_now());

	memory = kill_coordinator();
	start_coordinator();
	printf(" %6.0f %9.1f\n", memory, time_to_settle(loop_now()));
	fputs(move ?: "", stdout);
	free(move);
	kill_coordinator();
	return 0;
}
