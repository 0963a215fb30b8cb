/* SPDX-License-Identifier: GPL-2.0 */
/* The file of --circuits, in which hosts go by their addresses. */
#ifndef RENET_RENETD_WIRING_H
#define RENET_RENETD_WIRING_H

#include "core/cables.h"
#include "settings/options.h"

/* Without that setting, @cables is empty. */
int wiring_read(const struct options *o, struct cables *cables,
		struct error *err);
int wiring_check(const struct options *o, struct error *err);

#endif
