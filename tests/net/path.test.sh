# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# The module with tables installed by hand: the escape, dead links, tunnels,
# racks, demand reports and tracepoints.
# shellcheck source=tests/net/chain.sh
. "$ROOT/tests/net/chain.sh"

chain_deeper_than_the_escape() {
	local i

	hosts_up 36
	for i in {1..35}; do
		ctl "$i" configure --network "$NETWORK" --probe-interval 0
		ctl "$i" install any "$NETWORK" via "${A[i + 1]}"
	done
	measure udp --count 5 --interval 1000 1-33
	expect lost == 0 hops_min == 32
	measure udp --count 5 --interval 1000 1-36
	expect lost == 0 hops_max == 34
	expect_counters 34 relay_escape == 5 relay_link == 0
}

# Only h3 and h4 lose each other; the fixed network is no help to h3.
cut_link_is_bypassed() {
	PROBES=()
	chain_up direct "$1"
	isolate on 3 4
	wait_for counter_reaches 3 link_downs 1
	measure udp --count 5 --interval 1000 "$THERE"
	expect_no_loss
	expect_counters 3 relay_handed_back == 5
	isolate off 3 4
	wait_for chain_works
}

# h5 is no member, and has h3 for its router. h4 runs no module.
stranger_is_not_handed_its_packets_back() {
	PROBES=()
	chain_up direct 4
	forward_on 3 net.ipv4.conf.{all,eth0}.send_redirects=0
	ip -n h5 route add "${A[4]}" via "${A[3]}"
	ctl 4 unconfigure
	wait_for counter_reaches 3 link_downs 1
	measure udp --count 5 --interval 1000 5-4
	expect lost == 0 hops_max == 2
	expect_counters 3 relay_link_down == 5 relay_handed_back == 0
}

probes_pass_firewalls_and_queues() {
	local i

	PROBES=()
	chain_up direct 4
	for i in prerouting output; do
		nft_on 2 "table inet $i { chain $i { type filter hook $i priority -500; policy drop; }; }"
	done
	# 1.6 s of data queue up, and a link goes down after 0.8 s.
	tc -n h1 qdisc add dev eth0 root handle 1: tbf rate 600kbit burst 3000 limit 1500000
	tc -n h1 qdisc add dev eth0 parent 1:1 pfifo_fast
	measure udp --size 1500 --count 80 --interval 0 --wait 20000 "$THERE"
	expect received '>' 0 hops_min == 3
	expect_counters 1 link_downs == 0
	expect_counters 2 link_downs == 0
}

tunnel_wants_the_cookie() {
	local refused

	chain_up tunnel "$1"
	ip_do 5 "link add bare type geneve id 0 remote ${A[4]} dstport $((6079 + FAMILY / 2))" \
		"link set bare arp off up" "addr add 192.0.2.1/24 dev bare"
	on 5 traffic scan --count 3 .@192.0.2.1-@192.0.2.2
	wait_for counter_reaches 4 tunnel_refused 3
	ip -n h5 link del bare

	COOKIE=1 member_up 5 --probe-interval 0
	entry 5 4 any "$NETWORK"
	counters 4
	refused=${C[tunnel_refused]}
	measure udp --count 5 --interval 1000 --wait 200 "5@${A[5]}-4@${A[4]}"
	expect received == 0
	expect_counters 4 tunnel_refused '>=' $((refused + 5))

	ctl 4 configure --cookie "$COOKIE" --cookie 1
	measure udp --count 5 --interval 1000 "5@${A[5]}-4@${A[4]}" "$THERE"
	expect_no_loss
}

link_is_down() {
	[[ $(ctl "$1" table) == *"link ${A[$2]} state down"* ]]
}

tunnel_goes_under_masqueraded_traffic() {
	PROBES=()
	chain_up tunnel 4
	masquerade_on 1 2 3
	flow_start udp udp --size 2000 --df off --interval 50000 "$THERE"
	ip -n h2 link del renet4
	wait_for counter_reaches 1 source_link_down 1
	member_up 2
	wait_for chain_works
	ip netns del h3
	wait_for link_is_down 2 3
	flow_stop udp
	measure udp --count 5 --interval 1000 "$THERE"
	expect_no_loss
}

# The endpoints lie in the prefix of a second network, which steers them all.
tunnel_over_the_other_family() {
	local i

	chain_up crossed "$1"
	measure sizes --df on --size 1495 --last-size 1500 "$THERE"
	expect arrived == 6
	measure tcp --bytes 500000 "$THERE"
	expect_counters 1 tunnel_resegmented '>' 0 source_too_big == 0

	use_family $((10 - $1))
	ctl 1 configure --network "$NETWORK" --probe-interval 0
	ctl 1 install any "$NETWORK" via "${A[5]}"
	measure udp --count 5 --interval 1000 "$THERE"
	expect lost == 0 hops_min == 3
	expect_counters 1 source_link == 0 source_exempt '>=' 5
}

# hN is the gateway of rack N, and the machines m1 and m4 run nothing.
racks() {
	local i length=24 machine=() gateways

	underlay_up "$@"
	[[ $FAMILY == 4 ]] || length=112
	for i in 1 2 3 4; do
		KEY[i]=10.77.$i.0
		[[ $FAMILY == 4 ]] || KEY[i]=fd77::$i:0
		A[i]=${KEY[i]%0}1 machine[i]=${KEY[i]%0}9
	done
	for i in 1 4; do
		ip_here "netns add m$i" "link add rack netns h$i type veth peer name eth0 netns m$i"
		gateways=("link set rack up" "addr add ${A[i]}/$length dev rack")
		is_tunnel || gateways+=("route add ${KEY[5 - i]}/$length via ${ENDPOINT[5 - i]}")
		ip_do $i "${gateways[@]}"
		ip_do m$i "link set eth0 up" "addr add ${machine[i]}/$length dev eth0" \
			"route add $NETWORK via ${A[i]}"
		forward_on $i net.ipv4.conf.all.rp_filter=1
	done
	THERE=m1@${machine[1]}-m4@${machine[4]} BACK=m4@${machine[4]}-m1@${machine[1]}
	members_up --key-length $length
	wait_for chain_works 5
	measure tcp --bytes 500000 "$THERE" "$BACK"
	measure sizes --df off --size 1495 --last-size 1505 "$THERE"
	expect arrived == 11

	entry 2 1 pair "${KEY[1]}" "${KEY[4]}"
	measure udp --count 5 --interval 1000 "$THERE"
	expect lost == 0 hops_min '>' 32
}

# monitor_start HOST: reports go to $TMP/reports as "time src dst packets bytes".
monitor_start() {
	nsenter --net="/run/netns/h$1" renetctl monitor --local >"$TMP/reports" 2>"$TMP/monitor$1" &
	MONITOR=$!
	wait_for grep -qs listening "$TMP/monitor$1"
}

# reported DESTINATION: prints the reports, packets and bytes.
reported() {
	local dst packets bytes sums=(0 0 0)

	while read -r _ _ dst packets bytes _; do
		[[ $dst != "$1" ]] ||
			sums=($((sums[0] + 1)) $((sums[1] + packets)) $((sums[2] + bytes)))
	done <"$TMP/reports"
	echo "${sums[*]}"
}

has_reported() {
	[[ $(reported "$1") == "$2" ]]
}

reports() {
	chain_up direct "$1" --report-interval 3600000 --control-port 7474
	monitor_start 1
	measure tcp --bytes 1000 --port 7474 1-3
	measure udp --count 50 --interval 100 1-2
	wait_for has_reported "${A[2]}" "1 1 100"
	assert_eq "$(reported "${A[3]}")" "0 0 0" "reports of the control port"
	assert_eq "$(reported "${A[1]}")" "0 0 0" "reports of probes"

	# The pair is quiet now, yet its other packets are not forgotten.
	ctl 1 configure --report-interval 50
	wait_for has_reported "${A[2]}" "2 50 5000"

	ctl 1 configure --report-rate 5
	traffic scan --count 500 --interval 0 "1-@${A[5]}"
	expect_counters 1 reports_shed '>' 400 reports_sent '<' 100

	# A relay reports too, where it has no child.
	kill "$MONITOR"
	ctl 3 install down "${A[4]}" "${A[1]}" fixed
	monitor_start 3
	measure udp --count 5 --interval 1000 "$BACK"
	expect lost == 0 hops_max == 2
	wait_for grep -q "${A[4]} ${A[1]} 1 100 miss" "$TMP/reports"
}

tracepoints() {
	local tracing=$TMP/tracing trace

	mount --mkdir -t tracefs none "$tracing"
	echo 1 >"$tracing/events/renet/enable"
	chain_up direct 4
	echo 0 >"$tracing/events/renet/enable"
	trace=$(<"$tracing/trace")
	assert_match "$trace" "renet_table: netns=[0-9]+ ip=4 generation=1 entries=2 links=2"
	assert_match "$trace" "renet_link: netns=[0-9]+ neighbour=::ffff:${A[2]} state=up"
	assert_match "$trace" "renet_decision: netns=[0-9]+ src=::ffff:${A[1]} dst=::ffff:${A[4]} ttl=63 len=100 outcome=relay_link neighbour=::ffff:${A[4]}"
}

# Links that name their device, and no probes: only the neighbour table tells.
new_mac_address_is_followed() {
	local i timers=net.ipv$1.neigh.eth0

	underlay_up direct "$1"
	on 2 sysctl -qw "$timers".{base_reachable_time_ms=200,retrans_time_ms=100,delay_first_probe_time=1}
	members_up --probe-interval 0
	ctl 2 install link "${A[3]}" dev eth0
	for i in 1 2 3; do
		ip_do 3 "link set eth0 address 02:00:00:00:03:0$i"
		# The others have no need to find out by themselves.
		ip -n h4 neigh flush all
		((i != 2)) || ip -n h2 neigh replace "${A[3]}" dev eth0 lladdr 02:00:00:00:03:02 nud reachable
		wait_for hops_are 1 4 3
		measure udp --count 20 --interval 1000 1-4
		expect lost == 0 hops_min == 3
	done
}

# h2 also bridges for h5, and br_netfilter shows the hooks those frames too.
bridged_frames_are_left() {
	modprobe br_netfilter
	underlay_up direct 4
	ip -n fixed link set h5 netns h2
	ip_do 2 "addr flush dev eth0" "link add br0 type bridge" "link set eth0 master br0" \
		"link set h5 master br0 up" "link set br0 up" "addr add ${A[2]}/16 dev br0"
	members_up
	wait_for chain_works
	wait_for hops_are 5 4 1
	wait_for hops_are 1 5 1
	expect_counters 2 relay_no_entry == 0

	# Nor are they h2's own where h5 is in its rack.
	use_family 6
	ip_do 2 "addr add fd77::2:2/64 dev br0 nodad"
	ip_do 5 "addr add fd77::2:5/64 dev eth0 nodad"
	ip_do 4 "addr add fd77::4:4/64 dev eth0 nodad"
	ctl 2 configure --network "$NETWORK" --address fd77::2:2 --key-length 112
	wait_for traffic udp --count 1 --wait 500 5@fd77::2:5-4@fd77::4:4
	expect_counters 2 source_no_entry == 0
}

time_limit 900
extracase chain_deeper_than_the_escape
extracase probes_pass_firewalls_and_queues
testcase cut_link_is_bypassed 6
testcase stranger_is_not_handed_its_packets_back
testcase new_mac_address_is_followed 4
extracase new_mac_address_is_followed 6
extracase reports 4
testcase tunnel_wants_the_cookie 6
extracase tunnel_over_the_other_family 4
extracase racks direct 6
extracase racks tunnel 4
extracase cut_link_is_bypassed 4
extracase reports 6
extracase tunnel_wants_the_cookie 4
extracase tunnel_over_the_other_family 6
extracase racks direct 4
extracase racks circuit 4
extracase racks circuit 6
extracase racks tunnel 6

guests 6.1
testcase tracepoints
extracase bridged_frames_are_left

guests debug
extracase tunnel_goes_under_masqueraded_traffic
