# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# The guest's half of tests/lab/replay.

explain_losses() {
	local i dropped

	while read -r _ dropped _; do
		echo "a CPU's input queue dropped $((0x$dropped)) packets"
	done </proc/net/softnet_stat
	while read -r _ _ _ _ _ _ dropped _; do
		echo "ARP failed $((0x$dropped)) times on a CPU"
	done < <(tail -n +2 /proc/net/stat/arp_cache)
	for ((i = 1; i <= HOSTS; i++)); do
		ctl $i stats | grep -E '^ *(drop_|relay_ttl)[a-z_]* +[1-9]' | sed "s/^/h$i: /" || :
	done
}

# replay_trace TRACE HOSTS REQUESTS RATE [FLAG...]
replay_trace() {
	local name result

	# All hosts share one CPU, so they are given more time than real ones.
	PATIENCE=600
	hosts_up "$2"
	network_up --timeout 120000 --grace 240000 --probe-interval 1000 "${@:5}"
	result=$(replay send "${@:1:4}")
	read_result "$result"
	settle
	printf '%-28s %s\n' hosts "$HOSTS" "packets sent" "${R[sent]}" \
		"packets lost" "${R[lost]}" "packets over 5 s late" "${R[late]}" \
		"packets per second" "${R[rate]}" \
		"hops by TTL, mean" "${R[hops]}" "hops by TTL, most" "${R[hops_max]}"
	for name in members requests fixed_network link_changes resets max_degree; do
		printf '%-28s %s\n' "coordinator's $name" "$(value 1 "coordinator.$name")"
	done
	((!R[lost] && !R[late])) || explain_losses
	expect lost == 0 late == 0
}
