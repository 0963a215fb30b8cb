// SPDX-License-Identifier: GPL-2.0
/* Filters that judge a packet otherwise once it has come or gone by a link. */
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/doctor/doctor.h"

#define MAC_FIX \
	"match the IP address instead. TCP falls back on the fixed network after a pause, but other traffic is lost"

static bool has_any(const char *line, const char *const *parts)
{
	while (*parts && !strstr(line, *parts))
		parts++;
	return *parts;
}

bool filters_find_mac_rule(const char *rules, char *found, size_t size)
{
	static const char *const macs[] = { "ether saddr",  "@ll,",
					    "--mac-source", "match \"mac\"",
					    "match mac",    "src_mac",
					    "--among-src",  NULL };
	static const char *const harmless[] = { "ether saddr set", "typeof ",
						NULL };
	static const char *const leaving[] = { "hook output",
					       "hook postrouting",
					       "hook egress", NULL };
	char *copy = xstrdup(rules), *rest = copy, *line;
	bool outward = false;

	while ((line = strsep(&rest, "\n"))) {
		line += strspn(line, " \t");
		if (!strncmp(line, "chain ", 6) || strstr(line, " hook "))
			outward = has_any(line, leaving);
		if (!outward && has_any(line, macs) && !has_any(line, harmless))
			break;
	}
	if (line)
		snprintf(found, size, "%s", line);
	free(copy);
	return line;
}

/* 'hook ingress device "eth0"', or 'devices = { eth0, "eth1" }'. */
bool filters_have_ingress_hook(const char *rules, const char *device)
{
	size_t len = strlen(device);

	for (const char *at = rules; (at = strstr(at, "hook ingress")); at++) {
		const char *end = at + strcspn(at, ";\n");

		for (const char *name = at;
		     (name = strstr(name, device)) && name < end; name++)
			if (strchr(" \"", name[-1]) &&
			    strchr(" \",", name[len]))
				return true;
	}
	return false;
}

static void check_mac_rules(struct doctor *d, const char *rules)
{
	char rule[160];

	if (!rules || !filters_find_mac_rule(rules, rule, sizeof(rule)))
		return;
	doctor_say(
		d, VERDICT_WARNING,
		"a rule matches the sender's MAC address, which on a link is a relay's or a port's: %s",
		rule);
	doctor_fix(d, MAC_FIX);
}

/* ebtables writes a source MAC address as iptables writes an IP address. */
static void check_ebtables(struct doctor *d)
{
	char *rules = NULL;

	if (*sysfile_read("/sys/module/ebtables/initstate").s)
		rules = doctor_run(
			(const char *[]){ "ebtables-legacy-save", NULL });
	if (rules && (strstr(rules, " -s ") || strstr(rules, "--among-src"))) {
		doctor_say(
			d, VERDICT_WARNING,
			"an ebtables rule matches the sender's MAC address, which on a link is a relay's or a port's");
		doctor_fix(d, MAC_FIX);
	}
	free(rules);
}

/* To be freed; NULL if there are none. */
static char *tc_filters(const char *device, const char *side)
{
	char *text = doctor_run((const char *[]){ "tc", "filter", "show", "dev",
						  device, side, NULL });

	if (text && strstr(text, "filter"))
		return text;
	free(text);
	return NULL;
}

static bool has_egress_filter(const char *device)
{
	char *qdiscs = doctor_run(
		(const char *[]){ "tc", "qdisc", "show", "dev", device, NULL });
	/* Asked for its egress, a plain ingress qdisc lists its ingress. */
	char *filters = qdiscs && strstr(qdiscs, "clsact") ?
				tc_filters(device, "egress") :
				NULL;
	bool found = filters;

	free(filters);
	free(qdiscs);
	return found;
}

static bool has_xdp(const char *device)
{
	char *text = doctor_run(
		(const char *[]){ "ip", "link", "show", "dev", device, NULL });
	bool found = text &&
		     (strstr(text, " xdp ") || strstr(text, " xdpoffload ") ||
		      strstr(text, " xdpmulti "));

	free(text);
	return found;
}

static void say_missed(struct doctor *d, const char *what, const char *device,
		       const char *fix)
{
	doctor_say(d, VERDICT_WARNING,
		   "packets on ports or in the tunnel miss the %s of %s", what,
		   device);
	doctor_fix(d, "%s", fix);
}

static void check_device(struct doctor *d, const json_t *device,
			 const char *nft)
{
	const char *name = member_text(device, "ifname");
	bool direct = !d->tunnel_port && !doctor_has_ports(d);
	char *tc = tc_filters(name, "ingress");
	bool filtered = tc || (nft && filters_have_ingress_hook(nft, name));

	check_mac_rules(d, tc);
	free(tc);
	if (direct && (filtered || has_xdp(name))) {
		doctor_say(
			d, VERDICT_WARNING,
			"the ingress filter of %s also judges the packets that this host relays, and probes do not show what it drops",
			name);
		doctor_fix(
			d,
			"have it pass whatever is addressed to another member");
	}
	if (direct)
		return;
	if (filtered && !member_true(device, "is_fixed"))
		say_missed(
			d, "ingress filter", name,
			"put it on the device above, which has this host's address");
	if (has_xdp(name))
		say_missed(
			d, "XDP program", name,
			"attach it to the ports or the tunnel too, or in generic mode");
	if (has_egress_filter(name))
		say_missed(
			d, "tc egress filter", name,
			"add it to the ports or the tunnel too, or use an nftables egress hook");
}

void doctor_check_filters(struct doctor *d)
{
	size_t i, before = json_array_size(d->findings);
	const json_t *device;

	check_mac_rules(d, d->nft);
	check_mac_rules(d, d->legacy);
	check_ebtables(d);
	json_array_foreach(d->devices, i, device) {
		if (member_true(device, "is_fixed") ||
		    member_true(device, "is_lower"))
			check_device(d, device, d->nft);
	}
	if (json_array_size(d->findings) > before)
		return;
	if (!d->devices || (!d->nft && !d->legacy))
		doctor_say(d, VERDICT_SKIPPED,
			   "reading them all takes root, ip and nft");
	else
		doctor_say(d, VERDICT_OK, "none seen that links would upset");
}
