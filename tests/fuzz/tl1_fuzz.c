// SPDX-License-Identifier: GPL-2.0
/* Whatever a Calient switch says, no name of it can break out of a command. */
#include <ctype.h>

#include "fuzz.h"
#include "drivers/calient/ports.h"
#include "drivers/calient/tl1.h"

static void check_row(const char *row)
{
	const char *name;
	static struct beams all;
	struct error err;
	uint32_t port;

	all.count = 0;
	if (tl1_parse_connection(row, "RENET", &all, &err))
		return;
	assert(all.count == 2);
	assert(all.at->state == BEAM_FOREIGN ||
	       (*all.at->name && !strpbrk(all.at->name, ":;,\" \r\n")));
	name = port_name(all.at->path.in);
	assert(!strpbrk(name, ":;,\" \r\n"));
	assert(port_number(name, &port) && port == all.at->path.in);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct tl1 parser = { 0 };

	for (size_t i = 0; i < size; i++) {
		if (tl1_feed(&parser, data[i]) == TL1_ROW)
			check_row(parser.line);
	}
	for (const char *c = parser.words; *c; c++)
		assert(isprint((uint8_t)*c));
	return 0;
}
