// SPDX-License-Identifier: GPL-2.0
#include "renetctl/top/top.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <termios.h>
#include <unistd.h>

#include "common/clock.h"
#include "renetctl/cli/output.h"
#include "renetctl/saved/saved.h"

#define PAIRS_SHOWN 100
#define PLAIN_ROWS 40

/* The other screen, with no cursor. */
#define SCREEN_ENTER "\033[?1049h\033[?25l"
#define SCREEN_LEAVE "\033[?25h\033[?1049l"
#define SCREEN_CLEAR "\033[H\033[J"

struct top {
	struct cli *cli;
	struct feed feed;
	struct top_sample sample;
	json_t *pairs;
	json_t *frame;
	int signals;
	bool screen;
	bool keys; /* @terminal is to be restored */
	bool quit;
	struct termios terminal;
};

static void screen_enter(struct top *t)
{
	struct termios raw;

	t->screen = !t->cli->json && terminal_is_smart();
	if (!t->screen)
		return;
	setvbuf(stdout, NULL, _IOFBF, BUFSIZ);
	fputs(SCREEN_ENTER SCREEN_CLEAR "Measuring; q quits.", stdout);
	fflush(stdout);
	t->keys = !tcgetattr(STDIN_FILENO, &t->terminal);
	if (!t->keys)
		return;
	raw = t->terminal;
	raw.c_lflag &= ~(ICANON | ECHO);
	raw.c_cc[VSUSP] = _POSIX_VDISABLE;
	raw.c_cc[VQUIT] = _POSIX_VDISABLE;
	tcsetattr(STDIN_FILENO, TCSANOW, &raw);
}

static void screen_leave(struct top *t)
{
	if (t->keys)
		tcsetattr(STDIN_FILENO, TCSAFLUSH, &t->terminal);
	if (t->screen)
		fputs(SCREEN_LEAVE, stdout);
}

static void draw(struct top *t)
{
	struct winsize size = { 0 };

	if (t->cli->json) {
		json_dumpf(t->frame, stdout,
			   JSON_COMPACT | JSON_REAL_PRECISION(6));
		putchar('\n');
	} else if (t->screen) {
		ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
		fputs(SCREEN_CLEAR, stdout);
		top_print(stdout, t->frame, (size.ws_row ?: 24) - 1,
			  size.ws_col ?: 80);
	} else {
		top_print(stdout, t->frame, PLAIN_ROWS, INT_MAX);
		putchar('\n');
	}
	if (fflush(stdout))
		t->quit = true;
}

static void count_request(const struct feed_request *request, void *arg)
{
	struct top *t = arg;

	top_count_request(t->pairs, request);
}

static void sample_release(struct top_sample *s)
{
	json_decref(s->counters);
	json_decref(s->table);
	json_decref(s->network);
}

/* The feed follows renetd as it and the coordinator come and go. */
static int take_table(struct cli *cli, json_t **json, struct error *err)
{
	struct kernel_table table;
	int ret = kernel_dump(cli->kernel, &table, err);

	if (!ret)
		*json = saved_json(cli->family, &table);
	kernel_table_release(&table);
	return ret;
}

static int sample_take(struct top *t, struct top_sample *s, struct error *err)
{
	struct cli *cli = t->cli;
	bool local;
	int ret;

	*s = (struct top_sample){ 0 };
	if (ask(cli, ask_query("network"), ASK_LOCAL_TIMEOUT, &s->network,
		&s->problem) == -ESRCH)
		error_set(&s->problem, ESRCH,
			  "renetd is not running; this is one host's view");
	s->time = clock_ms(CLOCK_MONOTONIC);
	ret = kernel_get(cli->kernel, &cli->status, err);
	if (!ret)
		ret = kernel_counters(cli->kernel, &s->counters, err);
	if (!ret && cli->status.config.port_count)
		ret = take_table(cli, &s->table, err);
	s->status = cli->status;
	local = !s->network;
	if (ret || (t->feed.fd >= 0 && local == !!t->feed.reports))
		return ret;
	feed_close(&t->feed);
	ret = feed_open(&t->feed, cli, local, count_request, t, err);
	if (ret)
		feed_close(&t->feed);
	return local ? ret : 0;
}

static void take_key(struct top *t)
{
	char key;

	if (read(STDIN_FILENO, &key, 1) != 1 || key == 'q' || key == 'Q')
		t->quit = true;
}

static void take_signal(struct top *t)
{
	struct signalfd_siginfo info;

	if (read(t->signals, &info, sizeof(info)) != sizeof(info) ||
	    info.ssi_signo != SIGWINCH)
		t->quit = true;
	else if (t->screen && t->frame)
		draw(t);
}

static void take_requests(struct top *t)
{
	struct error ignored;
	int ret = feed_read(&t->feed, &ignored);

	if (ret && ret != -ENOBUFS)
		feed_close(&t->feed);
}

static void wait_until(struct top *t, long long end)
{
	long long left;

	while (!t->quit && (left = end - clock_ms(CLOCK_MONOTONIC)) > 0) {
		struct pollfd fds[] = {
			{ t->feed.fd, POLLIN, 0 },
			{ t->signals, POLLIN, 0 },
			{ t->keys ? STDIN_FILENO : -1, POLLIN, 0 },
		};

		poll(fds, ARRAY_SIZE(fds), (int)left);
		if (fds[0].revents)
			take_requests(t);
		if (fds[1].revents)
			take_signal(t);
		if (fds[2].revents)
			take_key(t);
	}
}

static int next_frame(struct top *t, struct error *err)
{
	struct top_sample now;
	int ret = sample_take(t, &now, err);

	if (!ret) {
		json_decref(t->frame);
		t->frame = top_frame(&t->sample, &now, t->pairs, PAIRS_SHOWN);
		json_object_clear(t->pairs);
		draw(t);
	}
	sample_release(&t->sample);
	t->sample = now;
	return ret;
}

static int watch(struct top *t, unsigned int interval, unsigned int count,
		 struct error *err)
{
	unsigned int frames;
	int ret = 0;

	t->signals = feed_signals(SIGWINCH);
	screen_enter(t);
	for (frames = 0; !ret && (!count || frames < count); frames++) {
		wait_until(t, t->sample.time + interval);
		if (t->quit)
			break;
		ret = next_frame(t, err);
	}
	screen_leave(t);
	close(t->signals);
	return ret;
}

static int run_top(struct cli *cli, struct error *err)
{
	struct top t = { .cli = cli, .feed = { .fd = -1, .answers.fd = -1 } };
	unsigned int interval = 1000, count = 0;
	int ret;

	if (cli_number(cli, "interval", 100, 3600000, &interval, err) ||
	    cli_number(cli, "count", 1, UINT_MAX, &count, err))
		return -EINVAL;
	t.pairs = json_object();
	ret = cli_open(cli, err);
	if (!ret)
		ret = sample_take(&t, &t.sample, err);
	if (!ret)
		ret = watch(&t, interval, count, err);
	feed_close(&t.feed);
	sample_release(&t.sample);
	json_decref(t.pairs);
	json_decref(t.frame);
	return ret;
}

static const struct flag flags[] = {
	{ "interval", "MS", "between frames [1000]" },
	{ "count", "N", "stop after N frames" },
	{ 0 },
};

const struct command top_command = {
	.name = "top",
	.summary = "a live view of it",
	.help = "Show what the network delivers, this host's packet rates and circuits, and\n"
		"what the busiest pairs send, each over the last interval. q quits.",
	.flags = flags,
	.run = run_top,
};
