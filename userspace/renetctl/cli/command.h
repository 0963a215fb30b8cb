/* SPDX-License-Identifier: GPL-2.0 */
/* A command of renetctl, and the command line that it was given. */
#ifndef RENET_RENETCTL_CLI_COMMAND_H
#define RENET_RENETCTL_CLI_COMMAND_H

#include <stdio.h>

#include "netlink/kernel.h"

#define EXIT_USAGE 2

struct flag {
	const char *name;
	const char *value; /* its name in the help; NULL if it takes none */
	const char *help;
};

struct given_flag {
	const struct flag *flag;
	const char *value;
};

struct cli {
	int family; /* 0 until a flag, an address or the module tells */
	bool json;
	bool help;
	unsigned int given_count;
	struct given_flag *given;
	int argc; /* the operands */
	char **argv;
	struct kernel *kernel; /* from cli_open() */
	struct kernel_status status;
};

struct command {
	const char *name;
	const char *summary;
	const char *operands;
	const char *help;
	const struct flag *flags; /* up to one with no name */
	const struct flag *shared_flags; /* likewise, with other commands */
	int min_operands;
	int max_operands;
	bool offline; /* it concerns no network, so -4 and -6 mean nothing */
	int (*run)(struct cli *cli, struct error *err);
};

extern const struct command configure_command;
extern const struct command doctor_command;
extern const struct command drain_command;
extern const struct command flows_command;
extern const struct command flowsim_command;
extern const struct command gen_command;
extern const struct command genkey_command;
extern const struct command history_command;
extern const struct command install_command;
extern const struct command monitor_command;
extern const struct command nodes_command;
extern const struct command pin_command;
extern const struct command remove_command;
extern const struct command reserve_command;
extern const struct command reset_command;
extern const struct command route_command;
extern const struct command run_command;
extern const struct command show_command;
extern const struct command sim_command;
extern const struct command splay_command;
extern const struct command stats_command;
extern const struct command status_command;
extern const struct command steps_command;
extern const struct command table_command;
extern const struct command top_command;
extern const struct command topology_command;
extern const struct command tree_command;
extern const struct command unconfigure_command;
extern const struct command undrain_command;
extern const struct command unpin_command;
extern const struct command unreserve_command;
extern const struct command web_command;

/* @argv starts with the name of the command. Release @cli even on failure. */
int cli_parse(struct cli *cli, const struct command *command, int argc,
	      char **argv, struct error *err);
void cli_release(struct cli *cli);
void cli_print_help(FILE *out, const struct command *command);

/* The last value of the flag, "" if it takes none, or NULL if not given. */
const char *cli_flag(const struct cli *cli, const char *name);
/* Each value in turn. @at starts at zero. */
const char *cli_flag_next(const struct cli *cli, const char *name,
			  unsigned int *at);
/* Leaves @value alone if the flag was not given. */
int cli_number(const struct cli *cli, const char *name, unsigned int min,
	       unsigned int max, unsigned int *value, struct error *err);
/* Parses an address, which must agree with @cli->family or else sets it. */
int cli_address(struct cli *cli, const char *text, struct addr *a,
		struct error *err);

/* Sets the family, the kernel and the status to those of the one network. */
int cli_open(struct cli *cli, struct error *err);

static inline int family_version(int family)
{
	return family == AF_INET ? 4 : 6;
}

/* Makes @family that of an address, unless it already is the other one. */
int family_agree(int *family, struct addr a, struct error *err);

#endif
