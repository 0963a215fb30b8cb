/* SPDX-License-Identifier: GPL-2.0 */
/* One line a message, on standard error. */
#ifndef RENET_COMMON_LOG_H
#define RENET_COMMON_LOG_H

#include "common/util.h"

enum log_level {
	LOG_QUIET,
	LOG_NORMAL,
	LOG_VERBOSE,
};

void log_set_level(enum log_level level);
/* Rate-limited, since peers can cause messages. */
void log_info(const char *fmt, ...) __printf(1, 2);
void log_debug(const char *fmt, ...) __printf(1, 2);

#endif
