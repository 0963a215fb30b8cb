// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <limits.h>
#include <string.h>

#include "common/keyring.h"
#include "common/rate.h"
#include "renetctl/cli/command.h"
#include "renetctl/cli/device.h"
#include "renetctl/cli/output.h"
#include "renetctl/commands/show.h"

#define MAX_INTERVAL 3600000

/* Starts from the settings that the module holds, or else from its defaults. */
static int open_network(struct cli *cli, struct kernel_config *config,
			struct error *err)
{
	const char *text = cli_flag(cli, "network");
	struct prefix prefix;
	int ret;

	if (text && (prefix_parse(text, &prefix, err) ||
		     family_agree(&cli->family, prefix.addr, err)))
		return -EINVAL;
	ret = cli_open(cli, err);
	*config = cli->status.config;
	if (ret == -ENOENT && !text)
		return error_set(err, ENOENT,
				 "a new network needs --network PREFIX");
	if (ret == -ENOENT) {
		*config = kernel_defaults(prefix, (struct addr){ 0 });
		return kernel_open(cli->family, &cli->kernel, err);
	}
	if (text)
		config->prefix = prefix;
	return ret;
}

static int read_address(struct cli *cli, struct kernel_config *config,
			struct error *err)
{
	const char *text = cli_flag(cli, "address");
	unsigned int count;

	if (text)
		return cli_address(cli, text, &config->address, err);
	if (prefix_contains(config->prefix, config->address))
		return 0;
	count = device_find_address(config->prefix, &config->address);
	if (count != 1)
		return error_set(
			err, EADDRNOTAVAIL,
			"this host has %u addresses in %s; name its own with --address",
			count, prefix_text(config->prefix).s);
	return 0;
}

static int read_numbers(const struct cli *cli, struct kernel_config *c,
			struct error *err)
{
	unsigned int control_port = c->control_port;
	const struct {
		const char *flag;
		unsigned int min, max, *value;
	} numbers[] = {
		{ "key-length", 1, addr_bits(cli->family), &c->key_len },
		{ "max-links", 1, RENET_MAX_LINKS, &c->max_links },
		{ "max-entries", 1, RENET_MAX_ENTRIES, &c->max_entries },
		{ "escape-ttl", 2, UINT8_MAX, &c->escape_ttl },
		{ "report-interval", 0, MAX_INTERVAL, &c->report_interval },
		{ "report-rate", 0, UINT_MAX, &c->report_rate },
		{ "probe-interval", 0, MAX_INTERVAL, &c->probe_interval },
		{ "probe-misses", 1, UINT8_MAX, &c->probe_misses },
		{ "lease", 0, UINT_MAX, &c->lease },
		{ "control-port", 0, UINT16_MAX, &control_port },
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(numbers); i++)
		if (cli_number(cli, numbers[i].flag, numbers[i].min,
			       numbers[i].max, numbers[i].value, err))
			return -EINVAL;
	c->control_port = control_port;
	if (cli_flag(cli, "max-links") && !cli_flag(cli, "max-entries"))
		c->max_entries = RENET_DEFAULT_ENTRIES_PER_LINK * c->max_links;
	return 0;
}

static int read_devices(const struct cli *cli, const char *flag,
			unsigned int *list, unsigned int *count,
			unsigned int limit, struct error *err)
{
	unsigned int at = 0;
	const char *name;

	if (cli_flag(cli, flag))
		*count = 0;
	while ((name = cli_flag_next(cli, flag, &at))) {
		if (!strcmp(name, "none"))
			continue;
		if (*count == limit)
			return error_set(err, E2BIG,
					 "a host has at most %u %ss", limit,
					 flag);
		if (device_parse(name, &list[(*count)++], err))
			return -ENODEV;
	}
	return 0;
}

static int read_cookies(const struct cli *cli, struct kernel_tunnel *tunnel,
			struct error *err)
{
	const char *text, *path = cli_flag(cli, "key-file");
	struct keyring ring = { 0 };
	unsigned int i, at = 0;

	if (path && keyring_load(path, &ring, err))
		return -EINVAL;
	for (i = 0; i < ring.count; i++)
		tunnel->cookies[tunnel->cookie_count++] = ring.keys[i].cookie;
	explicit_bzero(&ring, sizeof(ring));
	while ((text = cli_flag_next(cli, "cookie", &at))) {
		if (tunnel->cookie_count == RENET_MAX_COOKIES)
			return error_set(err, E2BIG,
					 "a tunnel has at most %d cookies",
					 RENET_MAX_COOKIES);
		if (parse_number("--cookie", text, 0, UINT64_MAX,
				 &tunnel->cookies[tunnel->cookie_count++], err))
			return -EINVAL;
	}
	return 0;
}

static int refuse_tunnel_flags(const struct cli *cli, struct error *err)
{
	static const char *const names[] = { "endpoint", "tunnel-port",
					     "key-file", "cookie" };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(names); i++)
		if (cli_flag(cli, names[i]))
			return error_set(err, EINVAL, "--%s needs --tunnel",
					 names[i]);
	return 0;
}

static int read_tunnel(const struct cli *cli, struct kernel_config *config,
		       struct error *err)
{
	const char *endpoint = cli_flag(cli, "endpoint");
	const char *device = cli_flag(cli, "tunnel");
	struct kernel_tunnel *tunnel = &config->tunnel;
	unsigned int port = tunnel->port;

	if (device && !strcmp(device, "none"))
		tunnel->ifindex = 0;
	else if (device && device_parse(device, &tunnel->ifindex, err))
		return -ENODEV;
	if (!tunnel->ifindex)
		return refuse_tunnel_flags(cli, err);
	if (!tunnel->endpoint.family)
		tunnel->endpoint = config->address;
	if (!port)
		port = tunnel_default_port(cli->family);
	if ((endpoint && addr_parse(endpoint, &tunnel->endpoint, err)) ||
	    cli_number(cli, "tunnel-port", 1, UINT16_MAX, &port, err))
		return -EINVAL;
	tunnel->port = port;
	return read_cookies(cli, tunnel, err);
}

static int read_relay_rate(const struct cli *cli, struct kernel_config *config,
			   struct error *err)
{
	const char *text = cli_flag(cli, "relay-rate");

	if (!text)
		return 0;
	config->relay_rate = 0;
	config->relay_limited = strcasecmp(text, "unlimited") != 0;
	if (!config->relay_limited)
		return 0;
	if (!kernel_has_health(cli->kernel))
		return error_set(
			err, EOPNOTSUPP,
			"the loaded module is too old for --relay-rate");
	if (!strcmp(text, "0"))
		return 0;
	return rate_parse_kbit("--relay-rate", text, &config->relay_rate, err);
}

static int run_configure(struct cli *cli, struct error *err)
{
	struct kernel_config config;
	int ret = open_network(cli, &config, err);

	if (ret)
		return ret;
	if (read_address(cli, &config, err) ||
	    read_numbers(cli, &config, err) ||
	    read_devices(cli, "port", config.ports, &config.port_count,
			 RENET_MAX_PORTS, err) ||
	    read_devices(cli, "fixed-device", config.fixed, &config.fixed_count,
			 RENET_MAX_FIXED_DEVICES, err) ||
	    read_relay_rate(cli, &config, err) ||
	    read_tunnel(cli, &config, err))
		return -EINVAL;
	if (config.fixed_count && !kernel_has_members(cli->kernel))
		return error_set(
			err, EOPNOTSUPP,
			"the loaded module is too old for --fixed-device");
	config.drain = cli_flag(cli, "drain");
	ret = kernel_configure(cli->kernel, &config, err);
	if (ret || !cli->json)
		return ret;
	ret = kernel_get(cli->kernel, &cli->status, err);
	if (!ret)
		output_json(show_json(&cli->status));
	return ret;
}

static const struct flag flags[] = {
	{ "network", "PREFIX", "the addresses that ReNet carries" },
	{ "address", "ADDRESS", "this host's own [its only one in PREFIX]" },
	{ "key-length", "BITS", "how much of an address names a node [all]" },
	{ "max-links", "N", "the degree [24]" },
	{ "max-entries", "N", "the size of the table [4 per link]" },
	{ "escape-ttl", "N", "the TTL at which a relay gives up [32]" },
	{ "report-interval", "MS", "between reports of one pair [100]" },
	{ "report-rate", "N", "reports per second and CPU [1000]" },
	{ "probe-interval", "MS", "between probes; 0 trusts every link [200]" },
	{ "probe-misses", "N", "lost probes that take a link down [3]" },
	{ "lease", "MS", "until the table expires [0: never]" },
	{ "control-port", "PORT",
	  "a TCP port that is never steered [0: none]" },
	{ "port", "DEVICE", "a circuit port; repeat it, or say none" },
	{ "fixed-device", "DEVICE",
	  "of the fixed network; repeat it, or say none" },
	{ "relay-rate", "RATE",
	  "the most to relay for others; 0 is nothing [unlimited]" },
	{ "tunnel", "DEVICE", "an external-mode Geneve device, or none" },
	{ "endpoint", "ADDRESS", "this host's end of the tunnel [--address]" },
	{ "tunnel-port", "PORT", "the device's UDP port [6081; IPv6: 6082]" },
	{ "key-file", "FILE", "derive the tunnel's cookies from these keys" },
	{ "cookie", "NUMBER", "a cookie; the first is sent, any is let in" },
	{ "drain", NULL, "keep relaying, but make neighbours stop" },
	{ 0 },
};

const struct command configure_command = {
	.name = "configure",
	.summary = "create the network, or change its settings",
	.help = "Create the network, or change the settings named and keep the rest.\n"
		"This renews the lease, and ends draining unless --drain is given.",
	.flags = flags,
	.run = run_configure,
};
