// SPDX-License-Identifier: GPL-2.0
/* Streams the network's requests to the agents whose users asked for them. */
#include <stdlib.h>
#include <string.h>

#include "coordinator/state.h"

#define BATCH_SIZE (32U << 10)

bool monitor_start(struct peer *peer, uint64_t id)
{
	if (peer->monitor_count == PEER_MONITORS)
		return false;
	if (!peer->monitor_count)
		TAILQ_INSERT_TAIL(&peer->c->monitors, peer, monitoring);
	peer->monitors[peer->monitor_count++] = id;
	return true;
}

void monitor_cancel(struct peer *peer, uint64_t id)
{
	for (unsigned int i = 0; i < peer->monitor_count; i++) {
		if (peer->monitors[i] != id)
			continue;
		peer->monitors[i] = peer->monitors[--peer->monitor_count];
		if (!peer->monitor_count)
			TAILQ_REMOVE(&peer->c->monitors, peer, monitoring);
		return;
	}
}

static int append(const char *text, size_t size, void *lines)
{
	wire_put_raw(lines, text, size);
	return 0;
}

void monitor_record(struct coordinator *c, struct renet_key src,
		    const struct report *report)
{
	json_t *line;

	line = json_pack("{sf,ss,ss,sI,sI}", "time",
			 (double)c->ops->wall_clock(c->arg) / 1000, "src",
			 key_text(c->family, src).s, "dst",
			 key_text(c->family, report->dst).s, "packets",
			 (json_int_t)report->packets, "bytes",
			 (json_int_t)report->bytes);
	json_dump_callback(line, append, &c->monitor_lines,
			   JSON_COMPACT | JSON_REAL_PRECISION(13));
	json_decref(line);
	wire_put_raw(&c->monitor_lines, "\n", 1);
	c->monitor_line_count++;
	if (c->monitor_lines.size >= BATCH_SIZE)
		monitor_flush(c);
}

void monitor_flush(struct coordinator *c)
{
	struct message m = {
		.type = MSG_ANSWER,
		.text = (const char *)c->monitor_lines.data,
		.text_size = c->monitor_lines.size,
	};
	struct peer *peer;

	if (!c->monitor_line_count)
		return;
	TAILQ_FOREACH(peer, &c->monitors, monitoring) {
		if (c->ops->backlog(peer->conn) > BACKLOG_LIMIT) {
			c->counters[COORD_MONITOR_SHED] +=
				c->monitor_line_count;
			continue;
		}
		for (unsigned int i = 0; i < peer->monitor_count; i++) {
			m.number = peer->monitors[i];
			peer_send(peer, &m);
		}
	}
	c->monitor_lines.size = 0;
	c->monitor_line_count = 0;
}
