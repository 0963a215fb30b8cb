// SPDX-License-Identifier: GPL-2.0
#include "drivers/polatis/scpi.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static bool take(const char **text, char wanted)
{
	*text += strspn(*text, " ");
	if (**text != wanted)
		return false;
	*text += !!wanted;
	return true;
}

static bool take_number(const char **text, uint32_t min, uint32_t max,
			uint32_t *value)
{
	unsigned long number;
	char *end;

	*text += strspn(*text, " ");
	if (!isdigit((unsigned char)**text))
		return false;
	number = strtoul(*text, &end, 10);
	*text = end;
	*value = number;
	return number >= min && number <= max;
}

bool scpi_parse_size(const char *text, struct scpi_size *size)
{
	return take_number(&text, 1, SCPI_MAX_SIDE, &size->in) &&
	       take(&text, ',') &&
	       take_number(&text, 1, SCPI_MAX_SIDE, &size->out) &&
	       take(&text, '\0');
}

/* "(@1,2,5:7)". Returns how many ports that is, or -1; none may come twice. */
static int take_ports(const char **text, uint32_t min, uint32_t max,
		      uint32_t *ports)
{
	bool seen[SCPI_MAX_SIDE] = { false };
	uint32_t first, last;
	int count = 0;

	if (!take(text, '(') || !take(text, '@'))
		return -1;
	while (!take(text, ')')) {
		if ((count && !take(text, ',')) ||
		    !take_number(text, min, max, &first))
			return -1;
		last = first;
		if (take(text, ':') && !take_number(text, first, max, &last))
			return -1;
		for (; first <= last; first++) {
			if (seen[first - min])
				return -1;
			seen[first - min] = true;
			ports[count++] = first;
		}
	}
	return count;
}

bool scpi_parse_beams(const char *text, struct scpi_size size,
		      struct beams *all)
{
	uint32_t in[SCPI_MAX_SIDE] = { 0 }, out[SCPI_MAX_SIDE] = { 0 };
	int count = take_ports(&text, 1, size.in, in);

	if (count < 0 || !take(&text, ',') ||
	    take_ports(&text, size.in + 1, size.in + size.out, out) != count ||
	    !take(&text, '\0'))
		return false;
	all->count = count;
	for (int i = 0; i < count; i++)
		all->at[i] = (struct beam){ .path = { in[i], out[i] } };
	return true;
}

bool scpi_parse_states(const char *text, char states[2 * SCPI_MAX_SIDE + 1])
{
	unsigned int count = 0;

	memset(states, 0, 2 * SCPI_MAX_SIDE + 1);
	if (!take(&text, '('))
		return false;
	do {
		text += strspn(text, " ");
		if (!*text || !strchr("EDF", *text) ||
		    count == 2 * SCPI_MAX_SIDE)
			return false;
		states[count++] = *text++;
	} while (take(&text, ','));
	return take(&text, ')') && take(&text, '\0');
}

bool scpi_parse_error(const char *text, long *code)
{
	char *end;

	*code = strtol(text, &end, 10);
	return end != text && end[strspn(end, " ")] == ',';
}
