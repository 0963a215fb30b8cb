/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Rates in bit/s, spelled as in tc(8): 500kbit, 2.5gbit, 1mibit, 125mbps; or as
 * on a data sheet: 10G, 100Gb/s, 10Gbit/s, 25GbE.
 */
#ifndef RENET_COMMON_RATE_H
#define RENET_COMMON_RATE_H

#include "common/util.h"

#define RATE_MAX 1000000000000000ULL
#define RATE_MAX_KBIT 4000000000U

struct rate_text {
	char s[24];
};

/*
 * From 1bit to RATE_MAX. @what names it in the error. As in tc, bps is bytes
 * and a bare number is bit/s; where that may surprise, a warning is printed.
 */
int rate_parse(const char *what, const char *text, uint64_t *bits,
	       struct error *err);
/* Likewise in whole kbit/s, rounded up, as the module takes it. */
int rate_parse_kbit(const char *what, const char *text, uint32_t *kbit,
		    struct error *err);
/* To four digits, in a form that rate_parse() takes. */
struct rate_text rate_text(double bits);

#endif
