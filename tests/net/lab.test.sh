# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# renet-lab and its module, and the tutorial that uses them.

export PYTHONPATH=${RENET_BUILD-}

traces() {
	pgrep -l renet || :
	pgrep -l 'iperf|sleep' || :
	pgrep -fa 'mininet:' || :
	ip -br link
	find /tmp -mindepth 1 -maxdepth 1 -name 'tmp*' ! -name 'tmp.*'
	find /run -name '*.sock'
}

traces_are() {
	[[ $(traces) == "$1" ]]
}

experiment_runs_iperf() {
	local before output

	before=$(traces)
	output=$("$ROOT/userspace/examples/experiment.py" 2>&1)
	assert_match "$output" "[1-9]\.[0-9]+ Mbit/s.*\['10.77.0.1', '10.77.0.2'\]"
	assert_eq "$(traces)" "$before" "what is left"
}

# The lines after a prompt in the tutorial, as they stand.
tutorial_works() {
	local page=$ROOT/Documentation/own-policy.rst output

	cd "$TMP" || return
	ln -s "$ROOT/userspace" .
	sed -n 's/^    mininet> //p' "$page" >typed
	sed -n '/^    [$#] /{:a; /\\$/{N; ba}; s/^    . //p}' "$page" >commands
	output=$(bash -e commands <typed 2>&1) || fail "$output"
	assert_match "$output" 'command +fixed +expander.*\[SUM\].*receiver.*2 x 1mbit'
	[[ $output != *refused* ]]
}

# killed SIGNAL
killed() {
	local before lab

	before=$(traces)
	mkfifo "$TMP/typed"
	renet-lab --hosts 2 --ports 1 --web <>"$TMP/typed" &>"$TMP/lab.log" &
	lab=$!
	[[ $1 == KILL ]] || echo 'h2 setsid -f sleep 1000' >"$TMP/typed"
	echo pingall >"$TMP/typed"
	# In a busy guest, Mininet takes over a minute to start.
	PATIENCE=300 wait_for grep -q ' 0% dropped' "$TMP/lab.log"
	kill "-$1" $lab
	wait_for traces_are "$before"
}

bad_flags_are_explained() {
	assert_fails 'hosts must be a whole number from 2' renet-lab --hosts 1
	assert_fails 'port rate must be a rate' renet-lab --port-rate fast
	assert_fails 'no renetd runs in the mode off' renet-lab --hosts 2 --mode off --web
	assert_fails 'too few ports' renet-lab -- --policy splay
}

# lab_case FUNCTION [ARG...]: of tests/lab/cases.py.
lab_case() {
	"$ROOT/tests/lab/cases.py" "$@"
}

# without_the_module FUNCTION [ARG...]
without_the_module() {
	rmmod renet
	lab_case "$@"
	test ! -d /sys/module/renet
}

the_prompt_outlives_its_commands() {
	local output

	output=$(env -u SHELL renet-lab --hosts 2 --ports 1 2>&1 <<-END
		h1 echo the fixed and the optical one
		py print(h1.popen("echo \$((6 * 7))", shell=True).communicate()[0], flush=True)
		dpctl show
		renetd stop h9
		renetd restart h2
		pingall
	END
	) || fail "$output"
	assert_match "$output" "the fixed and the optical one.*b'42.*no host 'h9'.* 0% dropped"
}

time_limit 600
testcase experiment_runs_iperf
extracase the_prompt_outlives_its_commands
extracase without_the_module ports_stay_dark
extracase without_the_module ecmp_hashes_flows
extracase lab_case daemons_stop_and_start
extracase tutorial_works
extracase killed TERM
extracase killed KILL
extracase bad_flags_are_explained
