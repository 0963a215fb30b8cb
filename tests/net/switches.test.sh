# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Two coordinators on one switch.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# switch_up panel|ovs HOSTS: sets DRIVER.
switch_up() {
	DEGREE=4 DRIVER=$PANEL
	hosts_up "$2"
	ports_up 4
	[[ $1 == ovs ]] || return 0
	ovs_up
	DRIVER="renet-switch-ovs optical"
}

# tell REQUEST: to the driver that stays running. Prints its last line.
tell() {
	local line

	echo "1 $*" >&"$TO_OLD"
	while read -r line <&"$FROM_OLD" && [[ $line == "1 circuit"* ]]; do :; done
	echo "${line#1 }"
}

stale_requests_are_refused() {
	local a=10.77.0.1/p0 b=10.77.0.2/p0 c=10.77.0.2/p1 d=10.77.0.1/p1

	switch_up "$1" 2
	mkfifo "$TMP"/{to,from}
	$DRIVER <"$TMP/to" >"$TMP/from" &
	exec {TO_OLD}>"$TMP/to" {FROM_OLD}<"$TMP/from"
	assert_eq "$(tell hello 1) $(tell list)" "ok ok"
	ask "$DRIVER" "connect $a $c" >/dev/null
	assert_match "$(tell connect $a $b)" "another circuit"

	ask "$DRIVER" "disconnect $a $c" >/dev/null
	assert_eq "$(tell connect $a $b)" ok
	ask "$DRIVER" "disconnect $a $b" "connect $a $c" "connect $b $d" >/dev/null
	assert_match "$(tell disconnect $a $b)" "another circuit"
	assert_eq "$(ask "$DRIVER" list | grep -c ^circuit)" 2 "the number of circuits"
}

odd_open_vswitch() {
	switch_up ovs 2
	mkdir "$TMP/bin"
	printf '#!/bin/sh\necho "a warning" >&2\nexec %s "$@"\n' "$(command -v ovs-vsctl)" \
		>"$TMP/bin/ovs-vsctl"
	chmod +x "$TMP/bin/ovs-vsctl"
	assert_eq "$(PATH=$TMP/bin:$PATH ask "$DRIVER" "hello 1")" ok
	ovs-vsctl set Interface h2p1 'external_ids:renet-label="10.77.0.2/p0"'
	assert_match "$(ask "$DRIVER" "connect 10.77.0.1/p0 10.77.0.2/p0")" "two ports have the label"
}

# Each half has a coordinator, and circuits from before that cross the cut.
network_is_cut_in_two() {
	local j old=()

	switch_up "$1" 4
	for j in 0 1 2 3; do
		old+=("connect ${A[1]}/p$j ${A[2]}/p$j" "connect ${A[3]}/p$j ${A[4]}/p$j")
	done
	ask "$DRIVER" "${old[@]}" >/dev/null
	printf '%s\n' "link add br1 up type bridge" "link set h"{2,4}" master br1" | ip_on fixed
	COORDINATOR=10.77.0.254
	ip -n h1 addr add $COORDINATOR/32 dev eth0
	ip -n h2 addr add $COORDINATOR/32 dev eth0
	network_up "${PORTS[@]}" --switch-driver "$DRIVER" --timeout 5000 --grace 5000 --verbose
	wait_for logged 2 'circuits exist.*circuits exist.*circuits exist'
	flow_start left udp --interval 20000 1-3 3-1
	await 3 'kernel.source_link>0'
	flow_start right udp --interval 50000 2-4
	await 2 'kernel.source_link>20'
	flow_stop right
	expect_no_loss
	flow_stop left
	expect_no_loss
}

time_limit 600
testcase stale_requests_are_refused ovs
extracase stale_requests_are_refused panel
extracase odd_open_vswitch
extracase network_is_cut_in_two ovs
extracase network_is_cut_in_two panel
