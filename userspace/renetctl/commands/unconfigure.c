// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <time.h>

#include "renetctl/cli/command.h"
#include "renetctl/cli/output.h"

static int drain(struct cli *cli, struct error *err)
{
	struct kernel_config config = cli->status.config;
	long wait = (long)probe_drain_time(config.probe_interval,
					   config.probe_misses);
	int ret;

	if (!config.probe_interval)
		warnx("probes are off, so neighbours will go on sending until their entries are removed");
	config.drain = true;
	ret = kernel_configure(cli->kernel, &config, err);
	if (!ret)
		nanosleep(&(struct timespec){ wait / 1000,
					      wait % 1000 * 1000000 },
			  NULL);
	return ret;
}

static int run_unconfigure(struct cli *cli, struct error *err)
{
	int ret = cli_open(cli, err);

	if (!ret && cli_flag(cli, "drain"))
		ret = drain(cli, err);
	if (!ret)
		ret = kernel_unconfigure(cli->kernel, err);
	if (!ret && cli->json)
		output_json(
			json_pack("{s:s}", "network",
				  prefix_text(cli->status.config.prefix).s));
	return ret;
}

static const struct flag flags[] = {
	{ "drain", NULL, "first wait for the neighbours to stop sending" },
	{ 0 },
};

const struct command unconfigure_command = {
	.name = "unconfigure",
	.summary = "make the module forget the network",
	.help = "Make the module forget the network and its table. Without --drain,\n"
		"packets that neighbours relay through this host are lost until\n"
		"their probes notice.",
	.flags = flags,
	.run = run_unconfigure,
};
