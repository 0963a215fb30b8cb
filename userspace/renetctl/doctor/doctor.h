/* SPDX-License-Identifier: GPL-2.0 */
/* What the checks of `doctor` know about the host, and how they report. */
#ifndef RENET_RENETCTL_DOCTOR_DOCTOR_H
#define RENET_RENETCTL_DOCTOR_DOCTOR_H

#include "common/sysfile.h"
#include "renetctl/cli/command.h"
#include "settings/options.h"

enum verdict {
	VERDICT_OK,
	VERDICT_SKIPPED,
	VERDICT_WARNING,
	VERDICT_FAILURE,
};

struct doctor {
	struct cli *cli;
	json_t *findings;
	const char *check; /* the one that runs now */
	bool loaded;
	bool configured; /* @cli has a status */
	bool table_hidden; /* from this user, so that @table is empty */
	struct kernel_table table;
	bool has_options;
	struct options options;
	struct error options_error; /* empty unless they are wrong */
	json_t *renetd; /* its status, or NULL */
	int renetd_code; /* why not, */
	struct error renetd_error; /* and in words */

	/* As "ip -json address" has them, and is_fixed, is_lower and is_stacked. */
	json_t *devices;
	char *nft; /* the rule set, or NULL if it cannot be read */
	char *legacy; /* likewise, of iptables */

	/* From the module or renetd, else from the options, else none. */
	struct prefix network;
	struct addr coordinator;
	unsigned int control_port;
	unsigned int tunnel_port;
};

void doctor_say(struct doctor *d, enum verdict result, const char *fmt, ...)
	__printf(3, 4);
/* How to mend the last finding. */
void doctor_fix(struct doctor *d, const char *fmt, ...) __printf(2, 3);

/* The output of a system program, to be freed, or NULL if it fails. */
char *doctor_run(const char *const argv[]);

/* Likewise, parsed as JSON. */
json_t *doctor_run_json(const char *const argv[]);

void doctor_load_settings(struct doctor *d);
void doctor_load_devices(struct doctor *d);
void doctor_load_rules(struct doctor *d);

/* None if it is unknown, or this host lacks it. */
struct addr doctor_own_address(const struct doctor *d);
/* The ifindex by which this host, as a member, reaches @to; or 0. */
unsigned int doctor_route_device(const struct doctor *d, struct addr to);
/* An address of the network that is not this host's, or none. */
struct addr doctor_some_peer(const struct doctor *d);
bool doctor_any_card_is_fixed(const struct doctor *d);
bool doctor_has_ports(const struct doctor *d);
bool doctor_is_port(const struct doctor *d, long long ifindex);
bool doctor_device_has_lro(const char *name);

void doctor_check_module(struct doctor *d);
void doctor_check_signature(struct doctor *d);
void doctor_check_settings(struct doctor *d);
void doctor_check_key(struct doctor *d);
void doctor_check_renetd(struct doctor *d);
void doctor_check_coordinator(struct doctor *d);
void doctor_check_address(struct doctor *d);
void doctor_check_links(struct doctor *d);
void doctor_check_health(struct doctor *d);
void doctor_check_geneve(struct doctor *d);
void doctor_check_cabling(struct doctor *d);
void doctor_check_rp_filter(struct doctor *d);
void doctor_check_mtu(struct doctor *d);
void doctor_check_firewall(struct doctor *d);
void doctor_check_filters(struct doctor *d);
void doctor_check_queues(struct doctor *d);
void doctor_check_steering(struct doctor *d);
void doctor_check_multipath(struct doctor *d);
/* Parts of the two above. */
void doctor_check_headers(struct doctor *d);
void doctor_check_programs(struct doctor *d);

enum firewall_stance {
	FIREWALL_OPEN,
	FIREWALL_UNLISTED, /* the hook drops by default; no rule names the port */
	FIREWALL_BLOCKED, /* a rule names the port and drops */
};

/* Judges the output of "nft list ruleset" or of iptables-save. */
enum firewall_stance firewall_judge(const char *rules, bool input,
				    const char *protocol, unsigned int port);
/* These read the same, and tc's. The first copies the rule to @found. */
bool filters_find_mac_rule(const char *rules, char *found, size_t size);
bool filters_have_ingress_hook(const char *rules, const char *device);

#endif
