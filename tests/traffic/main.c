// SPDX-License-Identifier: GPL-2.0
/* Both ends of any number of flows between namespaces, in one process. */
#include <err.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "traffic.h"

#define LONGEST_RUN_MS (24L * 3600 * 1000)

static const char usage[] =
	"usage: traffic udp|tcp|sizes|scan [OPTION...] FLOW...\n"
	"\n"
	"A FLOW is FROM-TO. An end is a namespace (7 is h7, . is this one), then\n"
	"optionally @ADDRESS. A tcp end that is only @ADDRESS is run elsewhere.\n"
	"The result is one line of KEY=VALUE. A run ends at its limit or at SIGTERM.\n"
	"\n"
	"  -4, -6           the family, unless an address tells [$FAMILY, or 4]\n"
	"  --duration MS    stop sending after this long\n"
	"  --wait MS        then wait this long for the rest [3000; tcp 30000]\n"
	"  --ready FILE     create FILE once traffic has arrived\n"
	"  --each           print a line for each flow before the total\n"
	"  --ttl N, --mark N, --port N, --df on|off\n"
	"\n"
	"udp: numbered one-way packets\n"
	"  --count N        rounds of one packet on each flow\n"
	"  --interval US    between rounds [10000]\n"
	"  --seed N         a round is one packet, on a flow drawn at random\n"
	"  --size N         of the IP packet [100]\n"
	"  gives: sent received lost duplicates reordered corrupt errors\n"
	"         outage_ms outage_net_ms hops_min hops_max hops_last path_changes\n"
	"tcp: streams that are compared byte for byte; fails unless they are whole\n"
	"  --bytes N        on each flow\n"
	"  --rate N         bytes a second on each flow\n"
	"  --warm-up MS     measure from then on, and break off at --duration\n"
	"  --unchecked      do not compare\n"
	"  gives: sent received corrupt broken kbps retransmits reordered\n"
	"sizes: one UDP packet of each size, waiting for it or for an error\n"
	"  --size N --last-size N\n"
	"  gives: arrived too_big wrong silent corrupt mtu\n"
	"scan: one UDP packet to each of --count addresses, from TO's upward\n"
	"  --interval US\n"
	"  gives: sent\n";

struct settings settings = {
	.duration = LONGEST_RUN_MS,
	.interval = 10000,
	.wait = -1,
	.size = 100,
	.ttl = 64,
	.df = -1,
};

volatile sig_atomic_t interrupted;

static const struct {
	const char *name;
	long *value;
	long max;
} numbers[] = {
	{ "count", &settings.count, INT32_MAX },
	{ "bytes", &settings.bytes, LONG_MAX },
	{ "duration", &settings.duration, LONGEST_RUN_MS },
	{ "interval", &settings.interval, 60 * US_PER_S },
	{ "rate", &settings.rate, INT32_MAX },
	{ "warm-up", &settings.warm_up, LONGEST_RUN_MS },
	{ "wait", &settings.wait, LONGEST_RUN_MS },
	{ "size", &settings.size, 65535 },
	{ "last-size", &settings.last_size, 65535 },
	{ "ttl", &settings.ttl, 255 },
	{ "mark", &settings.mark, INT32_MAX },
	{ "port", &settings.port, 65535 },
	{ "seed", &settings.seed, INT32_MAX },
};

#define NUMBERS ((int)(sizeof(numbers) / sizeof(*numbers)))

int64_t now_us(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * US_PER_S + t.tv_nsec / 1000;
}

void signal_ready(void)
{
	int fd;

	if (!settings.ready)
		return;
	fd = creat(settings.ready, 0644);
	if (fd < 0)
		err(2, "%s", settings.ready);
	close(fd);
	settings.ready = NULL;
}

/* The period is prime, so that no shift by whole segments goes unseen. */
const uint8_t *pattern_at(uint64_t offset)
{
	enum {
		PERIOD = 65537
	};
	static uint8_t pattern[PERIOD + PATTERN_SPAN];
	static uint32_t state;

	if (!state) {
		state = 1;
		for (int i = 0; i < PERIOD; i++) {
			state ^= state << 13;
			state ^= state >> 17;
			state ^= state << 5;
			pattern[i] = state;
		}
		memcpy(pattern + PERIOD, pattern, PATTERN_SPAN);
	}
	return pattern + offset % PERIOD;
}

static void set_number(int i, const char *text)
{
	char *end;
	long value = strtol(text, &end, 0);

	if (end == text || *end || value < 0 || value > numbers[i].max)
		errx(2, "--%s takes a number from 0 to %ld, not '%s'",
		     numbers[i].name, numbers[i].max, text);
	*numbers[i].value = value;
}

/* The IPV6_PMTUDISC_* values are the same. */
static int parse_df(const char *text)
{
	if (!strcmp(text, "on"))
		return IP_PMTUDISC_DO;
	if (!strcmp(text, "off"))
		return IP_PMTUDISC_DONT;
	errx(2, "--df takes on or off, not '%s'", text);
}

static void parse_options(int argc, char **argv)
{
	struct option options[NUMBERS + 6] = {
		[NUMBERS] = { "df", required_argument, NULL, 'd' },
		{ "ready", required_argument, NULL, 'r' },
		{ "each", no_argument, NULL, 'e' },
		{ "unchecked", no_argument, NULL, 'u' },
		{ "help", no_argument, NULL, 'h' },
	};
	const char *family = getenv("FAMILY");
	int c, i;

	for (i = 0; i < NUMBERS; i++)
		options[i] = (struct option){ numbers[i].name,
					      required_argument, NULL, 'n' };
	settings.family = family && *family == '6' ? AF_INET6 : AF_INET;
	while ((c = getopt_long(argc, argv, "46h", options, &i)) != -1) {
		switch (c) {
		case '4':
		case '6':
			settings.family = c == '6' ? AF_INET6 : AF_INET;
			break;
		case 'n':
			set_number(i, optarg);
			break;
		case 'd':
			settings.df = parse_df(optarg);
			break;
		case 'r':
			settings.ready = optarg;
			break;
		case 'e':
			settings.each = true;
			break;
		case 'u':
			settings.unchecked = true;
			break;
		case 'h':
			fputs(usage, stdout);
			exit(0);
		default:
			exit(2);
		}
	}
}

static void interrupt(int signal)
{
	interrupted = 1;
}

static int run(const char *mode, struct flow *flows, int count)
{
	if (settings.wait < 0)
		settings.wait = strcmp(mode, "tcp") ? 3000 : 30000;
	if (!strcmp(mode, "udp"))
		return run_udp(flows, count);
	if (!strcmp(mode, "tcp"))
		return run_tcp(flows, count);
	if (!strcmp(mode, "sizes"))
		return run_sizes(flows, count);
	if (!strcmp(mode, "scan"))
		return run_scan(flows, count);
	errx(2, "unknown mode '%s'; try --help", mode);
}

int main(int argc, char **argv)
{
	struct sigaction action = { .sa_handler = interrupt };
	struct flow *flows;
	int count, status;

	parse_options(argc, argv);
	count = argc - optind - 1;
	if (count < 1)
		errx(2, "give a mode and a flow; try --help");
	flows = calloc(count, sizeof(*flows));
	if (!flows)
		err(2, "calloc");
	for (int i = 0; i < count; i++)
		flow_parse(&flows[i], argv[optind + 1 + i]);

	sigaction(SIGTERM, &action, NULL);
	sigaction(SIGINT, &action, NULL);
	status = run(argv[optind], flows, count);
	free(flows);
	return status;
}
