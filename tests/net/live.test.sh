# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# A network at work: hosts come and go, and the topology never rests.

# shellcheck source=tests/net/live.sh
. "$ROOT/tests/net/live.sh"

a_flow_is_relayed() {
	measure udp --count 10 --interval 30000 "${FLOWS[@]}"
	((R[hops_max] > 1 && !R[path_changes]))
}

# Other pairs keep filling the network, so that it resets again and again.
no_loss_while_adjusting() {
	local changes

	hosts_up 8 "$2"
	network_up --policy "$1" --degree "$3" "${PATIENT[@]}"
	FLOWS=(2-{3..7} 3-2)
	run_traffic
	# Beside the bulk flow, a tree would save too little to be built.
	[[ $1 == splay ]] || wait_for a_flow_is_relayed
	changes=$(value 1 coordinator.link_changes)
	flow_start bulk tcp --rate 500000 4-2
	flow_start noise udp --seed 1 --interval 20000 8-{1..7} 1-{3..7}
	if [[ $1 == splay ]]; then
		await 1 "coordinator.link_changes>$((changes + 200))" 'coordinator.resets>=5'
	else
		await 1 "coordinator.link_changes>$changes" 'coordinator.requests>=300'
	fi
	flow_stop noise
	expect_no_loss
	flow_stop bulk
	flow_stop udp
	expect_no_loss
	expect hops_max '>' 1 path_changes '>' 0
	flow_stop tcp
}

# Packets that start with a TTL of 34 meet the escape at the third relay.
chain_deeper_than_the_escape() {
	chain_up
	measure udp --count 20 --ttl 34 2-3 3-2
	expect_no_loss
	expect hops_max == 4
	await 5 'kernel.relay_escape>0'
	measure tcp --bytes 1000000 --ttl 34 2-3
}

# With no coordinator there is the fixed network; then all find each other.
joins_in_any_order() {
	local host

	hosts_up 4
	DAEMON_FLAGS=("${PATIENT[@]}")
	FLOWS=(2-3 3-4 4-1)
	run_traffic
	for host in 3 2; do
		daemon_start $host
		await $host state==connecting 'last_error!=null' table.entries==0
	done
	await 2 'kernel.source_no_member>0' kernel.source_link==0
	daemon_start 1
	await 2 'kernel.source_link>0'
	daemon_start 4
	await 2-4 'kernel.source_link>0'
	await 1 coordinator.members==4 coordinator.pairs==3
	nothing_was_lost
}

# A relay leaves and returns, the owner leaves, then all, and the module goes.
planned_leaves_and_rmmod() {
	local host

	chain_up
	run_traffic
	daemon_stop 5
	await 1 coordinator.members==7 coordinator.counters.leaves==1
	assert_fails 'no network is configured' ctl 5 table
	daemon_start 5
	await 1 coordinator.members==8
	daemon_stop 2
	await 3-4,6-7 table.entries==0
	daemon_start 2
	await 2 state==joined
	request 2-6
	await 2 'table.links_up>0'
	kill "${PID[@]}"
	for host in "${!PID[@]}"; do
		wait "${PID[host]}"
	done
	rmmod renet
	hops_are 2 3 1
	nothing_was_lost
}

monitor_records_what_sim_reads() {
	local monitor

	hosts_up 4
	network_up --report-interval 0 "${PATIENT[@]}"
	ctl 4 monitor --count 30 --record "$TMP/demand.csv" &>"$TMP/monitor.log" &
	monitor=$!
	wait_for grep -q listening "$TMP/monitor.log"
	# The subscription has passed once a later query on that connection has.
	ctl 4 nodes >/dev/null
	measure udp --count 10 2-3 3-2 2-1
	wait $monitor
	assert_eq "$(renetctl sim "$TMP/demand.csv" --json |
		jq -c '[.nodes, .requests, .pairs]')" '[3,30,2]'
}

testcase no_loss_while_adjusting splay 4 24
extracase no_loss_while_adjusting weighted 6 4
testcase chain_deeper_than_the_escape
extracase joins_in_any_order
testcase planned_leaves_and_rmmod
extracase monitor_records_what_sim_reads
