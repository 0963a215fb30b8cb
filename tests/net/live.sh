# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Networks under running traffic, for the tests of whole systems.

# All hosts share one CPU, so a busy moment must not look like a fault.
PATIENT=(--timeout 120000 --grace 600000)

# A pair is reported when it is new and then not for a long while, so trees
# keep their shape while traffic runs through them.
STILL=(--policy splay --sparsity 1 --virtual-roots 0 --report-interval 3600000
	"${PATIENT[@]}")

# The host that coordinates.
LEADER=1

# request FLOW...: one packet on each, and in this order at the coordinator.
request() {
	local flow served

	served=$(value $LEADER coordinator.requests)
	for flow; do
		traffic udp --count 1 "$flow" >/dev/null
		await $LEADER "coordinator.requests>=$((++served))"
	done
}

# h2 is large, and its ego-tree is the chain h7 h6 h5 h4 h3.
# h8 is idle.
chain_up() {
	hosts_up 8 "$FAMILY"
	network_up "${STILL[@]}"
	measure udp --count 1 2-{3..7}
	await 1 coordinator.requests==5
	request {3..7}-2
	settle
	wait_for hops_are 2 3 5
	FLOWS=(2-3 3-2 2-5 5-2)
}

# run_traffic: numbered UDP on FLOWS and a TCP stream on the first of them.
run_traffic() {
	flow_start udp udp --interval 50000 "${FLOWS[@]}"
	flow_start tcp tcp --rate 50000 "${FLOWS[0]}"
}

nothing_was_lost() {
	flow_stop udp
	expect_no_loss
	flow_stop tcp
	expect received '>' 0
}

# Silently: the host keeps its carrier.
unplug() {
	ip -n fixed link set "h$1" nomaster
}

plug() {
	ip -n fixed link set "h$1" master br0
}

# add_sink HOST: its packets for the empty half of the prefix cause no ARP.
add_sink() {
	ip_on "$1" <<-END
		link add sink type dummy
		link set sink up
		route add 10.77.128.0/17 dev sink src ${A[$1]}
	END
}

now_ms() {
	echo $((${EPOCHREALTIME/[.,]/} / 1000))
}

# route FROM TO: the hosts on the way, both ends included.
route() {
	local word host hosts=()

	for word in $(ctl $LEADER route "${A[$1]}" "${A[$2]}" --json | jq -r '.path[]'); do
		for host in "${!A[@]}"; do
			[[ $word != "${A[host]}" ]] || hosts+=("$host")
		done
	done
	echo "${hosts[*]}"
}
