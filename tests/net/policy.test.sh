# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# A policy of the user's among live hosts.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# behave COMMAND: what the policy does with each question from now on.
behave() {
	echo "$1" >"$TMP/next" && mv "$TMP/next" "$TMP/behaviour"
}

answer() {
	behave "echo '${1//h/10.77.0.}'"
}

a_bad_policy_costs_no_packet() {
	local trouble failures

	shaped_up 4 2 2000 2000
	answer '{"circuits": [["h1", "h2"], ["h2", "h3"]], "routes": [["h1", "h2", "h3"]]}'
	planned_up --policy-command "while read -r line; do . $TMP/behaviour; done" \
		--policy-timeout 2000
	wait_for hops_are 1 3 2
	flow_start all udp --interval 20000 1-3 3-1 1-2 2-4

	answer '{"circuits": [["h1", "h4"], ["h1", "h4"], ["h1", "h3"]]}'
	wait_for logged 1 'refused its answer: circuits.2.: 10.77.0.1 has only 2 ports'
	for trouble in 'exit 1:it ended' 'sleep 100:no answer within 2000 ms' 'yes:more than one line'; do
		failures=$(value 1 coordinator.counters.policy_failures)
		behave "${trouble%%:*}"
		await 1 "coordinator.counters.policy_failures>$failures"
		wait_for logged 1 "${trouble#*:}"
	done
	hops_are 1 3 2 || fail "the route did not outlive the program"
	await 1 coordinator.link_changes==2

	answer '{"circuits": [["h1", "h3"], ["h1", "h3"], ["h2", "h4"]]}'
	wait_for hops_are 1 3 1
	await 1 table.links_up==2 coordinator.links==3
	flow_stop all
	expect_no_loss
}

testcase a_bad_policy_costs_no_packet
