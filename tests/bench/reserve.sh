# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# One measurement of reserve.bench.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

# run plain|reserved: prints the seconds that reserve took, and each iteration's ms.
run() {
	local i start waited times=''

	shaped_up 6 2 1000 500
	planned_up --switch-driver "$PANEL --delay 10 --link-up 5000"
	await 1-6 table.links_up==2
	{
		echo src,dst,bytes
		printf '%s,100000\n' 0,3 3,0 1,4 4,1 2,5 5,2
	} >"$TMP/job.csv"
	start=$SECONDS
	[[ $1 == plain ]] || ctl 2 reserve "$TMP/job.csv" >/dev/null
	waited=$((SECONDS - start))
	for ((i = 0; i < 10; i++)); do
		start=${EPOCHREALTIME/./}
		measure tcp --unchecked --bytes 100000 {1-4,4-1,2-5,5-2,3-6,6-3}{,,,,,,,} >/dev/null
		times+=" $(((${EPOCHREALTIME/./} - start) / 1000))"
	done
	echo "$waited$times"
}
