# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# renetd on a system that is short of descriptors, or strict about ciphers.

no_descriptors() {
	local fds

	hosts_up 1
	network_up --metrics 9747 --timeout 20000
	fds=("/proc/${PID[1]}/fd/"*)
	prlimit --pid "${PID[1]}" --nofile=3:
	on 1 bash -c 'exec 3<>/dev/tcp/127.0.0.1/9747 4<>/dev/tcp/10.77.0.1/7474'
	! ctl 1 status --timeout 1000 || fail "it had a descriptor"
	wait_for logged 1 "cannot accept a request for metrics: Too many open files"
	wait_for logged 1 "cannot accept a status query"
	wait_for logged 1 "cannot accept an agent"
	(($(wc -l <"$TMP/h1.log") < 20)) || fail "the log is flooded"
	prlimit --pid "${PID[1]}" --nofile=$((${#fds[@]} + 20)):
	await 1 state==joined
}

# with_policy SETTING COMMAND...
with_policy() {
	printf '%s\n' openssl_conf=a '[a]' ssl_conf=b '[b]' system_default=c '[c]' "$1" \
		>"$TMP/openssl.cnf"
	OPENSSL_CONF=$TMP/openssl.cnf "${@:2}"
}

openssl_policies() {
	hosts_up 3
	daemon_start 1
	with_policy CipherString=DEFAULT:@SECLEVEL=4 daemon_start 2
	await 1-2 state==joined
	with_policy MaxProtocol=TLSv1.2 daemon_start 3
	wait_for logged 3 "no protocols available.*OpenSSL's policy"
	! logged 3 "same key" || fail "the key is blamed"
}

testcase no_descriptors
testcase openssl_policies
