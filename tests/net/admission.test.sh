# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Who may join, and what a member cannot do to the others.

# shellcheck source=tests/net/live.sh
. "$ROOT/tests/net/live.sh"

pair_up() {
	hosts_up 4
	DAEMON_FLAGS=("${PATIENT[@]}" "$@")
	daemon_start 1
	daemon_start 2
	daemon_start 3
	await 1-3 state==joined
	FLOWS=(2-3 3-2)
	run_traffic
	await 2-3 'kernel.source_link>0'
}

# stays_out REASON [FLAG...]: h4 is told why, has no table and can be reached.
stays_out() {
	: >"$TMP/h4.log"
	daemon_start 4 "${@:2}"
	wait_for logged 4 "$1"
	measure udp --count 5 4-2 2-4
	expect_no_loss
	await 4 state==connecting table.entries==0
	await 1 coordinator.members==3 coordinator.pairs==1
	daemon_kill 4
	ctl 4 unconfigure
}

wrong_key_or_settings() {
	pair_up
	make_key "$TMP/other"
	stays_out 'same key' --key-file "$TMP/other"
	await 1 'coordinator.counters.handshakes_failed>0'
	stays_out 'policy is splay on the joining host but weighted' --policy splay
	stays_out 'degree is 12 on the joining host but 24' --degree 12
	stays_out 'network is 10.77.0.0/24 on the joining host' --network 10.77.0.0/24
	nothing_was_lost
}

# The twin of h2 has a cable of its own to h1, where its ports tell it apart;
# on the bridge the two would fight over ARP before ReNet had a say.
duplicate_address() {
	pair_up
	ip_on 1 <<-END
		link add twin type veth peer name eth1 netns h4
		link set twin up
		route add ${A[2]} dev twin table 100
		rule add dport 20000-20999 table 100
	END
	ip_on 4 <<-END
		link set eth0 down
		addr flush dev eth0
		addr add ${A[2]}/16 dev eth1
		link set eth1 up
	END
	on 4 sysctl -qw net.ipv4.ip_local_port_range="20000 20999"
	daemon_start 4
	wait_for logged 4 "duplicate address.*${A[2]}"
	await 4 state==connecting table.entries==0
	await 2 state==joined 'table.entries>0'
	await 1 coordinator.members==3
	nothing_was_lost
}

resident_kib() {
	awk '$1 == "RssAnon:" { print $2 }' "/proc/${PID[$1]}/status"
}

prefix_scan() {
	local before after scan

	pair_up --report-rate 200
	add_sink 4
	daemon_start 4 --fixed-device eth0 --fixed-device sink
	await 4 state==joined
	before=$(resident_kib 1)
	traffic scan --count 32000 --interval 0 4-@10.77.128.1 &
	scan=$!
	await 1 'coordinator.counters.reports_ignored>0'
	flow_start fresh udp 3-1
	await 1 coordinator.pairs==2
	wait $scan
	await 4 'kernel.reports_shed>0' table.entries==0
	await 1 coordinator.members==4 coordinator.pairs==2
	after=$(resident_kib 1)
	((after > 0 && after - before < 1024)) || fail "the coordinator grew"
	nothing_was_lost
}

# use_keys COUNT FILE...: all reload, which is the COUNTth time.
use_keys() {
	local host

	(cd "$TMP" && cat "${@:2}" >key)
	for host in 1 2 3; do
		kill -HUP "${PID[host]}"
		wait_for logged $host "(: reloaded.*){$1}"
	done
}

key_rotation() {
	make_key "$TMP/old"
	make_key "$TMP/new"
	cp -p "$TMP/old" "$TMP/key"
	pair_up --links "$1"
	use_keys 1 old new
	use_keys 2 new old
	use_keys 3 new
	await 1-3 state==joined
	await 2-3 table.links_up==1
	stays_out 'same key' --key-file "$TMP/old"
	nothing_was_lost
}

testcase wrong_key_or_settings
extracase duplicate_address
extracase prefix_scan
testcase key_rotation direct
extracase key_rotation tunnel
