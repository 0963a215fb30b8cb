# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# What takes a stock kernel of its own: signatures, once enforced, stay so.

first_use_loads_the_module() {
	rmmod renet
	hosts_up 2
	test ! -d /sys/module/renet
	network_up --metrics 9747
	test -d /sys/module/renet
}

scrape() {
	local host

	measure udp --count 3 1-2
	await 1 'coordinator.requests>0'
	for host in 1 2; do
		on $host curl -sf --noproxy '*' http://127.0.0.1:9747/metrics \
			>"$RENET_OUTPUT/metrics$host"
	done
	daemon_stop 2
	daemon_stop 1
}

# Secure Boot has this same effect on modules.
an_unsigned_module_draws_advice() {
	local advice='Secure Boot.*mokutil --import|mokutil --import.*Secure Boot'

	rmmod renet
	echo 1 >/sys/module/module/parameters/sig_enforce
	assert_fails 'Key was rejected' modprobe renet
	assert_fails "$advice" ctl 1 doctor
	assert_fails "$advice" ctl 1 show
	assert_fails "$advice" on 1 renetd --network "$NETWORK" \
		--coordinator "${A[1]}" --key-file "$TMP/key"
	grep 'mokutil --import' "$ROOT/Documentation/deployment.rst"
}

in_the_guest() {
	first_use_loads_the_module
	scrape
	an_unsigned_module_draws_advice
}

stock_kernel() {
	local name

	# shellcheck source=tests/packaging/lib.sh
	. "$ROOT/tests/packaging/lib.sh"
	env -u RENET_TMP "$ROOT/tests/vm/run" --kernel 6.1 --output "$TMP" -- \
		"$ROOT/tests/net/case" "$ROOT/tests/packaging/guest.sh" in_the_guest

	# Installing the package would start a server.
	once "$CACHE/prometheus" unpack prometheus
	"$CACHE/prometheus/usr/bin/promtool" check metrics <"$TMP/metrics1"
	"$CACHE/prometheus/usr/bin/promtool" check metrics <"$TMP/metrics2"
	sed -n '/^Queries/,$ s/^    \(.*\)/  - { record: query, expr: "\1" }/p' \
		"$ROOT/Documentation/metrics.rst" |
		sed '1i groups:\n- name: manual\n  rules:' >"$TMP/rules"
	assert_match "$("$CACHE/prometheus/usr/bin/promtool" check rules --lint=none "$TMP/rules")" \
		'SUCCESS: [1-9]'
	# These need circuit ports; ways.test.sh and views.test.sh in tests/net have them.
	while read -r name; do
		[[ ! $name =~ ^renet_(link_|way_|network_gain|network_bad_port) ]] || continue
		grep -q "^${name//NAME/[a-z_]*}[ {]" "$TMP/metrics1" ||
			fail "the manual has $name, but the coordinator does not"
	done < <(grep -o 'renet_[a-zA-Z_]*' "$ROOT/Documentation/metrics.rst")
}
