# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Circuits that are made by hand, so that only the module can react to a fault.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"
# shellcheck source=tests/net/chain.sh
. "$ROOT/tests/net/chain.sh"

# What the fixed network alone gives TCP, less a tenth, when it has 1 Mbit/s.
ENOUGH=850

# patch_circuit HOST PORT HOST PORT
patch_circuit() {
	local i ends=("$@") mac=() port

	assert_eq "$(ask "$PANEL" "hello 1" "connect ${A[$1]}/p$2 ${A[$3]}/p$4" | xargs)" "ok ok"
	for i in 0 2; do
		printf -v 'mac[i]' 02:00:00:00:%02x:%02x "${ends[i]}" "${ends[i + 1]}"
	done
	for i in 0 2; do
		port=p${ends[i + 1]}
		ip_do "${ends[i]}" "link set $port addrgenmode none" \
			"link set $port address ${mac[i]} up" \
			"neigh replace ${A[ends[2 - i]]} dev $port lladdr ${mac[2 - i]}"
	done
}

# ways_to HOST DESTINATION NEIGHBOUR PORT KBIT: that circuit, and the fixed network.
ways_to() {
	ctl "$1" install any "${A[$2]}" way "${A[$3]}" dev "p$4" rate "$5kbit" weight "$5" \
		way fixed weight 1000
}

# pair_joins [DECLARED-KBIT]: h1 and h2 have a port each.
pair_joins() {
	local i

	patch_circuit 1 0 2 0
	for i in 1 2; do
		ctl $i configure --network "$NETWORK" --port p0
	done
	ways_to 1 2 2 0 "${1:-1000}"
	ways_to 2 1 1 0 "${1:-1000}"
	wait_for health_is 1 '.mtu > 0'
	wait_for health_is 2 '.mtu > 0'
}

# pair_up FAMILY [DECLARED-KBIT]
pair_up() {
	shaped_up 2 1 1000 1000 "$1"
	pair_joins "${@:2}"
}

# health_is HOST JQ-CONDITION: about its first link.
health_is() {
	ctl "$1" table --json | jq -e ".links[0].health | $2" >/dev/null
}

# on_circuit QDISC...: what happens to packets on their way to h2.
on_circuit() {
	tc -n switch qdisc replace dev h2p0 root "$@"
}

mend_circuit() {
	tc -n switch qdisc del dev h2p0 root
}

# A ping takes the circuit whenever that is as good as the fixed network.
circuit_is_used() {
	local before

	counters 1
	before=${C[source_link]}
	on 1 ping -c 1 -W 1 "${A[2]}" >/dev/null || return
	counters 1
	((C[source_link] > before))
}

# reaches KBIT FLOW...: bulk TCP does, from its third second on.
reaches() {
	measure tcp --unchecked --warm-up 3000 --duration 9000 "${@:2}"
	expect kbps '>=' "$1"
}

# mtus FIXED PORT SWITCH
mtus() {
	local i

	for i in 1 2; do
		ip_do $i "link set eth0 mtu $1" "link set p0 mtu $2"
		ip_do fixed "link set h$i mtu $1"
		ip_do switch "link set h${i}p0 mtu $3"
	done
}
