/* SPDX-License-Identifier: GPL-2.0 */
/* The settings that all members must share, as lines of NAME=VALUE. */
#ifndef RENET_CONTROL_TERMS_H
#define RENET_CONTROL_TERMS_H

#include "control/proto.h"

void terms_format(const struct options *o, char text[PROTO_SETTINGS_SIZE]);
/* Names the first of the coordinator's settings that an agent's contradict. */
int terms_compare(const char *coordinator, const char *agent,
		  struct error *err);
/* The first release does not, and takes no table above the default. */
bool terms_name_table_size(const char *agent);

#endif
