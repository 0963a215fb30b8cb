/* SPDX-License-Identifier: GPL-2.0 */
/* A model under a policy that plans, and the reports of made-up traffic. */
#ifndef RENET_TESTS_PLAN_BED_H
#define RENET_TESTS_PLAN_BED_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/net.h"

#define BED_HOSTS 64
#define BED_INTERVAL 0.1
/* Of every port, and of the fixed network. */
#define BED_RATE 1000000
/* What that carries between two reports. */
#define BED_BYTES 12500000

struct bed {
	struct net *net;
	struct params params;
	uint32_t hosts;
	uint8_t flows[BED_HOSTS]
		     [BED_HOSTS]; /* that last, at a port's rate in all */
	double trickle[BED_HOSTS]
		      [BED_HOSTS]; /* in ports, of flows too short to see */
	double now;
};

struct renet_key bed_key(uint32_t host);
/* The hosts have joined, and nothing is planned yet. */
struct bed *bed_new(uint32_t hosts, struct params params);
/* Under policy throughput, as an idle network stands. */
struct bed *bed_up(uint32_t hosts, unsigned int degree);
void bed_down(struct bed *b);
void bed_join(struct bed *b);

/* Reports and plans, and then calls bed_check(). */
void bed_run(struct bed *b, double seconds);
/* Ends all traffic, with the last report of each pair. */
void bed_stop(struct bed *b);
/* No limit is passed, and no choice of ways makes a loop. */
void bed_check(const struct bed *b);

unsigned int bed_lanes(const struct bed *b, uint32_t from, uint32_t to);
uint64_t bed_changes(const struct bed *b);
/* Over all pairs of members, who must be joined by circuits. */
double bed_mean_hops(const struct bed *b);
/* Of @host's way to @dst by @link; or 0. */
uint32_t bed_weight(const struct bed *b, uint32_t host, uint32_t dst,
		    uint32_t link);

#endif
