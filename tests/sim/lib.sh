# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the tests of sim and gen share. They run in a temporary folder.
renetctl=$(realpath "${B:-build}/renetctl")
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT
cd "$tmp" || exit

gen() { "$renetctl" gen "$@"; }
sim() { "$renetctl" sim "$@"; }

# holds JQ-CONDITION, of the JSON on standard input.
holds() {
	cat >last.json
	[[ $(jq "def near(x; e): (. - x | fabs) <= e; $1" last.json) == true ]]
}

# refused TEXT COMMAND...
refused() {
	if "${@:2}" >out 2>err </dev/null; then
		return 1
	fi
	cat err
	grep -qF -- "$1" err && [[ ! -s out ]]
}

skip() {
	echo "$1" >reason
	exit 77
}

# run_cases GROUP FUNCTION...
run_cases() {
	local name status=0

	for name in "${@:2}"; do
		(set -ex -o pipefail; $name) >log 2>&1
		case $? in
		0) echo "PASS $1-$name" ;;
		77) echo "SKIP $1-$name $(<reason)" ;;
		*)
			tail -n 20 log
			echo "FAIL $1-$name"
			status=1
			;;
		esac
	done
	return $status
}
