# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Flags are read from --help, so this follows the program.

_renetd() {
	# shellcheck disable=SC2034
	local cur prev words cword split help choices=''

	_init_completion -s -n : || return
	help=$("${words[0]}" --help 2>/dev/null)
	if [[ $prev == --* && $help =~ "  $prev "\[?([A-Z]+) ]]; then
		case $prev:${BASH_REMATCH[1]} in
		--policy:*) choices="throughput weighted splay" ;;
		--links:*) choices="direct tunnel circuit" ;;
		--weight:*) choices="packets bytes" ;;
		*:FILE | *:COMMAND) _filedir ;;
		*:DEVICE) _available_interfaces ;;
		esac
	else
		choices=$(awk '/^  --/ { print $1 }' <<<"$help")
	fi
	[[ ! $choices ]] || mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$cur")
}

complete -F _renetd renetd
