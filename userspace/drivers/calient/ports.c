// SPDX-License-Identifier: GPL-2.0
#include "drivers/calient/ports.h"

#include <ctype.h>
#include <string.h>

#include "drivers/optical/fibres.h"

#define PARTS 3
#define PART_DIGITS 3
/* Two of these and a dash make the name of a connection, which has a label's size. */
#define NAME_SIZE (PORT_LABEL_SIZE / 2)
/* Those of a full list, and as many of a full file of labels. */
#define MAX_NAMES (2 * MAX_BEAMS)

static char names[MAX_NAMES][NAME_SIZE];
static uint32_t count;

bool port_is_label(const char *name)
{
	for (int part = 1; part <= PARTS; part++) {
		size_t digits = strspn(name, "0123456789");

		/* 01 would be a second name for the port 1. */
		if (!digits || digits > PART_DIGITS ||
		    (digits > 1 && *name == '0'))
			return false;
		name += digits + !!isalpha((unsigned char)name[digits]);
		if (*name++ != (part < PARTS ? '.' : '\0'))
			return false;
	}
	return true;
}

static bool is_name(const char *name)
{
	for (const char *c = name; *c; c++) {
		if (!isalnum((unsigned char)*c) && !strchr("._-/", *c))
			return false;
	}
	return *name && strlen(name) < NAME_SIZE;
}

bool port_number(const char *name, uint32_t *number)
{
	uint32_t at = 0;

	while (at < count && strcmp(names[at], name) != 0)
		at++;
	if (at == MAX_NAMES || !is_name(name))
		return false;
	if (at == count)
		memcpy(names[count++], name, strlen(name) + 1);
	*number = at + 1;
	return true;
}

const char *port_name(uint32_t number)
{
	return names[number - 1];
}
