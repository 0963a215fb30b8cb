/* SPDX-License-Identifier: GPL-2.0 */
/* The replies of a Polatis switch. Each is a line, and is taken whole or not. */
#ifndef RENET_DRIVERS_POLATIS_SCPI_H
#define RENET_DRIVERS_POLATIS_SCPI_H

#include "drivers/optical/fibres.h"

#define SCPI_MAX_SIDE 2048
#define SCPI_LINE_MAX 32768

/* Ingress ports come first, from 1, and egress ports after them. */
struct scpi_size {
	uint32_t in;
	uint32_t out;
};

bool scpi_parse_size(const char *text, struct scpi_size *size);
bool scpi_parse_beams(const char *text, struct scpi_size size,
		      struct beams *all);
/* Sets @states to a letter for each port: E, D or F. */
bool scpi_parse_states(const char *text, char states[2 * SCPI_MAX_SIDE + 1]);
bool scpi_parse_error(const char *text, long *code);

#endif
