// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/command.h"
#include "renetctl/cli/output.h"
#include "version.h"

static const struct {
	const char *heading;
	const struct command *command;
} commands[] = {
	{ "This host", &show_command },
	{ NULL, &status_command },
	{ NULL, &table_command },
	{ NULL, &flows_command },
	{ NULL, &stats_command },
	{ NULL, &doctor_command },
	{ NULL, &run_command },
	{ NULL, &genkey_command },
	{ "The whole network", &nodes_command },
	{ NULL, &tree_command },
	{ NULL, &route_command },
	{ NULL, &topology_command },
	{ NULL, &monitor_command },
	{ NULL, &top_command },
	{ NULL, &web_command },
	{ NULL, &history_command },
	{ "Orders for circuits", &pin_command },
	{ NULL, &unpin_command },
	{ NULL, &drain_command },
	{ NULL, &undrain_command },
	{ NULL, &reserve_command },
	{ NULL, &unreserve_command },
	{ "By hand, with no renetd", &configure_command },
	{ NULL, &unconfigure_command },
	{ NULL, &install_command },
	{ NULL, &splay_command },
	{ NULL, &remove_command },
	{ NULL, &reset_command },
	{ "Traces, with no root and no module", &sim_command },
	{ NULL, &flowsim_command },
	{ NULL, &gen_command },
	{ NULL, &steps_command },
};

static void print_help(void)
{
	size_t i;

	puts("Usage: renetctl [-4|-6] [--json] [COMMAND [ARGUMENT]...]\n"
	     "       renetctl --version\n\n"
	     "Watch and control ReNet. With no command, show this host's status.");
	for (i = 0; i < ARRAY_SIZE(commands); i++) {
		if (commands[i].heading)
			printf("\n%s:\n", commands[i].heading);
		printf("  %-13s%s\n", commands[i].command->name,
		       commands[i].command->summary);
	}
	puts("\nSee \"renetctl COMMAND --help\" and renetctl(8).");
}

static const struct command *find_command(const char *name)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(commands); i++)
		if (!strcmp(commands[i].command->name, name))
			return commands[i].command;
	errx(EXIT_USAGE, "no command \"%s\"; see \"renetctl --help\"", name);
}

static int run(const struct command *command, int argc, char **argv)
{
	int status = EXIT_SUCCESS;
	struct error err;
	struct cli cli;

	if (cli_parse(&cli, command, argc, argv, &err)) {
		warnx("%s; see \"renetctl %s --help\"", err.text,
		      command->name);
		status = EXIT_USAGE;
	} else if (cli.help) {
		cli_print_help(stdout, command);
	} else if (command->run(&cli, &err)) {
		fflush(stdout);
		warnx("%s", err.text);
		status = EXIT_FAILURE;
	}
	cli_release(&cli);
	return status;
}

static bool has_word(int argc, char **argv, const char *a, const char *b)
{
	while (--argc > 0)
		if (!strcmp(argv[argc], a) || !strcmp(argv[argc], b))
			return true;
	return false;
}

static int run_bare(int argc, char **argv)
{
	if (has_word(argc, argv, "--help", "-h"))
		print_help();
	else if (has_word(argc, argv, "--version", "-V"))
		puts("renetctl " RENET_VERSION);
	else
		return run(&show_command, argc, argv);
	return EXIT_SUCCESS;
}

/* No option before the command takes a value, so the first word is its name. */
static int dispatch(int argc, char **argv)
{
	char *name;
	int at = 1;

	while (at < argc && argv[at][0] == '-')
		at++;
	if (at >= argc)
		return run_bare(argc, argv);
	name = argv[at];
	if (!strcmp(name, "help")) {
		if (argv[at + 1])
			cli_print_help(stdout, find_command(argv[at + 1]));
		else
			print_help();
		return EXIT_SUCCESS;
	}
	memmove(argv + 2, argv + 1, (at - 1) * sizeof(*argv));
	argv[1] = name;
	return run(find_command(name), argc - 1, argv + 1);
}

int main(int argc, char **argv)
{
	int status;

	style_init();
	status = dispatch(argc, argv);
	if (!status && (fflush(stdout) || ferror(stdout)))
		err(EXIT_FAILURE, "cannot write the output");
	return status;
}
