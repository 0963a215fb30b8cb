# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2153
# Each fault is made for real, and doctor must find it.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

LF=$'\n'

# finds HOST REGEX [ARG...]
finds() {
	assert_match "$(ctl "$1" doctor "${@:3}" 2>&1 || :)" "$2"
}

# is_healthy HOST [ARG...]
is_healthy() {
	local report

	report=$(ctl "$1" doctor "${@:2}") || fail "$report"
	[[ $report != *warning* ]] || fail "$report"
}

# rules HOST POLICY RULE
rules() {
	on "$1" nft "flush ruleset; table inet t { chain c {
		type filter hook input priority 0; policy $2; $3; }; }"
}

before_renetd_runs() {
	local config=(--config "$TMP/conf")

	hosts_up 2
	finds 2 'failure +settings +none'
	printf 'network = %s\ncoordinater = x\n' "$NETWORK" >"$TMP/conf"
	finds 2 'failure +settings +.*conf:2: unknown' "${config[@]}"
	printf 'network = %s\ncoordinator = %s\nkey-file = key\n' \
		"$NETWORK" "${A[1]}" >"$TMP/conf"
	make_key "$TMP/key"
	chmod 644 "$TMP/key"
	finds 2 'failure +key .*chmod 600.*failure +renetd +not running.*refused.*start renetd on' \
		"${config[@]}"
	finds 2 'failure +address +this host has no address in 10.9' \
		"${config[@]}" -- --network 10.9.0.0/16
}

with_renetd() {
	local flags

	hosts_up 2
	flags=(-- --network "$NETWORK" --coordinator "${A[1]}" --key-file "$TMP/key")
	daemon_start 1
	await 1 state==joined
	is_healthy 1 "${flags[@]}"
	make_key "$TMP/other"
	daemon_start 2 --key-file "$TMP/other"
	wait_for logged 2 'same key'
	finds 2 'failure +coordinator +.* answers, but .*key'
	rules 1 accept 'tcp dport 7474 reject with icmpx admin-prohibited'
	finds 1 'failure +firewall +a rule drops incoming tcp port 7474'
	finds 2 'cannot reach .* firewall'
	rules 1 drop 'iif lo accept'
	finds 1 'warning +firewall .*tcp dport 7474 accept'
}

# A link by hand over a cable of its own, with packets to show who is right.
cable() {
	local i

	hosts_up 2
	ip -n h1 link add p0 up type veth peer p0 netns h2
	ip -n h2 link set p0 up
	for i in 1 2; do
		ctl $i configure --network "$NETWORK" --probe-interval 0
		ctl $i install any "${A[3 - i]}" via "${A[3 - i]}" dev p0
	done
	wait_for hops_are 1 2 1
	is_healthy 2
	on 2 sysctl -qw net.ipv4.conf.p0.rp_filter=2
	! hops_are 1 2 1 || fail "the filter let the packet in"
	finds 2 "failure +rp_filter +it drops what ${A[1]} sends over the link on p0"
	ctl 2 configure --port p0
	wait_for hops_are 1 2 1
	is_healthy 2

	ip -n h2 link set p0 mtu 1300 down
	ctl 2 configure --probe-interval 50 --drain
	finds 2 'module is draining.*1 of 1 links return no probes.*p0 is down.*p0 has an MTU of 1300'
}

tunnel() {
	hosts_up 1
	ip -n h1 link add t0 up mtu 1418 type geneve external
	ctl 1 configure --network "$NETWORK" --tunnel t0 --cookie 1
	rules 1 drop 'udp dport 6081 accept'
	is_healthy 1
	ip -n h1 link set eth0 mtu 1300
	rules 1 accept 'udp dport 6000-7000 drop'
	finds 1 'warning +mtu .*1218.*failure +firewall .*udp port 6081'
	ctl 1 unconfigure
	ip -n h1 address add 10.77.1.9/24 dev eth0
	make_key "$TMP/key"
	finds 1 'failure +address .*10.77.1.9' -- --network "$NETWORK" \
		--coordinator 10.77.0.2 --key-file "$TMP/key"
	ctl 1 configure --network "$NETWORK" --address "${A[1]}"
	ip -n h1 address flush eth0
	finds 1 '"check": "address",[^}]*"result": "failure"' --json
}

# As a bond, which shows the LRO flag whatever its cards can do.
filters() {
	hosts_up 1
	printf '%s\n' "addr flush dev eth0" "link set eth0 down" "link add bond0 up type bond" \
		"link set eth0 master bond0" "addr add ${A[1]}/16 dev bond0" \
		"link add p0 up type veth peer far" | ip_on 1
	ctl 1 configure --network "$NETWORK"
	is_healthy 1
	rules 1 accept 'ip saddr 10.77.0.2 ether saddr != 02:00:00:00:00:02 drop'
	finds 1 "warning +filters +a rule matches the sender's MAC.*ether saddr != 02"
	on 1 nft "flush ruleset; table netdev t { chain c {
		type filter hook ingress device eth0 priority 0; }; }"
	finds 1 'ingress filter of eth0 also judges the packets that this host relays'
	ctl 1 configure --port p0
	tc -n h1 qdisc add dev bond0 clsact
	tc -n h1 filter add dev bond0 egress matchall action pass
	finds 1 'miss the ingress filter of eth0.*miss the tc egress filter of bond0'
}

steering() {
	local ttl=net.ipv4.ip_default_ttl=255

	hosts_up 2 "$1"
	((FAMILY == 4)) || ttl=net.ipv6.conf.default.hop_limit=255
	network_up --probe-interval 0
	finds 1 'warning +steering +probes are off'
	printf '%s\n' "link add vpn up type wireguard" "route add ${A[2]} dev vpn table 7" |
		ip_on 1
	ip -n h1 "-$FAMILY" rule add fwmark 7 table 7
	measure udp --mark 7 --count 2 --wait 0 1-2
	finds 1 '2 packets have taken no link, since IPsec, a mark or a rule'
	forward_on 1 "$ttl"
	ip -n h1 "-$FAMILY" rule add from "${A[1]}" table 7
	finds 1 "route to ${A[2]} leaves by vpn.*default TTL is 255.*this host forwards"
	printf '%s\n' "addr add ${A[2]} dev lo" "addr del ${A[2]}/${NETWORK#*/} dev eth0" | ip_on 2
	finds 2 'address is on no card.*--fixed-device'
}

# The address that privacy extensions prefer, and what a router may advertise.
headers() {
	hosts_up 2 6
	network_up
	is_healthy 1
	set_sysctl 1 net.ipv6.conf.eth0.hop_limit=255
	finds 1 'warning +steering +the hop limit of eth0 is 255.*eth0/hop_limit=64'
	set_sysctl 1 net.ipv6.conf.eth0.hop_limit=64 net.ipv6.conf.eth0.use_tempaddr=2
	ip -n h1 address change "${A[1]}/64" dev eth0 nodad mngtmpaddr
	finds 1 'send from the temporary address fd77:.*eth0/use_tempaddr=1'
	set_sysctl 1 net.ipv6.conf.eth0.use_tempaddr=1
	is_healthy 1
	ip -n h1 route add "$NETWORK" dev eth0 metric 1 hoplimit 255
	finds 1 'the route to .* has a hop limit of 255'
}

queues() {
	hosts_up 1
	ports_up 1
	ip -n h1 link set p0 up
	ctl 1 configure --network "$NETWORK" --port p0
	tc -n h1 qdisc add dev eth0 root fq
	is_healthy 1
	tc -n h1 qdisc replace dev eth0 root fq maxrate 1mbit
	finds 1 'warning +queues +packets on port p0 miss the fq qdisc of eth0'
	tc -n h1 qdisc replace dev eth0 root handle 1: htb
	finds 1 'warning +queues +packets on port p0 miss the htb qdisc of eth0'
	tc -n h1 qdisc add dev p0 root handle 1: htb
	is_healthy 1
}

says() {
	[[ $(ctl "$1" doctor 2>&1 || :) =~ $2 ]]
}

bad_port() {
	shaped_up 2 1 1000 1000
	planned_up --timeout 120000 --grace 600000 --probe-misses 15
	flow_start udp udp --size 1200 --interval 20000 1-2
	wait_for says 1 "ok +health +the circuit on port p0 to ${A[2]}: loss 0.00%, round trip .* MTU 1500"
	tc -n switch qdisc replace dev h2p0 root netem loss 20%
	wait_for says 1 "warning +health [^$LF]*port p0 [^$LF]*lossy"
}

drained_port() {
	shaped_up 2 2 1000 1000
	planned_up --timeout 120000 --grace 600000 --probe-misses 15
	ctl 2 drain p0
	ip -n h2 link set p0 down
	settle
	is_healthy 2
	finds 2 'the port p0 is drained'
}

stateful_router() {
	router_up 2
	ports_up 1
	RATES=(--port-rate 1mbit --fixed-rate 1mbit)
	on router nft 'table inet state { chain f { type filter hook forward priority -1
		ct state invalid drop; }; }'
	planned_up --timeout 120000 --grace 600000 --probe-misses 15
	flow_start tcp tcp --rate 200000 1-2
	wait_for says 1 'warning +steering +a router or firewall on the fixed network keeps state'
}

testcase filters
extracase bad_port
extracase drained_port
extracase stateful_router
extracase headers
extracase queues
testcase steering 4
extracase steering 6

# Our own kernels have no reject rule.
guests 6.1
extracase before_renetd_runs
testcase with_renetd
extracase cable
extracase tunnel
