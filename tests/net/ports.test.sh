# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Circuit ports and the tunnel device vanish, return and change their names.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# testbed HOSTS [FAMILY]
testbed() {
	hosts_up "$@"
	ports_up 4
	set_sysctl 2 net.ipv4.conf.all.rp_filter=2
	ip netns add away
}

start() {
	network_up --policy weighted "${PORTS[@]}" --switch-driver "$PANEL" \
		--timeout 20000 --grace 120000
}

# The port on which HOST reaches NEIGHBOUR.
port_to() {
	[[ $(ctl "$1" table) =~ link\ ${A[$2]}\ dev\ ([a-z0-9]+) ]] && echo "${BASH_REMATCH[1]}"
}

# Both ends steer, and lose nothing.
link_works() {
	local from

	flow_start works udp --interval 20000 "$1-$2" "$2-$1"
	for from; do
		await "$from" "kernel.source_link>$(($(value "$from" kernel.source_link) + 5))"
	done
	flow_stop works
	expect_no_loss
}

link_moved() {
	local port

	port=$(port_to 2 3) && [[ $port != "$1" ]]
}

a_lost_port_is_replaced() {
	local port

	testbed 4 "$1"
	start
	link_works 2 3
	settle
	port=$(port_to 2 3)
	ip -n h2 link del "$port"
	wait_for link_moved "$port"
	settle
	link_works 2 3
	link_works 2 4
	kill -HUP "${PID[2]}"
	wait_for logged 2 ": reloaded"
	await 2 counters.updates_failed==0
}

a_host_without_a_spare_port_leaves_cleanly() {
	testbed 3
	start
	link_works 2 3
	settle
	flow_start flow udp --interval 10000 3-2
	kill -STOP "${PID[1]}"
	ip -n h2 link del p3
	kill -HUP "${PID[2]}"
	wait_for logged 2 ": reloaded"
	daemon_stop 2
	pause 1
	flow_stop flow
	expect_no_loss
}

# As by a reload of its driver, with a new index. No coordinator helps.
a_port_returns() {
	local port index

	testbed 3 "$1"
	start
	link_works 2 3
	settle
	kill -STOP "${PID[1]}"
	port=$(port_to 2 3)
	read -r index _ < <(ip -n h2 -o link show "$port")
	ip -n h2 link del p3
	ip -n h2 link set "$port" netns away
	ip -n h2 link add filler index "${index%:}" type dummy
	wait_for logged 2 "$port: no such device"
	ip -n away link set "$port" netns h2
	await 2-3 table.links_up==1
	link_works 2 3
}

a_port_is_renamed() {
	local port

	testbed 3
	start
	link_works 2 3
	settle
	port=$(port_to 2 3)
	printf '%s\n' "link set $port down" "link set $port name lan7" "link set lan7 up" | ip_on 2
	pause 1
	settle
	link_works 2 3
	assert_eq "$(port_to 2 3)" lan7 "the port"
}

ports_come_after_the_start() {
	testbed 3
	printf 'link set p%s netns away\n' 0 1 2 3 | ip_on 2
	start
	ip -n away link set p2 netns h2
	link_works 2 3
	assert_eq "$(port_to 2 3)" p2 "the port"
}

an_address_moves_to_a_stranger() {
	testbed 4
	HOSTS=3
	start
	link_works 2 3
	settle
	ip -n h4 addr flush dev eth0
	ip -n h2 addr del "${A[2]}/16" dev eth0
	ip -n h4 addr add "${A[2]}/16" dev eth0
	ip -n h3 neigh flush dev eth0
	measure udp --count 30 --interval 100000 --wait 500 "3-4@${A[2]}"
	expect lost '<=' 10
}

# With the coordinator stopped, and links that stay up, only a notification tells.
the_tunnel_device_returns() {
	hosts_up 3
	network_up --links tunnel --timeout 60000 --grace 600000 --probe-misses 255
	link_works 2 3
	kill -STOP "${PID[1]}"
	ip -n h2 link del renet4
	PATIENCE=20 wait_for ip -n h2 link show renet4
	link_works 2 3
}

testcase a_lost_port_is_replaced 4
extracase a_lost_port_is_replaced 6
extracase a_host_without_a_spare_port_leaves_cleanly
extracase a_port_returns 4
extracase a_port_returns 6
extracase a_port_is_renamed
extracase ports_come_after_the_start
extracase an_address_moves_to_a_stranger
extracase the_tunnel_device_returns
