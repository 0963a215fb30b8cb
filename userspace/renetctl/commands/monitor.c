// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "renetctl/cli/feed.h"
#include "renetctl/cli/output.h"

struct monitor {
	FILE *out;
	const char *record; /* the name of @out, if it is a trace */
	bool json;
	unsigned int limit;
	unsigned int duration;
	unsigned long long count;
};

static bool has_enough(const struct monitor *m)
{
	return m->limit && m->count >= m->limit;
}

static void print_request(const struct feed_request *r, void *arg)
{
	struct monitor *m = arg;

	/* A miss repeats what the source has reported already. */
	if (has_enough(m) || (m->record && r->miss))
		return;
	m->count++;
	if (m->record)
		fprintf(m->out, "%.6f,%s,%s,%lld,%lld\n", r->time, r->src.s,
			r->dst.s, r->packets, r->bytes);
	else if (m->json)
		fprintf(m->out,
			"{\"time\":%.6f,\"src\":\"%s\",\"dst\":\"%s\",\"packets\":%lld,\"bytes\":%lld,\"miss\":%s}\n",
			r->time, r->src.s, r->dst.s, r->packets, r->bytes,
			r->miss ? "true" : "false");
	else
		fprintf(m->out, "%.6f %s %s %lld %lld%s\n", r->time, r->src.s,
			r->dst.s, r->packets, r->bytes, r->miss ? " miss" : "");
}

static int cannot_write(const struct monitor *m, struct error *err)
{
	return error_set(err, EIO, "cannot write %s: %s",
			 m->record ?: "the output", strerror(errno));
}

static int follow(struct monitor *m, struct feed *feed, int signals,
		  struct error *err)
{
	struct pollfd fds[] = { { feed->fd, POLLIN, 0 },
				{ signals, POLLIN, 0 } };
	long long end = clock_ms(CLOCK_MONOTONIC) + 1000LL * m->duration;
	int ret = 0;

	while (!ret) {
		long long left = m->duration ? end - clock_ms(CLOCK_MONOTONIC) :
					       INT_MAX;

		if (fflush(m->out))
			return cannot_write(m, err);
		if (left <= 0 || has_enough(m) || fds[1].revents)
			break;
		poll(fds, ARRAY_SIZE(fds), (int)MIN(left, INT_MAX));
		if (fds[0].revents)
			ret = feed_read(feed, err);
		if (ret == -ENOBUFS) {
			warnx("%s", err->text);
			ret = 0;
		}
	}
	return ret;
}

static int write_feed(struct monitor *m, struct feed *feed, struct error *err)
{
	bool to_file = m->record && strcmp(m->record, "-") != 0;
	int ret, signals;

	m->out = to_file ? fopen(m->record, "we") : stdout;
	if (!m->out)
		return cannot_write(m, err);
	if (m->record)
		fputs("time,src,dst,packets,bytes\n", m->out);
	signals = feed_signals(0);
	warnx("listening to %s",
	      feed->reports ? "this host's reports" : "the whole network");
	ret = follow(m, feed, signals, err);
	close(signals);
	if (to_file && fclose(m->out) && !ret)
		return cannot_write(m, err);
	if (to_file && !ret)
		warnx("%llu request%s recorded", m->count,
		      plural((long long)m->count));
	return ret;
}

static int run_monitor(struct cli *cli, struct error *err)
{
	struct monitor m = { .record = cli_flag(cli, "record"),
			     .json = cli->json };
	struct feed feed;
	int ret;

	if (m.record && m.json)
		return error_set(err, EINVAL,
				 "give --record or --json, not both");
	if (cli_number(cli, "count", 1, UINT_MAX, &m.limit, err) ||
	    cli_number(cli, "duration", 1, UINT_MAX, &m.duration, err))
		return -EINVAL;
	ret = feed_open(&feed, cli, cli_flag(cli, "local"), print_request, &m,
			err);
	if (!ret)
		ret = write_feed(&m, &feed, err);
	feed_close(&feed);
	return ret;
}

static const struct flag flags[] = {
	{ "local", NULL, "only this host's reports, from the module" },
	{ "record", "FILE", "write a trace for \"renetctl sim\" instead" },
	{ "count", "N", "stop after N requests" },
	{ "duration", "SECONDS", "stop after this long" },
	{ 0 },
};

const struct command monitor_command = {
	.name = "monitor",
	.summary = "its requests as they happen; record a trace",
	.help = "Print each request: time, source, destination, packets and bytes.\n"
		"Where renetd runs these are the whole network's, else this host's.",
	.flags = flags,
	.run = run_monitor,
};
