# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# Restarts, bad drivers and lost ports under the default policy for circuits.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# mesh_up HOSTS PORTS FAMILY [FLAG...]: with thin traffic between all pairs.
mesh_up() {
	shaped_up "$1" "$2" 4000 1000 "$3"
	planned_up --timeout 20000 --grace 120000 "${@:4}"
	all_are_lit "$2"
	use_pattern all 1
	flow_start all udp --seed 1 --interval 5000 "${FLOWS[@]}"
	await "1-$HOSTS" 'kernel.source_link>0'
}

all_are_lit() {
	await "1-$HOSTS" "table.links_up==$1"
	settle
}

nothing_was_lost() {
	flow_stop all
	expect_no_loss
}

circuits() {
	ask "$PANEL" list | sort
}

# restarts_rewire_nothing FAMILY
restarts_rewire_nothing() {
	local before victim

	mesh_up 6 3 "$1"
	before=$(circuits)
	for victim in 1 4; do
		daemon_kill $victim
		daemon_start $victim
		await 1 coordinator.connected==6 'coordinator.requests>30'
		all_are_lit 3
		assert_eq "$(circuits)" "$before" "the list of circuits"
	done
	await 1 coordinator.counters.circuit_{connects,disconnects}==0

	daemon_stop 2
	assert_eq "$(ip -n h2 neigh show nud permanent)" "" "h2's neighbours"
	daemon_start 2
	all_are_lit 3
	nothing_was_lost
}

# move: the policy has to give another pair both its ports.
move() {
	((!moves)) || ctl 2 unpin "${A[1]}" "${A[moves % 4 + 2]}"
	ctl 2 pin "${A[1]}" "${A[++moves % 4 + 2]}" --circuits 2 --wait 0 >/dev/null
}

a_bad_driver_loses_no_packet() {
	local moves=0

	echo well >"$TMP/mood"
	mesh_up 6 2 4 --switch-driver "$ROOT/tests/net/modes/faulty-driver $TMP/mood $PANEL --delay 10"
	echo refuse >"$TMP/mood"
	move
	await 1 'coordinator.counters.circuit_refusals>=5'
	echo die >"$TMP/mood"
	move
	wait_for logged 1 "it ended"
	echo withhold >"$TMP/mood"
	move
	pause 2
	echo well >"$TMP/mood"
	move
	ctl 2 pin "${A[1]}" "${A[moves % 4 + 2]}" --circuits 2
	all_are_lit 2
	await 1 coordinator.counters.port_faults==0
	nothing_was_lost
}

# a_lost_port_costs_only_its_circuit FAMILY
a_lost_port_costs_only_its_circuit() {
	mesh_up 4 3 "$1"
	ip netns add away
	ip -n h2 link set p1 netns away
	await 2 table.links==2 table.links_up==2
	await 1 coordinator.links==5
	ip -n away link set p1 netns h2
	all_are_lit 3
	await 2 counters.updates_failed==0
	flow_stop all
	expect outage_net_ms '<=' 1000 duplicates == 0 corrupt == 0
}

# Nothing is dropped silently.
a_full_table_is_logged() {
	mesh_up 6 2 4 --table-size 3
	wait_for logged 1 "table of .* is full at 3 entries.*Raise --table-size"
	nothing_was_lost
}

time_limit 400
extracase restarts_rewire_nothing 4
extracase restarts_rewire_nothing 6
extracase a_bad_driver_loses_no_packet
extracase a_lost_port_costs_only_its_circuit 4
extracase a_lost_port_costs_only_its_circuit 6
extracase a_full_table_is_logged
