// SPDX-License-Identifier: GPL-2.0
/*
 * renetctl becomes the program, so the process id, the signals and the exit
 * status are the program's own.
 */
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "renetctl/cli/command.h"
#include "renetctl/run/libraries.h"

/* As a shell has them. */
#define EXIT_NOT_EXECUTABLE 126
#define EXIT_NOT_FOUND 127

/* Adds @item to a list in the environment, unless that mentions @topic. */
static void append(const char *variable, const char *separator,
		   const char *topic, const char *item)
{
	const char *old = getenv(variable) ?: "";
	char *list;

	if (strstr(old, topic) ||
	    asprintf(&list, "%s%s%s", old, *old ? separator : "", item) < 0)
		return;
	setenv(variable, list, 1);
	free(list);
}

static void preload(void)
{
	struct run_libraries found;
	struct error why;

	if (run_find_libraries(&found, &why)) {
		warnx("%s, so the program keeps to plain TCP", why.text);
		return;
	}
	/* The converter goes last, since it passes no call on. */
	append("LD_PRELOAD", ":", RUN_GUARD, found.guard);
	append("LD_PRELOAD", ":", found.converter, found.converter);
	/* AddressSanitizer would refuse to start behind another library. */
	append("ASAN_OPTIONS", ":", "verify_asan_link_order",
	       "verify_asan_link_order=0");
}

static int run_program(struct cli *cli, struct error *error)
{
	preload();
	/* Go makes its own system calls, and has MPTCP since 1.21. */
	append("GODEBUG", ",", "multipathtcp=", "multipathtcp=1");
	execvp(cli->argv[0], cli->argv);
	err(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_NOT_EXECUTABLE,
	    "cannot run %s", cli->argv[0]);
}

const struct command run_command = {
	.name = "run",
	.summary = "start a program whose connections use all the ports",
	.operands = "-- COMMAND [ARG...]",
	.help = "Start COMMAND so that its TCP connections are Multipath TCP, which can\n"
		"use every way to a member at once. Start the program at the other end\n"
		"like this too. Where that cannot work, the connection is plain TCP, and\n"
		"\"renetctl doctor\" says why. It needs no root.",
	.min_operands = 1,
	.max_operands = INT_MAX,
	.offline = true,
	.run = run_program,
};
