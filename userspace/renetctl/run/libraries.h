/* SPDX-License-Identifier: GPL-2.0 */
/* The two libraries that `run` has a program preload. */
#ifndef RENET_RENETCTL_RUN_LIBRARIES_H
#define RENET_RENETCTL_RUN_LIBRARIES_H

#include <limits.h>

#include "common/util.h"

#define RUN_GUARD "librenet-run.so"

struct run_libraries {
	char guard[PATH_MAX]; /* ours, from userspace/preload */
	char converter[PATH_MAX]; /* mptcpize's */
};

int run_find_libraries(struct run_libraries *found, struct error *err);

#endif
