/* SPDX-License-Identifier: GPL-2.0 */
/* Drives the core through net.h, and checks what it promises from outside. */
#ifndef RENET_TESTS_MODEL_RIG_H
#define RENET_TESTS_MODEL_RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/net.h"
#include "sim/cost.h"

#define AUDIT_MAX_NODES 160

/* The tables and links as of the last check. */
struct audit {
	struct params params;
	struct renet_key first;
	struct renet_key last;
	struct net *net;
	bool member[AUDIT_MAX_NODES];
	struct renet_entry *tables[AUDIT_MAX_NODES];
	unsigned int counts[AUDIT_MAX_NODES];
	bool linked[AUDIT_MAX_NODES][AUDIT_MAX_NODES];
	uint32_t nodes; /* above every node's number */
	uint64_t link_changes;

	/* What the checks have met, so that a test can tell that it bit. */
	uint32_t deepest;
	bool saw_helper;
	bool saw_virtual_root;
	bool saw_backbone;
};

struct params model_params(const char *policy, unsigned int degree);
/* Node i has the key i + 1. */
struct net *model_alloc(const struct params *params, uint32_t nodes);
/* net_request(), checked against a walk over the tables. */
struct net_route model_request(struct net *net, uint32_t src, uint32_t dst,
			       uint64_t weight);
/* Likewise, and adds up the cost. */
void model_serve(struct net *net, struct cost *cost, uint32_t src, uint32_t dst,
		 uint64_t weight);

struct audit *audit_alloc(const struct params *params, struct renet_key first,
			  struct renet_key last);
void audit_release(struct audit *a);
uint32_t audit_join(struct audit *a, struct renet_key key);
void audit_leave(struct audit *a, uint32_t node);
/* To be called after each call that may change the model. */
void audit_check(struct audit *a);
/* No packet, between any two members, visits a host twice. */
void audit_check_loops(const struct audit *a);

#endif
