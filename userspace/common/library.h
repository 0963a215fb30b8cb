/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Libraries that are loaded only when they are needed. libarchive, libpcap and
 * GLPK bring in many more, which would double the time that every renetctl
 * command takes to start.
 */
#ifndef RENET_COMMON_LIBRARY_H
#define RENET_COMMON_LIBRARY_H

#include "common/util.h"

/* It stays loaded. NULL if it is not installed. */
void *library_load(const char *soname, struct error *err);
void *library_symbol(void *library, const char *name);

/* A function, with the type that its header gives it. */
#define library_function(library, name) \
	((typeof(name) *)library_symbol(library, #name))

#endif
