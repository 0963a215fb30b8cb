# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# One measurement of circuits.bench.

# shellcheck source=tests/net/throughput.sh
. "$ROOT/tests/net/throughput.sh"

HOSTS=16 WARM_UP=6000 WINDOW=6000 DELAY=10
# tbf counts a whole frame, and goodput only what TCP carries in it.
FRAME=1514 PAYLOAD=1448

# draw BOUND: sets N. Unlike $RANDOM, it is the same in every bash.
draw() {
	STATE=$((STATE * 48271 % 2147483647))
	N=$((STATE % $1))
}

shuffle() {
	local -n items=$1
	local i item

	for ((i = ${#items[@]} - 1; i > 0; i--)); do
		draw $((i + 1))
		item=${items[i]}
		items[i]=${items[N]}
		items[N]=$item
	done
}

# The pairs are ranked at random; rank r is drawn in proportion to 1/r.
draw_flows() {
	local i j pairs=() sum=0

	for ((i = 1; i <= HOSTS; i++)); do
		for ((j = 1; j <= HOSTS; j++)); do
			((i == j)) && continue
			pairs+=("$i-$j")
			sum=$((sum + 1000000 / ${#pairs[@]}))
		done
	done
	shuffle pairs
	FLOWS=()
	while ((${#FLOWS[@]} < CONNECTIONS)); do
		draw $sum
		for ((i = 0; (N -= 1000000 / (i + 1)) >= 0; i++)); do :; done
		FLOWS+=("${pairs[i]}")
	done
}

# Two random rings with no link in common. PEER[4 * host + port] is a host.
draw_wiring() {
	local port=0 ring i a b

	mapfile -t ring < <(seq "$HOSTS")
	while ((port < 4)); do
		shuffle ring
		for ((i = 0; i < HOSTS; i++)); do
			a=${ring[i]} b=${ring[i - 1]}
			((!port || (PEER[4 * a] != b && PEER[4 * a + 1] != b))) || continue 2
			PEER[4 * a + port]=$b PEER[4 * b + port + 1]=$a
		done
		port=$((port + 2))
	done
}

# Breadth first from the destination, choosing among equal paths at random.
add_routes_to() {
	local queue=("$1") seen=() ports=(0 1 2 3) at port host

	seen[$1]=1
	for ((at = 0; at < ${#queue[@]}; at++)); do
		shuffle ports
		for port in "${ports[@]}"; do
			host=${PEER[4 * queue[at] + port]}
			((!${seen[host]-0})) || continue
			seen[host]=1
			queue+=("$host")
			ROUTES[host]+="route add ${A[$1]} via ${A[queue[at]]} dev p$((port ^ 1)) onlink"$'\n'
		done
	done
}

patch_wiring() {
	local i port

	for ((i = 1; i <= HOSTS; i++)); do
		for port in 0 2; do
			echo "1 connect ${A[i]}/p$port ${A[PEER[4 * i + port]]}/p$((port + 1))"
		done
	done | $PANEL | grep -c '^1 ok$'
}

start_static() {
	local i

	draw_wiring
	assert_eq "$(patch_wiring)" $((2 * HOSTS)) "the number of circuits"
	for ((i = 1; i <= HOSTS; i++)); do
		add_routes_to $i
	done
	for ((i = 1; i <= HOSTS; i++)); do
		set_sysctl $i net.ipv4.ip_forward=1 net.ipv4.conf.all.rp_filter=0
		{
			printf 'link set p%d up\n' 0 1 2 3
			printf %s "${ROUTES[i]}"
		} | ip_on $i
	done
}

# prepare SEED CONNECTIONS
prepare() {
	STATE=$(($1 * 1000003 % 2147483646 + 1)) CONNECTIONS=$2
	draw_flows
}

# run off|static|POLICY SEED FIXED-RATE PORTS CONNECTIONS: prints kbit/s.
run() {
	shaped_up $HOSTS "$4" "$RENET_PORT_RATE" "$3"
	prepare "$2" "$5"
	case $1 in
	off) ;;
	static) start_static ;;
	*) planned_up --policy "$1" --switch-driver "$PANEL --delay $DELAY" ;;
	esac
	measure tcp --unchecked --warm-up $WARM_UP --duration $((WARM_UP + WINDOW)) \
		"${FLOWS[@]}" >/dev/null
	echo "${R[kbps]}"
}

# predict fixed|POLICY SEED FIXED-RATE PORTS CONNECTIONS: what flowsim expects of run.
predict() {
	prepare "$2" "$5"
	{
		echo time,src,dst,bytes
		printf '0,%s,1000000000000\n' "${FLOWS[@]/-/,}"
	} | renetctl flowsim - --json --policy "$1" --degree "$4" --switch-delay $DELAY \
		--hosts $HOSTS --port-rate "${RENET_PORT_RATE}kbit" --fixed-rate "$3kbit" \
		--warm-up ${WARM_UP}e-3 --until $((WARM_UP + WINDOW))e-3 |
		jq ".throughput / 1000 * $PAYLOAD / $FRAME | round"
}
