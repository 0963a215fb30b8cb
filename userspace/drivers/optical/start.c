// SPDX-License-Identifier: GPL-2.0
/* The command line of an optical switch's driver. */
#include <err.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "drivers/optical/session.h"
#include "version.h"

#define EXIT_USAGE 2
#define MAX_TIMEOUT 600000
#define COMMON_FLAGS 4

static void parse_flags(const struct dialect *d, int argc, char **argv,
			const char **ports, const char **timeout)
{
	struct option flags[COMMON_FLAGS + ARRAY_SIZE(d->flags)] = {
		{ "ports", required_argument, NULL, 'p' },
		{ "timeout", required_argument, NULL, 't' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
	};
	int flag;

	for (int i = 0; d->flags[i].name; i++)
		flags[COMMON_FLAGS + i] = (struct option){ d->flags[i].name,
							   required_argument,
							   NULL, i };
	while ((flag = getopt_long(argc, argv, "h", flags, NULL)) != -1) {
		if (flag == 'h' || flag == 'V') {
			if (flag == 'h')
				fputs(d->usage, stdout);
			else
				printf("%s " RENET_VERSION "\n", d->program);
			exit(EXIT_SUCCESS);
		}
		if (flag == '?')
			break;
		if (flag == 'p' || flag == 't')
			*(flag == 'p' ? ports : timeout) = optarg;
		else
			*d->flags[flag].value = optarg;
	}
	if (flag != -1 || optind != argc - 1) {
		fputs(d->usage, stderr);
		exit(EXIT_USAGE);
	}
}

int optical_main(const struct dialect *dialect, int argc, char **argv)
{
	const char *ports = NULL, *timeout = "10000";
	static struct session s = { .line.fd = -1 };
	struct error why;

	s.dialect = dialect;
	s.labels.dialect = dialect;
	parse_flags(dialect, argc, argv, &ports, &timeout);
	if (line_set_address(&s.line, argv[optind], dialect->port, &why) ||
	    parse_number("--timeout", timeout, 1, MAX_TIMEOUT, &s.line.timeout,
			 &why) ||
	    (ports && labels_load(&s.labels, ports, &why)) ||
	    (dialect->configure && dialect->configure(&why)))
		errx(EXIT_USAGE, "%s", why.text);
	session_run(&s);
	return EXIT_SUCCESS;
}
