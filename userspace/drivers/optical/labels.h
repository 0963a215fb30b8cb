/* SPDX-License-Identifier: GPL-2.0 */
/* Between labels and fibres. Only numbers from here ever reach a switch. */
#ifndef RENET_DRIVERS_OPTICAL_LABELS_H
#define RENET_DRIVERS_OPTICAL_LABELS_H

#include "drivers/optical/optical.h"

struct labelled {
	char label[PORT_LABEL_SIZE];
	struct fibres fibres;
};

/* Those of the file of ports come before those that the switch implies. */
struct labels {
	const struct dialect *dialect;
	struct labelled *at;
	unsigned int count;
};

int labels_load(struct labels *l, const char *path, struct error *err);
int labels_find(const struct labels *l, const char *label, struct fibres *f,
		struct error *err);
/* Calls @fn for each whole circuit between two ports that have labels. */
void labels_list(const struct labels *l, const struct beams *all,
		 void (*fn)(const char *a, const char *b, void *arg),
		 void *arg);

#endif
