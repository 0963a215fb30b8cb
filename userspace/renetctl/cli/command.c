// SPDX-License-Identifier: GPL-2.0
#include "renetctl/cli/command.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_FLAG 256
#define HELP_COLUMN 26

static int length_of(const struct flag *flags)
{
	int count = 0;

	while (flags && flags[count].name)
		count++;
	return count;
}

static int count_flags(const struct command *command)
{
	return length_of(command->flags) + length_of(command->shared_flags);
}

static const struct flag *flag_at(const struct command *command, int i)
{
	int own = length_of(command->flags);

	return i < own ? &command->flags[i] : &command->shared_flags[i - own];
}

static struct option *long_options(const struct command *command)
{
	int i, count = count_flags(command);
	struct option *options = xcalloc(count + 3, sizeof(*options));

	for (i = 0; i < count; i++)
		options[i] = (struct option){
			.name = flag_at(command, i)->name,
			.has_arg = flag_at(command, i)->value ?
					   required_argument :
					   no_argument,
			.val = FIRST_FLAG + i,
		};
	options[i++] = (struct option){ .name = "json", .val = 'j' };
	options[i] = (struct option){ .name = "help", .val = 'h' };
	return options;
}

static int take_option(struct cli *cli, const struct command *command,
		       int option, const char *word, struct error *err)
{
	int family = option == '4' ? AF_INET : AF_INET6;

	switch (option) {
	case '4':
	case '6':
		if (cli->family && cli->family != family)
			return error_set(err, EINVAL,
					 "give -4 or -6, not both");
		cli->family = family;
		return 0;
	case 'j':
		cli->json = true;
		return 0;
	case 'h':
		cli->help = true;
		return 0;
	case ':':
		return error_set(err, EINVAL, "%s needs a value", word);
	case '?':
		if (optopt && !strncmp(word, "--", 2) && strchr(word, '='))
			return error_set(err, EINVAL, "%.*s takes no value",
					 (int)strcspn(word, "="), word);
		if (optopt)
			return error_set(err, EINVAL, "%s has no option -%c",
					 command->name, optopt);
		return error_set(err, EINVAL, "%s has no option %s",
				 command->name, word);
	default:
		cli->given[cli->given_count++] = (struct given_flag){
			flag_at(command, option - FIRST_FLAG), optarg ?: ""
		};
		return 0;
	}
}

static int check_operands(const struct cli *cli, const struct command *command,
			  struct error *err)
{
	if (cli->argc < command->min_operands)
		return error_set(err, EINVAL, "%s needs %s", command->name,
				 command->operands);
	if (cli->argc > command->max_operands)
		return error_set(err, EINVAL, "%s does not expect \"%s\"",
				 command->name,
				 cli->argv[command->max_operands]);
	return 0;
}

int cli_parse(struct cli *cli, const struct command *command, int argc,
	      char **argv, struct error *err)
{
	struct option *options = long_options(command);
	int option, ret = 0;

	*cli = (struct cli){ .given = xcalloc(argc, sizeof(*cli->given)) };
	optind = 0;
	while (!ret) {
		option = getopt_long(argc, argv, ":46jh", options, NULL);
		if (option < 0)
			break;
		ret = take_option(cli, command, option, argv[optind - 1], err);
	}
	free(options);
	cli->argc = argc - optind;
	cli->argv = argv + optind;
	return ret || cli->help ? ret : check_operands(cli, command, err);
}

void cli_release(struct cli *cli)
{
	kernel_close(cli->kernel);
	free(cli->given);
}

static void print_flag(FILE *out, const struct flag *flag)
{
	int width = fprintf(out, "  --%s %s", flag->name, flag->value ?: "");

	fprintf(out, "%*s%s\n", MAX(HELP_COLUMN - width, 1), "", flag->help);
}

void cli_print_help(FILE *out, const struct command *command)
{
	int i;

	fprintf(out, "Usage: renetctl %s [OPTION]...%s%s\n\n%s\n\n",
		command->name, command->operands ? " " : "",
		command->operands ?: "", command->help);
	for (i = 0; i < count_flags(command); i++)
		print_flag(out, flag_at(command, i));
	if (!command->offline)
		fprintf(out, "%-*s%s\n", HELP_COLUMN, "  -4, -6",
			"which network, where both families are configured");
	print_flag(out, &(struct flag){ "json", NULL, "print JSON" });
	print_flag(out, &(struct flag){ "help", NULL, "print this help" });
}

const char *cli_flag_next(const struct cli *cli, const char *name,
			  unsigned int *at)
{
	while (*at < cli->given_count) {
		const struct given_flag *given = &cli->given[(*at)++];

		if (!strcmp(given->flag->name, name))
			return given->value;
	}
	return NULL;
}

const char *cli_flag(const struct cli *cli, const char *name)
{
	const char *value, *last = NULL;
	unsigned int at = 0;

	while ((value = cli_flag_next(cli, name, &at)))
		last = value;
	return last;
}

int cli_number(const struct cli *cli, const char *name, unsigned int min,
	       unsigned int max, unsigned int *value, struct error *err)
{
	const char *text = cli_flag(cli, name);
	uint64_t number;
	char what[32];

	if (!text)
		return 0;
	snprintf(what, sizeof(what), "--%s", name);
	if (parse_number(what, text, min, max, &number, err))
		return -EINVAL;
	*value = number;
	return 0;
}

int family_agree(int *family, struct addr a, struct error *err)
{
	if (*family && *family != a.family)
		return error_set(err, EINVAL, "%s is not an IPv%d address",
				 addr_text(a).s, family_version(*family));
	*family = a.family;
	return 0;
}

int cli_address(struct cli *cli, const char *text, struct addr *a,
		struct error *err)
{
	return addr_parse(text, a, err) ?: family_agree(&cli->family, *a, err);
}

static int open_family(struct cli *cli, int family, struct error *err)
{
	struct kernel_status status;
	struct kernel *kernel;
	int ret = kernel_open(family, &kernel, err);

	if (ret)
		return ret;
	ret = kernel_get(kernel, &status, err);
	if (ret) {
		kernel_close(kernel);
		return ret;
	}
	kernel_close(cli->kernel);
	cli->kernel = kernel;
	cli->status = status;
	cli->family = family;
	return 0;
}

static int open_only_family(struct cli *cli, struct error *err)
{
	int ret = open_family(cli, AF_INET, err);
	struct error ignored;

	if (ret == -ENOENT)
		return open_family(cli, AF_INET6, err);
	if (!ret && !open_family(cli, AF_INET6, &ignored))
		return error_set(
			err, ENOTUNIQ,
			"this host has an IPv4 and an IPv6 network; choose with -4 or -6");
	return ret;
}

int cli_open(struct cli *cli, struct error *err)
{
	const char *which = cli->family == AF_INET ? "IPv4 " : "IPv6 ";
	int ret = cli->family ? open_family(cli, cli->family, err) :
				open_only_family(cli, err);

	if (ret == -ENOENT)
		return error_set(
			err, ENOENT,
			"no %snetwork is configured on this host; start renetd, or run \"renetctl configure\"",
			cli->family ? which : "");
	return ret;
}
