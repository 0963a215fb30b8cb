# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What a network test is written with; Documentation/testing.rst explains it.
# Starting a process is slow in a guest, so the helpers start few.

declare -A R=() FLOW_PID=()
A=() A4=() A6=() PID=() DAEMON_FLAGS=()
HOSTS=0 FAMILY=4 COORDINATOR=''
NETWORK4=10.77.0.0/16 NETWORK6=fd77::/64
PATIENCE=${RENET_PATIENCE:-60}

# Verdicts

fail() {
	echo "failed: $*" >&2
	backtrace
	exit 1
}

backtrace() {
	local i

	for ((i = 2; i < ${#FUNCNAME[@]} - 1; i++)); do
		[[ ${BASH_SOURCE[i]} == */net/case ]] ||
			echo "  in ${FUNCNAME[i]}, ${BASH_SOURCE[i]##*/}:${BASH_LINENO[i - 1]}"
	done >&2
}

# assert_eq ACTUAL EXPECTED [WHAT]
assert_eq() {
	[[ $1 == "$2" ]] || fail "${3:-the value} is '$1', not '$2'"
}

# assert_match TEXT EXTENDED-REGEX
assert_match() {
	[[ $1 =~ $2 ]] || fail "'$1' does not match '$2'"
}

# assert_fails EXTENDED-REGEX COMMAND...: it fails, and says so in these words.
assert_fails() {
	local output

	! output=$("${@:2}" 2>&1) || fail "'${*:2}' succeeded: $output"
	assert_match "$output" "$1"
}

# pause SECONDS: sleep, without a process.
pause() {
	[[ -v PAUSE_FD ]] || exec {PAUSE_FD}<> <(:)
	read -rt "$1" -u "$PAUSE_FD" _ || :
}

# wait_for COMMAND...: until it succeeds, for at most $PATIENCE seconds.
wait_for() {
	local end=$((SECONDS + PATIENCE))

	until "$@"; do
		((SECONDS < end)) || fail "waited $PATIENCE s for: $*"
		pause 0.1
	done
}

# Hosts

# on HOST COMMAND...: HOST is a number or a namespace's name.
on() {
	local name=$1

	[[ $name != [0-9]* ]] || name=h$name
	nsenter --net="/run/netns/$name" "${@:2}"
}

# ip_on HOST: runs the ip commands on standard input.
ip_on() {
	local name=$1

	[[ $name != [0-9]* ]] || name=h$name
	ip -n "$name" -batch -
}

# use_family 4|6: sets FAMILY, NETWORK and the addresses A[1..HOSTS].
use_family() {
	local -n addresses=A$1 network=NETWORK$1
	local i

	export FAMILY=$1
	NETWORK=$network
	for i in "${!addresses[@]}"; do
		A[i]=${addresses[i]}
	done
}

# hosts_up COUNT [4|6|dual]: h1... with eth0 on the bridge br0 of the namespace
# "fixed", where the port of hN is called hN.
hosts_up() {
	local families=${2:-4} i outside=() inside=() setup

	HOSTS=$1
	for ((i = 1; i <= HOSTS; i++)); do
		A4[i]=10.77.$((i / 256)).$((i % 256))
		printf -v 'A6[i]' fd77::%x $i
		outside+=("netns add h$i"
			"link add h$i netns fixed type veth peer name eth0 netns h$i")
		inside+=("link set h$i addrgenmode none" "link set h$i master br0 up")
	done
	printf '%s\n' "netns add fixed" "${outside[@]}" | ip -batch -
	printf '%s\n' "link add br0 type bridge" "link set br0 addrgenmode none" \
		"link set br0 up" "${inside[@]}" | ip_on fixed
	for ((i = 1; i <= HOSTS; i++)); do
		setup=("link set lo up")
		[[ $families != 4 ]] || setup+=("link set eth0 addrgenmode none")
		setup+=("link set eth0 up")
		[[ $families == 6 ]] || setup+=("addr add ${A4[i]}/16 dev eth0")
		[[ $families == 4 ]] || setup+=("addr add ${A6[i]}/64 dev eth0 nodad")
		printf -v setup '%s\n' "${setup[@]}"
		ip_on $i <<<"${setup[0]}"
	done
	# A bridge forwards only once it has seen the carrier, up to 1 s later.
	wait_for ports_forward
	use_family "${families/dual/4}"
}

ports_forward() {
	[[ $(bridge -n fixed link show) != *"state disabled"* ]]
}

# forward_on HOST [SYSCTL=VALUE...]
forward_on() {
	on "$1" sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1 "${@:2}"
}

# isolate on|off HOST HOST: the two no longer hear each other, but all others.
isolate() {
	printf "link set h%s type bridge_slave isolated $1\n" "$2" "$3" | ip_on fixed
}

# Duplicate detection would only delay, and namespaces share these limits.
tune_guest() {
	local net=/proc/sys/net family

	echo 0 >$net/ipv6/conf/default/accept_dad
	echo 0 >$net/ipv6/conf/default/router_solicitations
	echo 1 >$net/core/devconf_inherit_init_net
	echo 100000 >$net/core/netdev_max_backlog
	for family in ipv4 ipv6; do
		echo 65536 >$net/$family/neigh/default/gc_thresh2
		echo 131072 >$net/$family/neigh/default/gc_thresh3
	done
}

# Traffic

read_result() {
	local pair

	R=()
	for pair in ${1##*$'\n'}; do
		R[${pair%%=*}]=${pair#*=}
	done
}

# measure ARG...: runs traffic, and keeps its total in the array R.
measure() {
	local output

	output=$(traffic "$@") || fail "traffic $*: $output"
	echo "$output"
	read_result "$output"
}

# expect KEY OPERATOR NUMBER...: about the last result, as in "lost == 0".
expect() {
	while (($#)); do
		[[ -v R[$1] ]] || fail "the result has no '$1'"
		local condition="${R[$1]} $2 $3"

		((condition)) || fail "$1 is ${R[$1]}, not $2 $3"
		shift 3
	done
}

expect_no_loss() {
	expect sent '>' 0 lost == 0 duplicates == 0 corrupt == 0
}

# flow_start NAME ARG...: traffic in the background; returns once it flows.
flow_start() {
	[[ ! -e $TMP/$1.ready ]] || rm "$TMP/$1.ready"
	traffic --ready "$TMP/$1.ready" "${@:2}" >"$TMP/$1.flow" &
	FLOW_PID[$1]=$!
	wait_for test -e "$TMP/$1.ready"
}

# flow_stop NAME: ends it, and keeps its total in R.
flow_stop() {
	local status=0 output

	kill "${FLOW_PID[$1]}" 2>/dev/null || :
	wait "${FLOW_PID[$1]}" || status=$?
	output=$(<"$TMP/$1.flow")
	echo "$1: $output"
	((!status)) || fail "the flow '$1' broke"
	read_result "$output"
}

# hops_are FROM TO HOPS: sends one packet, and reads its TTL.
hops_are() {
	[[ $(traffic udp --count 1 --wait 500 "$1-$2") == *" hops_last=$3 "* ]]
}

# Daemons

# ctl HOST ARG...
ctl() {
	on "$1" renetctl "${@:2}"
}

make_key() {
	(umask 077 && renetctl genkey >"$1")
}

# daemon_start HOST [FLAG...]: with DAEMON_FLAGS, logging to $TMP/hN.log.
# The coordinator is $COORDINATOR, or else h1.
daemon_start() {
	[[ -e $TMP/key ]] || make_key "$TMP/key"
	nsenter --net="/run/netns/h$1" renetd --network "$NETWORK" \
		--coordinator "${COORDINATOR:-${A[1]}}" --key-file "$TMP/key" \
		"${DAEMON_FLAGS[@]}" "${@:2}" &>>"$TMP/h$1.log" &
	PID[$1]=$!
}

# daemon_stop HOST: a planned leave, which must succeed.
daemon_stop() {
	kill "${PID[$1]}"
	wait "${PID[$1]}" || fail "renetd of h$1 ended with status $?"
}

daemon_kill() {
	kill -KILL "${PID[$1]}"
	wait "${PID[$1]}" 2>/dev/null || :
}

# logged HOST EXTENDED-REGEX
logged() {
	[[ -e $TMP/h$1.log && $(<"$TMP/h$1.log") =~ $2 ]]
}

# await HOST[-HOST] CONDITION...: until the daemons' status says so, as in
# "await 1 coordinator.members==16" or "await 2-9 state==joined".
await() {
	labstatus wait "$PATIENCE" "$@" || fail "await $*"
}

# value HOST PATH: one value of the status, such as table.entries or kernel.NAME.
value() {
	labstatus get "$@"
}

# settle [HOSTS [COORDINATOR]]: until every change is applied and every link up.
settle() {
	labstatus settle "$PATIENCE" "${1:-1-$HOSTS}" "${2:-1}" ||
		fail "the network did not settle"
}

# network_up [FLAG...]: a daemon on every host, all joined.
network_up() {
	local i

	DAEMON_FLAGS=("$@")
	for ((i = 1; i <= HOSTS; i++)); do
		daemon_start $i
	done
	await "1-$HOSTS" state==joined
}
