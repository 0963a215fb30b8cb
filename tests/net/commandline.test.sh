# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What needs no module: usage errors, help, the man page and completion.

commands() {
	renetctl --help | awk '/^  [a-z]/ { print $1 }'
}

usage_errors() {
	local status=0

	renetctl tree 2>/dev/null || status=$?
	assert_eq $status 2
	assert_fails 'no command "tre"' renetctl tre
	assert_fails 'route needs SRC DST' renetctl route ::1
	assert_fails 'does not expect "x"' renetctl reset x
	assert_fails 'no option --frob' renetctl --json table --frob
	assert_fails 'no option -x' renetctl table -x
	assert_fails '--json takes no value' renetctl table --json=1
	assert_fails '--count needs a value' renetctl monitor --count
	assert_fails '--count must be a whole number' renetctl monitor --count -1
	assert_fails 'not both' renetctl -4 -6
	assert_fails 'only one of' renetctl topology --dot --svg
	assert_fails 'not an IPv6 address' renetctl route ::1 10.0.0.1
	assert_fails '"#1" is not pair' renetctl install any ::1 fixed '#1'
	assert_fails 'No such file' renetctl install --file "$TMP/none"
	assert_match "$(renetctl --version)" '^renetctl [0-9]+\.[0-9]+'
}

keys() {
	assert_match "$(renetctl genkey)" '^[A-Za-z0-9+/]{43}=$'
	[[ $(renetctl genkey) != "$(renetctl genkey)" ]]
	assert_match "$(umask 022 && renetctl genkey 2>&1 >"$TMP/key")" 'chmod 600'
	assert_fails 'cannot write' bash -c 'renetctl genkey >/dev/full'
}

man_page_has_every_flag() {
	local page command flag

	page=$(cat "$ROOT"/Documentation/man/renetctl*.rst)
	for command in $(commands); do
		[[ $page == *$'\n'"$command"$'\n---'* ]] || fail "no section for $command"
		for flag in $(renetctl "$command" --help | awk '/^  --/ { print $1 }'); do
			[[ $page == *"\`\`$flag"* ]] || fail "no word of $command $flag"
		done
	done
}

# completes LINE EXPECTED
completes() {
	local got

	# shellcheck disable=SC2016
	got=$(bash -c '
		. /usr/share/bash-completion/bash_completion
		COMP_LINE=$2 COMP_POINT=${#2}
		read -ra COMP_WORDS <<<"$2"
		[[ $2 != *" " ]] || COMP_WORDS+=("")
		COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
		. "$1/userspace/completion/${2%% *}.bash"
		"_${2%% *}" 2>/dev/null
		echo "${COMPREPLY[*]}"' - "$ROOT" "$1")
	assert_eq "$got" "$2" "the completion of '$1'"
}

completion() {
	touch "$TMP/trace.csv"
	completes 'renetctl -6 to' 'topology top'
	completes 'renetctl --v' '--version'
	completes 'renetctl install --r' '--replace'
	completes 'renetctl install pair ::1 ::2 v' 'via'
	completes 'renetctl flowsim --policy ' 'throughput weighted splay'
	completes 'renetctl monitor --count ' ''
	completes "renetctl sim $TMP/tr" "$TMP/trace.csv"
	completes 'renetctl gen s' 'star sparse'
	completes 'renetd --coo' '--coordinator'
	completes 'renetd --links ' 'direct tunnel circuit'
	completes "renetd --key-file $TMP/tr" "$TMP/trace.csv"
}

guests host
testcase usage_errors
testcase keys
testcase man_page_has_every_flag
testcase completion
