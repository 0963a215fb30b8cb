/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A patch panel made of this namespace's devices. A port's label is its alias,
 * or its name if it has none. The kernel's filters are the only state.
 */
#ifndef RENET_DRIVERS_PANEL_PATCH_H
#define RENET_DRIVERS_PANEL_PATCH_H

#include <stdbool.h>

#include "common/util.h"

struct panel;

int panel_open(struct panel **p, struct error *err);
void panel_close(struct panel *p);

int panel_list(struct panel *p,
	       void (*fn)(const char *a, const char *b, void *arg), void *arg,
	       struct error *err);
int panel_connect(struct panel *p, const char *a, const char *b,
		  struct error *err);
int panel_disconnect(struct panel *p, const char *a, const char *b,
		     struct error *err);
/* Sets the panel's end of a cable up or down, which the other end notices. */
void panel_set_carrier(struct panel *p, const char *label, bool on);

#endif
