// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/keyring.h"
#include "netlink/rtnl.h"
#include "renetctl/cli/answer.h"
#include "renetctl/doctor/doctor.h"
#include "renetctl/cli/output.h"
#include "renetctl/commands/show.h"

#define CONNECT_SECONDS 2

void doctor_load_settings(struct doctor *d)
{
	const char *file = cli_flag(d->cli, "config");
	struct cli *cli = d->cli;
	int i, count = 0;
	char **words;

	if (!file && !cli->argc && access(OPTIONS_DEFAULT_FILE, F_OK) &&
	    errno == ENOENT)
		return;
	words = xcalloc(cli->argc + 4, sizeof(*words));
	words[count++] = "renetd";
	if (file) {
		words[count++] = "--config";
		words[count++] = (char *)file;
	}
	for (i = 0; i < cli->argc; i++)
		words[count++] = cli->argv[i];
	options_load(&d->options, count, words, &d->options_error);
	free(words);
	if (!cli->family)
		cli->family = d->options.network.addr.family;
	d->has_options = cli->family &&
			 cli->family == d->options.network.addr.family;
}

void doctor_check_settings(struct doctor *d)
{
	if (d->has_options) {
		doctor_say(d, VERDICT_OK, "network %s, coordinator %s",
			   prefix_text(d->options.network).s,
			   addr_text(d->options.coordinator).s);
	} else if (*d->options_error.text) {
		doctor_say(d, VERDICT_FAILURE, "%s", d->options_error.text);
		doctor_fix(d, "correct it, and try it with \"renetd --check\"");
	} else if (d->configured) {
		doctor_say(
			d, VERDICT_SKIPPED,
			"none for this network in %s; give --config, or renetd's flags after --",
			OPTIONS_DEFAULT_FILE);
	} else {
		doctor_say(d, VERDICT_FAILURE, "none for this network in %s",
			   OPTIONS_DEFAULT_FILE);
		doctor_fix(
			d,
			"set network, coordinator and key-file there (see renetd.conf(5)), or give renetd's flags after --");
	}
}

void doctor_check_key(struct doctor *d)
{
	const char *path = d->options.key_file;
	struct keyring ring;
	struct error why;
	int ret;

	if (!d->has_options) {
		doctor_say(d, VERDICT_SKIPPED, "needs renetd's settings");
		return;
	}
	ret = keyring_load(path, &ring, &why);
	if (!ret) {
		doctor_say(d, VERDICT_OK,
			   "%s holds %u key%s; the first has id %s", path,
			   ring.count, plural(ring.count), ring.keys[0].id);
		explicit_bzero(&ring, sizeof(ring));
	} else if (ret == -EACCES && geteuid()) {
		doctor_say(d, VERDICT_SKIPPED, "only root can read %s", path);
	} else {
		doctor_say(d, VERDICT_FAILURE, "%s", why.text);
		doctor_fix(
			d,
			"every host needs the same key file, with mode 600; \"renetctl genkey\" makes the first");
	}
}

static void check_state(struct doctor *d)
{
	enum renet_state state = d->cli->status.state;

	if (!d->configured || state == RENET_STATE_ACTIVE)
		return;
	doctor_say(d, VERDICT_WARNING,
		   "the module is %s, so no neighbour sends over this host",
		   show_state_name(state));
	doctor_fix(
		d,
		"unless the host is leaving, get renetd to join, or run \"renetctl configure\"");
}

void doctor_check_renetd(struct doctor *d)
{
	if (d->renetd) {
		doctor_say(d, VERDICT_OK, "running");
	} else if (d->renetd_code == -EACCES) {
		doctor_say(d, VERDICT_SKIPPED, "only root can ask it");
	} else if (d->renetd_code != -ESRCH) {
		doctor_say(d, VERDICT_FAILURE, "%s", d->renetd_error.text);
		doctor_fix(d, "run \"systemctl restart renetd\"");
	} else if (d->configured && !d->cli->status.config.lease) {
		doctor_say(d, VERDICT_OK,
			   "not running; the module is configured by hand");
	} else {
		doctor_say(d, VERDICT_FAILURE, "not running");
		doctor_fix(
			d,
			"run \"systemctl enable --now renetd\"; if it stops, see \"journalctl -u renetd\"");
	}
	check_state(d);
}

/* Returns 0 or an errno. */
static int knock(struct addr address, uint16_t port)
{
	struct timeval timeout = { .tv_sec = CONNECT_SECONDS };
	int code = 0,
	    fd = socket(address.family, SOCK_STREAM | SOCK_CLOEXEC, 0);
	struct sockaddr_storage ss;
	socklen_t size = addr_to_sockaddr(address, port, &ss);

	if (fd < 0)
		return errno;
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	if (connect(fd, (struct sockaddr *)&ss, size))
		code = errno == EINPROGRESS ? ETIMEDOUT : errno;
	close(fd);
	return code;
}

static void check_reach(struct doctor *d)
{
	struct addr_text address = addr_text(d->coordinator);
	int code = knock(d->coordinator, d->control_port);

	if (code) {
		doctor_say(d, VERDICT_FAILURE, "cannot reach %s port %u: %s",
			   address.s, d->control_port, strerror(code));
		if (code == ECONNREFUSED)
			doctor_fix(d, "start renetd on the host that has %s",
				   address.s);
		else
			doctor_fix(
				d,
				"check the route to %s, and that its firewall lets TCP port %u in",
				address.s, d->control_port);
	} else if (d->renetd) {
		doctor_say(d, VERDICT_FAILURE,
			   "%s answers, but this host has not joined: %s",
			   address.s, member_text(d->renetd, "last_error"));
		doctor_fix(
			d,
			"give this host the coordinator's key and settings; \"renetctl doctor\" there shows the key's id");
	} else {
		doctor_say(d, VERDICT_OK, "%s answers on port %u", address.s,
			   d->control_port);
	}
}

void doctor_check_coordinator(struct doctor *d)
{
	if (!strcmp(member_text(d->renetd, "state"), "joined"))
		doctor_say(d, VERDICT_OK, "joined %s",
			   addr_text(d->coordinator).s);
	else if (!d->coordinator.family || !d->control_port)
		doctor_say(d, VERDICT_SKIPPED, "needs renetd's settings");
	else if (!d->renetd && route_is_local(d->coordinator))
		doctor_say(d, VERDICT_SKIPPED,
			   "this host is the coordinator once renetd runs");
	else
		check_reach(d);
}
