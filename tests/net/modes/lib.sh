# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# Testbeds other than one segment, and the proof that links carry the traffic.

PANEL='nsenter --net=/run/netns/switch renet-switch-panel'
# The namespaces of the flows' ends are ${END}N, and two of them that are one
# link apart are this many hops apart.
END='' ONE_LINK=1
WATCHED=''

# use_policy splay|weighted: the least degree, and a star that needs relays.
use_policy() {
	local partners i

	if [[ $1 == splay ]]; then
		DEGREE=12 partners=3
		POLICY=(--policy splay --degree 12 --virtual-roots 0)
	else
		DEGREE=4 partners=5
		POLICY=(--policy weighted --degree 4)
	fi
	# The coordinator may be stopped for long on a slow machine.
	POLICY+=(--timeout 60000 --grace 600000)
	STAR=()
	for ((i = 2; i <= partners + 1; i++)); do
		STAR+=("${END}1-$END$i" "$END$i-${END}1")
	done
}

# set_sysctl NAMESPACE NAME=VALUE...
set_sysctl() {
	on "$1" sysctl -q "${@:2}"
}

# watch_fixed NAMESPACE: counts the data that h1... send into it in the open.
watch_fixed() {
	local devices

	printf -v devices 'h%d,' $(seq "$HOSTS")
	WATCHED=$1
	on "$1" nft -f - <<-END
		table netdev watch {
			chain arrivals {
				type filter hook ingress devices = { $devices } priority 0
				tcp sport 7474 accept
				tcp dport 7474-7477 accept
				udp dport { 6081, 6082 } accept
				meta l4proto { tcp, udp } counter
			}
		}
	END
}

# take_count NAMESPACE FAMILY TABLE: what its one counter saw since the last call.
take_count() {
	local before=0 now

	[[ ! -e $TMP/$3.count ]] || read -r before <"$TMP/$3.count"
	[[ $(on "$1" nft list table "$2" "$3") =~ packets\ ([0-9]+) ]] ||
		fail "the table $3 has no counter"
	now=${BASH_REMATCH[1]}
	echo "$now" >"$TMP/$3.count"
	echo $((now - before))
}

# Data packets on the fixed network since the last call.
fixed_packets() {
	take_count "${WATCHED:?nothing is watched}" netdev watch
}

# Direct links are on the fixed network; there, the hops and counters must do.
none_on_the_fixed_network() {
	[[ ! $WATCHED ]] || (($(fixed_packets) == 0))
}

# ports_up COUNT: p0... on each host, cabled to hNp0... in the namespace "switch".
ports_up() {
	local i j outside=() inside=()

	PORTS=()
	for ((j = 0; j < $1; j++)); do
		PORTS+=(--port "p$j")
		for ((i = 1; i <= HOSTS; i++)); do
			outside+=("link add h${i}p$j netns switch type veth peer name p$j netns h$i")
			inside+=("link set h${i}p$j addrgenmode none"
				"link set h${i}p$j alias ${A[i]}/p$j up")
		done
	done
	printf '%s\n' "netns add switch" "${outside[@]}" | ip -batch -
	printf '%s\n' "${inside[@]}" | ip_on switch
}

# ask DRIVER REQUEST...: prints the replies.
ask() {
	local request line

	coproc asked { exec sh -c "$1"; }
	for request in "${@:2}"; do
		echo "1 $request" >&"${asked[1]}"
		while read -r line <&"${asked[0]}" && echo "${line#1 }" &&
			[[ $line == "1 circuit"* ]]; do :; done
	done
	kill "$asked_PID"
}

ovs_up() {
	local i j ports=()

	export OVS_RUNDIR=$TMP OVS_DBDIR=$TMP OVS_LOGDIR=$TMP
	for ((i = 1; i <= HOSTS; i++)); do
		for ((j = 0; j < DEGREE; j++)); do
			ports+=(-- add-port optical "h${i}p$j" -- set Interface "h${i}p$j"
				"external_ids:renet-label=\"${A[i]}/p$j\"")
		done
	done
	ovsdb-tool create
	ovsdb-server --remote="punix:$TMP/db.sock" --detach --no-chdir -vconsole:err
	ovs-vsctl --no-wait init -- set Open_vSwitch . \
		other_config:n-revalidator-threads=1
	on switch ovs-vswitchd --detach --no-chdir -vconsole:err
	ovs-vsctl add-br optical -- set-fail-mode optical secure "${ports[@]}"
}

# router_up COUNT: h1..., each in a subnet of its own of both families, behind
# the namespace "router". That counts and drops sources foreign to a subnet.
router_up() {
	local i outside=() inside=() own4='' own6=''

	HOSTS=$1 NETWORK6=fd77::/48
	for ((i = 1; i <= HOSTS; i++)); do
		A4[i]=10.77.$i.2 A6[i]=fd77:0:0:$i::2
		outside+=("netns add h$i"
			"link add h$i netns router type veth peer name eth0 netns h$i")
		inside+=("link set h$i up" "addr add 10.77.$i.1/24 dev h$i"
			"addr add fd77:0:0:$i::1/64 dev h$i nodad")
		own4+="h$i . 10.77.$i.0/24, h$i . 10.88.$i.0/24,"
		own6+="h$i . fd77:0:0:$i::/64, h$i . fd88:0:0:$i::/64,"
	done
	printf '%s\n' "netns add router" "${outside[@]}" | ip -batch -
	printf '%s\n' "${inside[@]}" | ip_on router
	for ((i = 1; i <= HOSTS; i++)); do
		ip_on $i <<-END
			link set lo up
			link set eth0 up
			addr add ${A4[i]}/24 dev eth0
			addr add ${A6[i]}/64 dev eth0 nodad
			route add default via 10.77.$i.1
			route add ::/0 via fd77:0:0:$i::1
		END
	done
	forward_on router
	on router nft -f - <<-END
		table inet guard {
			chain forward {
				type filter hook forward priority 0
				iifname . ip saddr { $own4 } accept
				iifname . ip6 saddr { $own6 } accept
				counter drop
			}
		}
	END
	watch_fixed router
	use_family 4
}

foreign_packets() {
	take_count router inet guard
}

# total PATH: the sum of a status value over the hosts that have a daemon.
total() {
	local i sum=0

	for i in "${!PID[@]}"; do
		sum=$((sum + $(value "$i" "$1")))
	done
	echo $sum
}

thaw() {
	kill -CONT "${PID[1]}"
}

# Traffic would rearrange the links that it is to show, so this stops the
# coordinator. It stays stopped if all flows are on links, and some on relays.
star_is_on_links() {
	measure udp --count 5 --interval 30000 "${STAR[@]}"
	expect_no_loss
	settle "1-${#PID[@]}"
	kill -STOP "${PID[1]}"
	[[ ! $WATCHED ]] || fixed_packets >/dev/null
	measure udp --count 5 --interval 1000 "${STAR[@]}"
	expect_no_loss
	((R[hops_max] > ONE_LINK && !R[path_changes])) && none_on_the_fixed_network && return
	thaw
	return 1
}

# The star's UDP and TCP cross links and relays, and not the fixed network.
# The coordinator is left stopped, for more checks on the same tables.
assert_links_carry_star() {
	local tries

	wait_for star_is_on_links
	expect hops_min == "$ONE_LINK"
	STAR_HOPS=${R[hops_max]}
	# A connection that times out in a slow guest rightly leaves the links.
	for tries in 2 1 0; do
		measure tcp --bytes 200000 "${STAR[@]}"
		! none_on_the_fixed_network || break
		((tries && R[retransmits])) || fail "data took the fixed network"
	done
	await 2 'kernel.source_link>=5'
	assert_counted relay_link
}

# assert_counted NAME: some host but the coordinator has this kernel counter up.
assert_counted() {
	local i

	for ((i = 2; i <= ${#PID[@]}; i++)); do
		((!$(value $i "kernel.$1"))) || return 0
	done
	fail "no host has counted $1"
}
