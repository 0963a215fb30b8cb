// SPDX-License-Identifier: GPL-2.0
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#include "common/rate.h"

static void rates_read_as_in_tc(void **state)
{
	static const struct {
		const char *text;
		uint64_t bits;
	} cases[] = {
		{ "1", 1 },
		{ "9600bit", 9600 },
		{ "500kbit", 500000 },
		{ "2.5Gbit", 2500000000 },
		{ "1e3mbit", 1000000000 },
		{ "1Mibit", 1 << 20 },
		{ "125mbps", 1000000000 },
		{ "1kibps", 8192 },
		{ "1000tbit", RATE_MAX },
		{ "10G", 10000000000 },
		{ "100m", 100000000 },
		{ "100Gb/s", 100000000000 },
		{ "10 Gbit/s", 10000000000 },
		{ "10Gb", 10000000000 },
		{ "25GbE", 25000000000 },
		{ "40GE", 40000000000 },
		{ "1GigE", 1000000000 },
		{ "2GB/s", 16000000000 },
		{ "1KiB/s", 8192 },
		{ "10Gbps", 80000000000 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct error err;
		uint64_t bits;

		assert_int_equal(rate_parse("rate", cases[i].text, &bits, &err),
				 0);
		assert_int_equal(bits, cases[i].bits);
	}
}

static void what_is_no_rate_is_refused(void **state)
{
	static const char *const cases[] = {
		"",	    "gbit",   "10GB", "10gb",	  "10 ",
		" 10gbit",  "-1kbit", "0",    "0.5bit",	  "1,5gbit",
		"1.2.3",    "inf",    "nan",  "0x10",	  "1e999",
		"1001tbit", "1ibit",  "50%",  "10gbit/h",
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct error err;
		uint64_t bits = 7;

		assert_true(rate_parse("--port-rate", cases[i], &bits, &err) <
			    0);
		assert_int_equal(bits, 7);
		assert_non_null(strstr(err.text, "--port-rate must be"));
	}
}

static void rates_print_in_their_largest_unit(void **state)
{
	assert_string_equal(rate_text(0).s, "0bit");
	assert_string_equal(rate_text(999).s, "999bit");
	assert_string_equal(rate_text(999999).s, "1mbit");
	assert_string_equal(rate_text(12.345678e9).s, "12.35gbit");
	assert_string_equal(rate_text(RATE_MAX).s, "1000tbit");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rates_read_as_in_tc),
		cmocka_unit_test(what_is_no_rate_is_refused),
		cmocka_unit_test(rates_print_in_their_largest_unit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
