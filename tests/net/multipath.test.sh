# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2016,SC2119
# "renetctl run", and renetd's management of MPTCP.

# shellcheck source=tests/net/multipath/lib.sh
. "$ROOT/tests/net/multipath/lib.sh"

PROTOCOL='import socket; print(socket.socket().getsockopt(socket.SOL_SOCKET, socket.SO_PROTOCOL))'

mptcp_state() {
	printf 'mptcp %s show\n' endpoint limits | ip_on "$1"
	on "$1" sysctl net.mptcp.pm_type
	on "$1" ss -Hltn sport 7478
}

doctor_says() {
	[[ $(ctl "$1" doctor 2>&1 || :) =~ $2 ]]
}

status_of() {
	local status=0

	"$@" 2>/dev/null || status=$?
	echo $status
}

is_the_program() {
	local pid

	assert_eq "$(status_of "${RUN[@]}" sh -c 'exit 7')" 7
	assert_eq "$(status_of "${RUN[@]}" "$TMP/absent")" 127
	assert_eq "$(status_of "${RUN[@]}" "$TMP")" 126
	assert_eq "$(status_of renetctl run)" 2
	assert_eq "$("${RUN[@]}" printf '%s|' --help 'a b')" '--help|a b|'
	"${RUN[@]}" sh -c 'echo $$ >"$0"; exec sleep 60' "$TMP/pid" &
	pid=$!
	wait_for test -s "$TMP/pid"
	assert_eq "$(<"$TMP/pid")" $pid "the process id"
	kill -USR1 $pid
	wait $pid && fail "it outlived the signal"
	assert_eq "$(GODEBUG=a=1 "${RUN[@]}" "${RUN[@]}" printenv GODEBUG)" a=1,multipathtcp=1
	assert_eq "$(GODEBUG=multipathtcp=0 "${RUN[@]}" printenv GODEBUG)" multipathtcp=0
	assert_match "$(LD_PRELOAD=libm.so.6 "${RUN[@]}" printenv LD_PRELOAD)" '^libm.so.6:'
}

keeps_programs_working() {
	local options=(python3 -S "$ROOT/tests/net/multipath/options.py")

	hosts_up 1
	assert_eq "$(on 1 "${RUN[@]}" python3 -Sc "$PROTOCOL")" 262 "the protocol"
	on 1 "${options[@]}" >"$TMP/plain"
	on 1 "${RUN[@]}" "${options[@]}" >"$TMP/converted"
	diff "$TMP/plain" "$TMP/converted" || fail "a program can tell the difference"
	set_sysctl 1 net.mptcp.enabled=0
	assert_eq "$(on 1 "${RUN[@]}" python3 -Sc "$PROTOCOL")" 6 "the protocol without MPTCP"
}

is_managed() {
	[[ $(mptcp_state 1) == *"pm_type = 1"*LISTEN* ]]
}

state_is() {
	[[ $(mptcp_state 1) == "$1" ]]
}

undoes_its_own() {
	local before

	shaped_up 1 2 2000 2000 "$1"
	before=$(mptcp_state 1)
	multipath_up
	is_managed || fail "renetd does not manage MPTCP"
	daemon_kill 1
	multipath_up
	is_managed || fail "renetd took what it left for an operator's"
	daemon_stop 1
	assert_eq "$(mptcp_state 1)" "$before" "MPTCP after a stop"

	multipath_up
	daemon_kill 1
	multipath_up --no-multipath
	assert_eq "$(mptcp_state 1)" "$before" "MPTCP after a crash"
}

# leaves_the_operators COMMAND...: which sets MPTCP up.
leaves_the_operators() {
	local before

	shaped_up 1 2 2000 2000
	on 1 "$@"
	before=$(mptcp_state 1)
	multipath_up
	assert_eq "$(mptcp_state 1)" "$before" "MPTCP while renetd runs"
	doctor_says 1 'somebody else has set MPTCP up' || fail "doctor is silent"
	daemon_stop 1
	assert_eq "$(mptcp_state 1)" "$before" "MPTCP after a stop"
}

yields_to_a_later_operator() {
	local theirs endpoint=(ip -n h1 mptcp endpoint)

	shaped_up 1 2 2000 2000
	"${endpoint[@]}" add "${A[1]}" id 1 subflow
	theirs=$(mptcp_state 1)
	multipath_up
	"${endpoint[@]}" flush
	wait_for is_managed
	"${endpoint[@]}" add "${A[1]}" id 1 subflow
	wait_for state_is "$theirs"
}

has_subflows() {
	(($(on 1 ss -Htn state established dst "[${A[2]}]" not sport 7474 | wc -l) == $1))
}

# every_port_gets_a_subflow FAMILY SERVER-ADDRESS: the server stops listening.
every_port_gets_a_subflow() {
	shaped_up 2 4 500 500 "$1"
	multipath_up --probe-misses 15
	on 2 "${RUN[@]}" "${PEER[@]}" serve "$2" "$TMP/listening" &
	wait_for test -e "$TMP/listening"
	on 1 "${RUN[@]}" "${PEER[@]}" exchange "${A[2]}" 600 &
	wait_for has_subflows 5
}

strangers_get_none() {
	shaped_up 2 4 2000 2000
	HOSTS=1
	multipath_up
	peers copy 500000
	expect intact == 1
	assert_match "$(on 2 nstat -asz MPTcpExtMPCapableACKRX MPTcpExtMPJoinSynRx)" \
		'ACKRX +1 .*JoinSynRx +0 '
}

outruns_any_one_way() {
	bulk_rate 1-2
	echo "$KBPS kbit/s"
	((KBPS > 1500))
}

one_connection_takes_many_ways() {
	shaped_up 2 4 500 500 "$1"
	multipath_up --probe-misses 15
	wait_for outruns_any_one_way
}

# copy_outlives COMMAND...: which is run in the middle of it.
copy_outlives() {
	shaped_up 2 4 2000 2000
	multipath_up --probe-misses 15
	(wait_for test -e "$TMP/under-way" && "$@") &
	peers copy 6000000 "$TMP/under-way"
	expect intact == 1
}

stop_receivers_renetd() {
	kill "${PID[2]}"
}

# explains REGEX SERVER CLIENT: each is "run" or "plain".
explains() {
	local -A start=([run]='renetctl run --' [plain]=env)
	local server client

	rm -f "$TMP/listening"
	# shellcheck disable=SC2086
	on 2 ${start[$2]} "${PEER[@]}" serve "${A[2]}" "$TMP/listening" &
	server=$!
	wait_for test -e "$TMP/listening"
	# shellcheck disable=SC2086
	on 1 ${start[$3]} "${PEER[@]}" copy "${A[2]}" 1200000 >"$TMP/result" &
	client=$!
	wait_for doctor_says 1 "$1"
	wait $client $server
	read_result "$(<"$TMP/result")"
	expect intact == 1
}

gains_nothing_and_says_why() {
	shaped_up 2 2 1000 1000
	multipath_up --probe-misses 15
	explains "python3 .* does not use MPTCP" plain plain
	explains "asked for MPTCP, but ${A[2]} answered with plain TCP" plain run
	on 2 nft 'table inet t { chain c { type filter hook input priority 0; tcp dport 7478 drop; }; }'
	explains "python3 .* only one subflow" run run
	doctor_says 2 'does not accept incoming tcp port 7478' || fail "doctor missed the firewall"
	set_sysctl 1 net.mptcp.enabled=0
	explains "MPTCP is turned off" run run
}

testcase is_the_program
testcase keeps_programs_working
testcase undoes_its_own 4
extracase undoes_its_own 6
extracase leaves_the_operators ip mptcp limits set subflows 3
extracase leaves_the_operators sysctl net.mptcp.pm_type=1
extracase yields_to_a_later_operator
extracase every_port_gets_a_subflow 4 10.77.0.2
extracase every_port_gets_a_subflow 4 ::
extracase every_port_gets_a_subflow 6 ::
extracase strangers_get_none
testcase one_connection_takes_many_ways 4
extracase one_connection_takes_many_ways 6
extracase copy_outlives cut_circuit h1p0
extracase copy_outlives stop_receivers_renetd
extracase gains_nothing_and_says_why

guests 6.12
extracase keeps_programs_working
extracase every_port_gets_a_subflow 4 ::
extracase every_port_gets_a_subflow 6 ::
extracase one_connection_takes_many_ways 4
