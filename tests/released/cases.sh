# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# A release, from $RENET_RELEASED, among today's programs.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# old COMMAND...
old() {
	PATH=$RENET_RELEASED:$PATH "$@"
}

# Both releases read this one file, and the key that the older one made.
write_settings() {
	old make_key "$TMP/key"
	printf '%s\n' "timeout = 20000" "grace = 600000" "probe-misses = 20" "$@" >"$TMP/renetd.conf"
	DAEMON_FLAGS=(--config "$TMP/renetd.conf")
}

links_are_used() {
	local i sent

	for ((i = 1; i <= HOSTS; i++)); do
		sent=$(value $i kernel.source_link)
		await $i "kernel.source_link>$sent"
	done
}

# upgrade direct|tunnel|circuit first|last: where the coordinator's turn is.
upgrade() {
	local i order=(1 2 3 4)

	hosts_up 4
	if [[ $1 == circuit ]]; then
		ports_up 4
		write_settings "port = p"{0..3} "switch-driver = $PANEL"
	else
		write_settings "links = $1" "degree = 4"
	fi
	for i in 1 2 3 4; do
		old daemon_start $i
	done
	await 1-4 state==joined
	flow_start udp udp --interval 50000 1-2 2-3 3-4 4-1 2-4
	flow_start tcp tcp --rate 50000 3-1
	links_are_used

	[[ $2 == first ]] || order=(2 3 4 1)
	for i in "${order[@]}"; do
		# One that is killed leaves its table for the next to take over.
		if ((i % 2)); then daemon_kill "$i"; else daemon_stop "$i"; fi
		daemon_start "$i"
		await 1-4 state==joined
		await 1 coordinator.connected==4
		links_are_used
		assert_match "$(old ctl 3 nodes) $(ctl 4 nodes)" "${A[4]}.*${A[4]}"
	done
	old ctl 2 table >/dev/null
	old ctl 2 stats >/dev/null
	flow_stop tcp
	flow_stop udp
	expect_no_loss
}

# mixed today|released [4|6]: whose coordinator it is. Every other host is of the
# same release as that one, and all run the default policy on circuit ports.
mixed() {
	local i start=(daemon_start "old daemon_start")

	shaped_up 4 2 500 500 "${2:-4}"
	write_settings "port = p"{0,1} "switch-driver = $PANEL" {port,fixed}"-rate = 500kbit"
	[[ $1 == released ]] || start=("${start[1]}" "${start[0]}")
	for i in 1 2 3 4; do
		${start[i % 2]} $i
	done
	await 1-4 state==joined
	# With more partners than ports, the released policy may leave a host out.
	flow_start udp udp --interval 100000 1-2 2-3 3-4 4-1 2-1 3-2 4-3 1-4
	links_are_used
	use_pattern all 1
	measure udp --count 10 --interval 100000 "${FLOWS[@]}"
	expect_no_loss
	flow_stop udp
	expect_no_loss

	# Each pair has a host of each release, and comes to hold both its ports.
	flow_start tcp tcp {1-2,3-4}{,,,,,}
	wait_for pairs_hold_their_ports
	links_are_used
	flow_stop tcp
	expect received '>' 0

	daemon_stop 2
	daemon_stop 3
	await 1 coordinator.members==2
	use_pattern all 1
	measure udp --count 5 --interval 50000 "${FLOWS[@]}"
	expect_no_loss
	assert_match "$(old ctl 4 topology) $(ctl 1 topology)" "${A[4]}.*${A[4]}"
}

pairs_hold_their_ports() {
	local circuits

	circuits=$(ask "$PANEL" list)
	(($(grep -cE '[12]/p. .*[12]/p|[34]/p. .*[34]/p' <<<"$circuits") == 4))
}

stored_files_open() {
	local format table

	hosts_up 3 "$1"
	old ctl 3 configure --network "$NETWORK" --probe-interval 0
	old ctl 3 install pair "${A[3]}" "${A[1]}" via "${A[2]}" dev eth0 nexthop "${A[1]}" \
		up "${A[1]}" "$NETWORK" via "${A[1]}" down "${A[1]}" "${A[2]}" fixed \
		any "${A[1]}-${A[2]}" via "${A[2]}"
	[[ $RENET_COMMIT == 251eeb6 ]] || old ctl 3 install any "${A[3]%3}9" \
		way "${A[2]}" rate 1gbit weight 7 way "${A[2]}" lane 3 weight 8 way fixed weight 9
	table=$(old ctl 3 table)
	for format in --{,json}; do
		old ctl 3 table "$format" >"$TMP/table"
		ctl 3 reset
		ctl 3 install --file "$TMP/table"
		assert_eq "$(old ctl 3 table)" "$table" "the table"
		ctl 3 table "$format" | old ctl 3 install --replace --file -
	done

	write_settings
	old daemon_start 1
	old daemon_start 2
	await 1-2 state==joined
	flow_start udp udp --interval 50000 1-2 2-1
	old ctl 1 monitor --record "$TMP/recording" --count 6 >/dev/null
	flow_stop udp
	assert_eq "$(renetctl sim --json "$TMP/recording" | jq -c '[.nodes, .requests, .hops]')" \
		"$(old renetctl sim --json "$TMP/recording" | jq -c '[.nodes, .requests, .hops]')"
	assert_match "$(renetctl sim --json "$TMP/recording")" '"requests": *6'
}

# A link's load changes between two readings.
without_load() {
	sed 's/ load [^ ]*//'
}

tables_agree() {
	hosts_up 3
	ports_up 4
	write_settings "port = p"{0..3} "switch-driver = $PANEL"
	daemon_start 1
	daemon_start 2
	old daemon_start 3
	await 1-3 state==joined
	flow_start udp udp --interval 50000 1-2 2-3 3-1
	links_are_used
	flow_stop udp
	expect_no_loss
	assert_eq "$(ctl 2 table | without_load)" "$(old ctl 2 table | without_load)" "the table"
}
