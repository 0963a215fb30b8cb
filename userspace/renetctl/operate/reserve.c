// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/status.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/offline/files.h"
#include "renetctl/operate/demand.h"
#include "renetctl/operate/order.h"

/* Between two looks at the connection, while the command runs. */
#define WATCH_TIME 250
/* As in the shell. */
#define EXIT_CANNOT_RUN 126
#define EXIT_NOT_FOUND 127
#define EXIT_SIGNALLED 128

struct reservation {
	struct cli *cli;
	json_t *query;
	long long ends; /* in ms of CLOCK_MONOTONIC, or 0 */
	struct answers stream; /* it lasts while this is open */
	bool ended;
};

static int read_real(const struct cli *cli, const char *name, double *value,
		     struct error *err)
{
	const char *text = cli_flag(cli, name);
	char *end;

	if (!text)
		return 0;
	*value = strtod(text, &end);
	if (*end || !(*value > 0 && *value < 1e12))
		return error_set(err, EINVAL,
				 "--%s must be a number above 0, not \"%s\"",
				 name, text);
	return 0;
}

static json_t *name_of(const struct cli *cli)
{
	const char *file = strrchr(cli->argv[0], '/');
	uint32_t number = getpid();
	char name[48];

	if (cli_flag(cli, "name"))
		return status_text(cli_flag(cli, "name"));
	if (getrandom(&number, sizeof(number), 0) < 0)
		number ^= clock_ms(CLOCK_REALTIME);
	file = file && file[1] ? file + 1 : cli->argv[0];
	snprintf(name, sizeof(name), "%.32s@%06x", *file == '-' ? "job" : file,
		 number & 0xffffff);
	return status_text(name);
}

static int prepare(struct reservation *r, struct error *err)
{
	double weight = 1, seconds = 0;
	struct cli *cli = r->cli;

	if (read_real(cli, "weight", &weight, err) ||
	    read_real(cli, "for", &seconds, err))
		return -EINVAL;
	r->query = json_pack("{ss,so,sf,sb}", "query", "reserve", "name",
			     name_of(cli), "weight", weight, "tied",
			     cli->argc > 1);
	if (reserve_read_demand(cli, r->query, err))
		return -EINVAL;
	if (seconds) {
		json_object_set_new(r->query, "ends_in", json_real(seconds));
		r->ends =
			clock_ms(CLOCK_MONOTONIC) + (long long)(1000 * seconds);
	}
	return 0;
}

/* The coordinator or this host's renetd may have restarted. */
static void keep_up(struct reservation *r)
{
	long long left = r->ends - clock_ms(CLOCK_MONOTONIC);
	struct error ignored;
	json_t *answer;
	int ret;

	if (r->stream.fd >= 0) {
		ret = ask_next(&r->stream, 0, &answer, &ignored);
		if (ret == -ETIMEDOUT)
			return;
		r->ended = !ret;
		if (!ret)
			json_decref(answer);
		ask_end(&r->stream);
	}
	if (r->ended || (r->ends && left <= 0))
		return;
	json_object_set_new(r->query, "resume", json_true());
	if (r->ends)
		json_object_set_new(r->query, "ends_in",
				    json_real((double)left / 1000));
	if (!order_give(r->cli, r->query, &r->stream, &answer, &ignored))
		json_decref(answer);
}

static int spawn(char **argv, const sigset_t *mask, pid_t *pid)
{
	posix_spawnattr_t attributes;
	int ret;

	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, mask);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	ret = posix_spawnp(pid, *argv, NULL, &attributes, argv, environ);
	posix_spawnattr_destroy(&attributes);
	return ret;
}

/* Returns the status to exit with. */
static int run_tied(struct reservation *r, char **argv)
{
	static const int heeded[] = { SIGCHLD, SIGHUP, SIGINT, SIGQUIT,
				      SIGTERM };
	const struct timespec pause = { .tv_nsec = WATCH_TIME * 1000000L };
	sigset_t signals, before;
	siginfo_t info;
	int status;
	pid_t pid;

	sigemptyset(&signals);
	for (size_t i = 0; i < ARRAY_SIZE(heeded); i++)
		sigaddset(&signals, heeded[i]);
	signal(SIGCHLD, SIG_DFL);
	sigprocmask(SIG_BLOCK, &signals, &before);
	status = spawn(argv, &before, &pid);
	if (status) {
		warnx("cannot run %s: %s", *argv, strerror(status));
		return status == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN;
	}
	while (!waitpid(pid, &status, WNOHANG)) {
		int number = sigtimedwait(&signals, &info, &pause);

		/* What a terminal sends reaches the command by itself. */
		if (number < 0)
			keep_up(r);
		else if (number != SIGCHLD && info.si_code != SI_KERNEL)
			kill(pid, number);
	}
	return WIFSIGNALED(status) ? EXIT_SIGNALLED + WTERMSIG(status) :
				     WEXITSTATUS(status);
}

static void print_reservation(const struct cli *cli, json_t *order)
{
	if (cli->json)
		output_json(json_incref(order));
	else
		printf("reserved %s, for %lld pair%s among %lld hosts\n",
		       member_text(order, "name"), member_int(order, "pairs"),
		       plural(member_int(order, "pairs")),
		       member_int(order, "hosts"));
}

static int await(struct reservation *r, json_t *orders, long long deadline,
		 struct error *err)
{
	struct error why;
	int ret = order_await(r->cli, "reservations", orders, deadline, &why);

	if (!ret)
		return 0;
	order_withdraw(r->cli, "unreserve", r->query);
	return error_set(
		err, -ret,
		"the circuits did not come up, so nothing is reserved: %s",
		why.text);
}

static int run_reserve(struct cli *cli, struct error *err)
{
	struct reservation r = { cli, .stream.fd = -1 };
	bool tied = cli->argc > 1;
	json_t *orders = NULL;
	long long deadline;
	int status = 0;
	int ret = order_deadline(cli, &deadline, err);

	ret = ret ?: prepare(&r, err);
	ret = ret   ?:
		      order_give(cli, r.query, tied ? &r.stream : NULL, &orders,
				 err);
	ret = ret ?: await(&r, orders, deadline, err);
	if (!ret && tied) {
		status = run_tied(&r, cli->argv + 1);
		if (!r.ended)
			order_withdraw(cli, "unreserve", r.query);
	} else if (!ret) {
		print_reservation(cli, json_array_get(orders, 0));
	}
	ask_end(&r.stream);
	json_decref(orders);
	json_decref(r.query);
	if (status)
		exit(status);
	return ret;
}

static int run_unreserve(struct cli *cli, struct error *err)
{
	json_t *query = json_pack("{ss,so}", "query", "unreserve", "name",
				  status_text(cli->argv[0]));
	json_t *orders = NULL;
	int ret = order_give(cli, query, NULL, &orders, err);

	if (!ret && cli->json)
		output_json(json_incref(json_array_get(orders, 0)));
	json_decref(orders);
	json_decref(query);
	return ret;
}

static const struct flag flags[] = {
	{ "for", "SECONDS", "end it after this time" },
	{ "weight", "W", "its claim on ports, beside other traffic [1]" },
	{ "hosts", "HOST,...", "where the file's hosts run, in their order" },
	{ "name", "NAME", "for status and unreserve [after the file]" },
	WAIT_FLAG,
	{ 0 },
};

const struct command reserve_command = {
	.name = "reserve",
	.summary = "wire circuits for a job before it starts",
	.operands = "FILE [-- COMMAND [ARGUMENT]...]",
	.help = "Announce the traffic of FILE, a matrix or any workload that flowsim reads,\n"
		"and wait until its circuits carry packets. Then run COMMAND, if there is\n"
		"one, and end the reservation with it. FILE names members by address or\n"
		"name; if it numbers them, they are those of --hosts, or all in order.",
	.flags = flags,
	.shared_flags = trace_flags,
	.min_operands = 1,
	.max_operands = INT_MAX,
	.run = run_reserve,
};

const struct command unreserve_command = {
	.name = "unreserve",
	.summary = "end such a reservation",
	.operands = "NAME",
	.help = "End the reservation with this name, as \"renetctl status\" lists it.",
	.min_operands = 1,
	.max_operands = 1,
	.run = run_unreserve,
};
