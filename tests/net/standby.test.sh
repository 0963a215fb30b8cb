# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# A standby coordinator, with the keepalived configuration that is shipped.

FLOATING=10.77.0.254

# keepalived runs a check only from directories that none but root can write.
keepalived_start() {
	# It also closes every possible descriptor before each check.
	ulimit -n 1024
	install -D -t /run/standby "$(command -v renetctl)"
	# On a busy machine a guest may take many seconds over one check.
	sed "s,192\.0\.2\.254/32,$FLOATING,; s/interval 2/interval 4/
		s/timeout 10/timeout $PATIENCE/; s/ status/& --timeout 30000/" \
		"$ROOT/userspace/service/keepalived.conf" >"$TMP/keepalived$1.conf"
	PATH=/run/standby:$PATH on "$1" keepalived --dont-fork --vrrp --no-syslog \
		--log-console --use-file "$TMP/keepalived$1.conf" \
		--pid "$TMP/parent$1.pid" --vrrp_pid "$TMP/vrrp$1.pid" \
		&>"$TMP/keepalived$1.log" &
}

keepalived_signal() {
	kill "-$2" "$(<"$TMP/vrrp$1.pid")"
}

# Sets HOLDER, if just one of the two has the address.
one_holder() {
	local host holders=''

	for host in 1 2; do
		[[ ! $(ip -n h$host addr show to $FLOATING) ]] || holders+=$host
	done
	[[ $holders == ? ]] && HOLDER=$holders
}

epoch_of() {
	[[ $(ctl "$1" show --json) =~ \"epoch\":\ *([0-9]+) ]] &&
		echo "${BASH_REMATCH[1]}"
}

# takes_over HOST OLD-EPOCH: it has the busy hosts, and goes on adjusting.
takes_over() {
	local changes epoch host

	await "$1" "coordinator.epoch>$2" 'coordinator.connected>=6'
	changes=$(value "$1" coordinator.link_changes)
	await "$1" "coordinator.link_changes>$((changes + 20))"
	epoch=$(value "$1" coordinator.epoch)
	for host in 3 4; do
		wait_for has_epoch $host "$epoch"
	done
}

has_epoch() {
	[[ $(epoch_of "$1") == "$2" ]]
}

standby_up() {
	hosts_up 7
	COORDINATOR=$FLOATING
	DAEMON_FLAGS=(--policy splay --timeout 8000 --grace 120000)
	for host in {1..7}; do
		daemon_start "$host"
	done
	await 1-7 state==connecting
	keepalived_start 1
	keepalived_start 2
	wait_for checks_passed 1 1
	wait_for checks_passed 2 1
	await 1-7 state==joined
	wait_for one_holder
	# Enough partners for the hub to stay large with one of them gone.
	flow_start hub udp --seed 1 --interval 20000 3-{1,2,4,5,6,7} {4,5,6}-3
	takes_over "$HOLDER" 0
}

# Only renetd dies, so it is the health check that moves the address.
crash() {
	local old=$HOLDER new=$((3 - HOLDER)) epoch

	epoch=$(value "$old" coordinator.epoch)
	daemon_kill "$old"
	takes_over $new "$epoch"
	daemon_start "$old"
	await "$old" state==joined coordinator==null
	wait_for checks_passed "$old" 2
	one_holder
	assert_eq "$HOLDER" $new "the holder of the address"
}

checks_passed() {
	local pattern="(Entering BACKUP.*){$2}"

	[[ -e $TMP/keepalived$1.log && $(<"$TMP/keepalived$1.log") =~ $pattern ]]
}

# The whole host stalls and keeps the address, so there are two coordinators.
stall() {
	local old=$HOLDER new=$((3 - HOLDER)) stale fresh mac

	stale=$(value "$old" coordinator.epoch)
	keepalived_signal "$old" STOP
	kill -STOP "${PID[old]}"
	takes_over $new "$stale"
	fresh=$(value $new coordinator.epoch)

	kill -CONT "${PID[old]}"
	await "$old" coordinator.connected==1 "coordinator.epoch==$stale"
	takes_over $new "$stale"
	assert_eq "$(epoch_of 4)" "$fresh" "the epoch of a table"

	# A host that strays to the stale one makes it drop what it remembers.
	mac=$(ip -n "h$old" -j link show eth0 | jq -r '.[0].address')
	ip -n h4 neigh replace $FLOATING lladdr "$mac" dev eth0
	await "$old" "coordinator.epoch>$fresh"
	(($(epoch_of 4) >= fresh)) || fail "the table of h4 went back in time"
	ip -n h4 neigh del $FLOATING dev eth0

	keepalived_signal "$old" CONT
	wait_for one_holder
	await "$HOLDER" coordinator.connected==7
	await $((3 - HOLDER)) coordinator==null
	takes_over "$HOLDER" "$fresh"
}

take_over() {
	standby_up
	crash
	stall
	flow_stop hub
	expect_no_loss
	expect hops_max '>' 1
	await 3-7 counters.grace_expiries==0
}

the_example_serves_ipv6() {
	hosts_up 1 6
	FLOATING=fd77::fe COORDINATOR=fd77::fe
	daemon_start 1
	await 1 state==connecting
	keepalived_start 1
	await 1 state==joined
}

check_fails() {
	! ctl 1 status &>/dev/null
}

a_holder_that_cannot_listen_is_unhealthy() {
	local squatter

	hosts_up 1
	COORDINATOR=$FLOATING
	daemon_start 1
	await 1 state==connecting
	nsenter --net=/run/netns/h1 python3 -Sc 'import socket, time
s = socket.create_server(("", 7474)); print(flush=True); time.sleep(300)' >"$TMP/up" &
	squatter=$!
	wait_for test -s "$TMP/up"
	ctl 1 status
	ip -n h1 addr add "$FLOATING/32" dev eth0
	wait_for check_fails
	assert_fails "cannot coordinate" ctl 1 status
	kill $squatter
	await 1 state==joined
	ctl 1 status
}

the_check_covers_both_families() {
	hosts_up 1 dual
	daemon_start 1
	await 1 state==joined
	use_family 6
	daemon_start 1
	wait_for ctl 1 -6 status
	ctl 1 status
	kill -STOP "${PID[1]}"
	assert_fails "does not answer" ctl 1 status --timeout 500
}

extracase take_over
extracase the_example_serves_ipv6
extracase a_holder_that_cannot_listen_is_unhealthy
extracase the_check_covers_both_families
