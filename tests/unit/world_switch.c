// SPDX-License-Identifier: GPL-2.0
/* A slow circuit switch that sometimes refuses. A label is a port's number. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "world.h"

static int *far_end(struct world *w, int port)
{
	return &w->hosts[port / WORLD_PORTS].patched[port % WORLD_PORTS];
}

static const char *label_of(struct world *w, int port)
{
	return w->hosts[port / WORLD_PORTS]
		.identity.ports[port % WORLD_PORTS]
		.label;
}

void switch_request(struct world *w, bool connect, const char *a, const char *b)
{
	world_check(w, w->patch_count < ARRAY_SIZE(w->patches));
	w->patches[w->patch_count++] = (struct patch){
		.due = w->now + world_random(w, 100),
		.connect = connect,
		.a = (int)strtol(a, NULL, 10),
		.b = (int)strtol(b, NULL, 10),
	};
}

static void carry_out(struct world *w, const struct patch *p)
{
	world_check(w, *far_end(w, p->a) == (p->connect ? -1 : p->b));
	world_check(w, *far_end(w, p->b) == (p->connect ? -1 : p->a));
	*far_end(w, p->a) = p->connect ? p->b : -1;
	*far_end(w, p->b) = p->connect ? p->a : -1;
	w->patched++;
	w->changed = true;
}

void switch_step(struct world *w)
{
	struct site *s = &w->sites[w->primary];

	while (w->patch_count && w->patches[0].due <= w->now && !s->frozen) {
		struct patch p = w->patches[0];
		bool done = world_random(w, 20);

		memmove(w->patches, w->patches + 1,
			--w->patch_count * sizeof(p));
		if (done)
			carry_out(w, &p);
		if (s->coordinator)
			circuits_reply(coordinator_circuits(s->coordinator),
				       label_of(w, p.a), done);
	}
}

void switch_list(struct world *w, struct circuits *c)
{
	struct circuit_labels list[WORLD_HOSTS * WORLD_PORTS];
	size_t count = 0;

	w->patch_count = 0;
	for (int port = 0; port < (int)w->host_count * WORLD_PORTS; port++) {
		if (*far_end(w, port) < port)
			continue;
		snprintf(list[count].a, PORT_LABEL_SIZE, "%d", port);
		snprintf(list[count].b, PORT_LABEL_SIZE, "%d",
			 *far_end(w, port));
		count++;
	}
	circuits_sync(c, list, count);
}
