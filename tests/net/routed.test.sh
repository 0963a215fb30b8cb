# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# Tunnel links between hosts behind a router that drops foreign sources.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# tunnels_up POLICY FAMILY UNDERLAY-FAMILY: six members, and h7, which is none.
tunnels_up() {
	local -n endpoints=A$3
	local i flags=()

	use_policy "$1"
	router_up 7
	use_family "$2"
	DAEMON_FLAGS=("${POLICY[@]}" --links tunnel)
	for i in {1..6}; do
		(($2 == $3)) || flags=(--endpoint "${endpoints[i]}")
		daemon_start "$i" "${flags[@]}"
	done
	await 1-6 state==joined
}

# A packet that starts with the escape TTL leaves the links at its first relay.
tunnels_carry_traffic_and_fall_back() {
	tunnels_up "$@"
	assert_links_carry_star
	measure udp --count 5 --ttl 32 "${STAR[@]}"
	expect_no_loss
	(($(fixed_packets))) || fail "no packet escaped to the fixed network"
	assert_counted tunnel_returned
	measure udp --count 20 1-7 7-1 2-7 7-2
	expect_no_loss
	measure tcp --bytes 300000 1-7 7-1
	thaw
	await 1 'kernel.source_no_member>0'
	assert_eq "$(foreign_packets)" 0 "the count of foreign sources"
}

the_router_drops_foreign_sources() {
	router_up 2
	ip -n h1 addr add 10.77.9.9/32 dev eth0
	measure udp --count 3 --wait 100 1@10.77.9.9-2
	expect received == 0
	assert_eq "$(foreign_packets)" 3 "the count of foreign sources"
}

non_members_are_not_let_in() {
	local mac

	router_up 2
	daemon_start 1 --links tunnel
	await 1 state==joined
	measure udp --count 3 2-1
	expect_no_loss

	read -r _ _ mac _ < <(ip -n h1 -br link show renet4)
	ip_on 2 <<-END
		link add plain type geneve id 0 remote ${A[1]}
		link set plain addrgenmode none
		link set plain up
		rule add ipproto udp dport 9000 table 7
		route add ${A[1]} dev plain table 7
		neigh add ${A[1]} lladdr $mac dev plain
	END
	measure udp --count 3 --wait 200 --port 9000 "2@${A[2]}-1"
	expect received == 0
	await 1 kernel.tunnel_refused==3

	ip_on 2 <<-END
		link del plain
		link add other type geneve external
		link set other addrgenmode none
		link set other up
	END
	make_key "$TMP/other-key"
	ctl 2 configure --network "$NETWORK" --tunnel other --endpoint "${A[2]}" \
		--tunnel-port 6081 --key-file "$TMP/other-key" --probe-interval 0
	ctl 2 install pair "${A[2]}" "${A[1]}" via "${A[1]}"
	measure udp --count 3 --wait 200 2-1
	expect received == 0
	await 1 kernel.tunnel_refused==6

	ctl 2 configure --key-file "$TMP/key"
	measure udp --count 3 2-1
	expect_no_loss
	expect hops_last == 1
}

sysctls() {
	on 2 grep -r --exclude=stable_secret '' /proc/sys/net/ipv{4,6}/conf/{all,default,eth0}
}

the_agent_looks_after_the_device() {
	local before device

	router_up 2
	before=$(sysctls)
	network_up --links tunnel
	flow_start pair udp 1-2 2-1
	await 2 'kernel.source_link>0'
	device=$(ip -n h2 -o link show renet4)
	assert_match "$device" "mtu 1418 "
	assert_eq "$(sysctls)" "$before" "the sysctls"

	daemon_kill 2
	daemon_start 2
	await 2 state==joined
	assert_eq "$(ip -n h2 -o link show renet4)" "$device" "the adopted device"

	daemon_stop 2
	assert_fails "does not exist" ip -n h2 link show renet4
	flow_stop pair
	expect_no_loss

	daemon_start 2
	wait_for hops_are 1 2 1
	ip -n h2 link del renet4
	await 2 'counters.repairs>0'
	wait_for hops_are 1 2 1
}

obstacles_are_explained() {
	local renetd

	router_up 1
	make_key "$TMP/key"
	renetd=(on 1 timeout 20 renetd --network "$NETWORK" --coordinator "${A[1]}"
		--key-file "$TMP/key")
	assert_fails "needs --links tunnel|tunnel links" "${renetd[@]}" --endpoint "${A6[1]}"
	renetd+=(--links tunnel)
	assert_fails "--endpoint 10.1.1.1 is not an address of this host" \
		"${renetd[@]}" --endpoint 10.1.1.1

	ip -n h1 link add renet4 type dummy
	assert_fails "renet4 exists and is not ReNet's tunnel" "${renetd[@]}"
	ip_on 1 <<-END
		link del renet4
		link add other type geneve external
	END
	assert_fails "another Geneve device has UDP port 6081" "${renetd[@]}"
	ip -n h1 link del other
	flow_start squatter udp --port 7000 1-1
	assert_fails "UDP port 7000 is in use" "${renetd[@]}" --tunnel-port 7000
	assert_fails "does not exist" ip -n h1 link show renet4
}

testcase tunnels_carry_traffic_and_fall_back splay 4 4
extracase tunnels_carry_traffic_and_fall_back weighted 4 6
extracase tunnels_carry_traffic_and_fall_back splay 6 4
extracase tunnels_carry_traffic_and_fall_back weighted 6 6
extracase the_agent_looks_after_the_device
extracase non_members_are_not_let_in
extracase the_router_drops_foreign_sources
extracase obstacles_are_explained
