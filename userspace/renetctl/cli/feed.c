// SPDX-License-Identifier: GPL-2.0
#include "renetctl/cli/feed.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <time.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"

/* A quiet network sends nothing, so another query shows that the way is open. */
static int open_renetd(struct feed *feed, struct cli *cli, struct error *err)
{
	json_t *answer;
	int ret = ask_start(cli, ask_query("monitor"), &feed->answers, err);

	if (ret)
		return ret;
	feed->fd = feed->answers.fd;
	ret = ask(cli, ask_query("network"), ASK_NETWORK_TIMEOUT, &answer, err);
	json_decref(answer);
	return ret;
}

int feed_open(struct feed *feed, struct cli *cli, bool local, feed_fn fn,
	      void *arg, struct error *err)
{
	int ret;

	*feed = (struct feed){
		.fd = -1, .answers.fd = -1, .fn = fn, .arg = arg
	};
	if (!local) {
		ret = open_renetd(feed, cli, err);
		if (ret != -ESRCH)
			return ret;
	}
	ret = cli_open(cli, err);
	if (!ret)
		ret = kernel_reports_open(cli->family, &feed->reports, err);
	if (ret)
		return ret;
	feed->family = cli->family;
	feed->fd = kernel_reports_fd(feed->reports);
	return 0;
}

void feed_close(struct feed *feed)
{
	kernel_reports_close(feed->reports);
	ask_end(&feed->answers);
	feed->reports = NULL;
	feed->fd = -1;
}

static void take_report(const struct kernel_report *report, void *arg)
{
	struct feed *feed = arg;
	struct feed_request request = {
		.src = key_text(feed->family, report->src),
		.dst = key_text(feed->family, report->dst),
		.packets = (long long)report->packets,
		.bytes = (long long)report->bytes,
		.miss = report->miss,
	};
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	request.time = (double)now.tv_sec + (double)now.tv_nsec / 1e9;
	feed->fn(&request, feed->arg);
}

static int read_module(struct feed *feed, struct error *err)
{
	int ret = kernel_reports_read(feed->reports, take_report, feed);

	if (ret == -ENOBUFS)
		return error_set(err, ENOBUFS,
				 "reports came too fast, and some were lost");
	if (ret)
		return error_set(err, -ret, "cannot read reports: %s",
				 strerror(-ret));
	return 0;
}

static int read_renetd(struct feed *feed, struct error *err)
{
	json_t *line;
	int ret;

	do {
		struct feed_request request;

		ret = ask_next(&feed->answers, 0, &line, err);
		if (ret)
			return ret == -ETIMEDOUT ? 0 : ret;
		request = (struct feed_request){
			.time = member_real(line, "time"),
			.src = member_address(line, "src"),
			.dst = member_address(line, "dst"),
			.packets = member_int(line, "packets"),
			.bytes = member_int(line, "bytes"),
		};
		json_decref(line);
		feed->fn(&request, feed->arg);
	} while (ask_has_line(&feed->answers));
	return 0;
}

int feed_read(struct feed *feed, struct error *err)
{
	return feed->reports ? read_module(feed, err) : read_renetd(feed, err);
}

int feed_signals(int also)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	if (also)
		sigaddset(&set, also);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return signalfd(-1, &set, SFD_CLOEXEC);
}
