# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Four hosts and no daemon. Tables installed by hand lead from h1 to h4, and
# back, through h2 and h3. h5 is on the fixed network but is no member.
#
# The link modes are direct, circuit, tunnel, and crossed, which is a tunnel
# with endpoints of the other family. Tunnels pass a router that drops foreign
# sources. Forking is slow in a guest, so results come back in variables.

declare -A C=()
KEY=() ENDPOINT=() DEVICES=() VIA=() MODE='' IP='' BITS='' THERE='' BACK=''
COOKIE=4242
# A loaded machine must not take links down.
PROBES=(--probe-interval 50 --probe-misses 200)

# ip_do HOST COMMAND...
ip_do() {
	local IFS=$'\n'

	ip_on "$1" <<<"${*:2}"
}

# ip_here COMMAND...
ip_here() {
	local IFS=$'\n'

	ip -batch - <<<"$*"
}

# nft_on HOST LINE...
nft_on() {
	local IFS=$'\n'

	on "$1" nft "${*:2}"
}

masquerade_on() {
	local i

	for i; do
		nft_on "$i" "table inet test { chain nat {" \
			"type nat hook postrouting priority 100; masquerade; }; }"
	done
}

# counters HOST: into the array C.
counters() {
	local name value

	ctl "$1" "-$FAMILY" stats >"$TMP/counters"
	while read -r name value; do
		C[$name]=$value
	done <"$TMP/counters"
}

# expect_counters HOST NAME OPERATOR NUMBER...
expect_counters() {
	local host=$1

	counters "$host"
	shift
	while (($#)); do
		local condition="${C[$1]} $2 $3"

		((condition)) || fail "$1 of h$host is ${C[$1]}, not $2 $3"
		shift 3
	done
}

counter_reaches() {
	counters "$1"
	((C[$2] >= $3))
}

routed_up() {
	local i outside=("netns add fixed") router=() rules=()

	HOSTS=5
	for i in 1 2 3 4 5; do
		A4[i]=10.77.0.$i A6[i]=fd77::$i
		outside+=("netns add h$i"
			"link add h$i netns fixed type veth peer name eth0 netns h$i")
		router+=("link set h$i up" "addr add 169.254.0.1/32 dev h$i"
			"addr add fe80::1/64 dev h$i nodad" "addr add fd76::1/128 dev h$i nodad"
			"route add ${A4[i]} dev h$i" "route add ${A6[i]} dev h$i"
			"route add 10.77.$i.0/24 via ${A4[i]}"
			"route add fd77::$i:0/112 via ${A6[i]}")
		rules+=("iifname h$i ip saddr { ${A4[i]}, 10.77.$i.0/24 } accept"
			"iifname h$i ip6 saddr { ${A6[i]}, fd77::$i:0/112 } accept")
	done
	ip_here "${outside[@]}"
	for i in 1 2 3 4 5; do
		ip_do $i "link set lo up" "link set eth0 up" "addr add ${A4[i]}/32 dev eth0" \
			"addr add ${A6[i]}/128 dev eth0 nodad" \
			"route add default via 169.254.0.1 dev eth0 onlink" \
			"route add ::/0 via fe80::1 dev eth0"
	done
	ip_do fixed "${router[@]}"
	forward_on fixed
	nft_on fixed "table inet router { chain forward {" \
		"type filter hook forward priority 0; policy drop" "${rules[@]}" "}; }"
}

# Port pN leads to hN.
circuits_up() {
	local i j port setup=()

	DEVICES=([1]=p2 [2]="p1 p3" [3]="p2 p4" [4]=p3)
	for i in 1 2 3; do
		j=$((i + 1))
		setup+=("link add p$j netns h$i address 02:00:00:00:0$i:0$j type veth peer name p$i netns h$j address 02:00:00:00:0$j:0$i")
	done
	ip_here "${setup[@]}"
	for i in 1 2 3 4; do
		setup=()
		for port in ${DEVICES[i]}; do
			j=${port#p}
			setup+=("link set $port addrgenmode none" "link set $port up"
				"neigh add ${ENDPOINT[j]} dev $port lladdr 02:00:00:00:0$j:0$i")
		done
		ip_do $i "${setup[@]}"
	done
}

is_tunnel() {
	[[ $MODE == tunnel || $MODE == crossed ]]
}

# member_up HOST [FLAG...]
member_up() {
	local port device=renet$FAMILY
	local flags=(--network "$NETWORK" --address "${A[$1]}" "${PROBES[@]}")

	if is_tunnel; then
		ip_do "$1" "link add $device type geneve external dstport $((6079 + FAMILY / 2))" \
			"link set $device addrgenmode none" "link set $device arp off up"
		flags+=(--tunnel "$device" --endpoint "${ENDPOINT[$1]}" --cookie "$COOKIE")
	elif [[ $MODE == circuit ]]; then
		for port in ${DEVICES[$1]}; do
			flags+=(--port "$port")
		done
	fi
	ctl "$1" configure "${flags[@]}" "${@:2}"
}

# via HOST: into the array VIA.
via() {
	VIA=(via "${KEY[$1]}" nexthop "${ENDPOINT[$1]}")
	[[ $MODE != circuit ]] || VIA+=(dev "p$1")
}

# entry HOST NEIGHBOUR MATCH...: installs one entry.
entry() {
	via "$2"
	ctl "$1" install "${@:3}" "${VIA[@]}"
}

# chain_install HOST...: h4 owns a tree that is one path, with h1 at its end.
chain_install() {
	local i items

	for i; do
		items=()
		((i == 4)) || { via $((i + 1)) && items+=(up "${KEY[4]}" "$NETWORK" "${VIA[@]}"); }
		((i == 1)) || { via $((i - 1)) && items+=(down "${KEY[4]}" "$NETWORK" "${VIA[@]}"); }
		ctl "$i" install --replace "${items[@]}"
	done
}

# chain_works [HOPS]
chain_works() {
	local want=" lost=0 .* hops_min=${1:-3} hops_max=${1:-3} "

	[[ $(traffic udp --count 1 --wait 500 "$THERE" "$BACK") =~ $want ]]
}

# filter_on HOST HOOK RULE...
filter_on() {
	nft_on "$1" "table inet test { chain $2 {" "type filter hook $2 priority 0" \
		"${@:3}" "}; }"
}

udp_crosses() {
	measure udp --count 20 --interval 1000 "$@" "$THERE" "$BACK"
	expect_no_loss
	expect hops_min == 3 hops_max == 3
}

# underlay_up MODE FAMILY
underlay_up() {
	local i

	MODE=$1
	if is_tunnel; then
		routed_up
	else
		hosts_up 5 "$2"
	fi
	use_family "$2"
	IP=ip BITS=32
	[[ $FAMILY == 4 ]] || IP=ip6 BITS=128
	for i in 1 2 3 4 5; do
		KEY[i]=${A[i]} ENDPOINT[i]=${A[i]} DEVICES[i]=eth0
		[[ $MODE$FAMILY != crossed4 ]] || ENDPOINT[i]=${A6[i]}
		[[ $MODE$FAMILY != crossed6 ]] || ENDPOINT[i]=${A4[i]}
	done
	THERE=1@${A[1]}-4@${A[4]} BACK=4@${A[4]}-1@${A[1]}
	[[ $MODE != circuit ]] || circuits_up
}

# members_up [FLAG...]
members_up() {
	local i

	for i in 1 2 3 4; do
		member_up $i "$@"
	done
	chain_install 1 2 3 4
}

# chain_joins [FLAG...]
chain_joins() {
	members_up "$@"
	wait_for chain_works
}

# Where traffic may not show it.
chain_answers() {
	local i

	for i in 1 2 3 4; do
		wait_for counter_reaches $i link_ups $((i == 1 || i == 4 ? 1 : 2))
	done
}

# udp_arrives ARG...: on every flow, by whatever way.
udp_arrives() {
	measure udp --count 5 --interval 2000 "$@"
	expect_no_loss
}

# fixed_route HOST ADDRESS [OPTION...]: by eth0, as the underlay wants it.
fixed_route() {
	local gateway=''

	! is_tunnel || gateway="via fe80::1"
	! is_tunnel || ((FAMILY == 6)) || gateway="via 169.254.0.1 onlink"
	ip_do "$1" "route replace $2 $gateway dev eth0 ${*:3}"
}

# chain_up MODE FAMILY [FLAG...]
chain_up() {
	underlay_up "$1" "$2"
	chain_joins "${@:3}"
}
