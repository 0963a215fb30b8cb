# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2119,SC2153,SC2154
# The coordinator moves circuits off ports that fail, and tries them again.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# a_dark_port_rests FAMILY
a_dark_port_rests() {
	shaped_up 2 4 2000 500 "$1"
	ip -n switch link set h2p0 down
	planned_up
	wait_for logged 1 "port ${A[2]}/p0 of ${A[2]} is dark; moving its circuit"
	await 1-2 table.links==3 table.links_up==3
	wait_for logged 1 "trying port ${A[2]}/p0 .* trying it again in 10 s"
	ip -n switch link set h2p0 up
	await 1-2 table.links_up==4
	wait_for logged 1 "port ${A[2]}/p0 of ${A[2]} works again"
	assert_match "$(ctl 2 history)" "failed +${A[2]}/p0 +dark.*retried.*mended"
}

# Both ends keep their carrier. a_bad_port_is_found FAULT LOSS FAMILY
a_bad_port_is_found() {
	shaped_up 5 3 2000 500 "$3"
	planned_up
	await 1-5 'table.links_up>1'
	flow_start all udp --interval 20000 {1,2,4,5}-3 3-{1,2,4,5}
	tc -n switch qdisc replace dev h3p0 root netem loss "$2"
	PATIENCE=150 wait_for logged 1 "port ${A[3]}/p0 of ${A[3]} is $1"
	flow_stop all
}

a_dead_peer_keeps_no_port() {
	shaped_up 3 1 2000 500
	DAEMON_FLAGS=("${PORTS[@]}" "${RATES[@]}" --switch-driver "$PANEL --delay 10"
		--timeout 120000 --grace 600000)
	daemon_start 1
	daemon_start 2
	await 1-2 table.links_up==1
	daemon_start 3
	await 3 state==joined
	kill -STOP "${PID[2]}"
	printf 'link set %s down\n' eth0 p0 | ip_on 2
	await 3 table.links_up==1
	logged 1 "${A[2]} is silent" || fail "nothing was logged"
}

# Its frames are lost for 8 s, which is too short to be taken for a bad port.
one_late_cable_sets_no_dark_time() {
	shaped_up 3 1 500 500
	printf 'qdisc replace dev h%dp0 root netem loss 100%%\n' 1 2 3 | tc -n switch -batch -
	planned_up
	await 1 'coordinator.counters.circuit_connects>0'
	pause 8
	await 1 'coordinator.dark_time<3'
	printf 'qdisc del dev h%dp0 root\n' 1 2 3 | tc -n switch -batch -
	wait_for some_link_is_up
	pause 2
	PATIENCE=1 await 1 'coordinator.dark_time<3'
}

some_link_is_up() {
	(($(total table.links_up) == 2))
}

time_limit 400
extracase a_dark_port_rests 4
extracase a_dark_port_rests 6
extracase a_bad_port_is_found dark 100% 4
extracase a_bad_port_is_found '(lossy|unsteady)' 10% 6
extracase a_dead_peer_keeps_no_port
extracase one_late_cable_sets_no_dark_time
