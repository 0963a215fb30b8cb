/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the members of renetd's answers. */
#ifndef RENET_RENETCTL_CLI_ANSWER_H
#define RENET_RENETCTL_CLI_ANSWER_H

#include <jansson.h>
#include <stdbool.h>

#include "common/addr.h"

/* A member that is missing or of another type reads as "-", 0 or false. */
const char *member_text(const json_t *object, const char *key);
long long member_int(const json_t *object, const char *key);
double member_real(const json_t *object, const char *key);
bool member_true(const json_t *object, const char *key);

/* Whatever is not an address reads as "-", so these need no escaping. */
struct addr_text value_address(const json_t *value);
struct addr_text member_address(const json_t *object, const char *key);

#endif
