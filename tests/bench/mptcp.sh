# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2119,SC2154
# One measurement of mptcp.bench. MODE is off or renet.

# shellcheck source=tests/net/multipath/lib.sh
. "$ROOT/tests/net/multipath/lib.sh"

# start MODE HOSTS
start() {
	shaped_up "$2" 4 2000 2000 "${RENET_FAMILY:-4}"
	if [[ $1 == off ]]; then
		RUN=()
	else
		multipath_up
	fi
}

one() {
	start "$1" 2
	bulk_rate 1-2
	echo "$KBPS"
}

ring() {
	start "$1" 8
	use_pattern ring 1
	bulk_rate "${FLOWS[@]}"
	echo "$KBPS"
}

# impaired MODE QDISC...: on the way into one of the receiver's ports.
impaired() {
	start "$1" 2
	tc -n switch qdisc replace dev h2p0 root "${@:2}"
	bulk_rate 1-2
	echo "$KBPS"
}

narrow() {
	impaired "$1" tbf burst 4000 latency 50ms rate 500kbit
}

long() {
	impaired "$1" netem delay 30ms
}

exchange() {
	start "$1" 2
	peers exchange 8
	echo "${R[per_minute]}"
}

cut() {
	start "$1" 2
	(wait_for test -e "$TMP/under-way" && cut_circuit h1p0) &
	peers copy 7000000 "$TMP/under-way"
	expect intact == 1
	echo "${R[stall_ms]}"
}

# cost off|plain|multipath: the ms of CPU time for a gigabyte, at both ends together.
cost() {
	local bytes=${RENET_BYTES:-1000000000} before

	hosts_up 2
	ports_up 4
	RATES=(--port-rate 10gbit --fixed-rate 10gbit)
	[[ $1 == off ]] || multipath_up --probe-misses 30
	[[ $1 == multipath ]] || RUN=()
	"${RUN[@]}" traffic tcp --unchecked --duration 2000 1-2 >/dev/null
	before=$(busy_ticks)
	"${RUN[@]}" traffic tcp --unchecked --bytes "$bytes" 1-2 >/dev/null
	echo $((($(busy_ticks) - before) * 10 * 1000000000 / bytes))
}

# In hundredths of a second.
busy_ticks() {
	awk '$1 == "cpu" { print $2 + $3 + $4 + $7 + $8 }' /proc/stat
}
