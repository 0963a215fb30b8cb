# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# Switches and cards as they really are: far away, slow, and badly cabled.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# name_ports polatis|calient: the panel gets the switch's names, and a file maps the labels.
name_ports() {
	local i j n=0 name

	for ((i = 1; i <= HOSTS; i++)); do
		for ((j = 0; j < DEGREE; j++)); do
			name=$((++n))
			[[ $1 == polatis ]] || name=1.$i.$((j + 1))
			echo "link set h${i}p$j alias $name"
			[[ $1 == calient ]] || name+=" $((n + 24))"
			echo "${A[i]}/p$j $name" >>"$TMP/ports"
		done
	done | ip_on switch
}

# The mock hangs up every two seconds.
mock_switch_carries_traffic() {
	local driver="renet-switch-$1 --ports $TMP/ports 127.0.0.1:5000"

	use_policy weighted
	hosts_up 6
	ports_up "$DEGREE"
	watch_fixed fixed
	name_ports "$1"
	(umask 077 && echo "pa\$s#w0rd" >"$TMP/password")
	[[ $1 == polatis ]] || driver+=" --user ann --password-file $TMP/password"
	on 1 "$ROOT/tests/drivers/mocks.py" "$1" 5000 "$PANEL" &>"$TMP/mock.log" &
	wait_for grep -q ready "$TMP/mock.log"
	network_up "${POLICY[@]}" "${PORTS[@]}" --switch-driver "$driver"
	assert_links_carry_star
}

logins_are() {
	(($(grep -c . "$TMP/logins") == $1))
}

a_refused_login_waits_for_a_reload() {
	local driver="echo start >>$TMP/logins; exec renet-switch-calient --ports $TMP/ports"

	DEGREE=1
	hosts_up 2
	ports_up 1
	name_ports calient
	(umask 077 && echo wrong >"$TMP/password")
	on 1 "$ROOT/tests/drivers/mocks.py" calient 5000 "$PANEL" &>"$TMP/mock.log" &
	wait_for grep -q ready "$TMP/mock.log"
	network_up "${PORTS[@]}" --switch-driver \
		"$driver --user ann --password-file $TMP/password 127.0.0.1:5000"
	wait_for logged 1 'cannot log in as ann'
	pause 3
	logins_are 1 || fail "the login was repeated at once"
	kill -HUP "${PID[1]}"
	wait_for logged 1 'stays stopped until renetd is reloaded'
	logins_are 2

	echo "pa\$s#w0rd" >"$TMP/password"
	kill -HUP "${PID[1]}"
	flow_start udp udp --interval 20000 1-2
	await 1-2 'table.links_up>0'
	logins_are 3
}

dark_time_is_known() {
	ctl 1 status --json | jq -e '.coordinator.dark_time | . >= 5 and . < 9'
}

# The partners change every second, which no circuit of such cards can follow.
slow_cards_lose_nothing() {
	local round

	shaped_up 4 1 2000 2000
	network_up "${PORTS[@]}" "${RATES[@]}" --switch-driver "$PANEL --delay 10 --link-up 5000"
	flow_start all udp --interval 50000 1-{2,3,4} 2-{1,3,4} 3-{1,2,4} 4-{1,2,3}
	await 1 'coordinator.counters.circuit_connects>0'
	assert_match "$(ip -n switch -br link)" 'p0@[a-z0-9]* *DOWN'
	for ((round = 0; round < 20; round++)); do
		use_matching $round
		measure udp --size 1200 --interval 20000 --count 50 "${FLOWS[@]}"
		expect_no_loss
	done
	await 1-4 'kernel.source_link>0' kernel.link_downs==0
	flow_stop all
	expect_no_loss
	dark_time_is_known || fail "the dark time is not that of the cards"
	await 1 'coordinator.counters.circuit_connects<=4' coordinator.counters.circuit_refusals==0
}

cabling() {
	ctl 2 doctor --cabling 2>/dev/null | grep ' cabling '
}

# bad_cables_are_named [PANEL-FLAG...]
bad_cables_are_named() {
	local found old

	hosts_up 4
	ports_up 2
	network_up "${PORTS[@]}" --switch-driver "$PANEL $*"
	assert_match "$(cabling)" '^ok .* 8 of 8 cables'

	daemon_stop 1
	ask "$PANEL" list | sed -n 's/^circuit/disconnect/p' >"$TMP/old"
	mapfile -t old <"$TMP/old"
	ask "$PANEL" "${old[@]}" >/dev/null
	ip_on switch <<-END
		link set h1p0 alias ${A[2]}/p1
		link set h2p1 alias ${A[1]}/p0
	END
	tc -n switch qdisc add dev h3p1 root tbf rate 8bit burst 1 limit 1
	tc -n h4 qdisc add dev p1 root tbf rate 8bit burst 1 limit 1
	daemon_start 1
	await 1 coordinator.connected==4
	flow_start udp udp --interval 20000 1-2 2-1 3-4 4-3
	await 1 'coordinator.counters.port_faults>0'
	# A circuit between the two swapped cables would pass, and hide them.
	ctl 1 drain p0
	found=$(cabling || :)
	assert_match "$found" "${A[1]}/p0 .on ${A[1]}. and ${A[2]}/p1 .on ${A[2]}. are swapped"
	assert_match "$found" "${A[3]}/p1 .on ${A[3]}. is dark"
	assert_match "$found" "${A[4]}/p1 .on ${A[4]}. carries light only toward the host"
	assert_match "$found" '4 of 8 cables'
	flow_stop udp
	expect_no_loss
}

time_limit 400
testcase mock_switch_carries_traffic polatis
extracase mock_switch_carries_traffic calient
extracase a_refused_login_waits_for_a_reload
extracase slow_cards_lose_nothing
testcase bad_cables_are_named
extracase bad_cables_are_named --link-up 1000
