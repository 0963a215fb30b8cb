// SPDX-License-Identifier: GPL-2.0
/* Has the coordinator try every cable, and words what it finds. */
#include <errno.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"
#include "renetctl/doctor/doctor.h"

/* The coordinator says something with each trial. */
#define TRIAL_TIMEOUT 300000

static const struct {
	const char *result;
	enum verdict verdict;
	const char *finding;
	const char *fix;
} words[] = {
	{ "dark", VERDICT_FAILURE, "is dark",
	  "check that it is plugged in at both ends, and that the port is up" },
	{ "one-way", VERDICT_FAILURE, "carries light only toward the host",
	  "check the fibre that the host sends on" },
	{ "refused", VERDICT_FAILURE, "was not connected by the switch",
	  "the coordinator's log has the driver's reason" },
	{ "unproven", VERDICT_FAILURE,
	  "may be dark or misplaced: no two idle ports that were tried heard each other",
	  "compare the labels with the switch's ports, and see the coordinator's log" },
	{ "alone", VERDICT_SKIPPED, "has no other idle port to be tried with",
	  NULL },
	{ "untested", VERDICT_SKIPPED,
	  "was not tried: a port is missing, or a renetd is away, older or without CAP_NET_RAW",
	  NULL },
};

static const char *label_of(const json_t *verdict, const char *which)
{
	return member_text(json_object_get(verdict, which), "label");
}

static struct addr_text host_of(const json_t *verdict, const char *which)
{
	return member_address(json_object_get(verdict, which), "host");
}

static void say_misplaced(struct doctor *d, const json_t *all, const json_t *v)
{
	const char *label = label_of(v, "port"), *found = label_of(v, "found");

	if (strcmp(label_of(json_object_get(all, found), "found"), label) != 0)
		doctor_say(
			d, VERDICT_FAILURE,
			"the cable of the switch's port %s leads to the port that %s calls %s",
			label, host_of(v, "found").s, found);
	else if (strcmp(label, found) < 0)
		doctor_say(d, VERDICT_FAILURE,
			   "the cables of %s (on %s) and %s (on %s) are swapped",
			   label, host_of(v, "port").s, found,
			   host_of(v, "found").s);
	else
		return;
	doctor_fix(d, "move the cables, or change the labels to match");
}

static void say_fault(struct doctor *d, const json_t *v)
{
	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcmp(member_text(v, "result"), words[i].result) != 0)
			continue;
		doctor_say(d, words[i].verdict, "the cable of %s (on %s) %s",
			   label_of(v, "port"), host_of(v, "port").s,
			   words[i].finding);
		if (words[i].fix)
			doctor_fix(d, "%s", words[i].fix);
	}
}

static void say_all(struct doctor *d, json_t *all)
{
	unsigned int good = 0;
	const char *label;
	json_t *verdict;

	json_object_foreach(all, label, verdict) {
		if (!strcmp(member_text(verdict, "result"), "ok"))
			good++;
		else if (json_is_object(json_object_get(verdict, "found")))
			say_misplaced(d, all, verdict);
		else
			say_fault(d, verdict);
	}
	if (good)
		doctor_say(d, VERDICT_OK,
			   "%u of %zu cables lead where their labels say", good,
			   json_object_size(all));
}

static int gather(struct doctor *d, json_t *all, struct error *err)
{
	struct answers answers;
	int ret = ask_start(d->cli, ask_query("cabling"), &answers, err);
	bool done = false;
	json_t *line;

	while (!ret && !done &&
	       !(ret = ask_next(&answers, TRIAL_TIMEOUT, &line, err))) {
		const char *a, *b;

		if (!json_unpack(line, "{s[ss]}", "trying", &a, &b))
			fprintf(stderr, "trying %s with %s\n", a, b);
		else if (json_object_get(line, "port"))
			json_object_set(all, label_of(line, "port"), line);
		done = member_true(line, "done");
		json_decref(line);
	}
	ask_end(&answers);
	return ret;
}

void doctor_check_cabling(struct doctor *d)
{
	json_t *all;
	struct error err;

	if (!cli_flag(d->cli, "cabling"))
		return;
	all = json_object();
	if (gather(d, all, &err))
		doctor_say(d, VERDICT_FAILURE, "cannot be checked: %s",
			   err.text);
	else
		say_all(d, all);
	json_decref(all);
}
