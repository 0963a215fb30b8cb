# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Filters on the fixed network's device, and black holes that probes cannot see.
# shellcheck source=tests/net/chain.sh
. "$ROOT/tests/net/chain.sh"

# device_filter HOST ingress|egress "DEVICE..." RULE
device_filter() {
	nft_on "$1" "table netdev test { chain $2 {" \
		"type filter hook $2 devices = { ${3// /,} } priority 0" "$4" "}; }"
}

# is_blocked PORT: and the other ports are not.
is_blocked() {
	measure udp --port "$1" --count 5 --interval 1000 --wait 200 "$THERE"
	expect received == 0
	udp_crosses --port 5000
}

device_filters_apply() {
	local protocol=ip

	chain_up "$@"
	((FAMILY == 4)) || protocol=ipv6
	device_filter 4 ingress eth0 "udp dport 5001 drop"
	is_blocked 5001
	nft_on 4 "table inet test { chain ingress {" \
		"type filter hook ingress device eth0 priority 0; udp dport 5002 drop; }; }"
	is_blocked 5002
	tc -n h4 qdisc add dev eth0 ingress
	tc -n h4 filter add dev eth0 ingress protocol $protocol u32 match "$IP" dport 5003 0xffff action drop
	is_blocked 5003
	# That kernel has no egress hook.
	[[ $RENET_KERNEL != 5.10 ]] || return 0
	device_filter 1 egress eth0 "udp dport 5004 drop"
	is_blocked 5004
}

# The user may ping but not send UDP, and the tunnel's packets are UDP.
owner_rule_misses_the_tunnel() {
	chain_up tunnel "$1"
	on 1 sysctl -qw net.ipv4.ping_group_range="0 2000"
	filter_on 1 output "meta skuid 1000 meta l4proto udp drop"
	on 1 setpriv --reuid 1000 --regid 1000 --clear-groups ping -qn -c 1 -W 10 "${A[4]}"
}

# black_hole there|back|both: h2 passes probes, and drops what it should relay.
# A circuit's tally would show that, so there the far end drops what was relayed.
black_hole() {
	local devices=${DEVICES[2]} rule ttl=ttl

	if [[ $MODE == circuit ]]; then
		[[ $FAMILY == 4 ]] || ttl=hoplimit
		[[ $1 == back ]] || filter_on 4 prerouting "$IP saddr ${A[1]} $IP $ttl 62 drop"
		[[ $1 == there ]] || filter_on 1 prerouting "$IP saddr ${A[4]} $IP $ttl 62 drop"
		return
	fi
	! is_tunnel || devices=renet$FAMILY
	case $1 in
	there) rule="$IP saddr ${A[1]} $IP daddr ${A[4]}" ;;
	back) rule="$IP saddr ${A[4]} $IP daddr ${A[1]}" ;;
	both) rule="$IP saddr . $IP daddr { ${A[1]} . ${A[4]}, ${A[4]} . ${A[1]} }" ;;
	esac
	device_filter 2 ingress "$devices" "$rule drop"
}

# tcp_survives MODE FAMILY there|back|both: one connection is open, and one is not.
tcp_survives() {
	chain_up "$1" "$2"
	flow_start old tcp --rate 200000 "$THERE"
	black_hole "$3"
	measure udp --count 1 --wait 200 "$THERE" "$BACK"
	expect lost '>' 0
	measure tcp --bytes 2000000 --wait 15000 "$THERE"
	flow_stop old
	expect received == "${R[sent]}"
	expect_counters 1 link_downs == 0
	assert_match "$(ctl 1 doctor || :) $(ctl 4 doctor || :)" "TCP connections have timed out"
}

refusal_arrives() {
	chain_up "$@"
	black_hole back
	assert_fails refused on 1 timeout 10 bash -c "exec <>/dev/tcp/${A[4]}/9"
}

relays_again() {
	counters 3
	((C[relay_link] > $1 + 20))
}

tcp_returns_to_the_links() {
	chain_up "$@"
	flow_start tcp tcp --rate 200000 "$THERE"
	black_hole both
	wait_for counter_reaches 1 source_stalled 10
	counters 3
	on 2 nft flush ruleset
	wait_for relays_again "${C[relay_link]}"
	flow_stop tcp
}

testcase device_filters_apply circuit 4
extracase device_filters_apply circuit 6
extracase device_filters_apply tunnel 4
extracase device_filters_apply tunnel 6
extracase device_filters_apply direct 4
testcase owner_rule_misses_the_tunnel 4
extracase owner_rule_misses_the_tunnel 6
testcase tcp_survives direct 4 back
testcase tcp_survives circuit 6 there
extracase tcp_survives direct 6 both
extracase tcp_survives circuit 4 back
extracase tcp_survives tunnel 4 there
extracase tcp_survives tunnel 6 back
extracase refusal_arrives direct 4
extracase refusal_arrives circuit 6
extracase tcp_returns_to_the_links direct 4
