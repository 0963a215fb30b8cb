/* SPDX-License-Identifier: GPL-2.0 */
/* An operator's hands and eyes in a simulated world with circuit ports. */
#ifndef RENET_TESTS_STEWARD_H
#define RENET_TESTS_STEWARD_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "world.h"

/* Each test runs under the policy that its state names. */
#define POLICY_TEST(test, policy)                                         \
	{                                                                 \
#test " (" policy ")", test, NULL, NULL, (void *)(policy) \
	}

/* Fails unless @condition holds within @ms. */
#define steward_await(w, ms, condition)                                        \
	do {                                                                   \
		uint64_t limit_ = (w)->now + (ms);                             \
		while (!(condition)) {                                         \
			if ((w)->now >= limit_)                                \
				world_fail(w, #condition, __FILE__, __LINE__); \
			steward_run(w, WORLD_STEP);                            \
		}                                                              \
	} while (0)

/* Hosts of four ports, 10.0.0.1 and up, which all have links by now. */
struct world *steward_start(unsigned int hosts, const char *policy);
/* Each host talks a little to the two after it, which fills weighted's links. */
void steward_run(struct world *w, unsigned int ms);

/* The first line of the answer. ' stands for " in the query. */
json_t *steward_ask(struct world *w, unsigned int host, const char *fmt, ...)
	__printf(3, 4);
/* Asks, and returns the error, or "". It lasts until the next call. */
const char *steward_order(struct world *w, unsigned int host,
			  const char *query);
/* How many events of the history have this name and, unless NULL, this reason. */
unsigned int steward_events(struct world *w, const char *event,
			    const char *reason);

/* The ports that the host's module sends on. */
uint64_t steward_linked(const struct world *w, unsigned int host);
/* How many circuits the switch has between the two. */
unsigned int steward_circuits(const struct world *w, unsigned int a,
			      unsigned int b);

#endif
