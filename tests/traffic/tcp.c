// SPDX-License-Identifier: GPL-2.0
/* TCP streams of known content: integrity and throughput. */
#include <err.h>
#include <errno.h>
#include <linux/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "traffic.h"

/* Keeps what is still to be sent small, so that a run ends when told to. */
#define UNSENT_BYTES (4 * PATTERN_SPAN)

struct result {
	long sent;
	long received;
	long corrupt;
	long broken;
	long kbps;
	long retransmits;
	long reordered;
};

struct stream {
	struct flow *flow;
	struct result result;
	bool accepted;
	bool sending;
	bool open; /* the end of the stream is still to be seen */
	int64_t last_data;
	long warm_bytes; /* received after the warm-up */
};

struct run {
	struct stream *streams;
	int count;
	int flowing;
	int open;
	int epoll;
	int64_t start;
	bool stopping;
};

static uint64_t tag(const struct run *run, const struct stream *s, bool rx)
{
	return (s - run->streams) * 2 + rx;
}

static void finish(struct run *run, struct stream *s, const char *failure)
{
	if (!s->open)
		return;
	if (failure) {
		warn("%s: %s", s->flow->name, failure);
		s->result.broken = 1;
	}
	epoll_ctl(run->epoll, EPOLL_CTL_DEL, s->flow->tx, NULL);
	epoll_ctl(run->epoll, EPOLL_CTL_DEL, s->flow->rx, NULL);
	s->open = false;
	run->open--;
}

/* With the receiver elsewhere, its close tells that all has arrived. */
static void stop_sending(struct run *run, struct stream *s)
{
	s->sending = false;
	shutdown(s->flow->tx, SHUT_WR);
	epoll_ctl(run->epoll, EPOLL_CTL_DEL, s->flow->tx, NULL);
	if (s->flow->rx < 0)
		watch(run->epoll, s->flow->tx, EPOLLIN, tag(run, s, false));
}

static void send_some(struct run *run, struct stream *s)
{
	long size = settings.rate ? MIN(settings.rate / 10 + 1, PATTERN_SPAN) :
				    PATTERN_SPAN;
	struct result *r = &s->result;
	char byte;

	if (!s->sending) {
		finish(run, s, read(s->flow->tx, &byte, 1) ? "close" : NULL);
		return;
	}
	if (settings.bytes)
		size = MIN(size, settings.bytes - r->sent);
	if (run->stopping || !size) {
		stop_sending(run, s);
		return;
	}
	size = send(s->flow->tx, pattern_at(r->sent), size, MSG_NOSIGNAL);
	if (size >= 0)
		r->sent += size;
	else if (errno != EAGAIN)
		finish(run, s, "send");
}

static void accept_stream(struct run *run, struct stream *s)
{
	int fd = accept4(s->flow->rx, NULL, NULL, SOCK_NONBLOCK);

	if (fd < 0)
		return;
	close(s->flow->rx);
	s->flow->rx = fd;
	s->accepted = true;
	s->last_data = now_us();
	watch(run->epoll, fd, EPOLLIN, tag(run, s, true));
}

static void receive_some(struct run *run, struct stream *s, int64_t now)
{
	static uint8_t data[PATTERN_SPAN];
	struct result *r = &s->result;
	ssize_t size = read(s->flow->rx, data, sizeof(data));

	if (size < 0 && errno == EAGAIN)
		return;
	if (size <= 0) {
		finish(run, s, size ? "read" : NULL);
		shutdown(s->flow->rx, SHUT_WR);
		return;
	}
	if (!settings.unchecked)
		r->corrupt += !!memcmp(data, pattern_at(r->received), size);
	if (!r->received && ++run->flowing == run->count)
		signal_ready();
	r->received += size;
	if (now >= run->start + settings.warm_up * US_PER_MS)
		s->warm_bytes += size;
	s->last_data = now;
}

static void open_stream(struct run *run, struct stream *s, struct flow *f)
{
	s->flow = f;
	s->open = true;
	flow_open(f, SOCK_STREAM);
	if (f->rx >= 0)
		watch(run->epoll, f->rx, EPOLLIN, tag(run, s, true));
	if (f->tx < 0) {
		signal_ready();
		return;
	}
	if (settings.rate)
		set_option(f->tx, SOL_SOCKET, SO_MAX_PACING_RATE,
			   settings.rate);
	set_option(f->tx, IPPROTO_TCP, TCP_NOTSENT_LOWAT,
		   settings.rate ? settings.rate / 10 + 1 : UNSENT_BYTES);
	flow_connect(f);
	s->sending = true;
	watch(run->epoll, f->tx, EPOLLOUT, tag(run, s, false));
}

static void transfer(struct run *run)
{
	int64_t end = run->start + settings.duration * US_PER_MS;
	int64_t patience = settings.wait * US_PER_MS, last_event = run->start;
	struct epoll_event events[64];

	while (run->open) {
		int n = epoll_wait(run->epoll, events, 64, 100);
		int64_t now = now_us();

		run->stopping = interrupted || now >= end;
		if (run->stopping && settings.warm_up)
			break;
		if (n > 0)
			last_event = now;
		else if (now - last_event > patience)
			break;
		for (int i = 0; i < n; i++) {
			struct stream *s =
				&run->streams[events[i].data.u64 / 2];

			if (events[i].data.u64 % 2 == 0)
				send_some(run, s);
			else if (s->accepted)
				receive_some(run, s, now);
			else
				accept_stream(run, s);
		}
	}
}

static void conclude(const struct run *run, struct stream *s)
{
	struct result *r = &s->result;
	const struct flow *f = s->flow;
	struct tcp_info info = {};
	socklen_t size = sizeof(info);

	if (settings.warm_up) {
		r->kbps = s->warm_bytes * 8 /
			  MAX(settings.duration - settings.warm_up, 1);
		return;
	}
	if (s->open || (f->tx >= 0 && f->rx >= 0 && r->sent != r->received) ||
	    (f->tx < 0 && settings.bytes && r->received != settings.bytes))
		r->broken = 1;
	if (r->received)
		r->kbps = r->received * 8000 / (s->last_data - run->start + 1);
	getsockopt(f->tx, IPPROTO_TCP, TCP_INFO, &info, &size);
	r->retransmits = info.tcpi_total_retrans;
	r->reordered = info.tcpi_reord_seen;
}

static void add_result(struct result *sum, const struct result *r)
{
	sum->sent += r->sent;
	sum->received += r->received;
	sum->corrupt += r->corrupt;
	sum->broken += r->broken;
	sum->kbps += r->kbps;
	sum->retransmits += r->retransmits;
	sum->reordered += r->reordered;
}

static void print_result(const char *name, const struct result *r)
{
	printf("flow=%s sent=%ld received=%ld corrupt=%ld broken=%ld kbps=%ld",
	       name, r->sent, r->received, r->corrupt, r->broken, r->kbps);
	printf(" retransmits=%ld reordered=%ld\n", r->retransmits,
	       r->reordered);
}

int run_tcp(struct flow *flows, int count)
{
	struct run run = { .count = count, .open = count };
	struct result total = {};

	run.epoll = epoll_create1(0);
	run.streams = calloc(count, sizeof(*run.streams));
	if (!run.streams)
		err(2, "calloc");
	for (int i = 0; i < count; i++)
		open_stream(&run, &run.streams[i], &flows[i]);
	run.start = now_us();
	transfer(&run);

	for (int i = 0; i < count; i++) {
		conclude(&run, &run.streams[i]);
		add_result(&total, &run.streams[i].result);
		if (settings.each)
			print_result(flows[i].name, &run.streams[i].result);
	}
	print_result("all", &total);
	free(run.streams);
	return total.corrupt || total.broken;
}
