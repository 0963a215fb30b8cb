// SPDX-License-Identifier: GPL-2.0
#include "settings/settings.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/rate.h"
#include "defaults.h"

#define TEXT(number) #number
#define TEXT_OF(macro) TEXT(macro)

#define HOUR 3600000
#define HELP_COLUMN 26

struct setting_type {
	int (*parse)(const struct setting *s, const char *value,
		     struct options *o, struct error *err);
	/* Only for the types of settings that need a restart. */
	bool (*same)(const struct setting *s, const struct options *a,
		     const struct options *b);
};

static const char *const link_modes[] = {
	[LINKS_DIRECT] = "direct",
	[LINKS_TUNNEL] = "tunnel",
	[LINKS_CIRCUIT] = "circuit",
};

const char *link_mode_name(enum link_mode mode)
{
	return link_modes[mode];
}

static void *field(const struct setting *s, const struct options *o)
{
	return (char *)o + s->offset;
}

static int find_word(const char *value, const char *const *words, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (!strcasecmp(value, words[i]))
			return i;
	}
	return -1;
}

static int refuse_value(const struct setting *s, const char *wanted,
			const char *value, struct error *err)
{
	return error_set(err, EINVAL, "%s must be %s, not \"%s\"", s->name,
			 wanted, value);
}

static int parse_uint(const struct setting *s, const char *value,
		      struct options *o, struct error *err)
{
	uint64_t number;

	if (parse_number(s->name, value, s->min, s->max, &number, err))
		return -EINVAL;
	*(unsigned int *)field(s, o) = number;
	return 0;
}

static bool same_uint(const struct setting *s, const struct options *a,
		      const struct options *b)
{
	return !memcmp(field(s, a), field(s, b), sizeof(unsigned int));
}

static int parse_switch(const struct setting *s, const char *value,
			struct options *o, struct error *err)
{
	static const char *const words[] = { "no",  "yes", "false", "true",
					     "off", "on",  "0",	    "1" };
	int word = find_word(value, words, ARRAY_SIZE(words));

	if (word < 0)
		return refuse_value(s, "yes or no", value, err);
	*(bool *)field(s, o) = word % 2;
	return 0;
}

static bool same_switch(const struct setting *s, const struct options *a,
			const struct options *b)
{
	return *(bool *)field(s, a) == *(bool *)field(s, b);
}

static int parse_path(const struct setting *s, const char *value,
		      struct options *o, struct error *err)
{
	if (snprintf(field(s, o), PATH_MAX, "%s", value) >= PATH_MAX)
		return error_set(err, EINVAL, "%s is longer than %d bytes",
				 s->name, PATH_MAX - 1);
	return 0;
}

static bool same_path(const struct setting *s, const struct options *a,
		      const struct options *b)
{
	return !strcmp(field(s, a), field(s, b));
}

static bool is_unicast(struct addr a)
{
	struct renet_key zero = { 0 };
	uint8_t bytes[16];

	key_to_bytes(a.family, a.key, bytes);
	if (renet_key_eq(a.key, zero))
		return false;
	if (a.family == AF_INET)
		return (bytes[0] & 0xf0) != 0xe0 && bytes[0] != 0xff;
	return bytes[0] != 0xff;
}

static int parse_host(const struct setting *s, const char *value,
		      struct options *o, struct error *err)
{
	struct addr *a = field(s, o);

	if (addr_parse(value, a, err) || !is_unicast(*a))
		return refuse_value(s, "the IPv4 or IPv6 address of one host",
				    value, err);
	return 0;
}

static bool same_host(const struct setting *s, const struct options *a,
		      const struct options *b)
{
	return addr_eq(*(struct addr *)field(s, a),
		       *(struct addr *)field(s, b));
}

static int parse_network(const struct setting *s, const char *value,
			 struct options *o, struct error *err)
{
	return prefix_parse(value, &o->network, err);
}

static bool same_network(const struct setting *s, const struct options *a,
			 const struct options *b)
{
	return addr_eq(a->network.addr, b->network.addr) &&
	       a->network.len == b->network.len;
}

static int parse_param(const struct setting *s, const char *value,
		       struct options *o, struct error *err)
{
	return params_set(&o->params, s->name, value, err);
}

static bool same_real(const struct setting *s, const struct options *a,
		      const struct options *b)
{
	return *(double *)field(s, a) == *(double *)field(s, b);
}

static int parse_links(const struct setting *s, const char *value,
		       struct options *o, struct error *err)
{
	int mode = find_word(value, link_modes, ARRAY_SIZE(link_modes));

	if (mode < 0)
		return refuse_value(s, "direct, tunnel or circuit", value, err);
	o->links = mode;
	return 0;
}

static int parse_weight(const struct setting *s, const char *value,
			struct options *o, struct error *err)
{
	o->weigh_bytes = !strcasecmp(value, "bytes");
	if (!o->weigh_bytes && strcasecmp(value, "packets") != 0)
		return refuse_value(s, "packets or bytes", value, err);
	return 0;
}

/* Copies one word, of visible ASCII, that fits. */
static bool copy_word(char *to, size_t size, const char *from, size_t length)
{
	if (!length || length >= size)
		return false;
	for (size_t i = 0; i < length; i++) {
		if (!isgraph((unsigned char)from[i]))
			return false;
		to[i] = from[i];
	}
	return true;
}

static int parse_port(const struct setting *s, const char *value,
		      struct options *o, struct error *err)
{
	const char *label = strchr(value, '=');
	struct port_option port = { 0 };

	if (!copy_word(port.device, sizeof(port.device), value,
		       strcspn(value, "=")) ||
	    (label && !copy_word(port.label, sizeof(port.label), label + 1,
				 strlen(label + 1))))
		return refuse_value(
			s,
			"one DEVICE or DEVICE=LABEL, of up to 15 and 63 characters without blanks",
			value, err);
	if (label && !circuit_label_ok(port.label))
		return refuse_value(
			s, "a device with a label of " CIRCUIT_LABEL_RULE,
			value, err);
	for (unsigned int i = 0; i < o->port_count; i++) {
		if (!strcmp(port.device, o->ports[i].device) ||
		    (label && !strcmp(port.label, o->ports[i].label)))
			return error_set(
				err, EINVAL,
				"port %s repeats the device or the label of port %s",
				value, o->ports[i].device);
	}
	if (o->port_count == RENET_MAX_PORTS)
		return error_set(err, EINVAL, "a host has at most %d ports",
				 RENET_MAX_PORTS);
	o->ports[o->port_count++] = port;
	return 0;
}

static bool same_ports(const struct setting *s, const struct options *a,
		       const struct options *b)
{
	return !memcmp(a->ports, b->ports, sizeof(a->ports));
}

static int parse_fixed(const struct setting *s, const char *value,
		       struct options *o, struct error *err)
{
	char device[IFNAMSIZ] = "";

	if (!copy_word(device, sizeof(device), value, strlen(value)) ||
	    strpbrk(device, "/:,"))
		return refuse_value(
			s, "the name of one device, of up to 15 characters",
			value, err);
	for (unsigned int i = 0; i < o->fixed_count; i++) {
		if (!strcmp(device, o->fixed[i]))
			return error_set(err, EINVAL,
					 "fixed-device %s is given twice",
					 device);
	}
	if (o->fixed_count == RENET_MAX_FIXED_DEVICES)
		return error_set(err, EINVAL,
				 "a host has at most %d fixed devices",
				 RENET_MAX_FIXED_DEVICES);
	memcpy(o->fixed[o->fixed_count++], device, sizeof(device));
	return 0;
}

static int parse_rate(const struct setting *s, const char *value,
		      struct options *o, struct error *err)
{
	return rate_parse_kbit(s->name, value,
			       (uint32_t *)((char *)o + s->offset), err);
}

/* Zero is a limit too, with or without a unit. */
static int parse_relay_rate(const struct setting *s, const char *value,
			    struct options *o, struct error *err)
{
	size_t zeros = strspn(value, "0.");
	char one[32];

	o->relay_rate = 0;
	o->relay_limited = strcasecmp(value, "unlimited") != 0;
	if (!o->relay_limited)
		return 0;
	snprintf(one, sizeof(one), "1%s",
		 value[zeros] ? value + zeros : "kbit");
	if (*value != '0' || isdigit((unsigned char)value[zeros]) ||
	    parse_rate(s, one, o, err))
		return parse_rate(s, value, o, err);
	o->relay_rate = 0;
	return 0;
}

/* An IPv6 address goes in brackets, as in a URL. */
static int parse_listen_address(const char *text, size_t length, struct addr *a,
				struct error *err)
{
	bool bracketed = length > 2 && *text == '[' && text[length - 1] == ']';
	struct addr_text copy = { 0 };

	if (!copy_word(copy.s, sizeof(copy.s), text + bracketed,
		       length - (bracketed ? 2 : 0)) ||
	    addr_parse(copy.s, a, err))
		return -EINVAL;
	return bracketed == (a->family == AF_INET6) ? 0 : -EINVAL;
}

static int parse_metrics(const struct setting *s, const char *value,
			 struct options *o, struct error *err)
{
	const char *colon = strrchr(value, ':');
	uint64_t port;

	if (!strcasecmp(value, "off")) {
		o->metrics = (struct addr){ 0 };
		o->metrics_port = 0;
		return 0;
	}
	addr_parse("127.0.0.1", &o->metrics, err);
	if (parse_number(s->name, colon ? colon + 1 : value, 1, UINT16_MAX,
			 &port, err) ||
	    (colon &&
	     parse_listen_address(value, colon - value, &o->metrics, err)))
		return refuse_value(s, "PORT, IPV4:PORT, [IPV6]:PORT or off",
				    value, err);
	o->metrics_port = port;
	return 0;
}

static const struct setting_type uint_type = { parse_uint, same_uint };
static const struct setting_type switch_type = { parse_switch, same_switch };
static const struct setting_type path_type = { parse_path, same_path };
static const struct setting_type host_type = { parse_host, same_host };
static const struct setting_type network_type = { parse_network, same_network };
static const struct setting_type uint_param_type = { parse_param, same_uint };
static const struct setting_type real_param_type = { parse_param, same_real };
static const struct setting_type rate_type = { parse_rate, NULL };
static const struct setting_type relay_type = { parse_relay_rate, NULL };
static const struct setting_type links_type = { parse_links, same_uint };
static const struct setting_type weight_type = { parse_weight, NULL };
static const struct setting_type port_type = { parse_port, same_ports };
static const struct setting_type fixed_type = { parse_fixed, NULL };
static const struct setting_type metrics_type = { parse_metrics, NULL };

#define FIELD(kind, member) \
	.type = &kind##_type, .offset = offsetof(struct options, member)
#define NUMBER(member, low, high) \
	FIELD(uint, member), .min = (low), .max = (high)

const struct setting settings[] = {
	{ "network", "PREFIX", "the addresses that ReNet carries traffic for",
	  FIELD(network, network) },
	{ "coordinator", "ADDRESS", "whichever host has it coordinates",
	  FIELD(host, coordinator) },
	{ "key-file", "FILE", "the keys, from \"renetctl genkey\"",
	  FIELD(path, key_file), .live = true },
	{ "address", "ADDRESS", "this host's, if it has several in the network",
	  FIELD(host, address) },
	{ "endpoint", "ADDRESS", "this host's on the fixed network",
	  FIELD(host, endpoint) },
	{ "fixed-device", "DEVICE", "a device of the fixed network; repeat it",
	  FIELD(fixed, fixed), .live = true, .repeats = true },
	{ "key-length", "BITS", "each member is the gateway of such a subnet",
	  NUMBER(key_length, 1, 128) },
	{ "control-port", "PORT", "the coordinator's TCP port",
	  NUMBER(control_port, 1, UINT16_MAX), .fallback = "7474" },

	{ "links", "MODE", "direct, tunnel or circuit [direct]",
	  FIELD(links, links) },
	{ "tunnel-port", "PORT", "Geneve's UDP port [6081; IPv6: 6082]",
	  NUMBER(tunnel_port, 1, UINT16_MAX) },
	{ "port", "DEVICE[=LABEL]", "a circuit port; repeat it for each",
	  FIELD(port, ports), .repeats = true },
	{ "switch-driver", "COMMAND", "the program that sets up circuits",
	  FIELD(path, switch_driver) },
	{ "port-rate", "RATE", "of each circuit port, as in 10gbit [its speed]",
	  FIELD(rate, port_rate), .live = true },
	{ "fixed-rate", "RATE",
	  "through the fixed network [its device's speed]",
	  FIELD(rate, fixed_rate), .live = true },
	{ "relay-rate", "RATE", "the most to relay for others; 0 is nothing",
	  FIELD(relay, relay_rate), .fallback = "unlimited", .live = true },
	{ "no-multipath", NULL, "leave MPTCP as it is",
	  FIELD(switch, no_multipath) },

	{ "policy", "POLICY",
	  "throughput, static, weighted or splay [by links]",
	  FIELD(uint_param, params.policy) },
	{ "circuits", "FILE", "the wiring that policy static keeps",
	  FIELD(path, circuits), .live = true },
	{ "policy-command", "COMMAND", "a program that chooses the circuits",
	  FIELD(path, policy_command) },
	{ "policy-timeout", "MS", "for each of its answers",
	  NUMBER(policy_timeout, 1, HOUR),
	  .fallback = TEXT_OF(POLICY_TIMEOUT) },
	{ "degree", "DELTA", "the most links of a host [24, or its ports]",
	  FIELD(uint_param, params.degree) },
	{ "sparsity", "C", "the paper's c, instead of a degree",
	  FIELD(real_param, params.sparsity) },
	{ "table-size", "N", "the most entries of a host [by the policy]",
	  FIELD(uint_param, params.table_size) },
	{ "virtual-roots", "K", "the most virtual roots of an ego-tree",
	  FIELD(uint_param, params.virtual_roots) },
	{ "change-cost", "HOPS", "what one link change costs",
	  FIELD(real_param, params.change_cost) },
	{ "weight", "UNIT", "weigh demand in packets or bytes",
	  FIELD(weight, weigh_bytes), .fallback = "packets", .live = true },
	{ "max-changes", "N", "link changes per second; 0 is no cap",
	  NUMBER(max_changes, 0, 10000000), .fallback = "0", .live = true },
	{ "max-members", "N", "the most hosts that may join",
	  NUMBER(max_members, 1, 1000000), .fallback = "16384", .live = true },

	{ "escape-ttl", "TTL", "relays hand over to the fixed network at it",
	  NUMBER(escape_ttl, 2, 255),
	  .fallback = TEXT_OF(RENET_DEFAULT_ESCAPE_TTL), .live = true },
	{ "report-interval", "MS", "between the reports of one pair",
	  NUMBER(report_interval, 0, HOUR),
	  .fallback = TEXT_OF(RENET_DEFAULT_REPORT_INTERVAL), .live = true },
	{ "report-rate", "N", "reports per second and CPU",
	  NUMBER(report_rate, 0, 1000000),
	  .fallback = TEXT_OF(RENET_DEFAULT_REPORT_RATE), .live = true },
	{ "probe-interval", "MS", "between the probes of a link; 0 is none",
	  NUMBER(probe_interval, 0, HOUR),
	  .fallback = TEXT_OF(RENET_DEFAULT_PROBE_INTERVAL), .live = true },
	{ "probe-misses", "N", "lost probes that take a link down",
	  NUMBER(probe_misses, 1, 255),
	  .fallback = TEXT_OF(RENET_DEFAULT_PROBE_MISSES), .live = true },
	{ "timeout", "MS", "of a silent control connection",
	  NUMBER(timeout, 100, HOUR), .fallback = "3000", .live = true },
	{ "grace", "MS", "how long a table outlives its coordinator",
	  NUMBER(grace, 100, 24 * HOUR), .fallback = "30000", .live = true },

	{ "metrics", "[ADDRESS:]PORT", "serve Prometheus metrics, on loopback",
	  FIELD(metrics, metrics), .fallback = "off", .live = true },
	{ "verbose", NULL, "log more", FIELD(switch, verbose), .live = true },
};

static bool same_name(const char *a, const char *b)
{
	do {
		a += strspn(a, "-_");
		b += strspn(b, "-_");
		if (tolower((unsigned char)*a) != *b++)
			return false;
	} while (*a++);
	return true;
}

const struct setting *setting_find(const char *name)
{
	for (size_t i = 0; i < SETTING_COUNT; i++) {
		if (same_name(name, settings[i].name))
			return &settings[i];
	}
	return NULL;
}

int setting_apply(const struct setting *s, const char *value, struct options *o,
		  struct error *err)
{
	if (!*value)
		return error_set(err, EINVAL, "%s needs a value", s->name);
	return s->type->parse(s, value, o, err);
}

const char *settings_need_restart(const struct options *old,
				  const struct options *fresh)
{
	for (size_t i = 0; i < SETTING_COUNT; i++) {
		const struct setting *s = &settings[i];

		if (!s->live && !s->type->same(s, old, fresh))
			return s->name;
	}
	return NULL;
}

static void print_flag(const struct setting *s)
{
	int width = printf("  --%s %s", s->name, s->argument ?: "");

	printf("%*s %s", MAX(HELP_COLUMN - width, 0), "", s->help);
	if (s->fallback)
		printf(" [%s]", s->fallback);
	putchar('\n');
}

void settings_print_help(void)
{
	static const struct setting actions[] = {
		{ "config", "FILE", .help = "settings, as NAME = VALUE",
		  .fallback = OPTIONS_DEFAULT_FILE },
		{ "check",
		  .help = "check the settings and the keys, and exit" },
		{ "version", .help = "print the version, and exit" },
		{ "help", .help = "print this, and exit" },
	};

	puts("Usage: renetd --network PREFIX --coordinator ADDRESS --key-file FILE [FLAG]...\n"
	     "Joins this host to a ReNet network. Give every host the same settings.\n");
	for (size_t i = 0; i < SETTING_COUNT; i++)
		print_flag(&settings[i]);
	putchar('\n');
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		print_flag(&actions[i]);
	puts("\nDefaults are in brackets. Flags win over the file. See renetd.conf(5).");
}
