# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2153,SC2154
# The throughput policy among live hosts. Its rates are make bench's business.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# table_holds HOST JQ-CONDITION
table_holds() {
	ctl "$1" table --json | jq -e "$2" >/dev/null
}

# Until no circuit has been made for two seconds.
circuits_rest() {
	local before

	before=$(value 1 coordinator.link_changes)
	pause 2
	((before && $(value 1 coordinator.link_changes) == before))
}

ring_is_parallel() {
	local i

	for ((i = 1; i <= HOSTS; i++)); do
		table_holds $i "[.links[] | select(.neighbour == \"${A[i % HOSTS + 1]}\" and
			.up and .load > 100000)] | length == 2" || return
	done
}

ring_fills_parallel_circuits() {
	shaped_up 4 4 500 500 "$1"
	planned_up --metrics 9747
	use_pattern ring 4
	flow_start tcp tcp "${FLOWS[@]}"
	wait_for ring_is_parallel
	wait_for circuits_rest

	assert_match "$(ctl 1 table)" "way ${A[2]} lane 1 weight [0-9]+ .*way fixed weight"
	assert_match "$(ctl 1 route "${A[2]}" "${A[3]}")" "way: ${A[3]} lane 1, weight [0-9]+kbit"
	assert_match "$(ctl 3 topology)" '2 x 500kbit, load [1-9]'
	assert_match "$(ctl 2 top --count 1)" "CIRCUIT TO.*WAYS.*lane 1"
	assert_match "$(on 1 curl -s http://127.0.0.1:9747/metrics)" \
		"renet_link_rate_bits_per_second.neighbour=\"${A[2]}\",lane=\"1\". 500000.*renet_way_weight"
	flow_stop tcp
	expect corrupt == 0 broken == 0
}

# Its packets are large, so the flow is bulk; the rest fill the other ways.
steady_flow_stays_in_order() {
	shaped_up 3 2 2000 2000
	planned_up
	flow_start others udp --size 1200 --interval 20000 1-2 1-2 1-2 2-3
	wait_for table_holds 1 '[.links[] | select(.up and .load > 0)] | length > 0'
	wait_for circuits_rest
	measure udp --size 1200 --interval 20000 --count 200 1-2
	expect_no_loss
	expect reordered == 0
	flow_stop others
}

# one_flow PORT-KBIT FIXED-KBIT COUNTER OTHER: where a lone flow and a ping go.
one_flow() {
	local taken spurned

	shaped_up 2 1 "$1" "$2"
	planned_up
	flow_start tcp tcp --rate 20000 2-1
	await 1-2 table.links_up==1
	flow_stop tcp
	taken=$(value 2 "kernel.$3") spurned=$(value 2 "kernel.$4")
	measure tcp --bytes 100000 2-1
	# For a second after its queue has stood, a ping avoids the circuit.
	pause 1.5
	on 2 ping -c 2 -i 0.2 "${A[1]}" >/dev/null
	(($(value 2 "kernel.$3") >= taken + 20)) || fail "the faster way was not taken"
	assert_eq "$(value 2 "kernel.$4")" "$spurned" "packets on the slower way"
}

dark_circuit_hands_over() {
	shaped_up 2 2 2000 2000
	planned_up
	flow_start udp udp --size 1200 --interval 20000 1-2 1-2 1-2
	wait_for table_holds 1 '[.links[] | select(.up and .load > 0)] | length == 2'
	tc -n switch qdisc add dev h2p0 root tbf rate 8bit burst 1 limit 1
	await 1 table.links_up==1
	flow_stop udp
	expect outage_net_ms '<=' 1000
	measure udp --size 1200 --count 50 1-2 1-2 1-2
	expect_no_loss
}

# With next to no fixed network, a bulk flow takes a link wherever there is one.
kernel_takes_the_models_routes() {
	local i flow line hops relayed=0

	hosts_up 7
	ports_up 2
	# A ring that stays, so that no route changes between a packet and the question.
	for ((i = 1; i <= HOSTS; i++)); do
		echo "${A[i]} ${A[i % HOSTS + 1]}"
	done >"$TMP/ring"
	network_up "${PORTS[@]}" --port-rate 1gbit --fixed-rate 1kbit --switch-driver "$PANEL" \
		--policy static --circuits "$TMP/ring"
	use_pattern all 1
	wait_for circuits_rest
	settle
	while read -r line; do
		read_result "$line"
		flow=${R[flow]//h/}
		[[ $flow != all ]] || continue
		hops=$(ctl 1 route --json "${A[${flow%-*}]}" "${A[${flow#*-}]}" |
			jq '.hops + if .fixed_network then 1 else 0 end')
		# A source may take any of its ways, and the route shows the shortest.
		table_holds "${flow%-*}" "[.entries[] | select(.first == \"${A[${flow#*-}]}\") |
			.ways[] | select(.neighbour) | (.relays // 0) + 1] |
			min == $hops and any(. == ${R[hops_last]})" ||
			fail "$flow took ${R[hops_last]} hops, and its route has $hops"
		relayed=$((relayed + (hops > 1)))
	done <<<"$(traffic udp --each --size 1200 --interval 100000 --count 5 "${FLOWS[@]}")"
	assert_eq $relayed 28 "the pairs that were relayed"
}

ways_are_saved_and_loaded() {
	local format table

	hosts_up 2
	ctl 1 configure --network "$NETWORK" --probe-interval 0
	ctl 1 install any "${A[2]}" way "${A[2]}" rate 1gbit weight 7 \
		way "${A[2]}" lane 3 weight 8 way fixed weight 9
	table=$(ctl 1 table)
	assert_match "$table" "way ${A[2]} weight 7 way ${A[2]} lane 3 weight 8 way fixed weight 9"
	for format in --{,json}; do
		ctl 1 table "$format" >"$TMP/table"
		ctl 1 reset
		ctl 1 install --file "$TMP/table"
		assert_eq "$(ctl 1 table)" "$table" "the table"
	done
	assert_fails 'weight must be' ctl 1 install any "${A[2]}" way fixed weight 0
	assert_fails twice ctl 1 install any "${A[2]}" way fixed weight 1 way fixed weight 2
	assert_eq "$(ctl 1 table)" "$table" "the table"
}

testcase ring_fills_parallel_circuits 4
extracase ring_fills_parallel_circuits 6
extracase steady_flow_stays_in_order
testcase one_flow 500 2000 source_fixed_way source_link
extracase one_flow 2000 500 source_link source_fixed_way
extracase dark_circuit_hands_over
extracase kernel_takes_the_models_routes
testcase ways_are_saved_and_loaded
