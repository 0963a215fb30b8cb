# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# "make soak": one random fault after another, over 32 hosts under traffic.
#
# h2 and h3 are hubs with far more partners than ports, so most packets are
# relayed. Only h25 to h32 die or lose links, and since packets for a dead host
# cannot arrive, their own flows are run but not counted.

# shellcheck source=tests/net/live.sh
. "$ROOT/tests/net/live.sh"

FAULTS=(coordinator_killed coordinator_frozen agent_killed agent_frozen
	host_leaves keys_reloaded host_dies host_forgets link_cut)

a_while() {
	pause "$((1 + RANDOM % 4)).$((RANDOM % 10))"
}

restart() {
	daemon_start "$1"
	await "$1" 'state!=leaving'
}

coordinator_killed() {
	daemon_kill 1
	a_while
	restart 1
}

coordinator_frozen() {
	kill -STOP "${PID[1]}"
	a_while
	kill -CONT "${PID[1]}"
}

agent_killed() {
	daemon_kill "$anyone"
	a_while
	restart "$anyone"
}

agent_frozen() {
	kill -STOP "${PID[anyone]}"
	a_while
	kill -CONT "${PID[anyone]}"
}

host_leaves() {
	daemon_stop "$anyone"
	a_while
	restart "$anyone"
}

keys_reloaded() {
	kill -HUP "${PID[@]}"
}

host_dies() {
	unplug "$mortal"
	daemon_kill "$mortal"
	ctl "$mortal" unconfigure
	a_while
	plug "$mortal"
	restart "$mortal"
}

host_forgets() {
	ctl "$mortal" unconfigure
	a_while
}

link_cut() {
	((anyone != mortal)) || return 0
	isolate on "$mortal" "$anyone"
	a_while
	isolate off "$mortal" "$anyone"
}

# A quarter of the faults that can lose packets come with no coordinator to help.
one_fault() {
	local fault=${FAULTS[RANDOM % ${#FAULTS[@]}]} alone=''
	local anyone=$((2 + RANDOM % 31)) mortal=$((25 + RANDOM % 8))

	if [[ $fault =~ dies|forgets|cut ]] && ((RANDOM % 4 == 0)); then
		alone=" without a coordinator"
		kill -STOP "${PID[1]}"
	fi
	printf '%5d s  %s%s\n' $SECONDS "${fault//_/ }" "$alone"
	"$fault"
	kill -CONT "${PID[1]}"
	await 1-32 state==joined
	pause 1
}

# soak SECONDS SEED [FLAG...]
soak() {
	local faults=0

	trap 'cp "$TMP"/*.log "$RENET_OUTPUT"' EXIT
	PATIENCE=300
	hosts_up 32
	# After a coordinator's restart, 32 handshakes share one CPU.
	network_up --degree 4 --timeout 10000 "${@:3}"
	flow_start mortal udp --interval 200000 2-{25..28} {29..32}-3
	flow_start udp udp --interval 50000 2-{4..9} {19..24}-3 4-2 2-3
	flow_start others udp --interval 500000 2-{10..14} {14..18}-3
	flow_start tcp tcp --rate 50000 2-9 20-3
	RANDOM=$2 SECONDS=0
	while ((SECONDS < $1)); do
		one_fault
		faults=$((faults + 1))
	done
	flow_stop tcp
	flow_stop others
	expect sent '>' 0 corrupt == 0 duplicates == 0
	flow_stop udp
	printf '%-16s %s\n' seconds $SECONDS faults $faults \
		"packets sent" "${R[sent]}" "packets lost" "${R[lost]}" \
		"longest outage" "${R[outage_ms]} ms"
	expect hops_max '>' 1 corrupt == 0 duplicates == 0 outage_net_ms '<=' 1000
}
