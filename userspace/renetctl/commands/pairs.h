/* SPDX-License-Identifier: GPL-2.0 */
/* The circuits of a topology, gathered by the link that they make up. */
#ifndef RENET_RENETCTL_COMMANDS_PAIRS_H
#define RENET_RENETCTL_COMMANDS_PAIRS_H

#include "renetctl/cli/answer.h"

#define COLOUR_TROUBLE "#c5281c"

/* Index 0 is from the link's first host. */
struct link_use {
	unsigned int lanes; /* 0 if its hosts have told nothing */
	double rate;
	double load[2];

	const json_t *troubles[RENET_MAX_PORTS]; /* circuits that are not up */
	unsigned int trouble_count;
};

/* A new object for pairs_use(). */
json_t *pairs_index(const json_t *topology);
struct link_use pairs_use(const json_t *index, const json_t *link);

static inline struct addr_text link_end(const json_t *link, size_t end)
{
	return value_address(json_array_get(link, end));
}

#endif
