# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2119
# What renetd does to its host, and what it takes the host's devices to carry.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

addresses_and_routes() {
	{
		ip -n h1 -oneline address show
		ip -n h1 route show table all
	} | sort
}

# It gets its link-local address up to a second after its carrier.
fixed_card_has_settled() {
	[[ $(ip -n h1 -6 route show table local dev eth0) == *"local fe80:"* ]]
}

is_as_it_was() {
	diff "$TMP/before" <(addresses_and_routes) >"$TMP/difference.log"
}

restart() {
	printf '%s\n' "link set $1 down" "link set $1 up" "${@:2}" | ip_on 1
}

groups_use_the_fixed_card() {
	[[ $(ip -n h1 route get ff05::77) == *"dev eth0"* ]]
}

# The far end of p1 comes up late, as when a circuit is first made.
ports_add_no_address_or_route() {
	hosts_up 2 dual
	use_family "$1"
	ports_up 2
	RATES=(--port-rate 1mbit --fixed-rate 1mbit)
	ip -n switch link set h1p1 down
	ip -n h1 link set p1 up
	wait_for fixed_card_has_settled
	addresses_and_routes >"$TMP/before"
	planned_up
	ip -n switch link set h1p1 up
	flow_start bulk tcp --rate 200000 1-2 1-2 1-2
	await 1 'kernel.source_link>=1'
	flow_stop bulk
	wait_for is_as_it_was
	restart p0
	restart eth0 "addr replace ${A6[1]}/64 dev eth0 nodad"
	wait_for groups_use_the_fixed_card
	wait_for is_as_it_was
	daemon_stop 1
	wait_for is_as_it_was
	assert_match "$(ip -n h1 -details link show p0)" 'state DOWN.*addrgenmode eui64'
}

fixed_way_has() {
	[[ $(ctl 1 table) == *"way fixed weight $1"* ]]
}

# one_flow_gets_one_card DEVICE SETUP...: h1's address is on DEVICE, above a bond of two cards.
one_flow_gets_one_card() {
	hosts_up 2
	ports_up 1
	RATES=(--port-rate 10gbit)
	printf '%s\n' "link add spare netns fixed type veth peer eth1" \
		"addr flush dev eth0" "link set eth0 down" \
		"link add bond0 up type bond mode balance-xor" "link set eth0 master bond0" \
		"link set eth1 master bond0" "${@:2}" "addr add ${A[1]}/16 dev $1" | ip_on 1
	ip -n fixed link set spare master br0 up
	printf 'link set %s type bridge_slave isolated on\n' h1 spare | ip_on fixed
	wait_for ports_forward
	DAEMON_FLAGS=("${PORTS[@]}" "${RATES[@]}" --switch-driver "$PANEL"
		--timeout 120000 --grace 600000)
	daemon_start 1
	# The slower end of a pair counts.
	daemon_start 2 --fixed-rate 100gbit
	await 1-2 state==joined
	flow_start bulk tcp 1-2 1-2 1-2
	wait_for fixed_way_has ''
	ctl 1 table
	fixed_way_has 10000000 || fail "the fixed network passes for more than 10 Gbit/s"
}

testcase ports_add_no_address_or_route 4
extracase ports_add_no_address_or_route 6
extracase one_flow_gets_one_card bond0
extracase one_flow_gets_one_card br0 "link add br0 up type bridge" "link set bond0 master br0"
