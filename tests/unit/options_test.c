// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "settings/options.h"
#include "settings/settings.h"
#include "sample.h"

#define BASE "network = 10.0.0.0/16\ncoordinator = 10.0.0.1\nkey-file = /k\n"
#define PORTS "switch-driver = d\nport = a\nport = b\nport = c\nport = d=x\n"

static struct options o;
static struct error err;

static int parse(const char *text)
{
	return options_parse(&o, "etc/f", text, strlen(text), &err);
}

static void accept_text(const char *text)
{
	if (parse(text))
		fail_msg("%s", err.text);
}

static int load(const char *text, const char *flags)
{
	char *argv[32], line[512], *rest = line;
	int argc = 0;

	snprintf(line, sizeof(line), "renetd --config %s %s",
		 sample_file(text, 0644), flags);
	while (rest)
		argv[argc++] = strsep(&rest, " ");
	argv[argc] = NULL;
	return options_load(&o, argc, argv, &err);
}

static void three_settings_are_enough(void **state)
{
	accept_text(BASE);
	assert_int_equal(o.params.policy, POLICY_WEIGHTED);
	assert_int_equal(o.params.degree, 24);
	assert_int_equal(o.links, LINKS_DIRECT);
	assert_int_equal(o.key_length, 32);
	assert_int_equal(o.control_port, 7474);
	assert_int_equal(o.tunnel_port, 6081);
	assert_int_equal(o.grace, 30000);
	assert_int_equal(o.metrics.family, 0);

	accept_text("network = fd00::/64\ncoordinator = fd00::1\nkey-file = k");
	assert_int_equal(o.key_length, 128);
	assert_int_equal(o.tunnel_port, 6082);
}

static void spelling_and_layout_do_not_matter(void **state)
{
	accept_text("\xef\xbb\xbf; saved on Windows\r\n[ReNetD]\r\n"
		    "NETWORK=FD00::/64\r\n"
		    "\tCoordinator: fd00::1 # floating\r\n\r\n"
		    "  KeyFile = \"My Key\" ; relative\r\n"
		    "probe_interval\xc2\xa0= 50\r\n"
		    "--Policy = SPLAY\r\nWeight = Bytes\r\nLinks = Tunnel\r\n"
		    "verbose = TRUE");
	assert_string_equal(prefix_text(o.network).s, "fd00::/64");
	assert_string_equal(addr_text(o.coordinator).s, "fd00::1");
	assert_string_equal(o.key_file, "etc/My Key");
	assert_int_equal(o.probe_interval, 50);
	assert_int_equal(o.params.policy, POLICY_SPLAY);
	assert_int_equal(o.links, LINKS_TUNNEL);
	assert_true(o.weigh_bytes && o.verbose);
}

static void a_relay_rate_may_be_nothing(void **state)
{
	static const char *const nothing[] = { "0", "0gbit", "0.0mbit" };
	char flag[64];

	accept_text(BASE);
	assert_false(o.relay_limited);
	accept_text(BASE "relay-rate = 0.5mbit");
	assert_true(o.relay_limited);
	assert_int_equal(o.relay_rate, 500);
	for (size_t i = 0; i < ARRAY_SIZE(nothing); i++) {
		snprintf(flag, sizeof(flag), "--relay-rate %s", nothing[i]);
		assert_int_equal(load(BASE, flag), 0);
		assert_true(o.relay_limited);
		assert_int_equal(o.relay_rate, 0);
	}
	assert_int_not_equal(parse(BASE "relay-rate = 0apples"), 0);
	assert_non_null(strstr(err.text, "0apples"));
}

static void flags_win_over_the_file(void **state)
{
	assert_int_equal(
		load(BASE "sparsity = 2\nverbose = on\nmetrics = 9\n"
			  "timeout = 500\ngrace = 5000\n",
		     "--degree 12 --verbose=no --metrics off --grace=900"),
		0);
	assert_int_equal(o.params.degree, 12);
	assert_false(o.verbose || o.metrics.family);
	assert_int_equal(o.grace, 900);
	assert_int_equal(o.timeout, 500);

	assert_int_equal(load(BASE PORTS,
			      "--port p --port q --port r --port s --port t"),
			 0);
	assert_int_equal(o.port_count, 5);
	assert_string_equal(o.ports[0].device, "p");
}

static void ports_imply_circuits_and_the_degree(void **state)
{
	accept_text(BASE PORTS);
	assert_int_equal(o.links, LINKS_CIRCUIT);
	assert_int_equal(o.params.degree, 4);
	assert_int_equal(o.params.policy, POLICY_THROUGHPUT);
	assert_string_equal(o.ports[3].device, "d");
	assert_string_equal(o.ports[3].label, "x");
}

static void metrics_are_on_loopback_unless_told(void **state)
{
	accept_text(BASE "metrics = 9747");
	assert_string_equal(addr_text(o.metrics).s, "127.0.0.1");
	assert_int_equal(o.metrics_port, 9747);
	accept_text(BASE "metrics = 0.0.0.0:1");
	assert_string_equal(addr_text(o.metrics).s, "0.0.0.0");
	accept_text(BASE "metrics = [::1]:2");
	assert_string_equal(addr_text(o.metrics).s, "::1");
	assert_int_equal(o.metrics_port, 2);
}

static void errors_name_the_line_and_change_nothing(void **state)
{
	static const char *const cases[][2] = {
		{ "network = 10.0.0.0/8", "coordinator is not set" },
		{ "network = 10.0.0.1/8", "f:1: \"10.0.0.1/8\" has host bits" },
		{ "coordinator = 0.0.0.0", "f:1: coordinator must be" },
		{ "coordinator = ff02::1", "f:1: coordinator must be" },
		{ "network = fd00::/8\nkey-file = k\ncoordinator = 10.0.0.1",
		  "f:3: coordinator 10.0.0.1 and network fd00::/8 must both" },
		{ "[peer]\n" BASE, "f:2: this is in [peer]" },
		{ BASE "\n# a\ndegre = 8", "f:6: unknown setting \"degre\"" },
		{ BASE "check = yes", "f:4: unknown setting" },
		{ BASE "verbose\ndegree = x", "f:4: expected NAME = VALUE" },
		{ BASE "degree = x\nverbose", "f:4: degree must be" },
		{ BASE "Key_File = j",
		  "f:4: key-file is already set on line 3" },
		{ BASE "policy =", "f:4: policy needs a value" },
		{ BASE "timeout = 3s", "f:4: timeout must be a whole number" },
		{ BASE "control-port = 65536", "from 1 to 65535" },
		{ BASE "address = 10.1.0.1",
		  "f:4: address 10.1.0.1 is outside" },
		{ BASE "key-length = 16", "f:4: key-length must be from 17" },
		{ BASE "key-length = 33", "f:4: key-length must be from 17" },
		{ BASE "degree = 24\nsparsity = 1", "f:5: sparsity sets" },
		{ BASE "metrics = ::1:9747", "f:4: metrics must be" },
		{ BASE "metrics = :9747", "f:4: metrics must be" },
		{ BASE "grace = 2999",
		  "f:4: grace (2999 ms) is shorter than t" },
		{ BASE "probe-interval = 7501",
		  "f:4: grace (30000 ms) is sho" },
		{ BASE "links = circuit", "f:4: circuit links need ports" },
		{ BASE "port = a", "f:4: circuit links need a switch-driver" },
		{ BASE "switch-driver = d", "f:4: port and switch-driver go" },
		{ BASE "port = a, b", "f:4: port must be one DEVICE" },
		{ BASE "port = sixteen-letters!", "f:4: port must be" },
		{ BASE "port = a\nswitch-driver = d\npolicy = weighted",
		  "too few ports (1)" },
		{ BASE "policy = throughput",
		  "f:4: policy throughput needs circuit ports" },
		{ BASE "degree = 3", "needs a degree of at least 4" },
		{ BASE PORTS "port-rate = fast", "f:9: port-rate" },
		{ BASE PORTS "fixed-rate = 5tbit", "at most 4tbit" },
		{ BASE PORTS "links = tunnel", "these links are tunnel" },
		{ BASE PORTS "port = a", "f:9: port a repeats" },
		{ BASE PORTS "port = e=x", "f:9: port e=x repeats" },
		{ BASE PORTS "degree = 5",
		  "f:9: too few ports (4) for degree" },
		{ BASE PORTS "policy = splay",
		  "f:9: too few ports (4) for pol" },
	};
	struct options before;

	accept_text(BASE);
	memcpy(&before, &o, sizeof(o));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		if (!parse(cases[i][0]))
			fail_msg("accepted: %s", cases[i][0]);
		assert_contains(err.text, cases[i][1]);
		assert_memory_equal(&before, &o, sizeof(o));
	}
}

static void a_long_line_is_not_read_as_two(void **state)
{
	char text[16384];

	snprintf(text, sizeof(text), BASE "#%01000d\n;%01000d\n", 0, 0);
	accept_text(text);
	snprintf(
		text, sizeof(text),
		BASE
		"port = a\nport = b\nport = c\nport = d\nswitch-driver = %04095d ; why\n",
		7);
	accept_text(text);
	assert_int_equal(strlen(o.switch_driver), 4095);
	assert_int_equal(o.switch_driver[4094], '7');
	snprintf(text, sizeof(text), BASE "switch-driver = %04096d\n", 0);
	assert_int_not_equal(parse(text), 0);
	assert_contains(err.text, "f:4: switch-driver is longer than 4095");
	snprintf(text, sizeof(text), BASE "switch-driver = %09000d\n", 0);
	assert_int_not_equal(parse(text), 0);
	assert_contains(err.text, "f:4: the line is longer than");
}

static void fixed_devices_repeat(void **state)
{
	accept_text(BASE "fixed-device = up0\nFixedDevice = up1\n");
	assert_int_equal(o.fixed_count, 2);
	assert_string_equal(o.fixed[1], "up1");
	assert_int_not_equal(parse(BASE "fixed-device = up0, up1\n"), 0);
	assert_contains(err.text, "f:4: fixed-device must be the name of one");
	assert_int_not_equal(parse(BASE "fixed-device = a\nport = a\n"), 0);
	assert_contains(err.text, "f:4: a cannot be both");
}

static void bad_flags_are_named(void **state)
{
	static const char *const cases[][2] = {
		{ "--verbose --fast", "unknown flag --fast" },
		{ "-xy", "unknown flag -xy" },
		{ "--degree", "--degree needs a value" },
		{ "--verbose start", "unexpected \"start\"" },
		{ "--config /no/file", "cannot read /no/file" },
		{ "--weight kg", "weight must be packets or bytes" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_not_equal(load(BASE, cases[i][0]), 0);
		assert_contains(err.text, cases[i][1]);
	}
	assert_int_equal(load("a broken file", "--help"), 0);
	assert_true(o.help);
}

static void only_some_changes_need_a_restart(void **state)
{
	static const char *const cases[][2] = {
		{ "network", "10.0.0.0/8" }, { "coordinator", "10.0.0.2" },
		{ "address", "10.0.0.2" },   { "endpoint", "10.0.0.2" },
		{ "key-length", "24" },	     { "control-port", "1" },
		{ "links", "tunnel" },	     { "tunnel-port", "1" },
		{ "policy", "splay" },	     { "degree", "25" },
		{ "virtual-roots", "3" },    { "change-cost", "7" },
	};
	struct options old;
	char flags[64];

	assert_int_equal(load(BASE, "--verbose"), 0);
	old = o;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		snprintf(flags, sizeof(flags), "--%s %s", cases[i][0],
			 cases[i][1]);
		assert_int_equal(load(BASE, flags), 0);
		assert_contains(settings_need_restart(&old, &o) ?: "none",
				cases[i][0]);
	}
	assert_int_equal(
		load(BASE
		     "weight = bytes\nmax-changes = 1\nmax-members = 9\n"
		     "escape-ttl = 9\nreport-interval = 1\nreport-rate = 1\n"
		     "probe-interval = 50\nprobe-misses = 1\ntimeout = 900\n"
		     "grace = 900\nmetrics = 1\n",
		     "--key-file other"),
		0);
	assert_null(settings_need_restart(&old, &o));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(three_settings_are_enough),
		cmocka_unit_test(spelling_and_layout_do_not_matter),
		cmocka_unit_test(a_relay_rate_may_be_nothing),
		cmocka_unit_test(flags_win_over_the_file),
		cmocka_unit_test(ports_imply_circuits_and_the_degree),
		cmocka_unit_test(metrics_are_on_loopback_unless_told),
		cmocka_unit_test(errors_name_the_line_and_change_nothing),
		cmocka_unit_test(a_long_line_is_not_read_as_two),
		cmocka_unit_test(fixed_devices_repeat),
		cmocka_unit_test(bad_flags_are_named),
		cmocka_unit_test(only_some_changes_need_a_restart),
	};

	return cmocka_run_group_tests_name("options", tests, NULL, NULL);
}
