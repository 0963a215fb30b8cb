// SPDX-License-Identifier: GPL-2.0
#include "common/geneve.h"

#include <stdbool.h>
#include <stdlib.h>

#include "common/sysfile.h"

static long number_in(const char *path)
{
	return strtol(sysfile_read("%s", path).s, NULL, 10);
}

/* As the loaded module found. One that cannot tell is taken to say yes. */
static bool kernel_warns(void)
{
	return *sysfile_read("/sys/module/renet/parameters/geneve_warns").s !=
	       'N';
}

const char *geneve_panic_setting(void)
{
	if (!kernel_warns())
		return NULL;
	if (number_in("/proc/sys/kernel/panic_on_warn"))
		return "kernel.panic_on_warn";
	if (number_in("/proc/sys/kernel/warn_limit") ==
	    number_in("/sys/kernel/warn_count") + 1)
		return "kernel.warn_limit";
	return NULL;
}
