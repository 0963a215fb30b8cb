#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The switch driver for Open vSwitch. A circuit is two flows, added or deleted
# in one bundle; the bridge's flow table is the only state.
set -u

COOKIE=0x52654e6574

declare -A number_of label_of peer_of

usage() {
	cat <<-END
		Usage: renet-switch-ovs BRIDGE

		A switch driver for renetd's --switch-driver. It joins ports of an Open vSwitch
		bridge in pairs. The bridge must be in secure fail mode. An interface's label
		is its external_ids:renet-label, or else its name.
	END
}

# Functions that fail leave their reason in $out.
refuse() {
	out=$1
	return 1
}

# Sets $out to what a command prints. Its warnings and complaints go to the log.
capture() {
	out=$("$@") || refuse "$1 failed for $bridge; its message is in the log"
}

vsctl() {
	capture ovs-vsctl --timeout=5 "$@" </dev/null
}

# Standard input is one flow change a line.
change_flows() {
	out=$(ovs-ofctl --timeout=5 --bundle add-flows "$bridge" - 2>&1)
}

# Another coordinator may be driving the bridge, so each request looks at it
# afresh, and no other comes between the look and the change.
exclusively() {
	local lock status

	exec {lock}<"${OVS_RUNDIR:-/var/run/openvswitch}" ||
		refuse "Open vSwitch is not running here" || return
	if flock -w 5 $lock; then
		load_ports && load_flows && "$@"
	else
		refuse "another driver does not let go of the switch"
	fi
	status=$?
	exec {lock}<&-
	return $status
}

hello() {
	[[ $1 == 1 ]] || refuse "this driver speaks protocol 1" || return
	vsctl get-fail-mode "$bridge" || return
	[[ $out == secure ]] ||
		refuse "$bridge would flood between ports; run: ovs-vsctl set-fail-mode $bridge secure"
}

load_ports() {
	local -A on_bridge
	local name number ids
	local pattern='[{ ]renet-label=([^,}]+)'

	vsctl list-ifaces "$bridge" || return
	while read -r name; do
		[[ -z $name ]] || on_bridge[$name]=1
	done <<<"$out"
	vsctl --format=csv --no-headings --columns=name,ofport,external_ids \
		list Interface || return
	number_of=() label_of=()
	while IFS=, read -r name number ids; do
		[[ $name && ${on_bridge[$name]-} && $number == [1-9]* ]] || continue
		[[ $ids =~ $pattern ]] && name=${BASH_REMATCH[1]}
		number_of[$name]=${number_of[$name]+twice}
		number_of[$name]=${number_of[$name]:-$number}
		label_of[$number]=$name
	done <<<"${out//\"/}"
}

load_flows() {
	local line
	local pattern='in_port=([0-9]+) actions=output:([0-9]+)$'

	capture ovs-ofctl --timeout=5 --no-names dump-flows "$bridge" \
		"cookie=$COOKIE/-1" </dev/null || return
	peer_of=()
	while read -r line; do
		if [[ $line =~ $pattern ]]; then
			peer_of[${BASH_REMATCH[1]}]=${BASH_REMATCH[2]}
		fi
	done <<<"$out"
}

# peer VARIABLE PORT: empty unless PORT is in a circuit and its peer exists.
peer() {
	local -n result=$1
	local far=${peer_of[$2]-0}

	result=
	if [[ ${peer_of[$far]-} == "$2" && ${label_of[$far]-} ]]; then
		# shellcheck disable=SC2034
		result=$far
	fi
}

list() {
	local id=$1 a b

	for a in "${!label_of[@]}"; do
		peer b "$a"
		if [[ $b ]] && ((a < b)); then
			echo "$id circuit ${label_of[$a]} ${label_of[$b]}"
		fi
	done
}

# Sets a and b to the port numbers of two labels.
find_pair() {
	local label other

	[[ $1 && $2 && $1 != "$2" ]] || refuse "a circuit needs two ports" || return
	for label; do
		[[ ${number_of[$label]-} ]] ||
			refuse "$bridge has no port with the label $label" || return
		[[ ${number_of[$label]} != twice ]] ||
			refuse "two ports have the label $label" || return
	done
	a=${number_of[$1]} b=${number_of[$2]}
	for label; do
		peer other "${number_of[$label]}"
		[[ -z $other || $other == "$a" || $other == "$b" ]] ||
			refuse "$label is in another circuit" || return
	done
}

connect() {
	local a b

	find_pair "$1" "$2" || return
	change_flows <<-END
		add cookie=$COOKIE,in_port=$a,actions=output:$b
		add cookie=$COOKIE,in_port=$b,actions=output:$a
	END
}

disconnect() {
	local a b

	find_pair "$1" "$2" || return
	change_flows <<-END
		delete cookie=$COOKIE/-1,in_port=$a,out_port=$b
		delete cookie=$COOKIE/-1,in_port=$b,out_port=$a
	END
}

if [[ ${1-} == --help ]]; then
	usage
	exit
elif [[ $# != 1 || $1 == -* ]]; then
	usage >&2
	exit 2
fi
bridge=$1

while read -r id verb first second; do
	if case $verb in
		hello) hello "$first" ;;
		list) exclusively list "$id" ;;
		connect) exclusively connect "$first" "$second" ;;
		disconnect) exclusively disconnect "$first" "$second" ;;
		*) refuse "unknown request" ;;
		esac then
		echo "$id ok"
	else
		out=${out//$'\n'/ }
		echo "$id error ${out:0:400}"
	fi
done
