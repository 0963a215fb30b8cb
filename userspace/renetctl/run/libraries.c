// SPDX-License-Identifier: GPL-2.0
#include "renetctl/run/libraries.h"

#include <dlfcn.h>
#include <errno.h>
#include <glob.h>
#include <libgen.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CONVERTERS "/usr{,/local}/lib{/*,64,}/mptcpize/libmptcpwrap.so.0*"

/* LD_PRELOAD has no way to quote its separators. */
static bool can_preload(const char *candidate, char *path)
{
	void *library;

	if (!realpath(candidate, path) || strpbrk(path, " :"))
		return false;
	library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
	return library && !dlclose(library);
}

/* Where it is built, or where it is installed. */
static bool find_guard(char *path)
{
	static const char *const places[] = { ".", "../lib/renet" };
	char self[PATH_MAX], candidate[2 * PATH_MAX];
	const char *folder;

	if (!realpath("/proc/self/exe", self))
		return false;
	folder = dirname(self);
	for (size_t i = 0; i < ARRAY_SIZE(places); i++) {
		snprintf(candidate, sizeof(candidate), "%s/%s/" RUN_GUARD,
			 folder, places[i]);
		if (can_preload(candidate, path))
			return true;
	}
	return false;
}

static bool find_converter(char *path)
{
	bool found = false;
	glob_t matches;

	if (glob(CONVERTERS, GLOB_BRACE, NULL, &matches))
		return false;
	for (size_t i = 0; !found && i < matches.gl_pathc; i++)
		found = can_preload(matches.gl_pathv[i], path);
	globfree(&matches);
	return found;
}

int run_find_libraries(struct run_libraries *found, struct error *err)
{
	if (!find_converter(found->converter))
		return error_set(err, ENOENT, "mptcpize is not installed");
	if (!find_guard(found->guard))
		return error_set(
			err, ENOENT,
			"%s is not beside renetctl or in ../lib/renet, or its path has a space or a colon",
			RUN_GUARD);
	return 0;
}
