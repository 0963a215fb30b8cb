// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>

#include "renetctl/saved/saved.h"
#include "sample.h"

static const char table4[] =
	"link 10.0.0.2 state down\n"
	"link 10.0.0.3 dev lo nexthop fe80::3 state down\n"
	"link 10.0.0.4 dev if999999 state down\n"
	"pair 10.0.0.1 10.0.0.2 via 10.0.0.2\n"
	"up 10.0.0.9 0.0.0.0-255.255.255.255 via 10.0.0.3\n"
	"down 10.0.0.9 10.0.0.0-10.0.0.0 fixed\n"
	"any 10.0.0.128/25 via 10.0.0.4\n";

static const char printed4[] =
	"link 10.0.0.2 state down\n"
	"link 10.0.0.3 dev lo nexthop fe80::3 state down\n"
	"link 10.0.0.4 dev if999999 state down\n"
	"pair 10.0.0.1 10.0.0.2 via 10.0.0.2\n"
	"up 10.0.0.9 0.0.0.0-255.255.255.255 via 10.0.0.3\n"
	"down 10.0.0.9 10.0.0.0 fixed\n"
	"any 10.0.0.128-10.0.0.255 via 10.0.0.4\n";

static const char printed6[] =
	"link fd00::2 nexthop 192.0.2.2 state down\n"
	"down fd00::1 ::-ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff via fd00::2\n";

static const char relayed[] =
	"link ::2 rate 900kbit load 0kbit state down\n"
	"any ::3 way ::2 weight 450 relays 2 way fixed weight 900\n";

static struct saved_table saved;
static struct error err;

static int parse_bytes(const char *data, size_t size)
{
	saved_release(&saved);
	saved_init(&saved, 0);
	return saved_parse(&saved, "t", data, size, &err);
}

static int parse(const char *text)
{
	return parse_bytes(text, strlen(text));
}

static void assert_prints(const char *expected)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	saved_print(out, saved.family, &saved.table);
	fclose(out);
	assert_string_equal(text, expected);
	free(text);
}

static void text_loads_back(void **state)
{
	assert_int_equal(parse(table4), 0);
	assert_prints(printed4);
	assert_int_equal(parse(printed4), 0);
	assert_prints(printed4);
	assert_int_equal(parse(printed6), 0);
	assert_prints(printed6);
}

static void json_loads_back(void **state)
{
	static const char *const tables[] = { printed4, printed6, relayed, "" };

	for (size_t i = 0; i < ARRAY_SIZE(tables); i++) {
		json_t *json;
		char *text;

		assert_int_equal(parse(tables[i]), 0);
		json = saved_json(saved.family, &saved.table);
		text = json_dumps(json, JSON_INDENT(2));
		assert_int_equal(parse(text), 0);
		assert_prints(tables[i]);
		free(text);
		json_decref(json);
	}
}

static void health_is_printed_and_never_loaded(void **state)
{
	static const char measured[] =
		"link ::2 rate 900kbit load 0kbit goodput 70kbit loss 2.5% rtt 140us real-rate 90kbit mtu 1400 fault slow state down\n"
		"any ::3 way ::2 weight 450 relays 2 way fixed weight 900\n";
	struct kernel_link *link;
	json_t *json;
	char *text;

	assert_int_equal(parse(relayed), 0);
	link = saved.table.links;
	link->measured = true;
	link->goodput = 70;
	link->loss = 25000;
	link->rtt = 140;
	link->real_rate = 90;
	link->mtu = 1400;
	link->fault = RENET_FAULT_SLOW;
	assert_prints(measured);
	json = saved_json(saved.family, &saved.table);
	text = json_dumps(json, 0);
	assert_contains(text, "\"health\"");
	assert_int_equal(parse(text), 0);
	assert_prints(relayed);
	assert_int_equal(parse(measured), 0);
	assert_prints(relayed);
	free(text);
	json_decref(json);
}

static void editors_make_no_difference(void **state)
{
	static const char utf16[] =
		"\377\376a\0n\0y\0 \0:\0:\0002\0 \0f\0i\0x\0e\0d\0";
	static const char *const forms[] = {
		"\xef\xbb\xbf# saved\r\n\r\nany ::2 fixed\r\n",
		"\tANY  0::0:2\tFixed # why\n",
		"any ::2/128 fixed\nany ::2-::2 fixed",
		"\xef\xbb\xbf\r\n{\"entries\": [{\"kind\": \"Any\", \"first\": \"::2\"}]}",
	};

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		assert_int_equal(parse(forms[i]), 0);
		assert_prints("any ::2 fixed\n");
	}
	assert_int_equal(parse_bytes(utf16, sizeof(utf16) - 1), 0);
	assert_prints("any ::2 fixed\n");
}

static void a_link_is_described_wherever_it_is_named(void **state)
{
	assert_int_equal(parse("any ::1 via ::2 any ::3 via ::2 dev lo "
			       "any ::4 via ::2 any ::5 via ::6"),
			 0);
	assert_int_equal(saved.table.link_count, 2);
	assert_true(saved.described[0]);
	assert_int_not_equal(saved.table.links[0].ifindex, 0);
	assert_false(saved.described[1]);
}

static void only_remove_may_leave_out_the_target(void **state)
{
	static char *words[6] = { "pair", "::1", "::2", "up", "::1", "::3-::4" };

	saved_release(&saved);
	saved_init(&saved, 0);
	assert_int_equal(saved_parse_words(&saved, 6, words, &err), -EINVAL);
	saved.matches_only = true;
	assert_int_equal(saved_parse_words(&saved, 6, words, &err), 0);
	assert_prints("pair ::1 ::2 fixed\nup ::1 ::3-::4 fixed\n");
}

static void mistakes_are_named(void **state)
{
	static const char *const cases[][2] = {
		{ "\n\npear ::1", "t: line 3: \"pear\" is not pair" },
		{ "pair", "an address must follow \"pair\"" },
		{ "pair ::1 ::2\nfixed", "line 1: \"via NEIGHBOUR\" or" },
		{ "pair ::1 ::2 ::3", "must follow \"::2\", not \"::3\"" },
		{ "pair ::1 ::2 via # ::3", "an address must follow \"via\"" },
		{ "pair ::1 ::2-::3 fixed", "one destination" },
		{ "any ::3-::2 fixed", "runs backwards" },
		{ "any ::2- fixed", "\"\" is not an IPv4 or IPv6 address" },
		{ "any 10.0.0.1/24 fixed", "host bits" },
		{ "any 10.0.0.010 fixed", "\"10.0.0.010\" is not" },
		{ "any ::2 fixed\nany 10.0.0.1 fixed",
		  "line 2: 10.0.0.1 is not an IPv6" },
		{ "link ::2 dev nonesuch", "no device \"nonesuch\"" },
		{ "link ::2 dev", "a device must follow" },
		{ "link ::2 rtt", "a time must follow \"rtt\"" },
		{ "any ::2 way ::3 weight 1 relays 256", "relays" },
		{ "link ::2 state sideways", "not \"sideways\"" },
		{ "link ::2\nlink ::2 dev lo", "described in two ways" },
		{ "any ::2 fixed\nany ::2 via ::3", "different places" },
		{ "{\n\"entries\": [", "line 2" },
		{ "{\"network\": \"::/0\"}", "not a saved table" },
		{ "{\"entries\": {}}", "must be arrays" },
		{ "{\"entries\": [{\"kind\": \"up\", \"first\": \"::1\"}]}",
		  "entry 1: every kind but" },
		{ "{\"entries\": [{\"kind\": \"any\", \"first\": \"::1\", \"neighbor\": \"::2\"}]}",
		  "neighbor" },
		{ "{\"links\": [{\"neighbour\": \"::1\", \"device\": 1}], \"entries\": []}",
		  "link 1: \"device\" must be" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_not_equal(parse(cases[i][0]), 0);
		assert_contains(err.text, cases[i][1]);
	}
}

static int parse_many(const char *item, int count, const char *target)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);
	int ret;

	while (count--)
		fprintf(out, "%s ::1:%x %s\n", item, count, target);
	fclose(out);
	ret = parse(text);
	free(text);
	return ret;
}

static void the_limits_are_the_modules(void **state)
{
	assert_int_equal(parse_many("any", RENET_MAX_ENTRIES, "fixed"), 0);
	assert_int_equal(parse_many("any", RENET_MAX_ENTRIES + 1, "fixed"),
			 -E2BIG);
	assert_contains(err.text, "line 4097: a table has at most 4096");
	assert_int_equal(parse_many("link", RENET_MAX_LINKS, ""), 0);
	assert_int_equal(parse_many("link", RENET_MAX_LINKS + 1, ""), -E2BIG);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(text_loads_back),
		cmocka_unit_test(json_loads_back),
		cmocka_unit_test(health_is_printed_and_never_loaded),
		cmocka_unit_test(editors_make_no_difference),
		cmocka_unit_test(a_link_is_described_wherever_it_is_named),
		cmocka_unit_test(only_remove_may_leave_out_the_target),
		cmocka_unit_test(mistakes_are_named),
		cmocka_unit_test(the_limits_are_the_modules),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
