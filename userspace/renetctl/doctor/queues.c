// SPDX-License-Identifier: GPL-2.0
/* Limits and priorities on the fixed card, which a packet on a port never meets. */
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/device.h"
#include "renetctl/doctor/doctor.h"

/* These only share a device fairly, or are no queues at all. */
static bool is_neutral(const json_t *qdisc)
{
	const char *kind = member_text(qdisc, "kind");
	char word[32];

	if (!strcmp(kind, "fq"))
		return !json_object_get(json_object_get(qdisc, "options"),
					"maxrate");
	snprintf(word, sizeof(word), " %s ", kind);
	return strstr(
		" noop noqueue mq pfifo_fast pfifo bfifo codel fq_codel pie fq_pie sfq ingress clsact ",
		word);
}

static bool has_kind(const json_t *qdiscs, const char *device, const char *kind)
{
	const json_t *qdisc;
	size_t i;

	json_array_foreach(qdiscs, i, qdisc) {
		if (!strcmp(member_text(qdisc, "dev"), device) &&
		    !strcmp(member_text(qdisc, "kind"), kind) &&
		    !is_neutral(qdisc))
			return true;
	}
	return false;
}

/* A port with a queue of the same kind has been seen to by the operator. */
static bool is_missed(struct doctor *d, const json_t *qdiscs,
		      const json_t *qdisc)
{
	const struct kernel_config *config = &d->cli->status.config;
	const char *kind = member_text(qdisc, "kind");

	for (unsigned int i = 0; i < config->port_count; i++) {
		struct device_name port = device_name(config->ports[i]);

		if (has_kind(qdiscs, port.s, kind))
			continue;
		doctor_say(
			d, VERDICT_WARNING,
			"packets on port %s miss the %s qdisc of %s, so its limits and classes do not hold for them",
			port.s, kind, member_text(qdisc, "dev"));
		doctor_fix(
			d,
			"give each port such a qdisc too; a limit then holds for each device, and not for their sum");
		return true;
	}
	return false;
}

static bool any_is_missed(struct doctor *d, const json_t *qdiscs,
			  const char *device)
{
	const json_t *qdisc;
	size_t i;

	json_array_foreach(qdiscs, i, qdisc) {
		if (!strcmp(member_text(qdisc, "dev"), device) &&
		    !is_neutral(qdisc) && is_missed(d, qdiscs, qdisc))
			return true;
	}
	return false;
}

void doctor_check_queues(struct doctor *d)
{
	const json_t *device;
	bool missed = false;
	json_t *qdiscs;
	size_t i;

	if (!d->cli->status.config.port_count) {
		doctor_say(d, VERDICT_SKIPPED, "concerns only circuit ports");
		return;
	}
	qdiscs = doctor_run_json(
		(const char *[]){ "tc", "-json", "qdisc", "show", NULL });
	json_array_foreach(d->devices, i, device) {
		if (member_true(device, "is_fixed") ||
		    member_true(device, "is_lower"))
			missed |= any_is_missed(d, qdiscs,
						member_text(device, "ifname"));
	}
	if (!qdiscs || !d->devices)
		doctor_say(d, VERDICT_SKIPPED, "reading them takes ip and tc");
	else if (!missed)
		doctor_say(d, VERDICT_OK,
			   "the fixed card sets no limit that the ports lack");
	json_decref(qdiscs);
}
