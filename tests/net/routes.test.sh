# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Hosts with more than one way out. The packet's own route decides.
# shellcheck source=tests/net/chain.sh
. "$ROOT/tests/net/chain.sh"

# rule_on HOST SELECTOR...: to table 100.
rule_on() {
	ip -n "h$1" "-$FAMILY" rule add "${@:2}" table 100
}

# cable_between HOST HOST [ROUTE-OPTION...]: and a route to each other over it.
cable_between() {
	local i

	ip_here "link add cable netns h$1 type veth peer name cable netns h$2"
	for i in "$1" "$2"; do
		ip_do "$i" "link set cable up" "addr add fe80::$i/64 dev cable nodad" \
			"route add ${A[$1 + $2 - i]} via inet6 fe80::$(($1 + $2 - i)) dev cable ${*:3}"
	done
}

sent_by() {
	[[ $(ip -n "h$1" -s link show "$2") =~ TX:[^0-9]*[0-9]+\ +([0-9]+) ]]
	echo "${BASH_REMATCH[1]}"
}

# stays_on DEVICE ARG...: 50 packets from h1 to h4 leave by it, in one hop.
stays_on() {
	local before

	before=$(sent_by 1 "$1")
	measure udp --count 50 --interval 1000 "${@:2}" "$THERE"
	expect lost == 0 hops_max == 1
	(($(sent_by 1 "$1") >= before + 50)) || fail "the packets did not take $1"
}

second_cable() {
	chain_up "$@"
	cable_between 1 4
	stays_on cable
	expect_counters 1 source_other_route '>=' 50
	ip -n h1 link del cable
	wait_for chain_works
}

marked_packets_have_their_own_table() {
	chain_up "$@"
	cable_between 1 4 table 100
	rule_on 1 fwmark 7
	stays_on cable --mark 7
	udp_crosses
}

# The same device, but the mark asks for a router that is no member.
marked_packets_have_their_own_gateway() {
	chain_up "$@"
	forward_on 5 net.ipv4.conf.{all,eth0}.send_redirects=0
	on 1 sysctl -qw net.ipv6.conf.eth0.accept_redirects=0
	ip_do 1 "route add ${A[4]} via ${A[5]} table 100"
	rule_on 1 fwmark 7
	udp_arrives --mark 7 "$THERE"
	expect hops_min == 2 hops_max == 2
	udp_crosses
}

# vpn_between HOST HOST: for their members' addresses; its own packets have a mark.
vpn_between() {
	local i j

	for i in "$1" "$2"; do
		(umask 077 && wg genkey >"$TMP/wg$i")
	done
	for i in "$1" "$2"; do
		j=$(($1 + $2 - i))
		ip_do "$i" "link add wg0 up type wireguard" "route add ${A[j]} dev wg0 table 100"
		on "$i" wg set wg0 private-key "$TMP/wg$i" listen-port 51820 fwmark 51 \
			peer "$(wg pubkey <"$TMP/wg$j")" endpoint "[${A[j]}]:51820" allowed-ips "${A[j]}"
		rule_on "$i" not fwmark 51
	done
}

vpn_keeps_its_packets() {
	chain_up "$@"
	vpn_between 1 4
	stays_on wg0
	measure tcp --bytes 200000 "$THERE" "$BACK"
	(($(sent_by 1 wg0) < 1000)) || fail "packets loop through wg0"
}

# h4 takes only h2's own packets from their VPN.
fallback_avoids_the_relays_vpn() {
	chain_up "$@"
	vpn_between 2 4
	udp_arrives "2@${A[2]}-4@${A[4]}"
	ctl 2 reset
	udp_arrives "$THERE"
}

# The default route is a management card's, and a rule on the source picks eth0.
route_by_source() {
	local default=0.0.0.0/0

	((FAMILY == 4)) || default=::/0
	fixed_route "$1" "$NETWORK" table 100
	rule_on "$1" from "${A[$1]}"
	is_tunnel || ip_do "$1" "route del $NETWORK"
	# The strict filter would drop the router's ARP requests, ReNet or not.
	! is_tunnel || ip_do "$1" "route add 169.254.0.1 dev eth0"
	ip_do "$1" "link add mgmt up type dummy" "route replace $default dev mgmt"
	on "$1" sysctl -qw net.ipv4.conf.all.rp_filter=1
	filter_on "$1" input "iifname mgmt drop"
}

source_routed_hosts() {
	local i

	underlay_up "$@"
	for i in 1 2 4; do
		route_by_source $i
	done
	udp_arrives "$THERE" "$BACK"
	chain_joins
	measure tcp --bytes 200000 "$THERE" "$BACK"
	ctl 2 reset
	udp_arrives "$THERE" "$BACK"
}

# h1 has its address on lo, and two uplinks that share its default route.
address_on_loopback() {
	local gateway=169.254.0.1 default=0.0.0.0/0 onlink=onlink port

	underlay_up tunnel "$1"
	((FAMILY == 4)) || gateway=fe80::1 default=::/0 onlink=''
	ip_here "link add up1 netns fixed type veth peer name eth1 netns h1"
	ip_do fixed "link set up1 up" "addr add 169.254.0.1/32 dev up1" \
		"addr add fe80::1/64 dev up1 nodad"
	on fixed nft insert rule inet router forward iifname up1 accept
	chain_joins
	ip_do 1 "link set eth1 up" "addr add ${A[1]}/$BITS dev lo" "addr del ${A[1]}/$BITS dev eth0" \
		"addr add fe80::11/64 dev eth0 nodad" \
		"route replace $default nexthop via $gateway dev eth0 $onlink nexthop via $gateway dev eth1 $onlink"
	ip_do fixed "route replace ${A[1]} via inet6 fe80::11 dev h1"
	on 1 sysctl -qw net.ipv4.conf.all.rp_filter=1 net.ipv{4,6}.fib_multipath_hash_policy=1
	wait_for chain_works
	for port in {5001..5008}; do
		udp_crosses --port "$port" --count 2
	done
	# On a card with no address, even a loose filter expects the VPN's
	# own packets to come by the VPN.
	on 1 sysctl -qw net.ipv4.conf.all.rp_filter=0
	vpn_between 1 4
	stays_on wg0
}

# BGP and BFD, with either TTL.
routing_protocols_survive() {
	local field="ip ttl" one=1 all=255

	chain_up "$@"
	((FAMILY == 4)) || field="ip6 hoplimit"
	! is_tunnel || one=2 all=254
	filter_on 4 input "th dport { 179, 3784 } $field != $all drop"
	udp_arrives --ttl 255 --port 3784 "$THERE"
	measure tcp --ttl 255 --port 179 --bytes 1000 --wait 900 "$THERE"
	udp_arrives --ttl $one "$THERE" "$BACK"
	measure tcp --ttl $one --bytes 1000 --wait 900 "$THERE"
	assert_match "$(on 1 traceroute -n -q 1 -N 1 -w 20 -m 4 "${A[4]}")" \
		" 1  ${A[2]} .* 2  ${A[3]} .* 3  ${A[4]} "
}

testcase second_cable circuit 6
extracase second_cable direct 4
extracase second_cable tunnel 4
extracase marked_packets_have_their_own_table direct 6
extracase marked_packets_have_their_own_table tunnel 4
testcase marked_packets_have_their_own_gateway direct 4
extracase marked_packets_have_their_own_gateway circuit 6
testcase vpn_keeps_its_packets tunnel 4
extracase vpn_keeps_its_packets direct 6
extracase vpn_keeps_its_packets circuit 4
extracase fallback_avoids_the_relays_vpn direct 4
extracase fallback_avoids_the_relays_vpn circuit 6
testcase source_routed_hosts circuit 4
extracase source_routed_hosts circuit 6
extracase source_routed_hosts direct 4
extracase source_routed_hosts direct 6
extracase source_routed_hosts tunnel 4
extracase source_routed_hosts tunnel 6
testcase routing_protocols_survive direct 4
extracase routing_protocols_survive circuit 6
extracase routing_protocols_survive tunnel 6

guests 6.1
testcase address_on_loopback 4
extracase address_on_loopback 6
