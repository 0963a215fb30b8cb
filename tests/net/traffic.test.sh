# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Sound circuits, with traffic and fixed networks that are not tidy.

# shellcheck source=tests/net/health.sh
. "$ROOT/tests/net/health.sh"

SOCKETS=$ROOT/tests/net/tools/sockets.py

thin_streams_count_by_their_rate() {
	shaped_up 3 1 250 1000 "$1"
	pair_joins 250
	flow_start thin udp --size 1100 --interval 400000 1-3 1-3 1-3 1-3 1-3
	reaches 700 1-2
	assert_match "$(ctl 1 flows)" "${A[2]}.*fixed"
}

# stateful_router FAMILY RULE: the rule may be one that keeps no state.
stateful_router() {
	local i

	router_up 2
	use_family "$1"
	ports_up 1
	for i in 1 2; do
		printf 'qdisc add dev %s root tbf burst 4000 latency 100ms rate 1mbit\n' eth0 p0 |
			tc -n h$i -batch -
	done
	case $2 in
	invalid) filter_on router forward "ct state invalid drop" ;;
	strict) filter_on router forward "ct state new tcp flags & (syn | ack) != syn drop" ;;
	open) filter_on 2 input "ct state invalid drop" ;;
	esac
	pair_joins
	measure tcp --bytes 200000 --wait 15000 1-2 1-2 1-2
	if [[ $2 == open ]]; then
		expect_counters 1 source_link '>' 0 source_stateful == 0
	else
		expect_counters 1 source_link == 0 source_stateful '>' 0
	fi
}

# numbered_tunnel FAMILY gre|esp|plain: a plain VXLAN may be split, and gains.
numbered_tunnel() {
	local i j kind=gre key=0x0102030405060708090a0b0c0d0e0f1011121314 sa
	local flows=(1-2@192.168.5.2{,,,,,})

	pair_up "$1"
	[[ $1 == 4 ]] || kind=ip6gre
	for i in 1 2; do
		j=$((3 - i))
		if [[ $2 == gre ]]; then
			ip_do $i "link add t0 type $kind local ${A[i]} remote ${A[j]} ttl 64 seq"
		else
			ip_do $i "link add t0 type vxlan id 5 dstport 4789 local ${A[i]} remote ${A[j]} dev eth0"
		fi
		ip_do $i "addr add 192.168.5.$i/24 dev t0" "link set t0 up"
		[[ $2 == esp ]] || continue
		sa="mode transport replay-window 32 aead rfc4106(gcm(aes)) $key 128"
		ip_do $i "xfrm state add src 192.168.5.1 dst 192.168.5.2 proto esp spi 0x101 $sa" \
			"xfrm state add src 192.168.5.2 dst 192.168.5.1 proto esp spi 0x102 $sa" \
			"xfrm policy add src 192.168.5.$i dst 192.168.5.$j dir out tmpl proto esp mode transport"
	done
	reaches 1 -4 "${flows[@]}"
	if [[ $2 == plain ]]; then
		expect kbps '>' 1200
	else
		expect_counters 1 source_link '>' 100 source_fixed_way == 0
	fi
}

late_reader_keeps_its_links() {
	hosts_up 2 "$1"
	ports_up 1
	pair_joins 2000
	"$SOCKETS" late_reader "${A[2]}"
	expect_counters 1 source_stalled == 0 source_link '>' 0
}

pacing_holds() {
	local rate

	hosts_up 2 "$1"
	ports_up 1
	tc -n h1 qdisc add dev eth0 root fq
	pair_joins 2000
	ctl 1 reset
	rate=$("$SOCKETS" paced "${A[2]}" renetctl install any "${A[2]}" via "${A[2]}" dev p0)
	expect_counters 1 source_link '>' 20
	((rate < 200000)) || fail "a socket capped at 100000 bytes a second sent $rate"
}

# The bond has 16 queues. With RPS on, the kernel warns of a packet from another.
port_queue_stays_behind() {
	local ethernet=0200000000010200000000020800
	local ip=4500001d00000000401166340a4d00020a4d0001 udp=000900090009000078

	[[ -e /dev/net/tun ]] || modprobe tun
	hosts_up 2
	ip_do 1 "addr flush dev eth0" "link set eth0 down" "link add bond0 type bond" \
		"link set eth0 master bond0" "link set bond0 up" "addr add ${A[1]}/16 dev bond0" \
		"tuntap add card mode tap multi_queue" "link set card address 02:00:00:00:00:01 up"
	ctl 1 configure --network "$NETWORK" --port card
	echo 1 >/sys/class/net/lo/queues/rx-0/rps_cpus
	"$SOCKETS" last_queue "${A[1]}" $ethernet$ip$udp
	echo 0 >/sys/class/net/lo/queues/rx-0/rps_cpus
	[[ $(dmesg) != *"received packet on queue"* ]] || fail "the kernel warned"
}

# Two CPUs send to one host for five seconds, which is 50 report intervals.
reports_hold_all_cpus() {
	local cpu senders=() start

	hosts_up 2
	ctl 1 configure --network "$NETWORK"
	nsenter --net=/run/netns/h1 renetctl monitor --local >/dev/null &
	pause 5
	start=${EPOCHREALTIME/./}
	for cpu in 0 1; do
		taskset -c $cpu traffic udp --interval 20000 --duration 15000 --wait 0 1-2 &
		senders+=($!)
	done
	wait "${senders[@]}"
	expect_counters 1 reports_sent '>' 10 \
		reports_sent '<' $(((${EPOCHREALTIME/./} - start) * 11 / 1000000))
}

extracase thin_streams_count_by_their_rate 4
extracase thin_streams_count_by_their_rate 6
testcase stateful_router 4 invalid
extracase stateful_router 6 invalid
extracase stateful_router 4 strict
extracase stateful_router 6 strict
extracase stateful_router 4 open
extracase stateful_router 6 open
extracase late_reader_keeps_its_links 4
extracase late_reader_keeps_its_links 6
extracase pacing_holds 4
extracase pacing_holds 6

guests 6.1
extracase numbered_tunnel 4 gre
extracase numbered_tunnel 6 gre
extracase numbered_tunnel 4 esp
extracase numbered_tunnel 6 esp
extracase numbered_tunnel 4 plain
extracase port_queue_stays_behind

guests debug
extracase reports_hold_all_cpus
