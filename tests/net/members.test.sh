# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Addresses inside the prefix that are no member's go as they would without ReNet.

PATIENT=(--timeout 60000 --grace 600000 --probe-misses 10)

# testbed HOSTS FAMILY: SPARE is on the segment, and INNER.1 and .2 are not.
testbed() {
	if [[ $2 == 4 ]]; then
		SPARE=10.77.0.200 INNER=10.77.9. BITS=24 NODAD=''
	else
		SPARE=fd77::200 INNER=fd77::9: BITS=112 NODAD=nodad
	fi
	hosts_up "$1" "$2"
}

pings() {
	on "$1" ping -qn -c 3 -i 0.05 -w 5 "${@:3}" "$2" >/dev/null ||
		fail "$1 does not reach $2"
}

container_on_h1() {
	ip netns add c1
	ip link add c1 netns h1 type veth peer name eth0 netns c1
	ip_on 1 <<-END
		addr add ${INNER}1/$BITS dev c1 $NODAD
		link set c1 up
	END
	ip_on c1 <<-END
		link set lo up
		addr add ${INNER}2/$BITS dev eth0 $NODAD
		link set eth0 up
		route add default via ${INNER}1
	END
	forward_on 1
}

# members_up LAST [FLAG...]
members_up() {
	local i

	DAEMON_FLAGS=("${PATIENT[@]}" "${@:2}")
	for ((i = 1; i <= $1; i++)); do
		daemon_start "$i" --address "${A[i]}"
	done
	await "1-$1" state==joined
	settle "1-$1"
}

# Every host gets entries whose ranges reach beyond the members.
backbone_up() {
	local i j flows=()

	members_up 6 "$@"
	for i in {1..6}; do
		for j in {1..6}; do
			((i == j)) || flows+=("$i@${A[i]}-$j@${A[j]}")
		done
	done
	measure udp --count 20 --interval 100000 "${flows[@]}" >/dev/null
	settle 1-6
	assert_match "$(ctl 1 table)" $'\nany [^\n]*-'
}

hub_up() {
	members_up 6 --policy splay --sparsity 1 --virtual-roots 0 --report-interval 3600000
	measure udp --count 1 1-{2..6} >/dev/null
	await 1 'coordinator.requests>=5'
	settle 1-6
}

a_host_keeps_its_container() {
	local steered

	testbed 6 "$2"
	container_on_h1
	backbone_up --links "$1"
	steered=$(value 1 kernel.source_link)
	pings 1 "${INNER}2" -I "${A[1]}"
	pings c1 "${A[1]}"
	assert_eq "$(value 1 kernel.source_link)" "$steered" "the count of steered packets"
}

# h1 answers for an address that it only translates; h2 is no member.
a_service_address_is_translated() {
	local ip=ip${1/4/}

	testbed 2 "$1"
	container_on_h1
	on 1 nft "table $ip t { chain p { type nat hook prerouting priority -100;" \
		"$ip daddr $SPARE dnat to ${INNER}2; }; }"
	ip -n h2 route add "$SPARE" via "${A[1]}"
	pings 2 "$SPARE"
	COORDINATOR=${A[1]/%1/99}
	daemon_start 1 --address "${A[1]}"
	await 1 state==connecting
	pings 2 "$SPARE"
	daemon_stop 1
	COORDINATOR=''
	members_up 1
	pings 2 "$SPARE"
}

an_address_floats_between_members() {
	local i steered

	testbed 6 "$1"
	hub_up
	steered=$(value 1 kernel.source_link)
	for i in 2 3 4; do
		ip_on $i <<<"addr add $SPARE dev eth0 $NODAD"
		ip -n h1 neigh flush to "$SPARE"
		pings 1 "$SPARE"
		ip -n h$i addr del "$SPARE" dev eth0 2>/dev/null
	done
	assert_eq "$(value 1 kernel.source_link)" "$steered" "the count of steered packets"
}

runs_are() {
	[[ $(ctl "$1" show --json) =~ \"member_runs\":\ *$2[,$'\n'}] ]]
}

a_host_that_leaves_is_forgotten() {
	testbed 3 4
	members_up 3
	runs_are 3 1 || fail "three neighbours are not one run"
	daemon_stop 2
	await 1 coordinator.members==2
	settle 1-1
	runs_are 3 2 || fail "settled, but h3 still knows h2"
}

# Every packet of the flow must take the link, through all three restarts.
restarts_move_no_flow() {
	local host steered

	testbed 4 4
	members_up 4 --links "$1"
	flow_start flow udp --interval 2000 3-4
	await 3 'kernel.source_link>0'
	settle
	flow_stop flow
	steered=$(value 3 kernel.source_link)
	flow_start flow udp --interval 500 3-4
	for host in 3 1 4; do
		daemon_kill $host
		daemon_start $host
		await 1-4 state==joined
		settle
	done
	flow_stop flow
	expect_no_loss
	expect sent '<=' $(($(value 3 kernel.source_link) - steered))
}

# Each host has its address on lo, and reaches the other by two cables.
uplinks_bed() {
	local i n

	HOSTS=2 A4=([1]=10.77.0.1 [2]=10.77.0.2)
	use_family 4
	printf 'netns add h%s\n' 1 2 | ip -batch -
	for i in 1 2; do
		printf '%s\n' "link set lo up" "addr add ${A[i]}/32 dev lo" | ip_on $i
	done
	for n in 0 1; do
		uplink_add $n
	done
}

uplink_add() {
	local i

	ip link add "up$1" netns h1 type veth peer name "up$1" netns h2
	for i in 1 2; do
		ip_on $i <<-END
			addr add 192.168.$1.$i/24 dev up$1
			link set up$1 up
			route add ${A[3 - i]} via 192.168.$1.$((3 - i)) src ${A[i]} metric $1
		END
	done
}

steers() {
	await 1 "kernel.source_link>$(($(value 1 kernel.source_link) + 5))"
}

an_address_on_lo_gets_links() {
	uplinks_bed
	members_up 2 --links tunnel
	flow_start flow udp --interval 20000 "1@${A[1]}-2@${A[2]}"
	steers
}

fixed_is() {
	[[ $(ctl 1 show) =~ fixed:\ +$1$'\n' ]]
}

a_fixed_device_is_followed_by_name() {
	local steered

	uplinks_bed
	members_up 2 --links tunnel --fixed-device up0 --fixed-device late0
	fixed_is up0 || fail "$(ctl 1 show)"
	flow_start flow udp --interval 20000 "1@${A[1]}-2@${A[2]}"
	steers
	ip -n h1 link del up0
	wait_for fixed_is lo
	steered=$(value 1 kernel.source_link)
	pings 1 "${A[2]}"
	assert_eq "$(value 1 kernel.source_link)" "$steered" "the count of steered packets"
	uplink_add 0
	wait_for fixed_is up0
	steers
}

testcase a_service_address_is_translated 4
testcase a_host_that_leaves_is_forgotten
extracase a_service_address_is_translated 6
for family in 4 6; do
	extracase a_host_keeps_its_container direct $family
	extracase a_host_keeps_its_container tunnel $family
	extracase an_address_floats_between_members $family
done
extracase restarts_move_no_flow direct
extracase restarts_move_no_flow tunnel
extracase an_address_on_lo_gets_links
extracase a_fixed_device_is_followed_by_name
