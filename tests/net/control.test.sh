# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The control plane fails, and no packet is lost.

# shellcheck source=tests/net/live.sh
. "$ROOT/tests/net/live.sh"

coordinator_away() {
	case $1 in
	killed) daemon_kill 1 ;;
	frozen) kill -STOP "${PID[1]}" ;;
	cut_off) unplug 1 ;;
	esac
}

coordinator_back() {
	case $1 in
	killed) daemon_start 1 ;;
	frozen) kill -CONT "${PID[1]}" ;;
	cut_off) plug 1 ;;
	esac
	await 1-8 state==joined
}

# The grace period runs from the last word heard, which is up to a third of the
# timeout before the fault.
coordinator_stays_away() {
	local how start

	hosts_up 8
	network_up --policy splay --report-interval 500 --timeout 1500 --grace 3000
	FLOWS=(2-{3..7} 3-2)
	run_traffic
	for how in killed frozen cut_off; do
		await 1 coordinator.pairs==5
		await 2-7 'table.links_up>0'
		start=$(now_ms)
		coordinator_away $how
		await 2 table.entries==0
		(($(now_ms) - start > 1500)) || fail "the table went before its time"
		await 2-7 table.entries==0
		hops_are 2 3 1
		coordinator_back $how
	done
	await 2-7 'table.links_up>0' 'counters.grace_expiries>=3'
	nothing_was_lost
}

agent_and_coordinator_restart() {
	chain_up
	run_traffic
	daemon_kill 5
	await 1 coordinator.connected==7
	wait_for hops_are 2 3 5
	daemon_start 5
	await 1 coordinator.connected==8
	settle
	wait_for hops_are 2 3 5

	coordinator_away killed
	await 2-8 state==connecting
	wait_for hops_are 2 3 5
	coordinator_back killed
	await 1 coordinator.counters.tables_restored==6 coordinator.pairs==5 \
		coordinator.requests==0
	settle
	await 2-7 'table.links_up>0'
	nothing_was_lost
}

# float FROM TO
float() {
	local host

	ip -n "h$1" addr del "$COORDINATOR/32" dev eth0
	ip -n "h$2" addr add "$COORDINATOR/32" dev eth0
	for host in "${!A[@]}"; do
		ip -n "h$host" neigh flush to "$COORDINATOR"
	done
}

# h1 sleeps through the reign of h4, and wakes with its address and old model.
stale_coordinator() {
	local epoch

	hosts_up 4
	COORDINATOR=10.77.9.9
	ip -n h1 addr add $COORDINATOR/32 dev eth0
	network_up --timeout 1500
	FLOWS=(2-3 3-2)
	run_traffic
	await 1 coordinator.pairs==1
	kill -STOP "${PID[1]}"
	float 1 4
	await 4 coordinator.connected==3
	wait_for second_link_made
	epoch=$(value 4 coordinator.epoch)
	float 4 1
	kill -CONT "${PID[1]}"
	await 1 coordinator.counters.superseded==1 "coordinator.epoch>$epoch" \
		coordinator.connected==4 coordinator.links==2
	settle
	await 3 table.links==2
	nothing_was_lost
}

second_link_made() {
	traffic udp --count 1 3-4 >/dev/null
	(($(value 3 table.links) == 2))
}

has_expired() {
	[[ $(ctl "$1" show --json) =~ \"state\":\ *\"expired\" ]]
}

# With the coordinator frozen, only the probes can move the neighbours off h5.
agent_never_returns() {
	chain_up
	run_traffic
	daemon_kill 5
	await 1 coordinator.connected==7
	daemon_start 5 --timeout 3000 --grace 3000
	await 5 state==joined
	wait_for hops_are 2 3 5
	coordinator_away frozen
	daemon_kill 5
	wait_for has_expired 5
	assert_match "$(ctl 5 show --json)" '"entries": *0\b'
	wait_for hops_are 2 3 3
	assert_eq "$(ctl 5 stats relay_no_entry)" 0 "what came for an empty table"
	kill -CONT "${PID[1]}"
	await 1 coordinator.members==7
	nothing_was_lost
}

testcase coordinator_stays_away
testcase agent_and_coordinator_restart
extracase stale_coordinator
extracase agent_never_returns

reports_overflow() {
	traffic udp --count 4000 --interval 0 2-3
	(($(ctl 2 stats reports_lost)))
}

new_pairs_are_served() {
	traffic udp --count 1 2-{1,4,5,6}
	(($(value 1 coordinator.pairs) == 5))
}

# h2 reports every packet, which is more than the socket of its stopped agent holds.
overflowed_agent_catches_up() {
	kill -STOP "${PID[2]}"
	ctl 2 configure --report-interval 0
	wait_for reports_overflow
	ctl 2 configure --report-interval 2000
	kill -CONT "${PID[2]}"
	await 2 'counters.report_overflows>0' state==joined
	wait_for new_pairs_are_served
}

# Pings that are still under way at the end are not lost, so it is the numbers
# of the replies that must have no gap.
restarts_under_ping() {
	local ping host

	nsenter --net=/run/netns/h2 ping -n -i 0.01 -w 800 "${A[3]}" >"$TMP/ping" &
	ping=$!
	# Other partners keep splaying h3 away from the root.
	flow_start udp udp --interval 500000 2-{1,4,5,6}
	for host in 1 4; do
		daemon_kill $host
		daemon_start $host
		await $host state==joined
		await 1 coordinator.connected==6 coordinator.pairs==5
	done
	wait_for grep -q 'ttl=6[0-3]' "$TMP/ping"
	kill $ping
	flow_stop udp
	expect_no_loss
	grep -o 'icmp_seq=[0-9]* ttl' "$TMP/ping" | tr -dc '0-9\n' | sort -n |
		head -n -5 | awk '$1 != NR { exit 1 } END { if (NR < 20) exit 1 }' ||
		fail "a ping was lost"
}

# One network for both, since a daemon is slow to start under KASAN. A link
# counts as up for 5 s without a probe, as the guest can stall for that long.
overflow_and_restarts() {
	PATIENCE=$((PATIENCE * 4))
	hosts_up 6
	network_up --policy splay --virtual-roots 0 --report-interval 2000 \
		--report-rate 1000000 --probe-misses 25 "${PATIENT[@]}"
	request 2-3
	overflowed_agent_catches_up
	restarts_under_ping
}

guests debug
time_limit 1200
extracase overflow_and_restarts
