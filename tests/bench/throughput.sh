# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2154
# One measurement of throughput.bench, or of cards.bench.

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

# shifting off|LINK-UP-MS SECONDS: prints the mean kbit/s, and the circuits made.
shifting() {
	local round rounds=$((60 / $2)) sum=0 made=0

	shaped_up 4 2 500 500
	[[ $1 == off ]] || planned_up --switch-driver "$PANEL --delay 10 --link-up $1"
	for ((round = 0; round < rounds; round++)); do
		use_matching $round
		measure tcp --unchecked --duration "${2}000" "${FLOWS[@]}" "${FLOWS[@]}" \
			"${FLOWS[@]}" >/dev/null
		sum=$((sum + R[kbps]))
	done
	[[ $1 == off ]] || made=$(value 1 coordinator.counters.circuit_connects)
	echo $((sum / rounds)) "$made"
}
