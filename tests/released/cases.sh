# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# The first release, from $RENET_RELEASED, among today's programs.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# old COMMAND...
old() {
	PATH=$RENET_RELEASED:$PATH "$@"
}

# Both releases read this one file, and the key that the first one made.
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

stored_files_open() {
	local format table

	hosts_up 3 "$1"
	old ctl 3 configure --network "$NETWORK" --probe-interval 0
	old ctl 3 install pair "${A[3]}" "${A[1]}" via "${A[2]}" dev eth0 nexthop "${A[1]}" \
		up "${A[1]}" "$NETWORK" via "${A[1]}" down "${A[1]}" "${A[2]}" fixed \
		any "${A[1]}-${A[2]}" via "${A[2]}"
	table=$(old ctl 3 table)
	for format in --{,json}; do
		old ctl 3 table "$format" >"$TMP/table"
		ctl 3 reset
		ctl 3 install --file "$TMP/table"
		assert_eq "$(ctl 3 table)" "$table" "the table"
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

# Last, since all hosts of a guest share the module.
released_module() {
	hosts_up 3
	ports_up 4
	rmmod renet
	insmod "$RENET_RELEASED/renet.ko"
	write_settings "port = p"{0..3} "switch-driver = $PANEL"
	daemon_start 1
	daemon_start 2
	old daemon_start 3
	await 1-3 state==joined
	flow_start udp udp --interval 50000 1-2 2-3 3-1
	links_are_used
	flow_stop udp
	expect_no_loss
	assert_eq "$(ctl 2 table)" "$(old ctl 2 table)" "the table"
}
