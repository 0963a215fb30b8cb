# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# "make soak": one random fault after another, over 32 hosts under traffic.
#
# h2 and h3 are hubs with far more partners than ports, so most packets are
# relayed. Packets for a dead host cannot arrive, so its own flows are not
# counted: h25 to h32, which die or lose links at random, have none that are, and
# a relay's stop while it is dead.

# shellcheck source=tests/net/live.sh
. "$ROOT/tests/net/live.sh"
# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

FAULTS=(coordinator_killed coordinator_frozen agent_killed agent_frozen
	host_leaves keys_reloaded host_dies host_forgets link_cut relay_dies relay_dies)
COUNTED=(2-{4..9} {19..24}-3 4-2 2-3)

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

port_goes_dark() {
	local port=h${anyone}p$((RANDOM % 4))

	ip -n switch link set "$port" down
	a_while
	ip -n switch link set "$port" up
}

host_drained() {
	ctl "$anyone" drain >/dev/null
	a_while
	ctl "$anyone" undrain >/dev/null
}

# The hosts may lack the ports for it just now.
pair_pinned() {
	ctl "$anyone" pin "${A[2]}" "${A[mortal]}" --circuits 2 --wait 0 >/dev/null || return 0
	a_while
	ctl "$mortal" unpin "${A[2]}" "${A[mortal]}"
}

driver_killed() {
	pkill -KILL -P "${PID[1]}" || :
	a_while
}

# count_start [DEAD-HOST]
count_start() {
	local flow flows=()

	for flow in "${COUNTED[@]}"; do
		[[ -$flow- == *-${1-none}-* ]] || flows+=("$flow")
	done
	flow_start udp udp --interval 50000 "${flows[@]}"
}

count_stop() {
	flow_stop udp >/dev/null
	expect corrupt == 0 duplicates == 0 outage_net_ms '<=' 1000
	sent=$((sent + R[sent])) lost=$((lost + R[lost]))
	# shellcheck disable=SC2154 # a key of R
	outage=$((R[outage_ms] > outage ? R[outage_ms] : outage))
}

# Sets relay to a host, other than a hub or the coordinator, that passes on the
# packets of a counted flow, and whose own counter says so.
find_relay() {
	local flow=${COUNTED[RANDOM % ${#COUNTED[@]}]} path relayed

	read -ra path <<<"$(route "${flow%-*}" "${flow#*-}")"
	((${#path[@]} > 2)) || return 1
	relay=${path[1 + RANDOM % (${#path[@]} - 2)]}
	((relay > 3)) || return 1
	relayed=$(value "$relay" kernel.relay_link)
	pause 0.3
	(($(value "$relay" kernel.relay_link) > relayed))
}

relay_dies() {
	local relay mortal

	wait_for find_relay
	count_stop
	count_start "$relay"
	((!alone)) || kill -STOP "${PID[1]}"
	mortal=$relay
	unplug "$mortal"
	pause 1.5
	kill -CONT "${PID[1]}"
	host_dies
	count_stop
	struck=$((struck + 1)) hit=$((hit + (R[lost] > 0)))
	count_start
}

# A quarter of the faults that can lose packets come with no coordinator to help.
one_fault() {
	local fault=${FAULTS[RANDOM % ${#FAULTS[@]}]} alone=0 helped=('' ' without a coordinator')
	local anyone=$((2 + RANDOM % 31)) mortal=$((25 + RANDOM % 8))

	[[ ! $fault =~ dies|forgets|cut ]] || alone=$((RANDOM % 4 == 0))
	# A relay is found by asking the coordinator.
	((!alone)) || [[ $fault == relay_dies ]] || kill -STOP "${PID[1]}"
	printf '%5d s  %s%s\n' $SECONDS "${fault//_/ }" "${helped[alone]}"
	"$fault"
	kill -CONT "${PID[1]}"
	await 1-32 state==joined
	pause 1
}

# soak SECONDS SEED [FLAG...]
soak() {
	local faults=0 sent=0 lost=0 outage=0 struck=0 hit=0

	trap 'cp "$TMP"/*.log "$RENET_OUTPUT"' EXIT
	PATIENCE=300
	hosts_up 32
	[[ ! ${PORTS-} ]] || ports_up 4
	# After a coordinator's restart, 32 handshakes share one CPU.
	network_up --degree 4 --timeout 10000 "${@:3}"
	flow_start mortal udp --interval 200000 2-{25..28} {29..32}-3
	count_start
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
	count_stop
	printf '%-20s %s\n' seconds $SECONDS faults $faults "relays killed" $struck \
		"those that lost any" $hit "packets sent" $sent "packets lost" $lost \
		"longest outage" "$outage ms"
	((!struck || hit)) || fail "no relay that died was in use"
}

# soak_circuits SECONDS SEED: the same over four ports each, under their default
# policy. Thin flows take no relay there, so ports fail instead of relays.
soak_circuits() {
	FAULTS=("${FAULTS[@]/relay_dies/port_goes_dark}" host_drained pair_pinned driver_killed)
	PORTS=(--port p0 --port p1 --port p2 --port p3)
	soak "$1" "$2" "${PORTS[@]}" --switch-driver "$PANEL --delay 10"
	assert_counted source_link
}
