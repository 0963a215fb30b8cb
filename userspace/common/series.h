/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers of renetd's status, with their metrics' names and their meaning. */
#ifndef RENET_COMMON_SERIES_H
#define RENET_COMMON_SERIES_H

/* A name that ends in _total is a counter's. */
struct series {
	const char *key;
	const char *name;
	const char *help;
};

/* Of the answer to the "network" query. The last has no key. */
extern const struct series network_series[];

#endif
