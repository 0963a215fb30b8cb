/* SPDX-License-Identifier: GPL-2.0 */
/* Some kernels warn at the first Geneve option, and some hosts panic at that. */
#ifndef RENET_COMMON_GENEVE_H
#define RENET_COMMON_GENEVE_H

#define GENEVE_PANIC_FIX \
	"use another kernel, or other links, or set kernel.panic_on_warn and kernel.warn_limit to 0"

/* The name of a setting that would turn that warning into a panic, or NULL. */
const char *geneve_panic_setting(void);

#endif
