# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2154
# One measurement of throughput.bench.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# run off|renet PORTS FIXED-KBIT PATTERN CONNECTIONS: prints the kbit/s of all
# pairs, and of the slowest.
run() {
	shaped_up 8 "$2" 500 "$3"
	use_pattern "$4" "$5"
	[[ $1 == off ]] || planned_up
	measure tcp --each --unchecked --warm-up 8000 --duration 14000 "${FLOWS[@]}" | awk '
		{ for (i = 2; i <= NF; i++) if (sub(/^kbps=/, "", $i)) rate[$1] += $i }
		END {
			slowest = rate["flow=all"]
			for (pair in rate) if (rate[pair] < slowest) slowest = rate[pair]
			print rate["flow=all"], slowest
		}'
}
