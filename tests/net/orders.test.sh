# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# Pins, drains and reservations, and a wiring of the user's.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

PATIENT=(--timeout 20000 --grace 120000)

# mesh_up HOSTS PORTS FAMILY [FLAG...]
mesh_up() {
	shaped_up "$1" "$2" 2000 500 "$3"
	planned_up "${PATIENT[@]}" "${@:4}"
	[[ $* == *weighted* ]] || await "1-$1" "table.links_up==$2"
}

# circuits_are HOST HOST COUNT: at the switch.
circuits_are() {
	local a=${A[$1]}/p. b=${A[$2]}/p.

	(($(ask "$PANEL" list | grep -cE "^circuit ($a $b|$b $a)$") == $3))
}

# orders_are HOST PINS DRAINS RESERVATIONS: by that host's status.
orders_are() {
	[[ $(ctl "$1" status --json | jq -c '.orders | [.pins, .drains, .reservations | length]') == \
		"[$2,$3,$4]" ]]
}

is_down() {
	[[ $(ip -n "h$1" -br link show "$2") != *[\<,]UP[,\>]* ]]
}

is_up() {
	! is_down "$@"
}

# pins_hold FAMILY [FLAG...]
pins_hold() {
	local near far sent

	mesh_up 6 4 "$@"
	assert_match "$(ctl 3 pin "${A[2]}" "${A[5]}" --circuits 3)" "with 3 circuits"
	circuits_are 2 5 3 || circuits_are 2 5 4 || fail "the pin has no circuits"
	assert_fails "${A[2]} has ports for 1 more circuits, not 2" \
		ctl 4 pin "${A[2]}" "${A[3]}" --circuits 2
	assert_fails "only root" on 4 setpriv --reuid 65534 renetctl unpin "${A[2]}" "${A[5]}"

	read -r _ near _ _ far < <(ctl 6 pin "${A[3]}" "${A[4]}" --exclusive)
	ip -n h3 addr add 192.0.2.1/30 dev "$near"
	ip -n h4 addr add 192.0.2.2/30 dev "$far"
	on 3 ping -qc 1 -W 10 192.0.2.2
	daemon_kill 1
	daemon_start 1
	await 1 coordinator.connected==6
	wait_for orders_are 1 2 0 0
	on 3 ping -qc 1 -W 10 192.0.2.2
	sent=$(ip -n h3 -j -s link show "$near" | jq '.[0].stats64.tx.packets')
	measure tcp --bytes 200000 3-4 3-4 3-4
	# Only ARP may have spoken since.
	(($(ip -n h3 -j -s link show "$near" | jq '.[0].stats64.tx.packets') <= sent + 3)) ||
		fail "ReNet sent on the exclusive circuit"
	assert_match "$(ctl 2 status)" "${A[2]}.*${A[5]}"

	ctl 5 unpin "${A[5]}" "${A[2]}"
	ctl 5 unpin "${A[3]}" "${A[4]}"
	wait_for orders_are 2 0 0 0
	assert_match "$(ctl 2 history)" "unpinned +${A[2]}[/p0-9]* - ${A[5]}"
}

# a_drain_loses_no_packet FAMILY
a_drain_loses_no_packet() {
	local port

	mesh_up 4 3 "$1"
	# The fixed network has room for all of it.
	flow_start udp udp --size 400 --interval 40000 {1,3,4}-2 2-{1,3,4}
	await 2 'kernel.source_link>20'
	assert_match "$(ctl 2 drain p1)" "^p1 is drained"
	ip -n h2 link set p1 down
	pause 4
	is_down 2 p1 || fail "renetd raised a drained port"
	assert_fails 'no port "p9"' ctl 2 drain p9
	ctl 2 drain
	for port in p0 p2; do
		ip -n switch link set "h2$port" down
	done
	pause 1
	await 2 table.links==0
	assert_eq "$(value 2 kernel.link_downs)" 0 "the number of links that failed"

	daemon_stop 2
	daemon_start 2
	wait_for orders_are 2 0 3 0
	wait_for is_down 2 p1
	printf 'link set h2%s up\n' p0 p2 | ip_on switch
	assert_match "$(ctl 2 undrain)" "p1 is back in use"
	wait_for is_up 2 p1
	await 2 table.links_up==3
	flow_stop udp
	expect_no_loss
}

# The job finds its circuits lit, though the cards are slow.
a_reservation_is_ready_for_its_job() {
	local holder

	mesh_up 4 2 4 --switch-driver "$PANEL --delay 10 --link-up 2000"
	printf 'src,dst,bytes\n0,3,9000\n3,0,9000\n1,2,9000\n2,1,9000\n' >"$TMP/job.csv"
	ctl 2 reserve "$TMP/job.csv" -- nsenter --net=/run/netns/h1 renetctl table >"$TMP/table"
	assert_eq "$(grep -cE "link ${A[4]} .* up" "$TMP/table")" 2 "the number of lit circuits"
	wait_for orders_are 3 0 0 0
	assert_match "$(ctl 1 history)" "made .* reservation"
	ctl 2 reserve "$TMP/job.csv" -- sh -c 'exit 7' || assert_eq $? 7 "the status"
	assert_fails "cannot run" ctl 2 reserve "$TMP/job.csv" -- /no/such/job
	assert_fails "has 4 hosts, but --hosts names only 2" \
		ctl 2 reserve "$TMP/job.csv" --hosts "${A[1]},${A[2]}"

	# It runs on the coordinator's own host, and outlasts its restart.
	nsenter --net=/run/netns/h1 renetctl reserve "$TMP/job.csv" -- \
		sh -c "echo \$\$ >$TMP/job.pid; exec sleep 600" &
	holder=$!
	wait_for test -s "$TMP/job.pid"
	daemon_kill 1
	daemon_start 1
	pause 13
	orders_are 3 0 0 1 || fail "the reservation did not outlast the coordinator"
	kill -KILL "$(<"$TMP/job.pid")"
	wait $holder || assert_eq $? 137 "the status"
	wait_for orders_are 3 0 0 0

	rm "$TMP/job.pid"
	nsenter --net=/run/netns/h4 renetctl reserve "$TMP/job.csv" -- \
		sh -c "echo \$\$ >$TMP/job.pid; exec sleep 600" &
	holder=$!
	wait_for test -s "$TMP/job.pid"
	kill -KILL $holder "$(<"$TMP/job.pid")"
	PATIENCE=8 wait_for orders_are 3 0 0 0

	ctl 3 reserve "$TMP/job.csv" --for 8 --weight 2
	orders_are 3 0 0 1 || fail "the reservation is not listed"
	wait_for orders_are 3 0 0 0
}

# The host that gave the orders is gone too.
orders_outlast_a_takeover() {
	shaped_up 5 2 2000 500
	COORDINATOR=10.77.0.254
	ip -n h1 addr add $COORDINATOR/32 dev eth0
	planned_up
	printf '%s,%s,1000\n' src dst "${A[3]}" "${A[5]}" | sed '1s/1000/bytes/' >"$TMP/job.csv"
	ctl 1 pin "${A[3]}" "${A[4]}"
	ctl 1 drain p0 --host "${A[4]}"
	ctl 1 reserve "$TMP/job.csv" --name nightly
	daemon_kill 1
	ip -n h1 addr del $COORDINATOR/32 dev eth0
	ip -n h2 addr add $COORDINATOR/32 dev eth0
	for host in 3 4 5; do
		ip -n h$host neigh flush dev eth0
	done
	await 2 coordinator.connected==4
	wait_for orders_are 5 1 1 1
	ctl 5 pin "${A[3]}" "${A[4]}"
	circuits_are 3 4 1 || fail "the pin lost its circuit"
	wait_for circuits_are 3 5 1
	await 4 table.links==1
	ctl 5 unreserve nightly
}

a_static_wiring_is_kept() {
	shaped_up 4 2 2000 500
	printf '%s\n' "# a chain" "${A[1]} ${A[2]}" "${A[2]} ${A[3]}" "${A[3]} ${A[4]}" >"$TMP/wiring"
	planned_up "${PATIENT[@]}" --policy static --circuits "$TMP/wiring"
	await 2-3 table.links_up==2
	flow_start bulk tcp --unchecked 1-3 1-3 1-3
	await 2 'kernel.relay_link>500'
	await 1 coordinator.counters.circuit_connects==3
	flow_stop bulk

	echo "${A[1]} 192.0.2.1" >"$TMP/wiring"
	kill -HUP "${PID[1]}"
	wait_for logged 1 'not reloaded: .*wiring.*192.0.2.1'
	echo "${A[1]} ${A[3]} 2" >"$TMP/wiring"
	kill -HUP "${PID[1]}"
	wait_for circuits_are 1 3 2
}

time_limit 400
testcase a_drain_loses_no_packet 4
extracase a_drain_loses_no_packet 6
extracase pins_hold 4
extracase pins_hold 6
extracase pins_hold 4 --policy weighted
extracase a_reservation_is_ready_for_its_job
extracase orders_outlast_a_takeover
extracase a_static_wiring_is_kept
