// SPDX-License-Identifier: GPL-2.0
/* Why a busy connection to a member has only one way, from what ss(8) lists. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "agent/mptcp/subflows.h"
#include "renetctl/cli/answer.h"
#include "renetctl/doctor/doctor.h"
#include "renetctl/run/libraries.h"

/* Less than this is over before more ways could help. */
#define BUSY_BYTES 100000
#define MAX_PROGRAMS_NAMED 8

static unsigned long long number_after(const char *line, const char *key)
{
	const char *at = strstr(line, key);

	return at ? strtoull(at + strlen(key), NULL, 10) : 0;
}

/* The fourth column is ADDRESS:PORT, [ADDRESS]:PORT or [::ffff:ADDRESS]:PORT. */
static struct addr peer_of(const char *line)
{
	char column[80], *text = column, *colon;
	struct addr peer = { 0 };
	struct error ignored;

	if (sscanf(line, "%*s %*s %*s %79s", column) != 1)
		return peer;
	colon = strrchr(column, ':');
	if (colon)
		*colon = '\0';
	text += *text == '[';
	text[strcspn(text, "]")] = '\0';
	if (strchr(text, '.') && !strncmp(text, "::ffff:", 7))
		text += 7;
	addr_parse(text, &peer, &ignored);
	return peer;
}

static bool is_busy_with_member(const struct doctor *d, const char *line)
{
	struct addr peer = peer_of(line);

	return number_after(line, " bytes_acked:") +
			       number_after(line, " bytes_received:") >=
		       BUSY_BYTES &&
	       peer.family && prefix_contains(d->network, peer) &&
	       !addr_eq(peer, d->cli->status.config.address);
}

/* A subflow has "token:REMOTE(id:N)/LOCAL(id:N)". Gives "/LOCAL(", or "". */
static void token_of(const char *line, char token[16])
{
	const char *at = strstr(line, " token:");

	at = at ? strchr(at, '/') : NULL;
	snprintf(token, 16, "%.*s", at ? (int)strcspn(at, "(") + 1 : 0,
		 at ?: "");
}

static bool has_siblings(const char *all, const char *line)
{
	const char *first;
	char token[16];

	token_of(line, token);
	first = *token ? strstr(all, token) : NULL;
	return first && strstr(first + 1, token);
}

/* Its flags begin with M if the peer agreed to MPTCP. */
static bool speaks_mptcp(const char *line)
{
	return strstr(line, "tcp-ulp-mptcp flags:M");
}

static bool was_started_by_run(unsigned long long pid)
{
	char path[64], *entry = NULL;
	bool found = false;
	size_t size;
	FILE *file;

	snprintf(path, sizeof(path), "/proc/%llu/environ", pid);
	file = fopen(path, "re");
	while (file && !found && getdelim(&entry, &size, '\0', file) > 0)
		found = strstr(entry, RUN_GUARD);
	if (file)
		fclose(file);
	free(entry);
	return found;
}

static void explain(struct doctor *d, const char *line, unsigned long long pid)
{
	struct sysfile_line name = sysfile_read("/proc/%llu/comm", pid);
	struct addr_text peer = addr_text(peer_of(line));

	for (char *c = name.s; *c; c++)
		*c = isprint((unsigned char)*c) ? *c : '?';
	if (speaks_mptcp(line)) {
		doctor_say(
			d, VERDICT_WARNING,
			"%s (pid %llu) has an MPTCP connection with %s, but only one subflow",
			name.s, pid, peer.s);
		doctor_fix(
			d,
			"let new connections pass to the server's port and to TCP port %u, and run \"renetctl doctor\" there",
			SUBFLOWS_SPARE_PORT);
	} else if (strstr(line, "tcp-ulp-mptcp")) {
		doctor_say(
			d, VERDICT_WARNING,
			"%s (pid %llu) asked for MPTCP, but %s answered with plain TCP",
			name.s, pid, peer.s);
		doctor_fix(d,
			   "start the program there with \"renetctl run\" too");
	} else if (was_started_by_run(pid)) {
		doctor_say(
			d, VERDICT_WARNING,
			"%s (pid %llu) has plain TCP with %s in spite of \"renetctl run\": it has set a socket option that MPTCP lacks, it loads no libraries, or its client did not ask for MPTCP",
			name.s, pid, peer.s);
		doctor_fix(
			d,
			"start both ends with \"renetctl run\"; \"strace -e setsockopt\" shows which option is refused");
	} else {
		doctor_say(
			d, VERDICT_SKIPPED,
			"%s (pid %llu) does not use MPTCP, so each of its connections with %s takes one way",
			name.s, pid, peer.s);
		doctor_fix(d, "start both ends with \"renetctl run\"");
	}
}

/* Only root is told which sockets are subflows. */
void doctor_check_programs(struct doctor *d)
{
	char *all =
		geteuid() ?
			NULL :
			doctor_run((const char *[]){ "ss", "-HOtnpi", "state",
						     "established", NULL });
	char *copy = xstrdup(all ?: ""), *rest = copy, *line;
	unsigned long long named[MAX_PROGRAMS_NAMED];
	unsigned int count = 0;

	while (all && count < ARRAY_SIZE(named) &&
	       (line = strsep(&rest, "\n"))) {
		unsigned long long pid = number_after(line, "\",pid=");
		unsigned int at = 0;

		while (at < count && named[at] != pid)
			at++;
		if (!pid || at < count || !is_busy_with_member(d, line) ||
		    !strcmp(sysfile_read("/proc/%llu/comm", pid).s, "renetd") ||
		    has_siblings(all, line))
			continue;
		named[count++] = pid;
		explain(d, line, pid);
	}
	free(copy);
	free(all);
}
