/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_DRIVERS_OPTICAL_SESSION_H
#define RENET_DRIVERS_OPTICAL_SESSION_H

#include "drivers/optical/labels.h"

struct session {
	const struct dialect *dialect;
	struct labels labels;
	struct line line;
	struct error denial; /* of the login, if it was refused */
	struct beams beams; /* as of the last look */
	struct change batch[MAX_BATCH];
	unsigned int batch_size;
};

/* Serves standard input until it ends. */
void session_run(struct session *s);

#endif
