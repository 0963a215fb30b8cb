// SPDX-License-Identifier: GPL-2.0
#include "settings/options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <ini.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/text.h"
#include "netlink/types.h"
#include "settings/settings.h"

#define CONFIG_LIMIT 65536
#define LINE_LIMIT 8192

enum flag {
	FLAG_HELP = 'h',
	FLAG_CHECK = 256,
	FLAG_CONFIG,
	FLAG_VERSION,
	FLAG_SETTING, /* plus the index into settings[] */
};

/* Remembers where each setting came from, so that errors can point at it. */
struct loader {
	struct options *o;
	struct error *err;
	bool flagged[SETTING_COUNT];
	unsigned int lines[SETTING_COUNT];

	const char *file;
	char *rest;
	const char *value; /* of the line that inih is reading */
	unsigned int line;
	unsigned int bad_line;
};

static size_t index_of(const char *name)
{
	return setting_find(name) - settings;
}

static bool flagged(const struct loader *l, const char *name)
{
	return l->flagged[index_of(name)];
}

static bool given(const struct loader *l, const char *name)
{
	return flagged(l, name) || l->lines[index_of(name)];
}

/* Puts the file and the line in front of the error. */
static int blame_line(struct loader *l, unsigned int line)
{
	struct error cause = *l->err;

	l->bad_line = line;
	return error_set(l->err, EINVAL, "%s:%u: %s", l->file, line,
			 cause.text);
}

/* Blames the first of the settings that the file gave, if it gave any. */
static int blame(struct loader *l, const char *const *names)
{
	for (; *names; names++) {
		if (given(l, *names) && !flagged(l, *names))
			return blame_line(l, l->lines[index_of(*names)]);
	}
	return -EINVAL;
}

#define NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })

__printf(3, 4) static int refuse(struct loader *l, const char *const *names,
				 const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(l->err->text, sizeof(l->err->text), fmt, args);
	va_end(args);
	return blame(l, names);
}

static int take_flag(struct loader *l, int flag, const char *word)
{
	switch (flag) {
	case FLAG_HELP:
		l->o->help = true;
		return 0;
	case FLAG_VERSION:
		l->o->version = true;
		return 0;
	case FLAG_CHECK:
		l->o->check = true;
		return 0;
	case FLAG_CONFIG:
		l->file = optarg;
		return 0;
	case ':':
		return error_set(l->err, EINVAL, "%s needs a value", word);
	case '?':
		return error_set(l->err, EINVAL,
				 "unknown flag %s; see renetd --help", word);
	default:
		l->flagged[flag - FLAG_SETTING] = true;
		return setting_apply(&settings[flag - FLAG_SETTING],
				     optarg ?: "yes", l->o, l->err);
	}
}

static int read_flags(struct loader *l, int argc, char **argv)
{
	struct option flags[SETTING_COUNT + 5] = {
		[SETTING_COUNT] = { "help", no_argument, NULL, FLAG_HELP },
		{ "version", no_argument, NULL, FLAG_VERSION },
		{ "check", no_argument, NULL, FLAG_CHECK },
		{ "config", required_argument, NULL, FLAG_CONFIG },
	};
	int flag, word = 1;

	for (int i = 0; i < SETTING_COUNT; i++) {
		flags[i].name = settings[i].name;
		flags[i].has_arg = settings[i].argument ? required_argument :
							  optional_argument;
		flags[i].val = FLAG_SETTING + i;
	}
	optind = 0;
	while ((flag = getopt_long(argc, argv, "+:h", flags, NULL)) != -1) {
		if (take_flag(l, flag, argv[word]))
			return -EINVAL;
		word = optind;
	}
	if (optind < argc)
		return error_set(l->err, EINVAL,
				 "unexpected \"%s\"; see renetd --help",
				 argv[optind]);
	return 0;
}

/* Degree and sparsity say one thing, so a flag for either hides both. */
static bool overridden(const struct loader *l, const struct setting *s)
{
	if (!strcmp(s->name, "degree") || !strcmp(s->name, "sparsity"))
		return flagged(l, "degree") || flagged(l, "sparsity");
	return flagged(l, s->name);
}

/* Drops quotes, and starts a relative path at the configuration file. */
static void expand_value(const struct loader *l, const struct setting *s,
			 const char *value, char *out, size_t size)
{
	const char *slash = strrchr(l->file, '/');
	int length = strlen(value), directory = 0;

	if (length > 1 && strchr("\"'", *value) &&
	    strchr(value + 1, *value) == value + length - 1) {
		value++;
		length -= 2;
	}
	if (s->argument && !strcmp(s->argument, "FILE") && length &&
	    *value != '/' && slash)
		directory = slash + 1 - l->file;
	snprintf(out, size, "%.*s%.*s", directory, l->file, length, value);
}

static int take_line(struct loader *l, const char *section, const char *name,
		     const char *value)
{
	const struct setting *s = setting_find(name);
	struct options unused = { 0 };
	char expanded[PATH_MAX + 1];

	if (*section && strcasecmp(section, "renetd") != 0)
		return error_set(
			l->err, EINVAL,
			"this is in [%s], but the only section is [renetd]",
			section);
	if (!s)
		return error_set(l->err, EINVAL,
				 "unknown setting \"%s\"; see renetd.conf(5)",
				 name);
	if (l->lines[s - settings] && !s->repeats)
		return error_set(l->err, EINVAL, "%s is already set on line %u",
				 s->name, l->lines[s - settings]);
	expand_value(l, s, value, expanded, sizeof(expanded));
	if (overridden(l, s))
		return setting_apply(s, expanded, &unused, l->err);
	l->lines[s - settings] = l->line;
	return setting_apply(s, expanded, l->o, l->err);
}

static int ini_take(void *arg, const char *section, const char *name,
		    const char *value)
{
	struct loader *l = arg;

	if (take_line(l, section, name, l->value))
		blame_line(l, l->line);
	return !l->bad_line;
}

/* Returns the value, without its comment and the blanks around it. */
static const char *cut_value(char *line)
{
	char *value = line + strcspn(line, "=:"), *end;

	value += !!*value;
	for (end = value; *end; end++) {
		if (*end == ';' && isblank((unsigned char)end[-1]))
			break;
	}
	while (end > value && isspace((unsigned char)end[-1]))
		end--;
	*end = '\0';
	return value + strspn(value, " \t");
}

/*
 * Left to itself, inih splits long lines and joins indented ones. Its buffer
 * is small, so it gets only the start of a line, and values go around it.
 */
static char *ini_next(char *buffer, int size, void *arg)
{
	struct loader *l = arg;
	char *line = text_next_line(&l->rest);

	if (!line || l->bad_line)
		return NULL;
	l->line++;
	if (*line == ';')
		*line = '\0';
	if (strlen(line) > LINE_LIMIT) {
		error_set(l->err, EINVAL, "the line is longer than %d bytes",
			  LINE_LIMIT);
		blame_line(l, l->line);
		return NULL;
	}
	snprintf(buffer, size, "%s", line);
	l->value = cut_value(line);
	return buffer;
}

/* Frees @text. */
static int read_text(struct loader *l, char *text)
{
	int line;

	l->rest = text;
	line = ini_parse_stream(ini_next, l, ini_take, l);
	free(text);
	if (line && (unsigned int)line != l->bad_line) {
		error_set(l->err, EINVAL, "expected NAME = VALUE");
		blame_line(l, line);
	}
	return l->bad_line ? -EINVAL : 0;
}

static int read_file(struct loader *l)
{
	char *text;
	int ret;

	if (!l->file && access(OPTIONS_DEFAULT_FILE, F_OK) && errno == ENOENT)
		return 0;
	l->file = l->file ?: OPTIONS_DEFAULT_FILE;
	ret = text_load(l->file, CONFIG_LIMIT, &text, l->err);
	return ret ?: read_text(l, text);
}

static int check_required(struct loader *l)
{
	static const char *const required[] = { "network", "coordinator",
						"key-file" };

	for (size_t i = 0; i < ARRAY_SIZE(required); i++) {
		const struct setting *s = setting_find(required[i]);

		if (!given(l, s->name))
			return error_set(
				l->err, EINVAL,
				"%s is not set: give --%s %s, or set it in %s",
				s->name, s->name, s->argument,
				l->file ?: OPTIONS_DEFAULT_FILE);
	}
	return 0;
}

static int finish_addresses(struct loader *l)
{
	struct options *o = l->o;
	int family = o->network.addr.family;
	unsigned int bits = addr_bits(family);

	if (o->coordinator.family != family)
		return refuse(
			l, NAMES("coordinator", "network"),
			"coordinator %s and network %s must both be IPv4 or both IPv6",
			addr_text(o->coordinator).s, prefix_text(o->network).s);
	if (o->address.family && !prefix_contains(o->network, o->address))
		return refuse(l, NAMES("address", "network"),
			      "address %s is outside the network %s",
			      addr_text(o->address).s,
			      prefix_text(o->network).s);
	if (o->network.len == bits)
		return refuse(l, NAMES("network"),
			      "network %s has room for one host only",
			      prefix_text(o->network).s);
	o->key_length = o->key_length ?: bits;
	if (o->key_length <= o->network.len || o->key_length > bits)
		return refuse(l, NAMES("key-length", "network"),
			      "key-length must be from %u to %u in network %s",
			      o->network.len + 1, bits,
			      prefix_text(o->network).s);
	if (!o->tunnel_port)
		o->tunnel_port = tunnel_default_port(family);
	return 0;
}

static int finish_links(struct loader *l)
{
	struct options *o = l->o;

	for (unsigned int i = 0; i < o->port_count * o->fixed_count; i++) {
		const char *device = o->ports[i / o->fixed_count].device;

		if (!strcmp(device, o->fixed[i % o->fixed_count]))
			return refuse(
				l, NAMES("fixed-device", "port"),
				"%s cannot be both a port and a fixed-device",
				device);
	}
	if (o->port_count && !given(l, "links"))
		o->links = LINKS_CIRCUIT;
	if (o->links != LINKS_CIRCUIT && (o->port_count || *o->switch_driver))
		return refuse(
			l, NAMES("port", "switch-driver", "links"),
			"port and switch-driver go together, with circuit links; these links are %s",
			link_mode_name(o->links));
	if (o->links == LINKS_CIRCUIT && !o->port_count)
		return refuse(
			l, NAMES("links"),
			"circuit links need ports: give port once for each device");
	if (o->links == LINKS_CIRCUIT && !*o->switch_driver)
		return refuse(l, NAMES("links", "port"),
			      "circuit links need a switch-driver");
	if (o->endpoint.family && o->links != LINKS_TUNNEL &&
	    o->endpoint.family != o->network.addr.family)
		return refuse(
			l, NAMES("endpoint", "links"),
			"endpoint %s is not of the network's address family; that needs tunnel links",
			addr_text(o->endpoint).s);
	return 0;
}

/* With no degree given, a host has as many links as it has ports. */
static int finish_policy_from_ports(struct loader *l)
{
	struct options *o = l->o;
	struct error cause;
	char degree[16];

	snprintf(degree, sizeof(degree), "%u", o->port_count);
	if (o->params.table_size && o->params.table_size < o->port_count)
		return refuse(l, NAMES("table-size", "port"),
			      "table-size %u is less than the %u ports",
			      o->params.table_size, o->port_count);
	if (params_set(&o->params, "degree", degree, &cause) ||
	    params_finish(&o->params, &cause))
		return refuse(l, NAMES("policy", "port"),
			      "too few ports (%s) for policy %s: %s", degree,
			      policy_name(o->params.policy), cause.text);
	return 0;
}

static int finish_policy(struct loader *l)
{
	struct options *o = l->o;

	o->policy_chosen = given(l, "policy");
	if (o->port_count && !o->policy_chosen)
		o->params.policy = POLICY_THROUGHPUT;
	o->params.dictated = *o->policy_command;
	if (o->params.dictated &&
	    (!o->port_count || o->params.policy != POLICY_THROUGHPUT))
		return refuse(
			l, NAMES("policy-command", "policy"),
			"policy-command needs circuit ports, and no policy but throughput, whose routing it uses");
	if ((o->params.policy == POLICY_STATIC) != !!*o->circuits)
		return refuse(
			l, NAMES("circuits", "policy"),
			"policy static and circuits go together: the file says which circuits that policy keeps");
	if (!o->port_count && policy_plans(o->params.policy))
		return refuse(
			l, NAMES("policy"),
			"policy %s needs circuit ports: direct and tunnel links share the host's card, and add no capacity",
			policy_name(o->params.policy));
	if (o->port_count && !given(l, "degree") && !given(l, "sparsity"))
		return finish_policy_from_ports(l);
	if (params_finish(&o->params, l->err))
		return blame(l,
			     NAMES("table-size", "sparsity", "degree",
				   "virtual-roots", "change-cost", "policy"));
	if (o->port_count && o->port_count < o->params.degree)
		return refuse(
			l, NAMES("sparsity", "degree", "port"),
			"too few ports (%u) for degree %u: add ports or lower the degree",
			o->port_count, o->params.degree);
	return 0;
}

static int check_times(struct loader *l)
{
	const struct options *o = l->o;
	unsigned int dead = probe_dead_time(o->probe_interval, o->probe_misses);

	if (o->grace < o->timeout)
		return refuse(l, NAMES("grace", "timeout"),
			      "grace (%u ms) is shorter than timeout (%u ms)",
			      o->grace, o->timeout);
	if (o->grace < dead)
		return refuse(
			l, NAMES("grace", "probe-interval", "probe-misses"),
			"grace (%u ms) is shorter than the %u ms that probes take to find a link dead",
			o->grace, dead);
	return 0;
}

static int finish(struct loader *l)
{
	for (size_t i = 0; i < SETTING_COUNT; i++) {
		const struct setting *s = &settings[i];

		if (s->fallback && !given(l, s->name))
			setting_apply(s, s->fallback, l->o, l->err);
	}
	if (check_required(l) || finish_addresses(l) || finish_links(l) ||
	    finish_policy(l) || check_times(l))
		return -EINVAL;
	return 0;
}

int options_load(struct options *o, int argc, char **argv, struct error *err)
{
	struct options fresh = { 0 };
	struct loader l = { .o = &fresh, .err = err };
	int ret = read_flags(&l, argc, argv);

	if (!ret && !fresh.help && !fresh.version)
		ret = read_file(&l) ?: finish(&l);
	if (!ret)
		*o = fresh;
	return ret;
}

int options_parse(struct options *o, const char *name, const void *data,
		  size_t size, struct error *err)
{
	struct options fresh = { 0 };
	struct loader l = { .o = &fresh, .err = err, .file = name };
	char *text;
	int ret = text_decode(name, data, size, &text, err);

	if (!ret)
		ret = read_text(&l, text) ?: finish(&l);
	if (!ret)
		*o = fresh;
	return ret;
}
