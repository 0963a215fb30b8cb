# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# IPsec between members. With offload, a packet passes the last hook unencrypted.
# shellcheck source=tests/net/chain.sh
. "$ROOT/tests/net/chain.sh"

# esp_between HOST HOST transport|tunnel
esp_between() {
	local a=${A[$1]} b=${A[$2]} i there back cipher

	cipher="aead rfc4106(gcm(aes)) 0x$(printf %040d 7) 128"
	for i in "$1:out:in" "$2:in:out"; do
		IFS=: read -r i there back <<<"$i"
		ip_do "$i" "xfrm state add src $a dst $b proto esp spi $1$2 mode $3 $cipher" \
			"xfrm state add src $b dst $a proto esp spi $2$1 mode $3 $cipher" \
			"xfrm policy add src $a dst $b dir $there tmpl src $a dst $b proto esp mode $3" \
			"xfrm policy add src $b dst $a dir $back tmpl src $b dst $a proto esp mode $3"
	done
}

# The sizes straddle the point where a last fragment is shorter than ESP's header.
secrets_arrive() {
	local size

	measure sizes --df off --size 1340 --last-size 1420 "$THERE"
	expect arrived == 81
	for size in 100 1300 1380; do
		on 1 ping -qn -c 1 -W 10 -M dont -p 534543524554 -s $size "${A[4]}"
	done
}

# stays_encrypted MODE FAMILY transport|tunnel
stays_encrypted() {
	local dump

	modprobe -aq "esp$2_offload" || [[ $RENET_KERNEL != 6.* ]]
	underlay_up "$1" "$2"
	[[ $1 != direct ]] || ip_do 2 "link set eth0 mtu 1400"
	[[ $1 != circuit ]] || ip_do 2 "link set p1 mtu 1400"
	esp_between 1 4 "$3"
	secrets_arrive
	members_up
	chain_answers

	nsenter --net=/run/netns/h1 tcpdump -Z root -nU --immediate-mode -Q out -i any \
		-w "$TMP/wire" 2>"$TMP/tcpdump" &
	dump=$!
	wait_for grep -qs listening "$TMP/tcpdump"
	secrets_arrive
	measure tcp --bytes 200000 "$THERE" "$BACK"
	# In the clear, to show that the capture would see it.
	on 1 ping -qn -c 1 -W 10 -p 5055424c4943 "${A[5]}"
	wait_for grep -aq PUBLICPUBLIC "$TMP/wire"
	kill $dump
	! grep -aq SECRETSECRET "$TMP/wire" || fail "plaintext left h1"
	expect_counters 1 source_link == 0
}

# Its own IPsec to the destination must not catch what a relay passes on.
relay_has_ipsec_of_its_own() {
	underlay_up "$1" "$2"
	esp_between 2 4 transport
	esp_between 2 3 transport
	chain_joins
	measure tcp --bytes 200000 "$THERE" "$BACK"
	ctl 2 reset
	udp_arrives "$THERE" "2@${A[2]}-4@${A[4]}"
}

extracase stays_encrypted direct 4 transport
extracase stays_encrypted direct 6 tunnel
extracase stays_encrypted circuit 4 tunnel
extracase stays_encrypted circuit 6 transport
extracase stays_encrypted tunnel 4 tunnel
testcase stays_encrypted tunnel 6 transport
extracase relay_has_ipsec_of_its_own direct 6
extracase relay_has_ipsec_of_its_own tunnel 4

guests 6.12
testcase stays_encrypted direct 4 transport
extracase stays_encrypted circuit 6 tunnel

guests 6.1 debug
time_limit 900
extracase stays_encrypted tunnel 4 transport
