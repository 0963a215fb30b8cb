# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Faults that other overlays have had on the packet path. One network serves
# all of them; RENET_FAULTS="NAME..." picks some.
# shellcheck source=tests/net/chain.sh
. "$ROOT/tests/net/chain.sh"

FAULTS=(route_is_visible no_reordering full_size_packets firewall_holds
	reverse_path_filter mark_stays_inside loop_delivers fallback_reaches_anyone
	timestamps_and_fq fragments masquerading_relays stateful_firewalls
	merged_packets unfinished_checksums second_address smaller_mtu_later)
BULK=1000000

# offloads "HOST..." FEATURE STATE...
offloads() {
	local i device

	for i in $1; do
		for device in ${DEVICES[i]}; do
			on "$i" ethtool -K "$device" "${@:2}" >/dev/null
		done
	done
}

filters_off() {
	local i

	for i; do
		on "$i" nft flush ruleset
	done
}

# The packet counts of a host's rules, in order.
rule_counts() {
	local rest counts=()

	rest=$(on "$1" nft list ruleset)
	while [[ $rest =~ counter\ packets\ ([0-9]+)(.*) ]]; do
		counts+=("${BASH_REMATCH[1]}")
		rest=${BASH_REMATCH[2]}
	done
	echo "${counts[*]}"
}

# TCP both ways, all of it over the links and with few segments sent twice.
tcp_crosses() {
	local too_big relayed

	counters 3
	too_big=${C[relay_too_big]} relayed=${C[relay_link]}
	measure tcp --bytes $BULK "$THERE" "$BACK"
	expect received == $((2 * BULK)) retransmits '<' $((BULK / 1400 / 10))
	expect_counters 3 relay_too_big == "$too_big" \
		relay_link '>' $((relayed + 2 * BULK / 65536))
}

route_is_visible() {
	assert_match "$(on 1 traceroute -n -q 1 -N 1 -w 20 -m 4 "${A[4]}")" \
		" 1  ${A[2]} .* 2  ${A[3]} .* 3  ${A[4]} "
}

no_reordering() {
	measure udp --count 500 --interval 100 "$THERE" "$BACK"
	expect_no_loss
	expect reordered == 0 path_changes == 0
}

full_size_packets() {
	local relayed

	counters 3
	relayed=${C[relay_link]}
	measure sizes --df on --size 1460 --last-size 1540 "$THERE"
	expect arrived == 41 too_big == 40 mtu == 1500
	measure sizes --df off --size 1460 --last-size 1540 "$THERE"
	expect arrived == 81
	expect_counters 3 relay_link '>=' $((relayed + 41 + 81))
}

firewall_holds() {
	filter_on 1 output "udp dport 5001 counter drop"
	filter_on 4 input "udp dport 5002 counter drop"
	measure udp --port 5001 --count 5 --interval 1000 --wait 100 "$THERE"
	expect received == 0
	measure udp --port 5002 --count 5 --interval 1000 --wait 100 "$THERE"
	expect received == 0
	assert_eq "$(rule_counts 1) $(rule_counts 4)" "5 5" "what the rules counted"
	filters_off 1 4
}

reverse_path_filter() {
	local i level

	# IPv6 has no sysctl for it; firewalls check the device instead.
	filter_on 4 prerouting "$IP saddr ${A[1]} iifname != eth0 drop"
	filter_on 4 input "$IP saddr ${A[1]} iifname != eth0 drop"
	udp_crosses
	filters_off 4
	[[ $FAMILY == 4 ]] || return 0
	for level in 2 1; do
		for i in 1 2 3 4; do
			on $i sysctl -qw net.ipv4.conf.all.rp_filter=$level
		done
		udp_crosses
	done
}

mark_stays_inside() {
	is_tunnel || return 0
	nft_on 1 "table inet test { chain nat { type nat hook postrouting priority 100" \
		"meta mark 7 udp dport 6081-6082 counter masquerade fully-random; }" \
		"chain filter { type filter hook postrouting priority 0" \
		"meta mark 7 counter; }; }"
	measure udp --mark 7 --count 5 --interval 1000 "$THERE"
	expect lost == 0 hops_min == 3
	assert_eq "$(rule_counts 1)" "0 5" "masqueraded and marked packets"
	filters_off 1
}

# First between two relays, then through the source itself.
loop_delivers() {
	local i

	for i in 3 2; do
		entry $i $((i - 1)) pair "${A[1]}" "${A[4]}"
		measure udp --count 5 --interval 1000 "$THERE"
		expect_no_loss
		expect hops_min '>' 32
	done
	chain_install 2 3
}

fallback_reaches_anyone() {
	local returned

	entry 1 2 any "$NETWORK"
	entry 2 3 any "${A[5]}"
	# Behind a router, a pair's first packet only starts the test of its path.
	udp_arrives "1@${A[1]}-5@${A[5]}"
	counters 1
	returned=${C[tunnel_returned]}
	measure udp --count 5 --interval 1000 --df on --size 1500 "1@${A[1]}-5@${A[5]}"
	expect_no_loss
	expect hops_min '>=' 3
	! is_tunnel || expect_counters 1 tunnel_returned == $((returned + 5))
	chain_install 1 2
}

# ping asks for receive timestamps, which turns them on for every packet.
timestamps_and_fq() {
	local device=${DEVICES[2]#* } dump

	tc -n h2 qdisc add dev "$device" root fq
	nsenter --net=/run/netns/h2 tcpdump -Z root -ni any -w /dev/null 2>"$TMP/tcpdump" &
	dump=$!
	wait_for grep -qs listening "$TMP/tcpdump"
	assert_match "$(on 1 ping -qn -c 20 -i 0.005 -W 20 "${A[4]}")" " 20 received"
	assert_match "$(tc -n h2 -s qdisc show dev "$device")" "dropped 0,"
	kill $dump
	tc -n h2 qdisc del dev "$device" root
}

fragments_arrive() {
	# Last fragments of every small size.
	measure sizes --df off --size 1281 --last-size 1296 "$THERE"
	expect arrived == 16
	udp_crosses --df off --size 4000 --count 5
}

fragments() {
	local i device=${DEVICES[1]} mtu=1280 gateway=()

	[[ $FAMILY == 6 ]] || mtu=100
	! is_tunnel || gateway=(via fe80::1)
	! is_tunnel || [[ $FAMILY == 6 ]] || gateway=(via 169.254.0.1 onlink)
	ip -n h1 route add "${A[4]}" "${gateway[@]}" dev eth0 mtu lock $mtu
	# Or else h4 gives up on a datagram that 64 other fragments have overtaken.
	on 4 sysctl -qw net.ipv4.ipfrag_max_dist=0
	tc -n h1 qdisc add dev "$device" root netem delay 1ms reorder 50%
	fragments_arrive
	for i in 1 2 3 4; do
		filter_on $i prerouting "ct state invalid drop"
	done
	fragments_arrive
	filters_off 1 2 3 4
	tc -n h1 qdisc del dev "$device" root
	ip -n h1 route del "${A[4]}"
}

masquerading_relays() {
	masquerade_on 1 2 3
	udp_crosses
	tcp_crosses
	filters_off 1 2 3
}

stateful_firewalls() {
	local i rule="ct state invalid counter drop"

	for i in 1 2 3 4; do
		nft_on $i "table inet test {" \
			"chain input { type filter hook input priority 0; $rule; }" \
			"chain output { type filter hook output priority 0; $rule; }" \
			"chain forward { type filter hook forward priority 0; policy drop; }" \
			"chain seen { type filter hook prerouting priority 0" \
			"$IP saddr ${A[1]} $IP daddr ${A[4]} counter; }; }"
	done
	flow_start tcp tcp --rate 200000 "$THERE" "$BACK"
	ctl 3 reset
	ctl 1 reset
	chain_install 3 1
	ctl 4 reset
	chain_install 4
	wait_for chain_works
	flow_stop tcp
	expect received '>' 0 received == "${R[sent]}"
	assert_match "$(rule_counts 2) $(rule_counts 3)" '^[0-9]+ [0-9]+ 0 [0-9]+ [0-9]+ 0$'
	filters_off 1 2 3 4
}

# veth merges packets only from a sender that has TSO off.
merged_packets() {
	tcp_crosses
	offloads "1 2 3 4" tso off tx-udp_tnl-segmentation off \
		tx-udp_tnl-csum-segmentation off gro on
	tcp_crosses
}

# h1 finishes its own checksums; h3 has to finish those of h4.
unfinished_checksums() {
	local i

	offloads "1 2 3" tx off rx off gro off
	udp_crosses --size 1500
	tcp_crosses
	for i in 1 4; do
		assert_eq "$(on $i nstat -as '*CsumErrors')" "#kernel" "errors at h$i"
	done
}

# Each member loses its address, and gets it back behind another one.
second_address() {
	local i length=${NETWORK#*/} first=() setup

	! is_tunnel || length=$BITS
	for i in 1 2 3 4; do
		first[i]=10.77.$i.1
		[[ $FAMILY == 4 ]] || first[i]=fd77::$i:1
		setup=("addr del ${A[i]}/$length dev eth0" "addr add ${first[i]}/$length dev eth0"
			"addr add ${A[i]}/$length dev eth0")
		[[ $FAMILY == 4 ]] || setup[2]+=" preferred_lft 0"
		! is_tunnel || setup+=("route replace default via 169.254.0.1 dev eth0 onlink")
		ip_do $i "${setup[@]}"
	done
	wait_for chain_works
	tcp_crosses
	# The other address is no node, but a relay must not pass it on.
	entry 2 3 any "$NETWORK"
	measure udp --count 3 --interval 1000 "1@${A[1]}-2@${first[2]}"
	expect_no_loss
	chain_install 2
}

# set_mtu HOST DEVICE MTU
set_mtu() {
	ip -n "h$1" link set "$2" mtu "$3"
	! is_tunnel || ip -n fixed link set "h$1" mtu "$3"
}

smaller_mtu_later() {
	local i

	if [[ $MODE == circuit ]]; then
		set_mtu 2 p3 1400 && set_mtu 3 p2 1400
		set_mtu 3 p4 1300 && set_mtu 4 p3 1300
	else
		set_mtu 2 eth0 1400 && set_mtu 3 eth0 1300
	fi
	counters 2
	wait_for counter_reaches 2 probes_returned $((C[probes_returned] + 6))
	measure tcp --bytes $BULK "$THERE" "$BACK"
	expect received == $((2 * BULK))
	for i in 1 4; do
		ip -n h$i "-$FAMILY" route flush cache
	done
	measure sizes --df on --size 1395 --last-size 1405 "$THERE" "$BACK"
	expect silent == 0 wrong == 0 corrupt == 0
	# Only on the fixed network itself does a link set the path MTU.
	[[ $MODE != direct ]] || expect mtu == 1300
	[[ $MODE != circuit ]] || expect too_big == 0
	measure udp --df off --size 6000 --count 5 "$THERE" "$BACK"
	expect_no_loss
	# A port lowers no path MTU, and no relay may cut an IPv6 fragment again.
	is_tunnel || [[ $MODE$FAMILY == circuit6 ]] || expect hops_min == 3
}

sysctls() {
	on 2 sysctl -r '\.(ip_forward|(all|default|eth0)\.[a-z_]*)$' -a 2>/dev/null
}

# faults MODE FAMILY
faults() {
	local fault before failed=()

	underlay_up "$@"
	[[ $MODE != direct ]] || before=$(sysctls)
	members_up
	wait_for chain_works
	[[ $MODE != direct ]] || assert_eq "$(sysctls)" "$before" "the sysctls"
	for fault in ${RENET_FAULTS:-${FAULTS[@]}}; do
		echo "== $fault"
		"$fault" &
		wait $! || failed+=("$fault")
	done
	((!${#failed[@]})) || fail "${failed[*]}"
}

time_limit 1200
testcase faults direct 4
testcase faults circuit 4
extracase faults tunnel 4
testcase faults tunnel 6
extracase faults direct 6
extracase faults circuit 6
