# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2153,SC2154
# What renetctl and the metrics say of live hosts, against what those really do.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# json_holds JQ-CONDITION HOST COMMAND...
json_holds() {
	ctl "${@:2}" --json | jq -e "$1" >/dev/null
}

# says EXTENDED-REGEX HOST COMMAND...
says() {
	[[ $(ctl "${@:2}") =~ $1 ]]
}

# Eight connections from h2 fill two circuits and the fixed network to h3.
overfill() {
	shaped_up 3 2 500 500 "$1"
	planned_up --metrics 9747 "${@:2}"
	FLOWS=(2-3 2-3 2-3 2-3 2-3 2-3 2-3 2-3)
	flow_start tcp tcp "${FLOWS[@]}"
	wait_for json_holds "[.[] | select(.way == \"direct\") | .device] | unique | length == 2" 2 flows
}

views_tell_the_ways_and_the_gain() {
	overfill "$1"
	wait_for says "tcp .* straight to ${A[3]} lane 1, port p[01]" 2 flows
	wait_for says "fixed network" 2 flows
	wait_for json_holds '.delivery.gain > 2 and .carried.sent_by_links > 100000' 2 status
	wait_for says 'delivered, [23][0-9]\.[0-9]% on the fixed network' 3 top --count 1
	assert_match "$(ctl 3 status)" 'ports carried: .* [0-9.]+ [kM]B received.*estimated gain'
	assert_match "$(ctl 2 table --links)" 'dev p0 .* goodput [1-9][0-9]*kbit loss [0-9.]+% rtt [0-9]+us'
	json_holds '.entries == []' 2 table --links || fail "--links lists entries"
	json_holds ".entries | length == 1 and .[0].first == \"${A[3]}\"" 2 table --to "${A[3]}" ||
		fail "$(ctl 2 table --to "${A[3]}")"
	json_holds "[.links[] | index(\"${A[1]}\")] | all" 1 topology --host "${A[1]}" ||
		fail "$(ctl 1 topology --host "${A[1]}")"
	assert_match "$(ctl 1 topology --host "${A[3]}")" "${A[2]} ${A[3]}  2 x 500kbit"
	assert_match "$(on 2 curl -s http://127.0.0.1:9747/metrics)" \
		"renet_link_round_trip_seconds.port=\"p0\",neighbour=\"${A[3]}\""
	assert_match "$(on 1 curl -s http://127.0.0.1:9747/metrics)" \
		'renet_network_delivered_bytes_total [1-9].*renet_network_gain [0-9]'

	flow_stop tcp
	wait_for json_holds '.delivery.rate == 0' 1 status
	echo "delivered $(value 1 coordinator.delivered_bytes), received ${R[received]}"
	json_holds ".coordinator.delivered_bytes / ${R[received]} | . > 0.9 and . < 1.1" 1 status ||
		fail "the coordinator's count is not within a tenth of the receiver's"
}

# The three ways carry 1.5 Mbit/s between them, whatever the coordinator does.
stopped_coordinator_shows_no_burst() {
	local i

	overfill 4 --timeout 30000 --grace 60000
	kill -STOP "${PID[1]}"
	pause 4
	kill -CONT "${PID[1]}"
	for ((i = 0; i < 10; i++)); do
		json_holds '.delivery.rate < 1800000' 1 status || fail "$(ctl 1 status)"
		pause 0.5
	done
	wait_for json_holds '.delivery.rate > 1000000' 1 status
	flow_stop tcp
}

dead_port_and_lost_host_are_named() {
	local down

	overfill 4
	down="down at ${A[3]}, .*${A[3]}/p0"
	ip -n switch link set h3p0 down
	wait_for says "$down" 1 topology
	wait_for says "$down" 1 nodes
	wait_for says "$down" 1 route "${A[2]}" "${A[3]}"
	wait_for says "problem: .*$down" 2 status
	! says "${A[3]}/p1" 1 topology || fail "a sound port is blamed: $(ctl 1 topology)"
	flow_stop tcp

	daemon_kill 2
	wait_for says "problem: ${A[2]} is lost" 3 status
	daemon_start 2
	wait_for json_holds '.coordinator | .lost == [] and .members == 3' 1 status
}

status_lists_orders_on_every_member() {
	shaped_up 3 2 500 500
	planned_up
	ctl 1 pin "${A[1]}" "${A[2]}"
	ctl 3 drain p1
	printf '%s\n' "src dst bytes" "${A[2]} ${A[3]} 1000000" >"$TMP/job"
	ctl 2 reserve "$TMP/job" --for 600
	assert_match "$(ctl 3 status)" \
		"pin: ${A[1]} and ${A[2]}, 1 circuit.*drain: ${A[3]}, port p1.*reservation: .* by ${A[2]}, .*ends in"

	kill -STOP "${PID[1]}"
	assert_match "$(ctl 3 status)" "pin: ${A[1]} and ${A[2]}"
}

relay_rate_is_set_by_hand() {
	hosts_up 1 4
	ctl 1 configure --network "$NETWORK" --relay-rate 2mbit
	ctl 1 configure --lease 0
	assert_match "$(ctl 1 show)" "relays: at most 2mbit"
	assert_fails "relay-rate" ctl 1 configure --relay-rate fast
	json_holds '.relay_rate == 0' 1 configure --relay-rate 0 || fail "0 is not kept"
	json_holds '.relay_rate == null' 1 configure --relay-rate unlimited || fail "the limit stays"
}

testcase relay_rate_is_set_by_hand
testcase views_tell_the_ways_and_the_gain 4
extracase views_tell_the_ways_and_the_gain 6
extracase stopped_coordinator_shows_no_burst
extracase dead_port_and_lost_host_are_named
extracase status_lists_orders_on_every_member
