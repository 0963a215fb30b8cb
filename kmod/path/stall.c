// SPDX-License-Identifier: GPL-2.0
#include <net/tcp.h>

#include "base/hash.h"
#include "path/stall.h"

#define FIRST_SECONDS 4
#define MOST_SECONDS 256
/* No acknowledgement of new data is delayed for this long. */
#define LATE_ACK (HZ / 2)
/* Two repeats further apart than this are separate mishaps. */
#define REPEATS_WITHIN (8 * HZ)
/* From this many timeouts on, it is not clear which way has the black hole. */
#define DOUBT 4

/*
 * Congestion often causes one timeout, but seldom two in a row, unless this
 * host's own queue is full.
 */
static bool sender_is_stalled(const struct sock *sk, bool congested)
{
	const struct inet_connection_sock *icsk = inet_csk(sk);
	unsigned int allowed = congested ? 3 : 1;

	return READ_ONCE(icsk->icsk_retransmits) >
		       allowed - (sk->sk_state == TCP_SYN_SENT) ||
	       READ_ONCE(icsk->icsk_probes_out) > allowed;
}

static bool is_late_ack(const struct sock *sk, const struct sk_buff *skb)
{
	return skb_is_tcp_pure_ack(skb) &&
	       tcp_jiffies32 - READ_ONCE(inet_csk(sk)->icsk_ack.lrcvtime) >
		       LATE_ACK;
}

/* A first SACK block that lies below the acknowledgement names a duplicate. */
static bool has_dsack(const struct tcphdr *tcp)
{
	const u8 *at = (const u8 *)(tcp + 1);
	const u8 *end = (const u8 *)tcp + tcp->doff * 4;
	__be32 first;

	while (at + TCPOLEN_SACK_BASE + TCPOLEN_SACK_PERBLOCK <= end) {
		if (*at == TCPOPT_SACK) {
			memcpy(&first, at + TCPOLEN_SACK_BASE, sizeof(first));
			return before(ntohl(first), ntohl(tcp->ack_seq));
		}
		at += *at <= TCPOPT_NOP ? 1 : max_t(u8, at[1], 1);
	}
	return false;
}

/*
 * Whether a late acknowledgement answers data that the peer sent again, and so
 * is no window update and no answer to a keepalive. Without DSACK, it is enough
 * that an arrival caused it while the window was open.
 */
static bool answers_a_repeat(const struct renet_packet *pkt)
{
	const struct sock *sk = pkt->skb->sk;
	const struct tcphdr *tcp;
	struct tcphdr buffer;

	tcp = renet_packet_tcp(pkt, &buffer);
	if (tcp && tcp != &buffer && tcp_sk(sk)->rx_opt.sack_ok &&
	    READ_ONCE(sock_net(sk)->ipv4.sysctl_tcp_dsack))
		return (const u8 *)tcp + tcp->doff * 4 <=
			       skb_tail_pointer(pkt->skb) &&
		       has_dsack(tcp);
	return in_serving_softirq() && READ_ONCE(tcp_sk(sk)->rcv_wnd);
}

/* One acknowledgement may be lost by chance. */
static bool repeats_again(u32 *last)
{
	u32 now = jiffies, since = now - READ_ONCE(*last);

	WRITE_ONCE(*last, now);
	return since > LATE_ACK / 2 && since < REPEATS_WITHIN;
}

static struct renet_stall slot_read(const struct renet_stall *slot)
{
	/* A torn value misjudges one packet. */
	return data_race(*slot);
}

static bool in_force(struct renet_stall stall, u32 now)
{
	return stall.until - now - 1 < stall.seconds * HZ;
}

/* Each try of the links that soon stalls again doubles the time off them. */
static void stall_note(struct renet_stall *slot, u16 tag, u32 now)
{
	struct renet_stall old = slot_read(slot);
	u16 seconds = FIRST_SECONDS;

	if (in_force(old, now)) {
		if (old.tag != tag)
			WRITE_ONCE(slot->tag, 0);
		return;
	}
	if ((!old.tag || old.tag == tag) && now - old.until < old.seconds * HZ)
		seconds = min(2 * old.seconds, MOST_SECONDS);
	WRITE_ONCE(slot->tag, tag);
	WRITE_ONCE(slot->seconds, seconds);
	WRITE_ONCE(slot->until, now + seconds * HZ);
}

static u64 connection_hash(const struct renet_packet *pkt)
{
	struct renet_key ports = { 0, (__force u32)pkt->skb->sk->sk_portpair };

	return renet_pair_hash(pkt->daddr, ports);
}

static bool connection_check(struct renet_stalls *stalls, u64 hash,
			     bool stalled)
{
	u16 tag = hash >> 32 ?: 1;
	struct renet_stall *slot, stall;
	u32 now = jiffies;

	slot = &stalls->slots[hash >> (64 - RENET_STALL_BITS)];
	if (unlikely(stalled)) {
		stall_note(slot, tag, now);
		return true;
	}
	stall = slot_read(slot);
	return unlikely(in_force(stall, now)) &&
	       (!stall.tag || stall.tag == tag);
}

static enum renet_counter socket_check(const struct renet_packet *pkt,
				       bool congested)
{
	struct renet_stalls *stalls = pkt->network->stalls;
	const struct sock *sk = pkt->skb->sk;
	bool late = is_late_ack(sk, pkt->skb);
	bool stalled = sender_is_stalled(sk, congested);
	u64 hash = connection_hash(pkt);
	u8 timeouts;

	if (unlikely(late) && !congested && answers_a_repeat(pkt))
		stalled |= repeats_again(
			&stalls->repeats[hash >> (64 - RENET_STALL_BITS)]);
	if (likely(!connection_check(stalls, hash, stalled)))
		return late ? RENET_SOURCE_LATE_ACK : RENET_SOURCE_LINK;
	timeouts = READ_ONCE(inet_csk(sk)->icsk_retransmits);
	return timeouts > DOUBT && timeouts % 2 ? RENET_SOURCE_LINK :
						  RENET_SOURCE_STALLED;
}

enum renet_counter renet_stall_check(const struct renet_packet *pkt,
				     bool congested)
{
	enum renet_counter outcome = RENET_SOURCE_LINK;
	const struct sock *sk = pkt->skb->sk;
	struct renet_ports ports;

	if (renet_skb_tcp_socket(pkt->skb))
		outcome = socket_check(pkt, congested);
	else if (sk && sk->sk_state == TCP_NEW_SYN_RECV &&
		 connection_check(pkt->network->stalls, connection_hash(pkt),
				  inet_reqsk(sk)->num_retrans))
		outcome = RENET_SOURCE_STALLED;
	if (likely(outcome == RENET_SOURCE_LINK))
		return outcome;
	/* One connection inside must not take a part of a tunnel elsewhere. */
	ports = renet_packet_ports(pkt);
	return renet_packet_is_ordered_tunnel(pkt, &ports) ? RENET_SOURCE_LINK :
							     outcome;
}
