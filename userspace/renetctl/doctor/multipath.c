// SPDX-License-Identifier: GPL-2.0
/* Whether a program under `renetctl run` can use all the ports of this host. */
#include <errno.h>

#include "agent/mptcp/claim.h"
#include "agent/mptcp/subflows.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/doctor/doctor.h"
#include "renetctl/run/libraries.h"

#define GAINS_NOTHING ", so \"renetctl run\" gains nothing"

static bool firewall_objects(struct doctor *d, bool input)
{
	unsigned int port = SUBFLOWS_SPARE_PORT;

	if (firewall_judge(d->nft ?: "", input, "tcp", port) == FIREWALL_OPEN &&
	    firewall_judge(d->legacy ?: "", input, "tcp", port) ==
		    FIREWALL_OPEN)
		return false;
	doctor_say(
		d, VERDICT_WARNING,
		"the firewall does not accept %s tcp port %u, which MPTCP's subflows need if a server stops listening, as nc does",
		input ? "incoming" : "outgoing", port);
	doctor_fix(d, "put \"tcp dport %u accept\" first in the %s chain", port,
		   input ? "input" : "output");
	return true;
}

static void check_claim(struct doctor *d, enum claim_state claim)
{
	if (claim == CLAIM_OURS && d->renetd_code != -ESRCH) {
		if (!firewall_objects(d, true) && !firewall_objects(d, false))
			doctor_say(
				d, VERDICT_OK,
				"renetd gives MPTCP connections a subflow for each port");
	} else if (d->options.no_multipath) {
		doctor_say(d, VERDICT_SKIPPED,
			   "no-multipath is set, so renetd leaves MPTCP alone");
	} else if (claim == CLAIM_OPERATORS) {
		doctor_say(
			d, VERDICT_WARNING,
			"somebody else has set MPTCP up, so renetd leaves it alone, and that set-up decides what \"renetctl run\" gains");
		doctor_fix(
			d,
			"set no-multipath to keep it; or stop mptcpd, and run \"ip mptcp endpoint flush\", \"ip mptcp limits set subflows 2 add_addr_accepted 0\" and \"sysctl net/mptcp/pm_type=0\"");
	} else {
		doctor_say(d, VERDICT_SKIPPED,
			   "renetd does not manage MPTCP" GAINS_NOTHING);
		doctor_fix(d, "start it without no-multipath, and see its log");
	}
}

static long long event_count(const json_t *events, const char *name)
{
	return member_int(json_object_get(events, "kernel"), name);
}

/* What became of programs that have ended. */
static void check_past(struct doctor *d)
{
	json_t *events = doctor_run_json(
		(const char *[]){ "nstat", "-asj", "MPTcpExt*", NULL });
	long long plain =
		event_count(events, "MPTcpExtMPCapableFallbackSYNACK");

	if (plain) {
		doctor_say(
			d, VERDICT_SKIPPED,
			"%lld connection%s from this host fell back to plain TCP, since the peer did not answer with MPTCP",
			plain, plural(plain));
		doctor_fix(
			d,
			"if the peer is a member, start its program with \"renetctl run\" too");
	}
	json_decref(events);
}

static void check_libraries(struct doctor *d)
{
	struct run_libraries found;
	struct error why;

	if (!run_find_libraries(&found, &why))
		return;
	doctor_say(d, VERDICT_SKIPPED,
		   "%s, so \"renetctl run\" gives MPTCP to Go programs only",
		   why.text);
	doctor_fix(d, "install mptcpize, and all of ReNet's tools");
}

void doctor_check_multipath(struct doctor *d)
{
	enum claim_state claim;
	struct manager *manager;

	if (!doctor_has_ports(d)) {
		doctor_say(d, VERDICT_SKIPPED,
			   "this host has no circuit ports for MPTCP to use");
		return;
	}
	manager = manager_open();
	claim = manager ? claim_state(manager) : CLAIM_IMPOSSIBLE;
	if (claim == CLAIM_IMPOSSIBLE) {
		doctor_say(
			d, VERDICT_SKIPPED,
			"this kernel has no MPTCP, or is older than 5.19" GAINS_NOTHING);
	} else if (*sysfile_read("/proc/sys/net/mptcp/enabled").s == '0') {
		doctor_say(d, VERDICT_SKIPPED,
			   "MPTCP is turned off" GAINS_NOTHING);
		doctor_fix(d, "run \"sysctl net/mptcp/enabled=1\"");
	} else {
		check_libraries(d);
		check_claim(d, claim);
		doctor_check_programs(d);
		check_past(d);
	}
	manager_close(manager);
}
