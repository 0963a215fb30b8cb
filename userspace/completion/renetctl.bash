# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Commands and flags are read from --help, so this follows the program.

_renetctl_offer() {
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$*" -- "$cur")
}

# Runs a command that only reads, in the family that the line has chosen.
_renetctl_ask() {
	timeout 2 "${words[0]}" ${family:+"$family"} "$@" 2>/dev/null
}

_renetctl_members() {
	_renetctl_offer "$(_renetctl_ask nodes | awk 'NR > 1 { print $1 }')"
	__ltrim_colon_completions "$cur"
}

_renetctl_commands() {
	_renetctl_offer "$(_renetctl_ask --help | awk '/^  [a-z]/ { print $1 }')"
}

# _renetctl_value PLACEHOLDER
_renetctl_value() {
	case $prev:$1 in
	--policy:*) _renetctl_offer throughput weighted splay ;;
	--format:*)
		_renetctl_offer table jsonl tuples matrix mtx konect coflow hpcc opera \
			htsim nfdump zeek vpc pcap pcapng goal chakra
		;;
	*:FILE) _filedir ;;
	*:DEVICE) _available_interfaces ;;
	*:OWNER | *:HOST) _renetctl_members ;;
	esac
}

_renetctl_item() {
	case $prev in
	dev) _available_interfaces ;;
	pair | up | down | any | link | via | nexthop) ;;
	*) _renetctl_offer pair up down any link via fixed dev nexthop ;;
	esac
}

# _renetctl_operand COMMAND HELP
_renetctl_operand() {
	case $1 in
	help) _renetctl_commands ;;
	run) _renetctl_offer -- ;;
	drain | undrain) _available_interfaces ;;
	unreserve) _renetctl_offer "$(_renetctl_ask status | awk '$1 == "reservation:" { print $2 }')" ;;
	tree | route | pin | unpin) _renetctl_members ;;
	install | splay | remove) _renetctl_item ;;
	sim | flowsim | steps | reserve) _filedir ;;
	gen) _renetctl_offer "$(awk '/^  [a-z]/ { print $1 }' <<<"$2")" ;;
	stats) _renetctl_offer "$(_renetctl_ask stats | awk '/^ / { print $1 }')" ;;
	esac
}

_renetctl() {
	local cur prev words cword split at word command='' family='' help

	_init_completion -s -n : || return
	for ((at = 1; at < cword; at++)); do
		word=${words[at]}
		case $word in
		--)
			if [[ $command == run || $command == reserve ]]; then
				_command_offset $((at + 1))
				return
			fi
			;;
		-4 | -6) family=$word ;;
		-*) ;;
		*) command=${command:-$word} ;;
		esac
	done
	if [[ ! $command ]]; then
		_renetctl_commands
		[[ $cur != -* ]] || _renetctl_offer -4 -6 --json --help --version
		return
	fi
	help=$(_renetctl_ask help "$command")
	if [[ $prev == --* && $help =~ "  $prev "([A-Z]+) ]]; then
		_renetctl_value "${BASH_REMATCH[1]}"
	elif [[ $cur == -* ]]; then
		_renetctl_offer "$(awk '/^  --/ { print $1 }' <<<"$help")"
	elif [[ $split != true ]]; then
		_renetctl_operand "$command" "$help"
	fi
}

complete -F _renetctl renetctl
