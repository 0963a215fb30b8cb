# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# IPv6 on one segment, and hosts of both families. The tests of the other link
# modes have IPv6 cases of their own.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# both_families_work POLICY direct|tunnel: IPv6 alone, both, then IPv4 alone.
both_families_work() {
	local ipv6_daemons

	use_policy "$1"
	if [[ $2 == tunnel ]]; then
		router_up 6
	else
		hosts_up 6 dual
	fi
	use_family 6
	network_up "${POLICY[@]}" --links "$2"
	assert_links_carry_star
	assert_left_alone -4
	ipv6_daemons=("${PID[@]}")

	use_family 4
	network_up "${POLICY[@]}" --links "$2"
	assert_links_carry_star
	measure udp -6 --count 5 "${STAR[@]}"
	expect_no_loss
	expect hops_min == 1 hops_max '>' 1
	none_on_the_fixed_network || fail "data took the fixed network"

	kill -CONT "${ipv6_daemons[0]}"
	flow_start ipv6 udp -6 --interval 30000 "${STAR[@]}"
	kill "${ipv6_daemons[@]}"
	wait "${ipv6_daemons[@]}"
	flow_stop ipv6
	expect_no_loss
	assert_left_alone -6
	measure udp --count 5 "${STAR[@]}"
	expect_no_loss
	expect hops_min == 1 hops_max == "$STAR_HOPS"
}

# All of the fixed network's paths are equally long, unlike those of the star.
assert_left_alone() {
	measure udp "$1" --count 5 "${STAR[@]}"
	expect_no_loss
	expect hops_min == "${R[hops_max]}"
}

time_limit 600
extracase both_families_work splay direct
testcase both_families_work weighted direct
extracase both_families_work weighted tunnel
