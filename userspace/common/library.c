// SPDX-License-Identifier: GPL-2.0
#include "common/library.h"

#include <dlfcn.h>
#include <err.h>
#include <errno.h>
#include <stdlib.h>

void *library_load(const char *soname, struct error *err)
{
	void *library = dlopen(soname, RTLD_LAZY);

	if (!library)
		error_set(err, ENOENT, "needs a library: %s", dlerror());
	return library;
}

void *library_symbol(void *library, const char *name)
{
	void *symbol = dlsym(library, name);

	if (!symbol)
		errx(EXIT_FAILURE, "%s", dlerror());
	return symbol;
}
