// SPDX-License-Identifier: GPL-2.0
/* renetd as a process: its arguments, its signals and its service manager. */
#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>

#include "renetd/daemon.h"
#include "renetd/wiring.h"
#include "common/log.h"
#include "common/loop.h"
#include "settings/settings.h"
#include "version.h"

/* Restarting does not mend bad settings, so a service manager should not. */
#define EXIT_SETTINGS 2

struct process {
	int argc;
	char **argv;
	struct daemon daemon;
	struct event *watchdog;
	uint64_t watchdog_ms;
};

static void on_hangup(int signal, short what, void *arg)
{
	struct process *p = arg;
	struct options options;
	struct keyring ring;
	struct error err;

	if (options_load(&options, p->argc, p->argv, &err) ||
	    keyring_load(options.key_file, &ring, &err) ||
	    wiring_check(&options, &err) ||
	    daemon_reload(&p->daemon, &options, &ring, &err))
		log_info("not reloaded: %s", err.text);
	else
		log_info("reloaded");
}

static void on_terminate(int signal, short what, void *arg)
{
	struct process *p = arg;

	log_info("leaving the network");
	sd_notify(0, "STOPPING=1");
	daemon_leave(&p->daemon);
}

static void on_watchdog(int fd, short what, void *arg)
{
	struct process *p = arg;

	sd_notify(0, "WATCHDOG=1");
	loop_schedule(p->watchdog, p->watchdog_ms / 3, 0);
}

static void serve(struct process *p, struct event_base *base)
{
	uint64_t usec;

	p->watchdog = xcheck(evtimer_new(base, on_watchdog, p));
	if (sd_watchdog_enabled(0, &usec) > 0) {
		p->watchdog_ms = usec / 1000;
		loop_schedule(p->watchdog, 0, 0);
	}
	sd_notify(0, "READY=1");
	event_base_dispatch(base);
	event_free(p->watchdog);
	datapath_unconfigure(&p->daemon.datapath);
	log_info("left the network");
}

static int run(struct process *p)
{
	struct event_base *base = xcheck(event_base_new());
	struct event *signals[] = {
		evsignal_new(base, SIGHUP, on_hangup, p),
		evsignal_new(base, SIGINT, on_terminate, p),
		evsignal_new(base, SIGTERM, on_terminate, p),
	};
	struct error err;
	int ret;

	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		event_add(xcheck(signals[i]), NULL);
	p->daemon.context.base = base;
	ret = daemon_start(&p->daemon, &err);
	if (ret)
		warnx("%s", err.text);
	else
		serve(p, base);
	daemon_stop(&p->daemon);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		event_free(signals[i]);
	event_base_free(base);
	return ret ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	struct process p = { .argc = argc, .argv = argv };
	struct options *o = &p.daemon.options;
	struct error err;

	if (options_load(o, argc, argv, &err))
		errx(EXIT_SETTINGS, "%s", err.text);
	if (o->help) {
		settings_print_help();
		return EXIT_SUCCESS;
	}
	if (o->version) {
		puts("renetd " RENET_VERSION);
		return EXIT_SUCCESS;
	}
	if (keyring_load(o->key_file, &p.daemon.ring, &err) ||
	    wiring_check(o, &err))
		errx(EXIT_SETTINGS, "%s", err.text);
	if (o->check) {
		puts("the settings and the key file are valid");
		return EXIT_SUCCESS;
	}
	signal(SIGHUP, SIG_IGN);
	host_await_addresses(o);
	return run(&p);
}
