#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The formats of traces, and generated flows. The files in formats/ are invented.
# shellcheck disable=SC2317 # the cases are called by name
set -u
here=$(realpath "${0%/*}")
flows=$(realpath -m "${RENET_FLOWS:-../shared/flows}")
# shellcheck source=tests/sim/lib.sh
. "$here/lib.sh"
F=$here/formats
HARDWARE=(--degree 2 --port-rate 8kbit --fixed-rate 8kbit --policy fixed)

# counts NODES PAIRS REQUESTS BYTES SIM-ARGUMENT...
counts() {
	sim --json --policy splay "${@:5}" |
		holds "[.nodes, .pairs, .requests] == [$1, $2, $3] and
			(.bytes == ${4/-/.bytes}) and .input.warnings == []"
}

# warned TEXT TRACE SIM-ARGUMENT...
warned() {
	printf '%b' "$2" | sim - "${@:3}" >out 2>err
	cat err
	grep -q "warning: .*$1" err
}

# starts EXPECTED FLOWSIM-ARGUMENT...
starts() {
	"$renetctl" flowsim "${HARDWARE[@]}" --completions times.csv "${@:2}" >out
	[[ $(awk -F, 'NR > 1 && NR < 5 { printf "%s@%g ", $2, $3 }' times.csv) == "$1 " ]]
}

each_file_gives_its_counts() {
	local file flags nodes pairs requests bytes seen=0

	while IFS='|' read -r file flags nodes pairs requests bytes _; do
		[[ $nodes == [0-9]* ]] || continue
		echo "$file"
		read -ra flags <<<"$flags"
		counts "$nodes" "$pairs" "$requests" "$bytes" "$F/$file" "${flags[@]}"
		seen=$((seen + 1))
	done < <(tr '\t' '|' <"$F/expected.tsv")
	((seen == 25))
}

public_flows_give_their_counts() {
	[[ -d $flows ]] || skip "$flows is absent; set RENET_FLOWS"
	counts 147 10731 701486 37003825512448 "$flows/FB2010-1Hr-150-0.txt"
	counts 648 80989 102839 850133532498 "$flows/opera-648.htsim.xz"
}

each_format_has_its_unit_of_time() {
	starts '3145728@0 4194304@0.7 4194304@0.7' "$F/coflow.txt"
	starts '1000@0 2500@0.001 400@0.002' "$F/hpcc_flow.txt" --format hpcc
	starts '1000@0 2500@7.31e-07 400@1.462e-06' "$F/opera.htsim"
	starts '1000@0 2500@1e-09 400@2e-09' "$F/htsim.cm"
	starts '1000@0 2500@1 400@2' "$F/nfdump.csv"
	starts '1000@0 1400@1 400@2' "$F/ipoib.pcap"
	starts '1000@0 2500@0.001 400@0.002' "$F/tago.txt" --columns -,time_ms,src,dst,bytes
	starts '4000@0 70000@0 400@0' "$F/dense_labelled.csv"
	printf '%s\n' time,src,dst,bytes 2025-01-02T04:00:00.5+01:00,1,2,7 \
		'2025-01-02 03:00:02Z,1,2,8' >zones.csv
	starts '7@0 8@1.5' zones.csv
}

what_is_no_trace_is_named() {
	refused 'gen poisson --sizes' sim "$F/cdf_percent.txt"
	refused 'distribution of flow sizes' sim "$F/cdf_fraction.csv"
	refused 'no column is named as the source' sim "$F/no_source_column.tsv"
	refused 'flows need sizes' "$renetctl" flowsim "${HARDWARE[@]}" "$F/pattern.mtx"
	refused 'is not in the pcap format' sim "$F/tago.txt" --format pcap
	refused 'there are pcap, pcapng' sim "$F/tago.txt" --format csv2
	refused '5 columns, but --columns names 2' sim "$F/tago.txt" --columns src,dst
	refused '"byts" is not' sim "$F/tago.txt" --columns -,-,src,dst,byts
	refused 'more rows than the 4 columns' sim "$F/opera.htsim" --format matrix
	head -c 600 "$F/mixed_links.pcapng" >cut.pcapng
	refused truncated sim cut.pcapng
}

a_headless_table_is_offered_what_fits() {
	refused 'The first row is "1 2 3 100 1000 2.000". Give --format hpcc' sim "$F/hpcc_flow.txt"
	refused 'Give --format matrix' sim "$F/dense.csv"
	cp "$F/opera.htsim" flows.txt
	refused 'Give --format opera' sim flows.txt
	counts 5 5 8 79640 flows.txt --format opera
	refused 'Give --columns' sim "$F/snap_temporal.txt"
}

the_summary_says_how_it_was_read() {
	sim "$F/nfdump.csv" >out
	grep -q 'format  *nfdump' out
	grep -q 'source = sa, destination = da, size = ibyt, time = ts' out
	grep -q 'bytes  *79640' out
	grep -q 'sizes are unused' out
	grep -q 'times are unused' out
	sim "$F/integer.mtx" >out
	grep -q 'weights are unused' out
	printf 'src,dst,bytes\n1,2,3\n2,1,1.5 X\n' | sim - --json |
		holds '.requests == 2 and .bytes == null and (.input.warnings[0] | test("1.5 X"))'
}

doubts_draw_a_warning() {
	warned 'time runs backwards at 1 ' 'time,src,dst\n2,1,2\n1,2,1\n'
	warned 'looks like a fraction' '0.5 1\n0.25 2\n'
	warned 'looks like a piece of syntax' 'a->b x=1\nb->a x=2\n'
	warned 'look like sizes' '1 70000\n2 400\n'
	warned 'announces 9 flows, but has 1' '9\n1 2 3 100 5 2.0\n' --format hpcc
	warned 'neither a start nor a trigger' 'Nodes 2\nConnections 1\n0->1 size 9\n'
	warned '70 bytes of replies' 'sa,da,ibyt,obyt\n1,2,5,70\n'
	warned 'fractions of a byte' 'src;dst;bytes\n1;2;2.500\n'
	warned bipartite '% bip unweighted\n1 2\n'
}

variants_of_the_formats_are_read() {
	printf '1\n2 1 3 100 2000 2\n\nFirst line: flow #\nsrc dst 3\n' |
		counts 2 1 1 2000 - --format hpcc
	printf '%%%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 3 1\n' |
		counts 2 1 2 - -
	printf '"a" "b"\n"a" 0 1\n"b" 2 0\n' | counts 2 1 2 - -
	printf "('a', 'b', 5),\n('b', 'c', 6),\n" | counts 3 2 2 11 - --columns src,dst,bytes
	printf '[fd00::1]:80 10.0.0.1.443\nfd00::1 10.0.0.1\n' | counts 2 1 2 - -
	tr , ';' <"$F/nfdump.csv" | counts 5 5 8 79640 -
	cat "$F/nfdump.csv" "$F/nfdump.csv" | sim - --json | holds '.bytes == 159280'
	cat "$F"/mixed_*.pcapng | gzip | sim - --json | holds '.bytes == 16680'
	gen ring --nodes 4 --bytes 1000 --json | counts 4 4 4 6000 -
	awk 'BEGIN { for (i = 0; i < 300; i++) for (j = 0; j < 300; j++)
		printf "%d%s", j == (i + 1) % 300, j < 299 ? "," : "\n" }' >wide.csv
	counts 300 300 300 - wide.csv --format matrix
	refused 'too many columns: 300' sim wide.csv
}

fractions_weigh_as_their_multiples() {
	gen sparse --nodes 60 | awk -F, -v OFS=, 'NR == 1 { print $0, "a,b"; next }
		{ print $0, 1 + $1 % 7, (1 + $1 % 7) / 1024 }' CONVFMT=%.12g OFMT=%.12g >w.csv
	sim w.csv --degree 4 --weight b --json | holds ".weighted_hops |
		near($(sim w.csv --degree 4 --weight a --json | jq .weighted_hops); 0.02)"
}

endless_input_is_refused() {
	head -c 1100000 /dev/zero | tr '\0' '\n' >blank
	refused 'more than 1000000 blank lines' sim blank
	head -n 600000 <(yes 1,2) >long.csv
	refused '1 MiB of temporary file' sim long.csv --spool-limit 1
	head -n 40000000 <(yes 1,2) | gzip -1 >bomb.gz
	refused '128 MiB of temporary file' sim bomb.gz
}

poisson_offers_its_load() {
	local law flags=(--sizes "$F/cdf_fraction.csv" --nodes 8 --flows 200000 --load 0.4 --rate 1gbit)
	# shellcheck disable=SC2016 # awk's own
	local offered='NR > 1 { sum += $4; end = $1 }
		END { print "{\"mean\":", sum / (NR - 1), ",\"load\":", sum / end / 1e9 "}" }'

	gen poisson "${flags[@]}" | awk -F, "$offered" |
		holds '(.load | near(0.4; 0.01)) and (.mean / 707630 | near(1; 0.02))'
	gen poisson "${flags[@]}" --interpolate | awk -F, "$offered" |
		holds '(.load | near(0.4; 0.01)) and (.mean / 370210 | near(1; 0.02))'
	gen poisson --sizes "$F/cdf_percent.txt" --between sparse --pairs 5 |
		sim - --json | holds '.pairs <= 5 and .requests == 6400'
	printf '10 0.5\n5 1\n' >falls
	refused 'line 2: neither sizes nor shares may fall' gen poisson --sizes falls
	refused 'must end at 1 or at 100' gen poisson --sizes <(echo 10 0.5)
	for law in lognormal 'pareto --shape 3' exponential uniform fixed; do
		# shellcheck disable=SC2086 # a name and its flag
		gen poisson "${flags[@]:2}" --mean 2MB --distribution $law | awk -F, "$offered" |
			holds '(.load | near(0.4; 0.01)) and (.mean / 2e6 | near(1; 0.02))'
	done
	gen poisson --flows 20001 | cut -d, -f4 | sort -n | sed -n 10002p |
		holds '. / 324652 | near(1; 0.05)' # the median is exp(-1.5^2 / 2) of the mean
	refused 'fixed has no use for --shape' gen poisson --distribution fixed --shape 2
	refused 'takes the place of' gen poisson --sizes falls --mean 5
	refused 'no use for --skew' gen poisson --sizes falls --skew 2
}

collectives_have_their_shapes() {
	gen permutation --nodes 9 --bytes 10 --connections 3 | counts 9 9 27 90 -
	gen ring --nodes 4 --bytes 1000 --rounds 2 | counts 4 4 8 12000 -
	gen all-to-all --nodes 5 --bytes 10 | counts 5 10 20 200 -
	gen incast --nodes 5 --bytes 10 | sim - --json | holds '.entropy | .dst == 0 and .src == 2'
	gen permutation --nodes 32 --rounds 3 --period 0.25 >rounds.csv
	[[ $(tail -n 1 rounds.csv) == 0.5000* ]]
	sim rounds.csv --json | holds '.pairs > 64'
}

run_cases formats each_file_gives_its_counts public_flows_give_their_counts \
	each_format_has_its_unit_of_time what_is_no_trace_is_named \
	a_headless_table_is_offered_what_fits the_summary_says_how_it_was_read \
	doubts_draw_a_warning variants_of_the_formats_are_read \
	fractions_weigh_as_their_multiples endless_input_is_refused \
	poisson_offers_its_load collectives_have_their_shapes
