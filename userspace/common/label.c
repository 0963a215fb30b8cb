// SPDX-License-Identifier: GPL-2.0
#include "common/label.h"

#include <ctype.h>
#include <string.h>

bool circuit_label_ok(const char *label)
{
	size_t len = strnlen(label, PORT_LABEL_SIZE);

	if (!len || len == PORT_LABEL_SIZE || *label == '-')
		return false;
	for (const char *s = label; *s; s++) {
		if (!isalnum((unsigned char)*s) && !strchr("_.:/@+-", *s))
			return false;
	}
	return true;
}
