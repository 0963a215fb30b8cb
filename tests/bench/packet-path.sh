# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# The parts of packet-path.bench that need a kernel. Each round runs ReNet and
# then its peers; a ratio is the median, with quartiles, of the rounds' ratios.

ROUNDS=${RENET_BENCH_ROUNDS:-15}
PACKETS=100000
PAIRS=1024
MAC=02:00:00:00:00:01
declare -A SAMPLES=() GENERATOR=()

lines() {
	printf '%s\n' "$@"
}

# quartiles NUMBER...: prints the lower, the median and the upper.
quartiles() {
	lines "$@" | sort -g | awk '{ v[NR - 1] = $1 }
		END { n = NR - 1; print v[int(n / 4)], v[int(n / 2)], v[n - int(n / 4)] }'
}

# compare LABEL UNIT DIVISOR OURS PEER: two series of SAMPLES.
compare() {
	local ours peer ratios=() i

	read -ra ours <<<"${SAMPLES[$4]}"
	read -ra peer <<<"${SAMPLES[$5]}"
	for i in "${!ours[@]}"; do
		ratios+=($((ours[i] * 10000 / peer[i])))
	done
	echo "$(quartiles "${ours[@]}") $(quartiles "${peer[@]}") $(quartiles "${ratios[@]}")" |
		awk -v label="$1" -v unit="$2" -v d="$3" '{
			printf "%-46s %8.2f %8.2f %-7s %5.3f  (%.2f-%.2f)\n", label,
				$2 / d, $5 / d, unit, $8 / 1e4, $7 / 1e4, $9 / 1e4 }'
}

heading() {
	printf '%-46s %8s %8s %-7s %5s  %s\n' "$1" ReNet peer '' ratio '(quartiles)'
}

# address AREA NUMBER: into ADDRESS. Area 1 has the source, 2 the destinations
# and 3 the neighbours.
address() {
	if [[ $FAMILY == 4 ]]; then
		ADDRESS=10.$(($1 * 16 + $2 / 65536)).$(($2 / 256 % 256)).$(($2 % 256))
	else
		printf -v ADDRESS fd77::%x:%x $(($1 * 16 + $2 / 65536)) $(($2 % 65536))
	fi
}

use_bench_family() {
	FAMILY=$1 NETWORK=10.0.0.0/8 BITS=32
	[[ $FAMILY == 4 ]] || NETWORK=fd77::/64 BITS=128
	address 1 1 && SOURCE=$ADDRESS
	address 3 1000 && SELF=$ADDRESS
}

# tables DELTA [SPACE]: 4 DELTA entries into ENTRIES, the same as ROUTES. Half are
# ranges that divide the destinations; the rest pick out single ones.
tables() {
	local delta=$1 space=${2:-$PAIRS} i at=0 blocks=1 bits size next

	ENTRIES=() ROUTES=()
	while ((blocks < 2 * delta)); do blocks=$((2 * blocks)); done
	for ((i = 0; i < 2 * delta; i++, at += size)); do
		size=$((space * (i < blocks - 2 * delta ? 2 : 1) / blocks))
		for ((bits = BITS; 1 << (BITS - bits) < size; bits--)); do :; done
		address 3 $((1 + i % delta)) && next=$ADDRESS
		address 2 $at
		ENTRIES+=("down $SOURCE $ADDRESS/$bits via $next")
		ROUTES+=("route add $ADDRESS/$bits via $next")
		address 3 $((1 + (i + 1) % delta)) && next=$ADDRESS
		address 2 $((at + 1))
		ROUTES+=("route add $ADDRESS via $next")
		((i % 2)) && ENTRIES+=("pair $SOURCE $ADDRESS via $next") ||
			ENTRIES+=("up $ADDRESS $NETWORK via $next")
	done
}

# relay_up NAME [SPACE]: packets come from the device "in"; "out" counts and drops.
# pktgen keeps a reference to each, which only the IP stack would pay to undo, so
# all peers get a mirrored copy.
relay_up() {
	local last commands=("count $PACKETS" "xmit_mode netif_receive" "dst_mac $MAC"
		"pkt_size ${SIZE:-60}" "flag IPDST_RND")

	ip netns add "$1"
	address 1 0
	lines "link add gen address $MAC up type dummy" "link add in address $MAC type dummy" "link add out type dummy" \
		"link set in addrgenmode none" "link set out addrgenmode none" \
		"link set lo up" "link set in up" "link set out up" \
		"addr add $SELF/${NETWORK#*/} dev out" \
		"route add $ADDRESS/$((BITS - 16)) dev in" | ip_on "$1"
	lines "qdisc add dev gen ingress" \
		"filter add dev gen ingress matchall action mirred ingress mirror dev in drop" |
		tc -n "$1" -batch -
	address 2 $((${2:-$PAIRS} - 1)) && last=$ADDRESS
	address 2 0
	if [[ $FAMILY == 4 ]]; then
		commands+=("src_min $SOURCE" "src_max $SOURCE" "dst_min $ADDRESS" "dst_max $last")
	else
		commands+=("flag IPV6" "pkt_size 78" "src6 $SOURCE" "dst6 $ADDRESS"
			"dst6_min $ADDRESS" "dst6_max $last")
	fi
	export TMP
	[[ -p $TMP/done ]] || { mkfifo "$TMP/done" && exec {DONE}<>"$TMP/done"; }
	[[ -p $TMP/$1.start ]] || mkfifo "$TMP/$1.start"
	# shellcheck disable=SC2016
	nsenter --net="/run/netns/$1" sh -ec 'cd /proc/net/pktgen; echo add_device gen >kpktgend_0
		for command; do echo "$command" >gen; done; echo >"$TMP/done"
		while read -r _ <"$0"; do echo start >pgctrl; echo >"$TMP/done"; done' \
		"$TMP/$1.start" "${commands[@]}" &
	GENERATOR[$1]=$!
	read -rt "$PATIENCE" -u "$DONE" _
}

listen_on() {
	nsenter --net="/run/netns/$1" renetctl monitor --local &>/dev/null &
}

# pktgen's TTL is the default escape, and a dummy device reflects no probe.
as_renet() {
	ctl "$1" configure --network "$NETWORK" --address "$SELF" --max-links "$2" \
		--probe-interval 0 --escape-ttl 16
	lines "${ENTRIES[@]}" | ctl "$1" install --file -
}

as_forward() {
	forward_on "$1"
	lines "${ROUTES[@]}" | ip_on "$1"
}

as_flowtable() {
	as_forward "$1"
	lines "table inet bench {" \
		"flowtable fast { hook ingress priority 0; devices = { \"in\", \"out\" }; }" \
		"chain forward { type filter hook forward priority 0; flow add @fast; }; }" |
		on "$1" nft -f -
}

# One mask for all flows, which is the datapath's best case.
as_openvswitch() {
	local i type=0x0800 ip=ipv4 ttl=ttl

	[[ $FAMILY == 4 ]] || type=0x86dd ip=ipv6 ttl=hlimit
	for ((i = 0; i < PAIRS; i++)); do
		address 2 $i
		echo "in_port(1),eth(),eth_type($type),$ip(dst=$ADDRESS,$ttl=32)" \
			"set(eth(src=$MAC,dst=02:00:00:00:00:02)),set($ip($ttl=31)),2"
	done >"$TMP/flows"
	on "$1" ovs-dpctl -vconsole:warn add-dp bench in,port_no=1 out,port_no=2
	on "$1" ovs-dpctl -vconsole:warn add-flows bench "$TMP/flows"
}

# sent_by NAME: into SENT, the packets that its device "out" has taken.
sent_by() {
	local fields

	while read -ra fields; do
		[[ ${fields[0]} != out: ]] || SENT=${fields[10]}
	done <"/proc/${GENERATOR[$1]}/net/dev"
}

# blast NAME: adds packets a second to its SAMPLES, having seen them come out.
blast() {
	local before result

	sent_by "$1" && before=$SENT
	echo >"$TMP/$1.start"
	read -rt "$PATIENCE" -u "$DONE" _
	sent_by "$1"
	((SENT - before >= PACKETS)) || fail "$1 passed on $((SENT - before)) packets"
	read -rd '' result <"/proc/${GENERATOR[$1]}/net/pktgen/gen" || :
	assert_match "$result" '([0-9]+)pps'
	SAMPLES[$1]+=" ${BASH_REMATCH[1]}"
}

# relay_once LABEL DELTA PAIRS PEER...
relay_once() {
	local delta=$2 round peer peers=(renet "${@:4}")

	GENERATOR=()
	tables "$delta" "$3"
	for peer in "${peers[@]}"; do
		relay_up "$peer" "$3"
		"as_$peer" "$peer" "$delta"
		blast "$peer"
		SAMPLES[$peer]=''
	done
	listen_on renet
	for ((round = 0; round < ROUNDS; round++)); do
		for peer in "${peers[@]}"; do
			blast "$peer"
		done
	done
	kill $! "${GENERATOR[@]}"
	assert_eq "$(ctl renet stats relay_link)" $(((ROUNDS + 1) * PACKETS)) relayed
	for peer in "${peers[@]:1}"; do
		compare "IPv$FAMILY, $1, beside $peer" Mpps 1e6 renet "$peer"
	done
	printf 'netns del %s\n' "${peers[@]}" | ip -batch -
}

relay() {
	local family delta

	modprobe -qa pktgen openvswitch || :
	heading "Relaying small packets of $PAIRS pairs"
	for family in 4 6; do
		use_bench_family $family
		for delta in 24 192; do
			relay_once "degree $delta" $delta $PAIRS forward flowtable openvswitch
		done
	done
	# More pairs than a relay remembers, so that nearly every packet is looked up.
	use_bench_family 4
	relay_once "16384 pairs" 24 16384 forward flowtable
}

# The same table, but each entry has its link and three others as ways.
ways() {
	local round peer entry i at=0 single

	modprobe -q pktgen || :
	heading "Relaying small packets of $PAIRS pairs"
	use_bench_family 4
	tables 24
	relay_up single
	as_renet single 24
	single=("${ENTRIES[@]}") ENTRIES=()
	for entry in "${single[@]}"; do
		entry=${entry% via *}
		for i in 0 1 2 3; do
			address 3 $((1 + at++ % 24))
			entry+=" way $ADDRESS weight $((100 + i))"
		done
		ENTRIES+=("$entry")
	done
	relay_up several
	as_renet several 24
	for ((round = 0; round < 3 * ROUNDS; round++)); do
		for peer in single several; do
			blast $peer
		done
	done
	kill "${GENERATOR[@]}"
	assert_eq "$(ctl several stats relay_link)" $((3 * ROUNDS * PACKETS)) relayed
	compare "IPv4, four ways beside one" Mpps 1e6 several single
}

# source_once LABEL SIZE WAYS: a rack's gateway forwards 16 flows, and steers them.
source_once() {
	local round peer i entry="any 10.32.0.0/22" SIZE=$2

	for ((i = 1; i <= $3; i++)); do
		entry+=" way 10.48.0.$((4 * i)) weight 10000000"
	done
	(($3)) && entry+=" way fixed weight 1" || entry+=" via 10.48.0.4"
	SAMPLES=() GENERATOR=()
	for peer in renet forward; do
		relay_up $peer 16
		forward_on $peer
	done
	ctl renet configure --network "$NETWORK" --address 10.16.0.2 --key-length 30 \
		--probe-interval 0 --escape-ttl 16 --fixed-device out
	ctl renet install --file - <<<"$entry"
	for ((round = 0; round < 2 * ROUNDS; round++)); do
		for peer in renet forward; do
			blast $peer
		done
	done
	kill "${GENERATOR[@]}"
	# Small packets take no relay, so with these ways they stay on the fixed network.
	assert_eq $(($(ctl renet stats source_link) + $(ctl renet stats source_fixed_way))) \
		$((2 * ROUNDS * PACKETS)) steered
	compare "$1" Mpps 1e6 renet forward
	printf 'netns del %s\n' renet forward | ip -batch -
}

steering() {
	modprobe -q pktgen || :
	heading "Steering at a source, beside ip_forward alone"
	use_bench_family 4
	source_once "small packets, one link" 60 0
	source_once "small packets, four links and the fixed network" 60 4
	source_once "large packets, likewise" 1200 4
}

# fill HOST DELTA ITEM...: these items, and others until the table is full.
fill() {
	local i items=("${@:3}")

	for ((i = ${#items[@]}; i < 4 * $2; i++)); do
		items+=("down 10.77.9.$((i % $2)) 10.77.$((10 + i / $2)).0/24 via 10.77.8.$((i % ($2 - 2))) nexthop 10.77.0.254")
	done
	ctl "$1" configure --network "$NETWORK" --max-links "$2"
	lines "${items[@]}" | ctl "$1" install --replace --file -
}

# stream NAME FLOW
stream() {
	measure tcp --unchecked --duration 400 "$2" >/dev/null
	SAMPLES[$1]+=" ${R[kbps]}"
}

# streams NAME FLOW...: the differences are small, so there are many rounds, and
# each begins with another stream.
streams() {
	local round i all=("$@")

	for ((round = 0; round < 3 * ROUNDS; round++)); do
		for ((i = 0; i < $#; i += 2)); do
			stream "${all[@]:(2 * round + i) % $#:2}"
		done
	done
}

# h1 to h4 run ReNet; h5 to h8 are their twins, where it has no hooks.
tcp() {
	local i delta next back readers=()

	hosts_up 8
	for i in 1 2 3 4; do
		lines "neigh add 10.77.0.254 dev eth0 lladdr $MAC" \
			"addr add 10.88.0.$i/24 dev eth0" | ip_on $i
		ip -n "h$((i + 4))" addr add "10.88.0.$((i + 4))/24" dev eth0
	done
	# Probes of the links that only fill the tables end here.
	lines "link add sink address $MAC type dummy" "link set sink master br0 up" | ip_on fixed
	for i in 5 6 7 8; do
		forward_on $i net.ipv4.conf.{all,eth0}.{send,accept}_redirects=0
		((i >= 7)) || ip -n h$i route add "${A[8]}" via "${A[i + 1]}"
		((i <= 6)) || ip -n h$i route add "${A[5]}" via "${A[i - 1]}"
	done
	heading "One TCP stream"
	for delta in 24 192; do
		SAMPLES=()
		for i in 1 2 3 4; do
			next=${A[i < 4 ? i + 1 : 3]} back=${A[i > 1 ? i - 1 : 2]}
			fill $i $delta "any $next-${A[4]} via $next" "any ${A[1]}-$back via $back"
			((delta > 24)) || { listen_on h$i && readers+=($!); }
		done
		wait_for hops_are 1 4 3
		wait_for hops_are 4 1 3
		hops_are 5 8 3
		streams link 1-2 plain 5-6 outside 1@10.88.0.1-2@10.88.0.2
		streams chain 1-4 routes 5-8
		compare "degree $delta, one link, beside no ReNet" Gbit/s 1e6 link plain
		compare "degree $delta, outside the prefix, likewise" Gbit/s 1e6 outside plain
		compare "degree $delta, three hops, beside static routes" Gbit/s 1e6 chain routes
		kill -STOP "${readers[@]}"
		streams unread 1-4 unread_routes 5-8
		kill -CONT "${readers[@]}"
		compare "the same, with the reports left in the queue" Gbit/s 1e6 unread unread_routes
	done
}

# The stream has 200 Mbit/s to fill, since the hosts' daemons share its CPU.
# Freezing the coordinator freezes the tables.
adjusting() {
	local round i flows changes

	hosts_up 12
	tc -n h2 qdisc add dev eth0 root tbf rate 200mbit burst 1mb limit 4mb
	network_up --degree 4 --timeout 60000 --grace 120000
	for ((round = 0; round < ROUNDS; round++)); do
		flows=()
		for ((i = 0; i < 12; i++)); do
			flows+=("$((i + 1))-$(((i + 1 + round % 11) % 12 + 1))")
		done
		flow_start other udp --seed $round --interval 2000 "${flows[@]}"
		stream adjusting 2-3
		kill -STOP "${PID[1]}"
		stream frozen 2-3
		kill -CONT "${PID[1]}"
		flow_stop other >/dev/null
	done
	changes=$(value 1 coordinator.link_changes)
	heading "One TCP stream among shifting traffic"
	compare "$changes link changes, beside frozen tables" Mbit/s 1e3 adjusting frozen
}

# A hop takes 10 ms. The route changes between one hop and three.
reordering() {
	local i changes=40

	hosts_up 4
	for i in 1 2 3 4; do
		ctl $i configure --network "$NETWORK" --probe-interval 0
		((i == 4)) || ctl $i install any "${A[4]}" via "${A[i + 1]}"
		tc -n h$i qdisc add dev eth0 root netem delay 10ms limit 10000
	done
	wait_for hops_are 1 4 3
	printf '%-28s %8s %8s %8s %10s\n' "UDP, one packet each ms" sent lost changes reordered
	measure udp --interval 1000 --duration 3000 1-4 >/dev/null
	printf '%-28s %8d %8d %8d %10d\n' "tables still" "${R[sent]}" "${R[lost]}" 0 "${R[reordered]}"
	flow_start udp udp --interval 1000 1-4
	for ((i = 0; i < changes; i++)); do
		ctl 1 install any "${A[4]}" via "${A[i % 2 ? 2 : 4]}"
		pause 0.1
	done
	flow_stop udp >/dev/null
	printf '%-28s %8d %8d %8d %10d\n' "tables changing" "${R[sent]}" "${R[lost]}" $changes "${R[reordered]}"
}

kernel_kib() {
	pause 1
	awk '/^(SUnreclaim|Percpu|VmallocUsed):/ { sum += $2 } END { print sum }' /proc/meminfo
}

# What 8 hosts add to the kernel's memory, once each has relayed to n hosts.
memory() {
	local delta n i before hosts=8

	modprobe -q pktgen || :
	use_bench_family 4
	printf '%-28s %8s %8s %8s\n' "Kernel memory, $(nproc) CPU" degree n KiB
	for delta in 24 192; do
		for n in 1024 1048576; do
			tables $delta $n
			for ((i = 0; i < hosts; i++)); do
				relay_up "m$delta.$n.$i" $n
			done
			before=$(kernel_kib)
			for ((i = 0; i < hosts; i++)); do
				as_renet "m$delta.$n.$i" $delta
				blast "m$delta.$n.$i"
				ip -n "m$delta.$n.$i" neigh flush dev out nud noarp
			done
			printf '%-28s %8d %8d %8d\n' "one host, full table" $delta $n $((($(kernel_kib) - before) / hosts))
		done
	done
}
