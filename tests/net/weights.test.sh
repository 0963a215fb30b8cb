# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What an operator can ask of the weighted policy.

# shellcheck source=tests/net/live.sh
. "$ROOT/tests/net/live.sh"

# h2 has four ports and eight partners. The odd ones get many small packets,
# the even ones a few large ones.
ports_go_to_the_heavy() {
	hosts_up 10
	network_up --degree 4 --weight "$1" "${PATIENT[@]}"
	# The light ones come first, and have to be displaced.
	if [[ $1 == packets ]]; then
		start_large && start_many
	else
		start_many && start_large
	fi
	wait_for mostly_linked_to "${@:2}"
	wait_for topology_rests
	mostly_linked_to "${@:2}"
	flow_stop many
	expect_no_loss
	flow_stop large
	expect_no_loss
}

start_many() {
	flow_start many udp --interval 5000 2-{3,5,7,9}
}

start_large() {
	flow_start large udp --interval 100000 --size 60000 2-{4,6,8,10}
}

topology_rests() {
	local changes

	changes=$(value 1 coordinator.link_changes)
	await 1 "coordinator.requests>$(($(value 1 coordinator.requests) + 200))"
	((changes && changes == $(value 1 coordinator.link_changes)))
}

mostly_linked_to() {
	local table host count=0

	table=$(ctl 2 table)
	for host; do
		[[ $table != *"link ${A[host]} "* ]] || count=$((count + 1))
	done
	((count >= 3))
}

# bursts FLAG...: sets CHANGES, and FREE to what the simulator makes without them.
bursts() {
	renetctl gen bursty --nodes 8 --requests 1000 --burst 20 >"$TMP/trace"
	FREE=$(renetctl sim "$TMP/trace" --degree 4 --json |
		jq '.link_changes * .requests | round')
	hosts_up 8
	network_up --degree 4 --report-interval 0 "${PATIENT[@]}" "$@"
	SECONDS=0
	read_result "$(replay send "$TMP/trace" 8 1000 500)"
	expect sent == 1000 lost == 0
	await 1 'coordinator.requests>500'
	CHANGES=$(value 1 coordinator.link_changes)
	echo "$CHANGES link changes in $SECONDS s; $FREE without $*"
}

# The bucket is a second deep, and the last adjustment may overshoot.
changes_are_capped() {
	bursts --max-changes 1
	((CHANGES > 0 && CHANGES <= SECONDS + 2 + 8 && CHANGES < FREE))
}

# Eight hosts have ports for 16 links: at this price none is worth replacing.
dear_changes_are_few() {
	bursts --change-cost 100
	((CHANGES <= 16 && FREE > 16))
}

large_tables_reach_everyone() {
	local i pairs=()

	hosts_up 12
	network_up --degree 4 --table-size 64
	measure udp --count 1 2-3
	await 1-12 'table.entries>=11'
	settle
	for i in {1..12}; do
		pairs+=("$i-$(((i + 4) % 12 + 1))")
	done
	kill -STOP "${PID[1]}"
	measure udp --count 1 "${pairs[@]}"
	kill -CONT "${PID[1]}"
	expect_no_loss
	expect hops_max '>' 1
	await 4-12 kernel.source_link==1 kernel.source_no_entry==0

	daemon_stop 12
	daemon_start 12 --table-size 32
	wait_for logged 12 'table-size is 32 on the joining host but 64'
}

testcase ports_go_to_the_heavy packets 3 5 7 9
extracase ports_go_to_the_heavy bytes 4 6 8 10
extracase changes_are_capped
extracase dear_changes_are_few
testcase large_tables_reach_everyone
