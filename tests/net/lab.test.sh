# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# renet-lab and its module, and the tutorial that uses them.

export PYTHONPATH=${RENET_BUILD:-$ROOT/userspace/lab}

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
	assert_match "$output" 'ReNet +fixed +ecmp.*\[SUM\].*receiver.*2 x 1mbit'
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

# Each step must wait for the one before it, so they take 3 s and not 1.2.
replay_keeps_dependencies() {
	local flags=(--degree 1 --port-rate 8gbit --fixed-rate 8gbit --json) live

	cat >"$TMP/job.csv" <<-END
		id,after,time,src,dst,bytes,iteration
		a,,0,x,y,800000000,1
		think,a,0.2,,,,1
		b,think,0,y,z,800000000,2
		c,a b,0.4,z,x,800000000,2
	END
	live=$(renet-lab replay "$TMP/job.csv" --mode "$1" "${flags[@]}" --lab-rate 1mbit \
		--completions "$TMP/live.csv")
	renetctl flowsim "$TMP/job.csv" --policy fixed "${flags[@]}" \
		--completions "$TMP/model.csv" >"$TMP/model.json"
	echo "$live"
	jq -e --slurpfile model "$TMP/model.json" '$model[0] as $m |
		([.flows, .unfinished, .bytes, .hosts, .port_rate, .fct_by_size[].flows] ==
			($m | [.flows, .unfinished, .bytes, .hosts, .port_rate, .fct_by_size[].flows]))
		and .makespan > 0.75 * $m.makespan and (.iterations.times | add) - .makespan < 1e-6
		and (.iterations.times | length) == 2 and .rate_scale == 1 / 8000' <<<"$live"
	assert_eq "$(cut -d , -f 1,2 "$TMP/live.csv")" "$(cut -d , -f 1,2 "$TMP/model.csv")"
	assert_eq "$(awk -F , 'NR > 2 { printf "%.3f ", $3 - end } { end = $4 }' "$TMP/live.csv")" \
		'0.200 0.400 ' "the waits between flows"
}

replay_is_cut_short() {
	printf '%s\n' time,src,dst,bytes 0,a,b,1000 0,b,a,1000000000 100,a,b,1 >"$TMP/flows.csv"
	renet-lab replay "$TMP/flows.csv" --mode off --port-rate 1mbit --fixed-rate 1mbit --until 5 \
		--json --completions "$TMP/live.csv" | tee /dev/stderr |
		jq -e '.flows == 1 and .unfinished == 2 and .makespan == 5 and .fixed_share > 0.9 and
			.bytes > 30000 and .bytes < 700000'
	assert_match "$(<"$TMP/live.csv")" $'\n2,1000000000,0.0*,\n'
}

bad_replays_are_explained() {
	cd "$TMP" || return
	printf '%s\n' time,src,dst,bytes 0,a,b,1 0,b,c,1 >flows.csv
	printf '%s\n' id,after,src,dst,bytes a,b,x,y,1 b,a,y,x,1 >cycle.csv
	assert_fails 'name the file' renet-lab replay
	assert_fails 'cycle|wait for each other' renet-lab replay cycle.csv
	assert_fails 'has 3 hosts, but the lab is to have 2' renet-lab replay flows.csv --hosts 2
	assert_fails 'is the workload itself' renet-lab replay flows.csv --completions ./flows.csv
	assert_fails 'raise --lab-rate' renet-lab replay flows.csv --port-rate 100gbit
}

time_limit 600
extracase experiment_runs_iperf
extracase the_prompt_outlives_its_commands
extracase without_the_module ports_stay_dark
extracase without_the_module ecmp_hashes_flows
extracase lab_case daemons_stop_and_start
testcase replay_keeps_dependencies renet
extracase replay_keeps_dependencies ecmp
extracase replay_keeps_dependencies off
extracase replay_is_cut_short
extracase bad_replays_are_explained
extracase tutorial_works
extracase killed TERM
extracase killed KILL
extracase bad_flags_are_explained

guests host
testcase lab_case rates_are_read_as_renetctl_reads_them
testcase lab_case steps_run_as_in_flowsim
