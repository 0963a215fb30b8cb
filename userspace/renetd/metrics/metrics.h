/* SPDX-License-Identifier: GPL-2.0 */
/* The Prometheus endpoint: a rendering of the daemon's status object. */
#ifndef RENET_RENETD_METRICS_METRICS_H
#define RENET_RENETD_METRICS_METRICS_H

#include <event2/buffer.h>
#include <event2/event.h>
#include <jansson.h>

#include "common/addr.h"

struct metrics;

/* @status returns a new reference, for each scrape. */
int metrics_open(struct event_base *base, struct addr address, uint16_t port,
		 json_t *(*status)(void *), void *arg, struct metrics **m,
		 struct error *err);
/* @m may be NULL. */
void metrics_close(struct metrics *m);

/* Appends @status to @out in Prometheus's text format. */
void metrics_render(struct evbuffer *out, const json_t *status);

#endif
