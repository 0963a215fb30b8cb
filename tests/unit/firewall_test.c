// SPDX-License-Identifier: GPL-2.0
#include "renetctl/doctor/doctor.h"
#include "sample.h"

#define CHAIN(hook, policy, rules)                \
	"\tchain c {\n\t\ttype filter hook " hook \
	" priority filter; policy " policy ";\n\t\t" rules "\n\t}\n"

static void assert_stance(const char *rules, enum firewall_stance expected)
{
	if (firewall_judge(rules, true, "tcp", 7474) != expected)
		fail_msg("not stance %d: %s", expected, rules);
}

static void a_rule_that_drops_the_port_is_found(void **state)
{
	static const char *const rules[] = {
		CHAIN("input", "accept", "tcp dport 7474 drop"),
		CHAIN("input", "accept", "tcp dport { 22, 7000-8000 } reject"),
		CHAIN("input", "drop",
		      "tcp dport 7474 counter packets 0 bytes 0 drop\n"
		      "tcp dport 7474 accept"),
		CHAIN("forward", "accept", "") "chain d {\ntcp dport 7474 drop",
		"-A INPUT -p tcp -m multiport --dports 22,7470:7480 -j DROP",
	};

	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		assert_stance(rules[i], FIREWALL_BLOCKED);
}

static void a_closed_hook_must_name_the_port(void **state)
{
	static const char *const rules[] = {
		CHAIN("input", "drop", "tcp dport 22 accept"),
		CHAIN("input", "drop", "udp dport 7474 accept"),
		CHAIN("input", "drop", "tcp sport 7474 accept"),
		CHAIN("input", "accept", "reject with icmpx admin-prohibited"),
		":INPUT DROP [0:0]\n-A OUTPUT -p tcp --dport 7474 -j ACCEPT",
	};

	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		assert_stance(rules[i], FIREWALL_UNLISTED);
}

static void other_rules_raise_no_alarm(void **state)
{
	static const char *const rules[] = {
		"",
		CHAIN("input", "drop", "tcp dport { 22, 7474 } accept"),
		CHAIN("input", "accept", "tcp dport 74740 drop"),
		CHAIN("input", "accept", "tcp dport != 7474 drop"),
		CHAIN("forward", "drop", "tcp dport 7474 drop"),
		CHAIN("output", "drop", ""),
		":INPUT DROP [0:0]\n-A ufw -p tcp -m tcp --dport 7474 -j ACCEPT",
		":INPUT ACCEPT [0:0]\n:FORWARD DROP [0:0]",
	};

	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		assert_stance(rules[i], FIREWALL_OPEN);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_rule_that_drops_the_port_is_found),
		cmocka_unit_test(a_closed_hook_must_name_the_port),
		cmocka_unit_test(other_rules_raise_no_alarm),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
