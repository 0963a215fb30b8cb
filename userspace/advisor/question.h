/* SPDX-License-Identifier: GPL-2.0 */
/* Between the model and the lines of Documentation/own-policy.rst. */
#ifndef RENET_ADVISOR_QUESTION_H
#define RENET_ADVISOR_QUESTION_H

#include <jansson.h>

#include "core/net.h"

/* Returns a new JSON string. No two members may have the same. */
typedef json_t *(*host_name_fn)(const void *arg, const struct net *net,
				uint32_t node);

/* Who was who, since members may come and go before the answer. */
struct roll {
	json_t *numbers; /* by name, an index of @keys */
	struct renet_key *keys;
	uint32_t limit;
};

json_t *question_make(const struct net *net, host_name_fn name, const void *arg,
		      struct roll *roll);
/* Changes nothing if it fails. */
int answer_take(struct net *net, const struct roll *roll, const char *line,
		size_t size, struct error *err);
void roll_clear(struct roll *roll);

#endif
