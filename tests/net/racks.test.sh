# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Members that are gateways. The machine mN behind hN runs nothing.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# in_rack RACK NUMBER
in_rack() {
	if ((FAMILY == 4)); then echo "10.88.$1.$2"; else echo "fd88:0:0:$1::$2"; fi
}

# Turns the hosts into gateways; their old addresses are in UPLINK.
racks_up() {
	local i cables=()

	KEY_LENGTH=24 NETWORK=10.88.0.0/16
	((FAMILY == 4)) || KEY_LENGTH=64 NETWORK=fd88::/48
	for ((i = 1; i <= HOSTS; i++)); do
		UPLINK[i]=${A[i]} A[i]=$(in_rack $i 1)
		cables+=("netns add m$i"
			"link add rack netns h$i type veth peer name eth0 netns m$i")
	done
	printf '%s\n' "${cables[@]}" | ip -batch -
	for ((i = 1; i <= HOSTS; i++)); do
		forward_on $i
		ip_on $i <<-END
			link set rack up
			addr add ${A[i]}/$KEY_LENGTH dev rack
		END
		ip_on m$i <<-END
			link set eth0 up
			addr add $(in_rack $i 2)/$KEY_LENGTH dev eth0
			addr add $(in_rack $i 254)/$KEY_LENGTH dev eth0
			route add $NETWORK via ${A[i]}
		END
	done
}

# route_racks NAMESPACE [OWN-RACK]
route_racks() {
	local i

	for ((i = 1; i <= HOSTS; i++)); do
		((i == ${2:-0})) || echo "route add $(in_rack $i 0)/$KEY_LENGTH via ${UPLINK[i]}"
	done | ip_on "$1"
}

# gateways_carry_their_racks POLICY direct|tunnel|circuit FAMILY
gateways_carry_their_racks() {
	local i flags=(--links "$2")

	END=m ONE_LINK=3
	use_policy "$1"
	if [[ $2 == tunnel ]]; then
		router_up 6
		use_family "$3"
		racks_up
		route_racks router
	else
		hosts_up 6 "$3"
		racks_up
		for i in {1..6}; do
			route_racks "$i" "$i"
		done
	fi
	if [[ $2 == circuit ]]; then
		ports_up "$DEGREE"
		watch_fixed fixed
		flags=("${PORTS[@]}" --switch-driver "$PANEL")
	fi
	network_up "${POLICY[@]}" --key-length "$KEY_LENGTH" "${flags[@]}"
	[[ $2 == circuit ]] || await 2 "address==${A[2]}" "endpoint==${UPLINK[2]}"
	assert_links_carry_star
	other_addresses_share_the_links
	[[ $2 != tunnel ]] || assert_eq "$(foreign_packets)" 0 "the count of foreign sources"
}

# A rack is one node, so an address that has never sent anything has its routes.
other_addresses_share_the_links() {
	local flow flows=()

	for flow in "${STAR[@]}"; do
		flows+=("${flow%-*}@$(in_rack "${flow:1:1}" 254)-${flow#*-}@$(in_rack "${flow: -1}" 254)")
	done
	measure udp --count 3 "${flows[@]}"
	expect_no_loss
	expect hops_max == "$STAR_HOPS"
	measure udp --count 3 "m1-2@${A[2]}" "2@${A[2]}-m1" "m2-2@${A[2]}"
	expect_no_loss
}

extracase gateways_carry_their_racks splay direct 4
extracase gateways_carry_their_racks weighted direct 6
extracase gateways_carry_their_racks splay tunnel 6
testcase gateways_carry_their_racks weighted tunnel 4
extracase gateways_carry_their_racks weighted circuit 4
