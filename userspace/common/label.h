/* SPDX-License-Identifier: GPL-2.0 */
/* What a switch calls one of its ports. */
#ifndef RENET_COMMON_LABEL_H
#define RENET_COMMON_LABEL_H

#include <stdbool.h>

#define PORT_LABEL_SIZE 64
#define CIRCUIT_LABEL_RULE \
	"1 to 63 letters, digits and _.:/@+- that do not start with -"

bool circuit_label_ok(const char *label);

#endif
