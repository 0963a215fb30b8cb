// SPDX-License-Identifier: GPL-2.0
/* Whatever a Polatis switch says, only ports that it has get any further. */
#include "fuzz.h"
#include "drivers/polatis/scpi.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);
	struct scpi_size ports = { 24, SCPI_MAX_SIDE };
	char states[2 * SCPI_MAX_SIDE + 1];
	static struct beams all;
	long code;

	all.count = 0;
	if (scpi_parse_beams(text, ports, &all))
		assert(all.count <= ports.in);
	for (unsigned int i = 0; i < all.count; i++) {
		struct fibres path = all.at[i].path;

		assert(path.in && path.in <= ports.in && path.out > ports.in &&
		       path.out <= ports.in + ports.out);
		assert(beams_find(&all, path) == &all.at[i]);
	}
	if (scpi_parse_size(text, &ports))
		assert(MAX(ports.in, ports.out) <= SCPI_MAX_SIDE);
	if (scpi_parse_states(text, states))
		assert(*states && !states[strspn(states, "EDF")]);
	scpi_parse_error(text, &code);
	free(text);
	return 0;
}
