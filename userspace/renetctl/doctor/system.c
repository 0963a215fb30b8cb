// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/text.h"
#include "renetctl/doctor/doctor.h"

#define MAX_OUTPUT (64 << 20)

/* An ordinary user's PATH has no sbin. */
static int spawn(const char *const argv[], int out, pid_t *pid)
{
	static const char *const places[] = { "", "/usr/sbin/", "/sbin/" };
	posix_spawn_file_actions_t actions;
	char path[64];
	int ret = -1;
	size_t i;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
	posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null",
					 O_WRONLY, 0);
	for (i = 0; ret && i < ARRAY_SIZE(places); i++) {
		snprintf(path, sizeof(path), "%s%s", places[i], argv[0]);
		ret = posix_spawnp(pid, path, &actions, NULL,
				   (char *const *)argv, environ);
	}
	posix_spawn_file_actions_destroy(&actions);
	return ret;
}

char *doctor_run(const char *const argv[])
{
	int ret, ends[2], status = 0;
	struct error ignored;
	char *output = NULL;
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC))
		return NULL;
	ret = spawn(argv, ends[1], &pid);
	close(ends[1]);
	if (!ret)
		text_read(argv[0], ends[0], MAX_OUTPUT, &output, &ignored);
	close(ends[0]);
	if (!ret && waitpid(pid, &status, 0) == pid && !status)
		return output;
	free(output);
	return NULL;
}

json_t *doctor_run_json(const char *const argv[])
{
	char *text = doctor_run(argv);
	json_t *value = text ? json_loads(text, 0, NULL) : NULL;

	free(text);
	return value;
}
