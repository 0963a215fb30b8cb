# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Single connections under "renetctl run", for the tests and the benchmark.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

PEER=(python3 -S "$ROOT/tests/net/multipath/peer.py")
RUN=(renetctl run --)

# multipath_up [FLAG...]: after shaped_up.
multipath_up() {
	planned_up --timeout 120000 --grace 600000 "$@"
	settle
}

# bulk_rate FLOW...: sets KBPS to their sum, from the 8th second to the 14th.
bulk_rate() {
	read_result "$("${RUN[@]}" traffic tcp --unchecked --warm-up 8000 --duration 14000 "$@")"
	KBPS=${R[kbps]}
}

# peers MODE ARG...: peer.py on h1 with its server on h2, and the result in R.
peers() {
	local server

	rm -f "$TMP/listening"
	on 2 "${RUN[@]}" "${PEER[@]}" serve "${A[2]}" "$TMP/listening" &
	server=$!
	wait_for test -e "$TMP/listening"
	read_result "$(on 1 "${RUN[@]}" "${PEER[@]}" "$1" "${A[2]}" "${@:2}")"
	wait $server
}

# cut_circuit PORT: of the switch, such as h1p0. Both ends keep their carrier.
cut_circuit() {
	[[ $(tc -n switch filter show dev "$1" ingress) =~ to\ device\ ([a-z0-9]+) ]] ||
		fail "$1 has no circuit"
	printf 'qdisc replace dev %s root netem loss 100%%\n' "$1" "${BASH_REMATCH[1]}" |
		tc -n switch -batch -
}
