# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Circuits that go bad under traffic, and mend.

# shellcheck source=tests/net/health.sh
. "$ROOT/tests/net/health.sh"

lossy_circuit_is_left_and_taken_again() {
	pair_up "$1"
	flow_start udp udp --interval 20000 1-2
	on_circuit netem loss 10%
	wait_for health_is 1 '.fault == "lossy" and .loss > 0.02'
	flow_stop udp
	expect lost '<=' 15
	measure udp --count 100 --interval 20000 1-2
	expect_no_loss
	mend_circuit
	wait_for circuit_is_used
}

# slow_circuit FAMILY card|far DECLARED-KBIT: where it is held to 250 kbit/s.
slow_circuit() {
	local shape=(tbf burst 4000 latency 50ms rate 250kbit)

	pair_up "$1" "$3"
	if [[ $2 == card ]]; then
		tc -n h1 qdisc replace dev p0 root "${shape[@]}"
	else
		on_circuit "${shape[@]}"
	fi
	reaches "$ENOUGH" 1-2
	[[ $2 != card ]] ||
		health_is 1 '.fault == "slow" and .real_rate > 180000 and .real_rate < 320000'
}

# Here probes pass the data, and packets are dropped as they leave the queue.
full_circuit_is_sound() {
	local end

	pair_up "$1"
	tc -n h1 qdisc replace dev p0 root handle 1: tbf burst 4000 latency 50ms rate 1mbit
	tc -n h1 qdisc add dev p0 parent 1:1 fq_codel
	flow_start tcp tcp --unchecked 1-2 1-2 1-2 1-2 1-2 1-2
	for ((end = SECONDS + 10; SECONDS < end; )); do
		health_is 1 '.fault == null' || fail "$(ctl 1 table)"
	done
	health_is 1 '.goodput > 700000'
}

circuit_slows_under_udp() {
	pair_up "$1"
	flow_start udp udp --size "$2" --interval $(($2 * 12)) 1-2
	pause 1
	tc -n h1 qdisc replace dev p0 root tbf burst 4000 latency 50ms rate 250kbit
	pause 8
	flow_stop udp
	# Three seconds on the circuit would lose a fifth of them.
	expect lost '<' $((R[sent] / 5))
	tc -n h1 qdisc replace dev p0 root tbf burst 4000 latency 50ms rate 1mbit
	wait_for circuit_is_used
}

long_circuit_is_spared_pings() {
	pair_up "$1"
	wait_for circuit_is_used
	on_circuit netem delay 30ms
	pause 3
	assert_match "$(on 1 ping -qn -c 5 -i 0.2 "${A[2]}")" ' = [0-9]\.'
	health_is 1 '.fault == "long" and .rtt_us >= 30000'
	mend_circuit
	wait_for circuit_is_used
}

circuit_narrows() {
	hosts_up 2 "$1"
	ports_up 1
	mtus 9000 9000 9000
	pair_joins 2000
	mtus 9000 9000 1500
	pause 3
	measure udp --df on --size 8000 --count 20 1-2
	expect_no_loss
	wait_for health_is 1 '.fault == "narrow" and .mtu >= 1500 and .mtu <= 1504'
	wait_for circuit_is_used
	measure tcp --bytes 1000000 1-2
	expect_counters 1 port_resegmented '>' 0
	mtus 9000 9000 9000
	wait_for health_is 1 '.fault == null and .mtu == 9000'
}

small_ports_leave_the_path_mtu() {
	hosts_up 2 "$1"
	ports_up 1
	mtus 9000 1500 9000
	pair_joins 2000
	measure udp --df on --size 8000 --count 20 1-2
	expect_no_loss
	expect errors == 0
	measure tcp --bytes 1000000 1-2
	[[ $(ip -n h1 route get "${A[2]}") != *mtu* ]] || fail "the path MTU was lowered"
	expect_counters 1 source_too_big '>' 0 port_resegmented '>' 0
}

flapping_costs_two_outages() {
	local i

	pair_up "$1"
	flow_start udp udp --interval 50000 1-2
	for i in {1..5}; do
		on_circuit netem loss 100%
		pause 1.5
		mend_circuit
		pause 2.5
	done
	flow_stop udp
	expect lost '<=' 40
	health_is 1 '.fault == "unsteady"'
	wait_for circuit_is_used
}

# relay_up FAMILY [FLAG...]: h1 reaches h3 through h2, which gets the flags, at
# twice the fixed network's rate.
relay_up() {
	shaped_up 3 2 2000 1000 "$1"
	patch_circuit 1 0 2 0
	patch_circuit 2 1 3 0
	ctl 1 configure --network "$NETWORK" --port p0
	ctl 2 configure --network "$NETWORK" --port p0 --port p1 "${@:2}"
	ctl 3 configure --network "$NETWORK" --port p0
	ways_to 1 3 2 0 2000
	ctl 2 install any "${A[3]}" via "${A[3]}" dev p1
	wait_for health_is 2 '.mtu > 0'
}

# h1's own circuit is sound, so only its socket can tell.
socket_leaves_a_slow_path() {
	relay_up "$1"
	tc -n h2 qdisc replace dev p1 root tbf burst 4000 latency 50ms rate 400kbit
	reaches "$ENOUGH" 1-3
	expect_counters 2 relay_link '>' 10
}

# In ten seconds, 300 kbit/s is 375 kB. The circuit could take 2,500.
relay_keeps_to_its_rate() {
	relay_up "$1" --relay-rate 300kbit
	measure tcp --unchecked --warm-up 1000 --duration 10000 1-3 1-3
	expect kbps '>=' "$ENOUGH"
	expect_counters 2 link_sent_bytes '>' 100000 link_sent_bytes '<' 550000
}

testcase lossy_circuit_is_left_and_taken_again 4
extracase lossy_circuit_is_left_and_taken_again 6
extracase slow_circuit 4 card 1000
extracase slow_circuit 6 card 10000
extracase slow_circuit 4 far 1000
extracase circuit_slows_under_udp 4 1200
extracase circuit_slows_under_udp 6 500
extracase long_circuit_is_spared_pings 4
extracase long_circuit_is_spared_pings 6
extracase circuit_narrows 4
extracase circuit_narrows 6
testcase small_ports_leave_the_path_mtu 6
extracase small_ports_leave_the_path_mtu 4
extracase flapping_costs_two_outages 4
extracase flapping_costs_two_outages 6
extracase socket_leaves_a_slow_path 4
extracase socket_leaves_a_slow_path 6
extracase relay_keeps_to_its_rate 4
extracase full_circuit_is_sound 4
