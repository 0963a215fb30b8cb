# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Fixed networks that are narrower than they look, or are no plain card.
# shellcheck source=tests/net/chain.sh
. "$ROOT/tests/net/chain.sh"

full_size_arrives() {
	measure tcp --bytes 300000 --wait 15000 "$THERE" "$BACK"
	measure sizes --df on --size 1495 --last-size 1500 "$THERE"
	expect silent == 0
}

# route_knows_the_mtu MODE FAMILY HOST...: only these know that h2's way is narrow.
route_knows_the_mtu() {
	local i

	underlay_up "$1" "$2"
	ip_do fixed "link set h2 mtu 1400"
	for i in "${@:3}"; do
		if ((i == 2)); then
			fixed_route 2 "${A[1]}" mtu 1400
			fixed_route 2 "${A[3]}" mtu 1400
		else
			fixed_route "$i" "${A[2]}" mtu 1400
		fi
	done
	chain_joins
	full_size_arrives
	expect_counters 1 source_stalled == 0
}

# The hosts reach each other by GRE, over a path of 1,400 bytes.
fixed_network_is_gre() {
	local i

	underlay_up "$1" "$2"
	for i in 1 2 3 4; do
		ip_do $i "addr flush dev eth0 scope global" "addr add 192.0.2.$i/24 dev eth0" \
			"route add 192.0.2.0/25 dev eth0 mtu 1400" \
			"link add gre1 type gre local 192.0.2.$i key 1" "link set gre1 up" \
			"addr add ${A[i]}/${NETWORK#*/} dev gre1" \
			"neigh add ${A[i % 4 + 1]} lladdr 192.0.2.$((i % 4 + 1)) dev gre1" \
			"neigh add ${A[(i + 1) % 4 + 1]} lladdr 192.0.2.$(((i + 1) % 4 + 1)) dev gre1" \
			"neigh add ${A[(i + 2) % 4 + 1]} lladdr 192.0.2.$(((i + 2) % 4 + 1)) dev gre1"
	done
	# The relay's way on is narrower still.
	ip_do 2 "route add 192.0.2.3 dev eth0 mtu 1350"
	measure tcp --bytes 300000 --wait 15000 "$THERE" "$BACK"
	for i in 1 4; do
		ip -n h$i "-$FAMILY" route flush cache
	done
	chain_joins
	measure tcp --bytes 300000 --wait 15000 "$THERE" "$BACK"
	expect_counters 1 source_stalled == 0
	expect_counters 3 relay_link '>' 20
}

bond_gets_links() {
	underlay_up direct "$1"
	ip_do 2 "addr flush dev eth0" "link set eth0 down" \
		"link add bond0 type bond mode active-backup" "link set eth0 master bond0" \
		"link set bond0 up" "addr add ${A[2]}/${NETWORK#*/} dev bond0"
	assert_match "$(on 2 ethtool -k bond0)" "large-receive-offload: on"
	chain_joins
	expect_counters 2 probes_lro == 0
}

# The address moves to a bridge, as when a hypervisor is set up.
fixed_device_is_followed() {
	chain_up "$@"
	ip_do 1 "addr flush dev eth0" "link add br0 up type bridge" "link set eth0 master br0" \
		"addr add ${A[1]}/${NETWORK#*/} dev br0"
	wait_for chain_works
}

full_queue_is_reported() {
	local device

	chain_up "$@"
	device=${DEVICES[1]}
	tc -n h1 qdisc add dev "$device" root tbf rate 100kbit burst 3000 limit 6000
	measure udp --count 50 --interval 0 --size 1000 --wait 1000 "$THERE"
	expect lost '>' 0
	expect_counters 1 drop_device == "${R[lost]}"
	# That kernel does not pass on the error of a stolen packet.
	[[ $RENET_KERNEL != 5.10 ]] || return 0
	assert_match "$(on 1 nstat -asz 'Udp*SndbufErrors')" "SndbufErrors +${R[lost]} "
}

user_namespace_gets_no_busy_work() {
	local configure=(unshare --user --map-root-user --net
		renetctl configure --network 10.77.0.0/16 --address 10.77.0.1)

	assert_fails "user namespace, the probe" "${configure[@]}" --probe-interval 1
	assert_fails "user namespace, the probe" "${configure[@]}" --probe-interval 50 --max-links 1024
	assert_fails "user namespace, the report" "${configure[@]}" --report-interval 1
	"${configure[@]}" --max-links 1024
	unshare --net "${configure[@]:4}" --probe-interval 1
}

testcase route_knows_the_mtu direct 4 1 3
extracase route_knows_the_mtu direct 6 1 3
extracase route_knows_the_mtu direct 4 2
extracase route_knows_the_mtu tunnel 6 2
testcase fixed_network_is_gre direct 4
extracase fixed_network_is_gre direct 6
testcase bond_gets_links 4
extracase bond_gets_links 6
extracase fixed_device_is_followed direct 6
extracase fixed_device_is_followed circuit 4
testcase full_queue_is_reported direct 4
extracase full_queue_is_reported circuit 6
testcase user_namespace_gets_no_busy_work
