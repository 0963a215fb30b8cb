// SPDX-License-Identifier: GPL-2.0
#include "common/child.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/loop.h"

#define EXIT_POLL_US 2000
/* More comes from a loop that takes the end of its input for an empty line. */
#define LAST_WORDS_BYTES (64 << 10)

/* In a process group of its own, so that its children can be ended with it. */
static int spawn(struct child *c, const char *command, int input, int output)
{
	char *const argv[] = { "sh", "-c", (char *)command, NULL };
	posix_spawn_file_actions_t files;
	posix_spawnattr_t attr;
	sigset_t all, none;
	int ret;

	sigfillset(&all);
	sigemptyset(&none);
	posix_spawnattr_init(&attr);
	posix_spawnattr_setsigdefault(&attr, &all);
	posix_spawnattr_setsigmask(&attr, &none);
	posix_spawnattr_setflags(&attr, POSIX_SPAWN_SETPGROUP |
						POSIX_SPAWN_SETSIGDEF |
						POSIX_SPAWN_SETSIGMASK);
	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
	posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
	ret = posix_spawn(&c->pid, "/bin/sh", &files, &attr, argv, environ);
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attr);
	return -ret;
}

/* Returns the child's end of a pipe. */
static int open_pipe(struct event_base *base, int our_end,
		     struct bufferevent **bev)
{
	int ends[2];

	if (pipe2(ends, O_CLOEXEC))
		return -errno;
	evutil_make_socket_nonblocking(ends[our_end]);
	*bev = bufferevent_socket_new(base, ends[our_end],
				      BEV_OPT_CLOSE_ON_FREE);
	if (*bev)
		return ends[!our_end];
	close(ends[0]);
	close(ends[1]);
	return -ENOMEM;
}

int child_start(struct child *c, struct event_base *base, const char *command,
		bufferevent_data_cb on_output, bufferevent_event_cb on_closed,
		void *arg)
{
	int input = open_pipe(base, 1, &c->input);
	int output, ret;

	if (input < 0)
		return input;
	signal(SIGPIPE, SIG_IGN);
	output = open_pipe(base, 0, &c->output);
	ret = output < 0 ? output : spawn(c, command, input, output);
	close(input);
	if (output >= 0)
		close(output);
	if (ret)
		return ret;
	bufferevent_setcb(c->input, NULL, NULL, on_closed, arg);
	bufferevent_setcb(c->output, on_output, NULL, on_closed, arg);
	bufferevent_enable(c->output, EV_READ);
	return 0;
}

/* It is left unreaped, so that its process group's number stays its own. */
static bool has_exited(const struct child *c)
{
	siginfo_t info = { 0 };

	return waitid(P_PID, c->pid, &info, WEXITED | WNOHANG | WNOWAIT) ||
	       info.si_pid;
}

bool child_finish(struct child *c, struct event_base *base,
		  unsigned int timeout_ms)
{
	struct evbuffer *written = bufferevent_get_input(c->output);
	uint64_t deadline = loop_now() + timeout_ms;

	bufferevent_free(c->input);
	c->input = NULL;
	bufferevent_setcb(c->output, NULL, NULL, NULL, NULL);
	while (!has_exited(c)) {
		if (loop_now() >= deadline ||
		    evbuffer_get_length(written) > LAST_WORDS_BYTES)
			return false;
		event_base_loopexit(base, &(struct timeval){ 0, EXIT_POLL_US });
		event_base_dispatch(base);
	}
	return true;
}

void child_kill(struct child *c)
{
	if (c->pid)
		kill(-c->pid, SIGKILL);
	if (c->input)
		bufferevent_free(c->input);
	if (c->output)
		bufferevent_free(c->output);
	c->input = NULL;
	c->output = NULL;
}

bool child_reap(struct child *c, bool wait)
{
	if (c->pid && waitpid(c->pid, NULL, wait ? 0 : WNOHANG))
		c->pid = 0;
	return !c->pid;
}
