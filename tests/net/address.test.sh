# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Which of a host's addresses renetd takes for the member's and the endpoint.

# chosen PATH VALUE [FLAG...]
chosen() {
	daemon_start 1 "${@:3}"
	await 1 "$1==$2"
	daemon_kill 1
}

refused() {
	assert_fails "$1" on 1 timeout 20 renetd --network "$NETWORK" \
		--coordinator "$COORDINATOR" --key-file "$TMP/key" "${@:2}"
}

the_member_address_is_found() {
	hosts_up 1
	COORDINATOR=10.77.0.1
	chosen address 10.77.0.1
	ctl 1 unconfigure

	ip -n h1 addr add 10.77.0.5/16 dev eth0
	chosen address 10.77.0.5
	ip -n h1 addr add 10.77.0.6/16 dev eth0
	chosen address 10.77.0.5
	chosen address 10.77.0.6 --address 10.77.0.6
	chosen address 10.77.0.6
	ctl 1 unconfigure

	refused "both 10.77.0.5 and 10.77.0.6 .*--address"
	refused "--address 10.77.0.9 is not an address of this host" --address 10.77.0.9
	NETWORK=10.78.0.0/16 COORDINATOR=10.78.0.1
	refused "no address in 10.78.0.0/16"
}

a_gateway_finds_its_endpoint() {
	hosts_up 1
	NETWORK=10.88.0.0/16 COORDINATOR=10.88.1.1
	ip_on 1 <<-END
		link add rack type dummy
		link set rack up
		addr add 10.88.1.1/24 dev rack
	END
	make_key "$TMP/key"
	refused "no route .* toward the other racks.*--endpoint" --key-length 24
	ip -n h1 route add 10.88.9.0/24 via 10.77.0.9 src 10.88.1.1
	chosen endpoint 10.77.0.1 --key-length 24
	ip -n h1 addr add 10.77.0.5/16 dev eth0
	chosen endpoint 10.77.0.5 --key-length 24 --endpoint 10.77.0.5
}

a_tentative_address_is_waited_for() {
	hosts_up 1 6
	on 1 sysctl -q net.ipv6.conf.eth0.accept_dad=1
	ip_on 1 <<-END
		addr del ${A[1]}/64 dev eth0
		addr add ${A[1]}/64 dev eth0
	END
	chosen state joined
}

an_address_that_comes_late_is_waited_for() {
	hosts_up 1
	ip -n h1 addr flush dev eth0
	daemon_start 1
	wait_for logged 1 "no address in"
	ip -n h1 addr add "${A[1]}/16" dev eth0
	await 1 state==joined
}

# a_member_follows_its_address LINKS FAMILY
a_member_follows_its_address() {
	local new=10.77.0.44 suffix='/16 dev eth0' address

	[[ $2 == 4 ]] || new=fd77::44 suffix='/64 dev eth0 nodad'
	hosts_up 3 "$2"
	network_up --links "$1"
	for address in "$new" "${A[2]}" "${A[2]}"; do
		ip -n h2 addr flush dev eth0 scope global
		await 2 state==connecting
		ip_on 2 <<<"addr add $address$suffix"
		await 2 "address==$address" state==joined
		flow_start flow udp --interval 20000 "2@$address-3"
		await 2 "kernel.source_link>$(($(value 2 kernel.source_link) + 5))"
		flow_stop flow
		expect_no_loss
	done
	await 1 coordinator.members==3
}

# Rules send what comes from the gateway's address by another device.
a_gateway_routes_by_source() {
	hosts_up 1
	NETWORK=10.88.0.0/16 COORDINATOR=10.88.1.1
	ip_on 1 <<-END
		link add rack up type dummy
		addr add 10.88.1.1/24 dev rack
		link add mgmt up type dummy
		addr add 192.168.9.2/24 dev mgmt
		route add default via 192.168.9.1
		route add default via 10.77.0.9 table 100
		rule add from 10.88.1.1 table 100
	END
	chosen endpoint 10.77.0.1 --key-length 24
}

# libnl cannot parse this route, which leads to the coordinator's address.
a_route_with_an_encapsulation_does_no_harm() {
	local encap

	hosts_up 2
	COORDINATOR=10.77.0.254
	encap=("$COORDINATOR" encap ip dst 10.99.0.1 dev tun0)
	ip -n h2 link add tun0 up type ipip external
	ip -n h2 route add "${encap[@]}"
	daemon_start 2 --links tunnel
	await 2 state==connecting
	pause 1.2
	kill -HUP "${PID[2]}"
	wait_for logged 2 ": reloaded"
	ip -n h2 route del "$COORDINATOR"
	ip -n h2 addr add "$COORDINATOR/32" dev eth0
	await 2 state==joined coordinator.members==1
	! logged 2 "moved away" || fail "h2 took its address for gone"
}

testcase a_member_follows_its_address direct 4
extracase a_member_follows_its_address tunnel 4
extracase a_member_follows_its_address direct 6
extracase a_member_follows_its_address tunnel 6
extracase an_address_that_comes_late_is_waited_for
extracase a_gateway_routes_by_source
testcase a_route_with_an_encapsulation_does_no_harm
extracase the_member_address_is_found
extracase a_gateway_finds_its_endpoint
extracase a_tentative_address_is_waited_for
