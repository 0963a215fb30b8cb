// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "nlcheck.h"
#include "renetctl/cli/device.h"

struct kernel *module;
struct prefix network;
unsigned int port_device, tunnel_device;
struct error client_error;

static unsigned int complaints;

struct renet_key host(unsigned int number)
{
	return (struct renet_key){ network.addr.key.hi,
				   network.addr.key.lo + number };
}

void complain(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vwarnx(fmt, args);
	va_end(args);
	complaints++;
}

void must(int ret)
{
	if (ret)
		errx(EXIT_FAILURE, "%s", client_error.text);
}

static void run_check(const char *name)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} checks[] = {
		{ "malformed", check_malformed },
		{ "dump", check_dump },
		{ "allocation", check_allocation },
		{ "unprivileged", check_unprivileged },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(checks); i++) {
		if (strcmp(name, checks[i].name) != 0)
			continue;
		checks[i].run();
		kernel_unconfigure(module, &client_error);
		return;
	}
	errx(2, "no check \"%s\"", name);
}

int main(int argc, char **argv)
{
	int i;

	if (argc < 3)
		errx(2,
		     "usage: nlcheck PREFIX {malformed|dump|allocation|unprivileged}...");
	must(prefix_parse(argv[1], &network, &client_error));
	must(device_parse("port0", &port_device, &client_error));
	must(device_parse("tunnel0", &tunnel_device, &client_error));
	must(kernel_open(network.addr.family, &module, &client_error));
	for (i = 2; i < argc; i++)
		run_check(argv[i]);
	kernel_close(module);
	return complaints ? EXIT_FAILURE : EXIT_SUCCESS;
}
