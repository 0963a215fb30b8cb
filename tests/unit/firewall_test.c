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

static void rules_on_the_senders_mac_are_found(void **state)
{
	static const char *const found[] = {
		CHAIN("input", "accept",
		      "ip saddr 10.0.0.1 ether saddr != 02:00:00:00:00:01 drop"),
		CHAIN("output", "accept", "")
			CHAIN("prerouting", "drop",
			      "ether saddr . ip saddr @known accept"),
		CHAIN("output", "accept",
		      "") "chain jumped {\nether saddr vmap @hosts",
		"-A INPUT -m mac ! --mac-source 02:00:00:00:00:01 -j DROP",
		"filter protocol ip pref 1 flower chain 0 handle 0x1\n  src_mac 02:00:00:00:00:01",
	};
	static const char *const others[] = {
		CHAIN("input", "accept", "ether daddr 02:00:00:00:00:01 drop"),
		CHAIN("egress", "accept",
		      "ether saddr != 02:00:00:00:00:01 drop"),
		CHAIN("ingress", "accept", "ether saddr set 02:00:00:00:00:01"),
	};
	char rule[80];

	for (size_t i = 0; i < ARRAY_SIZE(found); i++)
		assert_true(
			filters_find_mac_rule(found[i], rule, sizeof(rule)));
	assert_string_equal(rule, "src_mac 02:00:00:00:00:01");
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		assert_false(
			filters_find_mac_rule(others[i], rule, sizeof(rule)));
}

static void ingress_hooks_are_told_by_their_device(void **state)
{
	static const char rules[] =
		CHAIN("ingress device \"eth10\"", "accept", "iifname \"eth1\"")
			CHAIN("ingress devices = { p0, \"p1\" }", "accept", "");

	assert_true(filters_have_ingress_hook(rules, "eth10"));
	assert_true(filters_have_ingress_hook(rules, "p0"));
	assert_true(filters_have_ingress_hook(rules, "p1"));
	assert_false(filters_have_ingress_hook(rules, "eth1"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_rule_that_drops_the_port_is_found),
		cmocka_unit_test(a_closed_hook_must_name_the_port),
		cmocka_unit_test(other_rules_raise_no_alarm),
		cmocka_unit_test(rules_on_the_senders_mac_are_found),
		cmocka_unit_test(ingress_hooks_are_told_by_their_device),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
