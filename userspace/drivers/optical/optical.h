/* SPDX-License-Identifier: GPL-2.0 */
/* A driver for an optical switch is a dialect, and this for all the rest. */
#ifndef RENET_DRIVERS_OPTICAL_OPTICAL_H
#define RENET_DRIVERS_OPTICAL_OPTICAL_H

#include "drivers/optical/fibres.h"
#include "drivers/optical/line.h"

#define MAX_BATCH 64

/* One request of a batch. No two of a batch share a fibre. */
struct change {
	struct request request;
	struct fibres ends[2];
	bool open; /* not answered yet */
	bool was_absent;
	struct error refusal; /* the switch's own words, if it had any */
};

struct dialect_flag {
	const char *name;
	const char **value;
};

/*
 * Errors are for a connection that cannot be trusted any more. Whether the
 * switch did as it was told is found by looking again.
 */
struct dialect {
	const char *program;
	const char *usage;
	const char *port;
	struct dialect_flag flags[4]; /* up to one with no name */
	int (*configure)(struct error *err); /* optional */

	/* @text is what follows a label in the file of ports. */
	int (*parse_fibres)(const char *text, struct fibres *f,
			    struct error *err);
	/* The labels that the switch itself implies. These come after greet(). */
	int (*parse_label)(const char *label, struct fibres *f,
			   struct error *err);
	bool (*format_label)(uint32_t in, char label[PORT_LABEL_SIZE]);

	/* -EACCES is for a refused login, and its text starts "cannot log in". */
	int (*greet)(struct line *l, struct error *err);
	int (*look)(struct line *l, struct beams *all, struct error *err);
	/* Optional: whether a port can be connected, as of the last look. */
	int (*check)(struct fibres f, struct error *err);
	/* Makes the circuits whole, or absent, from what @all says. */
	int (*apply)(struct line *l, const struct beams *all, bool connect,
		     struct change **changes, unsigned int count,
		     struct error *err);
};

int optical_main(const struct dialect *dialect, int argc, char **argv);

#endif
