// SPDX-License-Identifier: GPL-2.0
/*
 * A rule set is a program, so this is a reading and not a proof: it looks at
 * default policies, and at the rules that name a port.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "netlink/rtnl.h"
#include "renetctl/doctor/doctor.h"
#include "renetctl/cli/output.h"

struct question {
	bool input;
	const char *protocol;
	unsigned int port;
};

static bool has_word(const char *line, const char *word)
{
	size_t len = strlen(word);
	const char *at;

	for (at = line; (at = strcasestr(at, word)); at += len)
		if ((at == line || strchr(" \t", at[-1])) &&
		    strchr(" ;,", at[len]))
			return true;
	return false;
}

/* "dport 1", "dport { 1, 5-9 }", "--dport 5:9" or "--dports 1,5:9". */
static bool names_port(const char *line, unsigned int port)
{
	const char *at = strstr(line, "dport");
	char *end;

	for (at = at ? strchr(at, ' ') : NULL; at; at = end) {
		unsigned long first, last;

		at += strspn(at, " {,");
		if (!isdigit((unsigned char)*at))
			break;
		first = strtoul(at, &end, 10);
		last = *end == '-' || *end == ':' ? strtoul(end + 1, &end, 10) :
						    first;
		if (first <= port && port <= last)
			return true;
	}
	return false;
}

/* The hook that @line starts or appends to, or else @hook. */
static const char *hook_of(const char *line, const char *hook)
{
	static const char *const hooks[][2] = {
		{ "input", "INPUT" },
		{ "output", "OUTPUT" },
		{ "forward", "FORWARD" },
	};
	const char *nft = strstr(line, " hook "), *chain = NULL;
	size_t i;

	if (*line == ':' || !strncmp(line, "-A ", 3))
		chain = line + (*line == ':' ? 1 : 3);
	for (i = 0; i < ARRAY_SIZE(hooks); i++)
		if ((nft && has_word(nft, hooks[i][0])) ||
		    (chain &&
		     !strncmp(chain, hooks[i][1], strlen(hooks[i][1]))))
			return hooks[i][0];
	return chain || !strncmp(line, "chain ", 6) ? NULL : hook;
}

static bool drops_the_rest(const char *line)
{
	return strstr(line, "policy drop") || !strcmp(line, "drop") ||
	       (*line == ':' && has_word(line, "DROP")) ||
	       !strncmp(line, "reject", 6);
}

/* A chain with no hook may be jumped to from the one in question. */
enum firewall_stance firewall_judge(const char *rules, bool input,
				    const char *protocol, unsigned int port)
{
	const char *hook = NULL, *wanted = input ? "input" : "output";
	enum firewall_stance stance = FIREWALL_OPEN;
	char *copy = xstrdup(rules), *rest = copy, *line;

	while ((line = strsep(&rest, "\n"))) {
		line += strspn(line, " \t");
		hook = hook_of(line, hook);
		if (hook && strcmp(hook, wanted) != 0)
			continue;
		if (hook && drops_the_rest(line))
			stance = FIREWALL_UNLISTED;
		if (!has_word(line, protocol) || !names_port(line, port))
			continue;
		if (has_word(line, "drop") || has_word(line, "reject"))
			stance = FIREWALL_BLOCKED;
		else if (has_word(line, "accept"))
			stance = FIREWALL_OPEN;
		else
			continue;
		break;
	}
	free(copy);
	return stance;
}

static bool objects(struct doctor *d, const char *rules, struct question q)
{
	enum firewall_stance stance =
		firewall_judge(rules, q.input, q.protocol, q.port);
	const char *way = q.input ? "incoming" : "outgoing";

	if (stance == FIREWALL_OPEN)
		return false;
	if (stance == FIREWALL_BLOCKED)
		doctor_say(d, VERDICT_FAILURE, "a rule drops %s %s port %u",
			   way, q.protocol, q.port);
	else
		doctor_say(
			d, VERDICT_WARNING,
			"%s packets are dropped by default, and no rule accepts %s port %u by number",
			way, q.protocol, q.port);
	doctor_fix(d, "put \"%s dport %u accept\" first in the %s chain",
		   q.protocol, q.port, q.input ? "input" : "output");
	return true;
}

static int count_objections(struct doctor *d, const char *rules)
{
	bool control = d->coordinator.family && d->control_port;
	int count = 0;

	if (control)
		count += objects(d, rules,
				 (struct question){
					 route_is_local(d->coordinator), "tcp",
					 d->control_port });
	if (d->tunnel_port) {
		count += objects(d, rules,
				 (struct question){ true, "udp",
						    d->tunnel_port });
		count += objects(d, rules,
				 (struct question){ false, "udp",
						    d->tunnel_port });
	}
	return count;
}

/* Asking iptables where it has no table would load its modules. */
static char *legacy_rules(int family)
{
	const char *ip = family == AF_INET6 ? "ip6" : "ip";
	char program[32];

	if (!*sysfile_read("/proc/net/%s_tables_names", ip).s)
		return NULL;
	snprintf(program, sizeof(program), "%stables-legacy-save", ip);
	return doctor_run((const char *[]){ program, NULL });
}

void doctor_load_rules(struct doctor *d)
{
	d->nft = doctor_run((const char *[]){ "nft", "list", "ruleset", NULL });
	d->legacy = legacy_rules(d->network.addr.family);
}

void doctor_check_firewall(struct doctor *d)
{
	const char *nft = d->nft, *legacy = d->legacy;

	if (!d->coordinator.family && !d->tunnel_port) {
		doctor_say(d, VERDICT_SKIPPED,
			   "no coordinator and no tunnel, so no port to check");
		return;
	}
	if (!nft && !legacy)
		doctor_say(d, VERDICT_SKIPPED,
			   "reading the rules takes root and nft");
	else if (!count_objections(d, nft ?: "") &&
		 !count_objections(d, legacy ?: ""))
		doctor_say(d, VERDICT_OK, "no rule seen against ReNet's ports");
}
