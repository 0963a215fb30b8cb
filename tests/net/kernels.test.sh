# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# What differs between the kernels that ReNet runs on.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# IPv6 with fragments, since that is where the kernels' calls differ.
relays_and_fragments() {
	use_policy weighted
	hosts_up 6 6
	ports_up "$DEGREE"
	watch_fixed fixed
	ip -n h2 link set p0 mtu 1400
	network_up "${POLICY[@]}" "${PORTS[@]}" --switch-driver "$PANEL"
	assert_links_carry_star
	measure udp --size 4000 --count 5 "${STAR[@]}"
	expect_no_loss
}

# Where the module expects no warning, one would end this guest.
geneve_causes_no_panic() {
	local renetd=(--network 10.77.0.0/16 --coordinator 10.77.1.2 --key-file "$TMP/key"
		--links tunnel) warns=N

	[[ $RENET_KERNEL != 6.12 ]] || warns=Y
	router_up 2
	make_key "$TMP/key"
	assert_eq "$(</sys/module/renet/parameters/geneve_warns)" $warns geneve_warns
	echo 1 >/proc/sys/kernel/panic_on_warn
	trap 'echo 0 >/proc/sys/kernel/panic_on_warn' EXIT
	if [[ $warns == Y ]]; then
		assert_fails 'failure +geneve .*panic_on_warn' ctl 1 doctor -- "${renetd[@]}"
		assert_fails 'panic_on_warn would make that a panic' on 1 timeout 20 renetd "${renetd[@]}"
		return
	fi
	network_up --links tunnel
	flow_start pair udp 1-2 2-1
	await 1-2 'kernel.source_link>0'
	[[ $(ctl 1 doctor -- "${renetd[@]}") != *geneve* ]]
}

without_geneve_the_other_links_work() {
	local rule=/run/modprobe.d/no-geneve.conf

	wait_for modprobe -r geneve
	echo 'install geneve /bin/false' >$rule
	# shellcheck disable=SC2064
	trap "rm $rule" EXIT
	hosts_up 2
	make_key "$TMP/key"
	assert_fails 'this kernel has no Geneve' on 1 timeout 20 renetd --network "$NETWORK" \
		--coordinator "${A[1]}" --key-file "$TMP/key" --links tunnel
	network_up
	flow_start pair udp 1-2
	await 1 'kernel.source_link>0'
}

guests 5.10
extracase without_geneve_the_other_links_work
guests 5.10 newest
testcase relays_and_fragments
guests 5.10 6.1 newest
extracase geneve_causes_no_panic
guests 6.12
testcase geneve_causes_no_panic
