#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# renetctl sim and gen, as a user runs them.
# shellcheck disable=SC2317 # the cases are called by name
set -u
# shellcheck source=tests/sim/lib.sh
. "${0%/*}/lib.sh"

# Four nodes make D = 2. Each pair pays D and a link once, then goes direct.
costs_follow_the_definition() {
	printf 'a b\nb a\na b\nc c\nc d\n' | sim - --policy splay --json | holds '
		.nodes == 4 and .requests == 4 and .pairs == 2 and
		.ordered_pairs == 3 and .skipped.self_pairs == 1 and
		.degree == 24 and .hops == 1.5 and .link_changes == 0.5 and
		.cost == 2 and .fixed_network == 2 and
		.fixed_network_share == 0.5 and .resets == 0 and
		.max_degree == 1 and .max_entries == 1 and
		.coordinator_messages == 2 and
		.route_length == {p50: 1, p90: 2, p99: 2, max: 2} and
		.entropy == {src: 1.5, dst: 1.5, joint: 1.5,
			dst_given_src: 0, src_given_dst: 0} and
		.suggested == {sparsity: 0.5, degree: 12} and
		(has("baselines") or has("sweep") | not)'
}

windows_add_up() {
	gen sparse --nodes 50 --requests 2500 | sim - --window 1000 --json | holds '
		[.windows[].requests] == [1000, 1000, 500] and
		(([.windows[] | .cost * .requests] | add) - .cost * .requests |
			near(0; 1e-6))'
}

a_recording_is_read_with_its_weights() {
	printf '%s\n' time,src,dst,packets,bytes 1.5,10.0.0.1,10.0.0.2,1,100 \
		1.6,10.0.0.1,10.0.0.2,3,300 1.7,10.0.0.3,10.0.0.4,4,400 >live.csv
	sim live.csv --policy splay --weight packets --json |
		holds '.requests == 3 and .weighted_hops == 13 / 8'
}

a_sweep_equals_separate_runs() {
	gen sparse --nodes 200 --pairs 900 >t.csv
	sim t.csv --degree 12 --baselines --json >one.json
	sim t.csv --sparsity 1 --sweep 12,48 --baselines --json |
		jq --slurpfile one one.json '{sweep, one: $one[0]}' | holds '
		[.sweep[].degree] == [12, 48] and .sweep[0].cost == .one.cost and
		.sweep[0].baselines == .one.baselines and
		(.one.baselines | keys) ==
			["b_matching", "expander", "splaynet", "static"]'
	sim t.csv --sweep 12 --baselines >out
	grep -q 'ReNet, degree 12' out
}

only_the_order_of_ids_matters() {
	gen sparse --nodes 200 >t.csv
	awk -F, 'NR > 1 { print "10.0.0." $1, "10.0.0." $2 }' t.csv | gzip >t.gz
	diff <(sim t.csv --json | jq "del(.input)") <(sim - --json <t.gz | jq "del(.input)")
}

gzip_keeps_a_name_that_does_not_matter() {
	gen grid --nodes 100 >.hidden.csv
	gzip -c .hidden.csv >t.gz
	diff <(sim .hidden.csv --json) <(sim t.gz --json)
}

patterns_have_their_shape() {
	gen grid --nodes 100 | sim - --json |
		holds '.nodes == 100 and .requests == 10000 and .pairs == 180'
	gen changing-grids --nodes 100 --phases 4 | sim - --window 2500 --json |
		holds '.pairs > 600 and all(.windows[]; .entropy.dst_given_src < 2)'
	gen star --nodes 5 --requests 20000 | sim - --json |
		holds '.entropy | .src == 0 and (.dst | near(1.792; 0.02))'
	gen sparse --nodes 100 --pairs 150 | sim - --json |
		holds '.nodes == 100 and .pairs > 120 and .pairs <= 150'
	gen uniform --nodes 16 --requests 20000 | sim - --json |
		holds '.ordered_pairs == 240 and .entropy.joint > 7.89'
	gen bursty --burst 20 --requests 20000 | sim - --json |
		holds '.ordered_pairs | near(1000; 100)'
	gen grid --nodes 2 --requests 1 --json | holds '.src + .dst == 1'
}

a_seed_fixes_the_trace() {
	for pattern in grid changing-grids star sparse bursty uniform; do
		gen "$pattern" --nodes 30 --seed 5 >five
		gen "$pattern" --nodes 30 --seed 5 | cmp - five
		[[ $(gen "$pattern" --nodes 30 --seed 6) != "$(<five)" ]]
	done
}

the_report_keeps_ids_as_text() {
	local name="<img src=x>'&.csv"

	gen star --nodes 300 |
		sed -E "2,\$s/[0-9]+/<script>\"'\\&\\xff&/g" >"$name"
	for policy in splay weighted; do
		sim "$name" --policy "$policy" --report page.html --json |
			holds 'has("baselines")'
		[[ $(grep -c '<svg' page.html) == 4 ]]
		grep -qF '&#60;script&#62;&#34;&#39;&#38;\xff' page.html
		[[ $(grep -Eci '<script|<img|<link|://|url\(|-?nan\b' page.html) == 0 ]]
		iconv -f UTF-8 page.html >/dev/null
	done
	echo a b | sim - --report page.html
	grep -q 'No node had an ego-tree' page.html
}

mistakes_are_named() {
	gen grid --nodes 200 >t.csv
	refused 'needs TRACE' sim
	refused 'cannot open absent' sim absent
	refused 'is a folder' sim .
	refused 'weighted, splay, throughput or static' sim t.csv --policy best
	refused 'only one of the two' sim t.csv --degree 24 --sparsity 1
	refused 'at least 12' sim t.csv --policy splay --sweep 24,8
	refused 'not ""' sim t.csv --sweep 24,
	refused 'at least 2' sim t.csv --window 1
	refused 'not both' sim t.csv --header --no-header
	refused 'cannot write absent/r.html' sim t.csv --report absent/r.html
	refused 'cannot write /dev/full' sim t.csv --report /dev/full
	refused 'overwrite the trace' sim t.csv --report ./t.csv
	refused 'no request' sim - --report new.html
	[[ ! -e new.html ]]
	gen grid --requests 200000 >t.csv
	TMPDIR=absent refused TMPDIR sim t.csv
	refused 'flowsim' sim t.csv --policy throughput
	refused 'no pattern' gen torus
	refused 'from 2 to' gen grid --nodes 1
	refused 'no use for --skew' gen grid --skew 2
	refused '--skew must be' gen star --skew nan
}

# The peak resident size is read as the program starts to write its result.
peak_kib() {
	rm -f pipe
	mkfifo pipe
	gen grid --nodes 64 --requests "$1" >t.csv
	"$renetctl" sim t.csv --window $(($1 / 1000)) --json >pipe &
	{
		read -r
		awk '/^VmHWM/ { print $2 }' /proc/$!/status
		cat >/dev/null
	} <pipe
}

memory_does_not_grow_with_requests() {
	local few many

	few=$(peak_kib 200000)
	many=$(peak_kib 2000000)
	((few > 0 && many > 0 && many < few + 5000))
}

progress_shows_on_a_terminal_only() {
	gen grid --requests 20000 >t.csv
	echo "{ cat t.csv; sleep 1; cat t.csv; } | '$renetctl' sim - >out" >slow
	script -qec 'sh slow' /dev/null </dev/null >screen
	grep -q 'reading: ' screen
	sh slow 2>err
	[[ -s out && ! -s err ]]
}

run_cases sim costs_follow_the_definition windows_add_up \
	a_recording_is_read_with_its_weights a_sweep_equals_separate_runs \
	only_the_order_of_ids_matters patterns_have_their_shape \
	gzip_keeps_a_name_that_does_not_matter \
	a_seed_fixes_the_trace the_report_keeps_ids_as_text mistakes_are_named \
	memory_does_not_grow_with_requests progress_shows_on_a_terminal_only
