# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2153
# "make demo": some hosts in a guest. Each claim is checked before it is made.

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

# The hosts and their devices go, so that others can take their names.
clear_away() {
	local i

	for i in "${!PID[@]}"; do
		daemon_kill "$i" 2>/dev/null
	done
	ip -all netns delete
	PID=()
}

listens() {
	[[ $(on 2 ss -Hltn sport 5001) ]]
}

# copy [WORD...]: one file from h1 to h2, with these words before nc. Sets TOOK, in ms.
copy() {
	local receiver start

	printf '%s\n' "" "h2# ${*:+$* }nc -l 5001 >copy" "h1# ${*:+$* }nc -N ${A[2]} 5001 <file"
	on 2 "$@" nc -l 5001 </dev/null >"$TMP/copy" &
	receiver=$!
	wait_for listens
	start=${EPOCHREALTIME/[.,]/}
	on 1 "$@" nc -N "${A[2]}" 5001 <"$TMP/file"
	wait $receiver
	TOOK=$(((${EPOCHREALTIME/[.,]/} - start) / 1000))
	cmp "$TMP/file" "$TMP/copy" || fail "the copy differs"
	echo "The copy took $((TOOK / 1000)).$((TOOK / 100 % 10)) s."
}

copy_faster() {
	local before

	say "Linux $(uname -r): two hosts have 1 Mbit/s on the fixed network, and 4 idle ports as fast." \
		"h1 copies a file of 2 MB to h2, over one TCP connection."
	shaped_up 2 4 1000 1000
	head -c 2000000 /dev/urandom >"$TMP/file"
	copy
	before=$TOOK

	say "renetd starts on both, and has the circuit switch join their ports." \
		"The same nc, started by \"renetctl run\", uses them all at once."
	planned_up --timeout 120000 --grace 240000 --probe-misses 10
	echo "renetd ... ${DAEMON_FLAGS[*]}"
	settle
	copy renetctl run --
	show 1 renetctl route "${A[1]}" "${A[2]}"
	((TOOK < before)) || fail "the copy was no faster"
	say "The same copy ran at $((100 * before / TOOK))% of its first rate."
}

demo() {
	copy_faster
	clear_away
	say "ReNet comes from a paper on networks that adjust their links to the traffic." \
		"The rest shows that paper's algorithm, which is the policy \"splay\"."
	start
	turn_large
	splay
	join_by_helper
	say "That was ReNet. 'make demo-shell' leaves you among these 16 hosts."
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
