// SPDX-License-Identifier: GPL-2.0
/* Whatever a Calient switch says, no name of it can break out of a command. */
#include <ctype.h>

#include "fuzz.h"
#include "drivers/calient/tl1.h"

static void check_row(const char *row)
{
	char name[PORT_LABEL_SIZE];
	static struct beams all;
	struct error err;
	uint32_t port;

	all.count = 0;
	if (tl1_parse_connection(row, "RENET", &all, &err))
		return;
	assert(all.count == 2);
	assert(all.at->state == BEAM_FOREIGN ||
	       (*all.at->name && !strpbrk(all.at->name, ":;,\" \r\n")));
	tl1_format_port(all.at->path.in, name);
	assert(tl1_parse_port(name, &port) && port == all.at->path.in);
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
