# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Hosts whose cards and ports have rates, and the patterns of bulk TCP among them.

# shellcheck source=tests/net/modes/lib.sh
. "$ROOT/tests/net/modes/lib.sh"

# shaped_up HOSTS PORTS PORT-KBIT FIXED-KBIT [FAMILY]
shaped_up() {
	local i j shape="root tbf burst 4000 latency 50ms rate"

	hosts_up "$1" "${5:-4}"
	ports_up "$2"
	RATES=(--port-rate "$3kbit" --fixed-rate "$4kbit")
	for ((i = 1; i <= HOSTS; i++)); do
		{
			echo "qdisc add dev eth0 $shape $4kbit"
			for ((j = 0; j < $2; j++)); do
				echo "qdisc add dev p$j $shape $3kbit"
			done
		} | tc -n h$i -batch -
		# Behind its own full queue, a starved connection would give up.
		set_sysctl $i net.ipv4.tcp_retries2=100
	done
	for ((i = 1; i <= HOSTS; i++)); do
		echo "qdisc add dev h$i $shape $4kbit"
	done | tc -n fixed -batch -
}

# planned_up [FLAG...]
planned_up() {
	network_up "${PORTS[@]}" "${RATES[@]}" --switch-driver "$PANEL --delay 10" "$@"
}

# use_pattern ring|pairs|all|one|incast|spread CONNECTIONS: sets FLOWS.
use_pattern() {
	local i j n

	FLOWS=()
	for ((i = 1; i <= HOSTS; i++)); do
		for ((j = 1; j <= HOSTS; j++)); do
			case $1 in
			ring) n=$((j == i % HOSTS + 1)) ;;
			pairs) n=$((i % 2 && j == i + 1)) ;;
			all) n=$((i != j)) ;;
			one) n=$((i == 1 && j == 2)) ;;
			incast) n=$((i != j && j == HOSTS)) ;;
			spread) n=$((i != j && i == HOSTS)) ;;
			esac
			for ((n *= $2; n > 0; n--)); do
				FLOWS+=("$i-$j")
			done
		done
	done
}

# use_matching ROUND: sets FLOWS to the three perfect matchings of four hosts in turn.
use_matching() {
	local i

	FLOWS=()
	for i in 0 1 2 3; do
		FLOWS+=("$((i + 1))-$(((i ^ ($1 % 3 + 1)) + 1))")
	done
}
