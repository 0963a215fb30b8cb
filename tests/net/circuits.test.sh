# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Links that are circuits through a switch.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# testbed POLICY HOSTS [FAMILY]
testbed() {
	use_policy "$1"
	hosts_up "$2" "${3:-4}"
	ports_up "$DEGREE"
	watch_fixed fixed
}

# circuits_up DRIVER [FLAG...]
circuits_up() {
	network_up "${POLICY[@]}" "${PORTS[@]}" --switch-driver "$@"
}

faulty_driver() {
	echo "$ROOT/tests/net/modes/faulty-driver $TMP/mood $PANEL $*"
}

mood() {
	echo "$1" >"$TMP/mood"
}

open_vswitch_carries_traffic() {
	testbed "$1" 6 "$2"
	ovs_up
	circuits_up "renet-switch-ovs optical"
	assert_links_carry_star
}

# Each call of ask starts the driver afresh.
driver_keeps_the_protocol() {
	local driver=$PANEL a=10.77.0.1/p0 b=10.77.0.2/p0 c=10.77.0.2/p1

	testbed weighted 2
	if [[ $1 == ovs ]]; then
		ovs_up
		driver="renet-switch-ovs optical"
	fi
	assert_match "$(ask "$driver" "hello 2" "hello 1" dance list "connect $a $b" \
		"connect $a $c" "connect $c nowhere" "connect $c $c")" \
		"^error .*protocol 1.ok.error unknown request.ok.ok.error $a is in another circuit.error .*label nowhere.error .*two ports$"
	assert_match "$(ask "$driver" "hello 1" list "disconnect $c $a" \
		"disconnect $b $a" "connect $c $a")" \
		"^ok.circuit ($a $b|$b $a).ok.error .*another circuit.ok.ok$"
	assert_match "$(ask "$driver" "hello 1" list)" "^ok.circuit ($a $c|$c $a).ok$"
	if [[ $1 == ovs ]]; then
		ovs-vsctl del-fail-mode optical
		assert_match "$(ask "$driver" "hello 1")" "set-fail-mode optical secure"
	fi
}

circuits_are_used_once_confirmed() {
	testbed "$1" 6 "$2"
	mood withhold
	circuits_up "$(faulty_driver --delay 20)"
	flow_start star udp --interval 30000 "${STAR[@]}"
	await 1 'coordinator.links>0' 'coordinator.requests>30'
	wait_for a_circuit_exists
	await 1-6 table.links==0 kernel.probes_sent==0 kernel.source_link==0
	mood well
	await 1 'kernel.source_link>0'
	flow_stop star
	expect_no_loss
	assert_links_carry_star
}

a_circuit_exists() {
	[[ $(ask "$PANEL" list) == circuit* ]]
}

# Heavy traffic around the next host, so that its links have to change.
shift_demand() {
	local hub=$((++shifts % HOSTS + 1)) i flows=()

	for ((i = 1; i <= DEGREE; i++)); do
		flows+=("$hub-$(((hub + i * shifts % (HOSTS - 1)) % HOSTS + 1))")
	done
	measure udp --count 100 --interval 4000 "${flows[@]}"
	expect_no_loss
}

# shift_until COUNTER VALUE
shift_until() {
	shift_demand
	(($(value 1 "coordinator.counters.$1") >= $2))
}

# more COUNTER AMOUNT: shifts the demand until the counter has grown so much.
more() {
	wait_for shift_until "$1" $(($(value 1 "coordinator.counters.$1") + $2))
}

shift_until_logged() {
	shift_demand
	logged 1 "$1"
}

# With more hosts than ports, so that circuits have to be parted.
a_bad_driver_loses_no_packet() {
	local i j pairs=() shifts=0

	testbed "$1" "$2"
	for ((i = 1; i <= HOSTS; i++)); do
		for ((j = 1; j <= HOSTS; j++)); do
			((i == j)) || pairs+=("$i-$j")
		done
	done
	mood well
	circuits_up "$(faulty_driver --delay 10)"
	more circuit_connects 1
	flow_start all udp --seed 1 --interval 10000 "${pairs[@]}"
	more circuit_disconnects 5
	mood refuse
	more circuit_refusals 5
	logged 1 "cannot (dis)?connect .*: out of order" || fail "no reason was logged"
	mood die
	wait_for shift_until_logged "it ended.*it ended"
	mood withhold
	shift_demand
	mood well
	more circuit_disconnects 5
	more circuit_connects 5
	await "1-$HOSTS" 'kernel.source_link>0'
	flow_stop all
	expect_no_loss
}

restarts_and_leaves_lose_no_packet() {
	local before

	testbed "$1" 4
	circuits_up "$PANEL --delay 20"
	flow_start pairs udp --interval 5000 1-2 2-1 3-4 4-3
	await 1-4 'kernel.source_link>0'
	settle
	before=$(ask "$PANEL" list)
	daemon_kill 1
	daemon_start 1
	await 1 coordinator.connected==4 'coordinator.requests>8'
	settle
	assert_eq "$(ask "$PANEL" list)" "$before" "the list of circuits"
	await 1 coordinator.counters.circuit_{connects,disconnects}==0 table.links_up==1

	assert_match "$(ip -n h2 neigh)" "${A[1]} dev p[0-9]+ .*PERMANENT"
	daemon_stop 2
	assert_eq "$(ip -n h2 neigh show nud permanent)" "" "h2's neighbours"
	assert_match "$(ip -n h2 -br link show p0)" DOWN
	daemon_start 2
	await 2 state==joined 'kernel.source_link>0'
	flow_stop pairs
	expect_no_loss
}

unfit_ports_are_explained() {
	local renetd

	testbed weighted 2
	make_key "$TMP/key"
	renetd=(on 1 timeout 20 renetd --network "$NETWORK" --coordinator "${A[1]}"
		--key-file "$TMP/key" --switch-driver "$PANEL" --port p0 --port p1 --port p2)
	assert_fails "too few ports \(3\) for policy weighted.* at least 4," \
		"${renetd[@]}" --policy weighted
	assert_fails "too few ports \(4\) for policy splay.* 12" \
		"${renetd[@]}" --port p3 --policy splay
	assert_fails "too few ports \(4\) for degree 6" "${renetd[@]}" --port p3 --degree 6
	assert_fails "--port lo is not an Ethernet device" "${renetd[@]}" --port lo
	assert_fails "--port eth0 has this host's address" "${renetd[@]}" --port eth0
	assert_fails "1 to 63 letters" "${renetd[@]}" --port 'p3=a;b'
	assert_match "$(ip -n h1 -br link show p0)" DOWN

	DAEMON_FLAGS=(--switch-driver "$PANEL" --port p0 --port p1 --port p2 --port p3=same)
	daemon_start 1
	await 1 state==joined
	daemon_start 2
	wait_for logged 2 'another member already has a port with the label "same"'
}

time_limit 600
extracase circuits_are_used_once_confirmed splay 6
testcase circuits_are_used_once_confirmed weighted 4
extracase open_vswitch_carries_traffic splay 4
extracase open_vswitch_carries_traffic weighted 6
extracase driver_keeps_the_protocol panel
extracase driver_keeps_the_protocol ovs
extracase a_bad_driver_loses_no_packet splay 14
extracase a_bad_driver_loses_no_packet weighted 7
extracase restarts_and_leaves_lose_no_packet splay
extracase restarts_and_leaves_lose_no_packet weighted
testcase unfit_ports_are_explained
