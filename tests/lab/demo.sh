# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2153
# "make demo": 16 hosts in a guest. Each claim is checked before it is made.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

say() {
	printf '\n%s\n' "== $1" "${@:2}" | sed '/^$/{1!d}'
}

# show HOST COMMAND...: runs it for all to see, and keeps its output in SHOWN.
show() {
	printf '\nh%s# %s\n' "$1" "${*:2}"
	SHOWN=$(on "$@")
	echo "$SHOWN"
}

# greet FROM TO...: a ping to each, which is a request in each direction.
greet() {
	local to served

	for to in "${@:2}"; do
		served=$(value 1 coordinator.requests)
		on "$1" ping -n -c 1 -W 30 "${A[to]}" | sed -n "/bytes from/s/^/h$1: /p"
		await 1 "coordinator.requests>=$((served + 2))"
	done
	settle
}

is_large() {
	ctl 1 nodes --json | jq -e --arg key "${A[$1]}" \
		'.[] | select(.key == $key).large' >/dev/null
}

# trace FROM TO: sets HOPS. Any packet is a request, these too, so the
# coordinator is held still meanwhile. Forwarding does not need it.
trace() {
	kill -STOP "${PID[1]}"
	show "$1" traceroute -n -q 1 -N 1 -w 10 "${A[$2]}"
	kill -CONT "${PID[1]}"
	[[ $SHOWN != *'*'* ]] || fail "a hop did not answer"
	HOPS=$(($(wc -l <<<"$SHOWN") - 1))
}

start() {
	say "Linux $(uname -r): 16 hosts on one Ethernet segment, each running"
	hosts_up 16
	network_up --policy splay --timeout 120000 --grace 240000 --probe-misses 10
	echo "renetd --network $NETWORK --coordinator ${A[1]} --key-file key ${DAEMON_FLAGS[*]}"
	show 2 renetctl show
}

turn_large() {
	say "h2 pings four hosts. It is small, so each gets a direct link."
	greet 2 3 4 5 6
	! is_large 2 || fail "h2 is large too early"
	show 2 renetctl table

	say "A fifth partner is one too many: h2 turns large."
	greet 2 7
	is_large 2 || fail "h2 is not large"
	show 2 renetctl nodes

	say "Its partners now hang in an ego-tree, the latest at the root."
	greet 2 8 9 10
	show 2 renetctl tree "${A[2]}"
}

splay() {
	local served

	say "Packets for h3, long unused, are relayed down that tree."
	served=$(value 1 coordinator.requests)
	trace 2 3
	((HOPS > 1)) || fail "the route is not through the tree"

	say "Those packets were demand: h3 is splayed to the root, one hop away."
	await 1 "coordinator.requests>$served"
	greet 2 3
	show 2 renetctl tree "${A[2]}"
	trace 2 3
	assert_eq "$HOPS" 1 "the number of hops"
}

join_by_helper() {
	say "h11 turns large too."
	greet 11 12 13 14 15 16
	is_large 11 || fail "h11 is not large"

	say "h2 sends to h11 over TCP. Two large nodes get no link; a small one helps."
	show 2 traffic tcp --bytes 20000000 2-11
	greet 2 11
	show 2 renetctl route "${A[2]}" "${A[11]}"
	trace 2 11
	assert_eq "$HOPS" 2 "the number of hops"
	show 2 renetctl nodes
}

# The hosts and their devices go, and four others take their names.
start_anew() {
	local i

	for i in "${!PID[@]}"; do
		daemon_kill "$i" 2>/dev/null
	done
	for ((i = 1; i <= HOSTS; i++)); do
		echo "netns del h$i"
	done | ip -batch -
	ip netns del fixed
	PID=()
	shaped_up 4 4 500 500
}

transfer() {
	measure tcp --unchecked --warm-up 1000 --duration 4000 "${FLOWS[@]}" >/dev/null
	echo "All connections together: ${R[kbps]} kbit/s"
}

add_ports() {
	local before

	say "Those links shared one card a host, so they made nothing faster. Circuits can." \
		"Four new hosts have 500 kbit/s on the fixed network, and 4 idle ports as fast." \
		"Each sends to the next over 4 TCP connections, as in an all-reduce."
	start_anew
	use_pattern ring 4
	transfer
	before=${R[kbps]}

	say "renetd starts, and wires the ports to suit the traffic."
	planned_up --timeout 120000 --grace 240000 --probe-misses 10
	echo "renetd ... ${DAEMON_FLAGS[*]}"
	transfer
	settle
	transfer
	show 1 renetctl topology
	show 1 renetctl route "${A[1]}" "${A[2]}"
	(($(value 1 kernel.source_link))) || fail "no circuit was used"
	say "The same transfer ran at $((100 * R[kbps] / before))% of its first rate."
}

demo() {
	start
	turn_large
	splay
	join_by_helper
	add_ports
	say "That was ReNet. 'make demo-shell' leaves you in the first lab."
}

demo_shell() {
	start
	turn_large
	say "The lab is yours. Host hN is ${A[1]%1}N; 'exit' ends it. Try:" \
		"  on 2 ping -c 3 ${A[3]}" \
		"  on 2 renetctl tree ${A[2]}" \
		"  on 5 renetctl top" \
		"  traffic tcp --duration 3000 2-3 2-9"
	export -f on
	PS1='lab# ' bash --norc -i || :
}
