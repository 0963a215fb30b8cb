// SPDX-License-Identifier: GPL-2.0
#include <net/tcp.h>

#include "base/hash.h"
#include "path/stall.h"

#define FIRST_SECONDS 4
#define MOST_SECONDS 256
/* No acknowledgement of new data is delayed for this long. */
#define LATE_ACK (HZ / 2)

/* Congestion often causes one timeout, but seldom two in a row. */
static bool sender_is_stalled(const struct sock *sk)
{
	const struct inet_connection_sock *icsk = inet_csk(sk);

	return READ_ONCE(icsk->icsk_retransmits) >
		       (sk->sk_state != TCP_SYN_SENT) ||
	       READ_ONCE(icsk->icsk_probes_out) > 1;
}

/* The peer repeats itself, so it may not be getting our acknowledgements. */
static bool answers_a_repeat(const struct sock *sk, const struct sk_buff *skb)
{
	return skb_is_tcp_pure_ack(skb) &&
	       tcp_jiffies32 - READ_ONCE(inet_csk(sk)->icsk_ack.lrcvtime) >
		       LATE_ACK;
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

static bool connection_check(struct renet_stalls *stalls, const struct sock *sk,
			     struct renet_key dst, bool stalled)
{
	struct renet_key ports = { 0, (__force u32)sk->sk_portpair };
	u64 hash = renet_pair_hash(dst, ports);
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

bool renet_stall_check(struct renet_stalls *stalls, const struct sk_buff *skb,
		       struct renet_key dst)
{
	const struct sock *sk = skb->sk;
	bool repeat;

	if (!sk)
		return false;
	if (sk->sk_state == TCP_NEW_SYN_RECV)
		return connection_check(stalls, sk, dst,
					inet_reqsk(sk)->num_retrans);
	if (!sk_fullsock(sk) || sk->sk_type != SOCK_STREAM ||
	    sk->sk_protocol != IPPROTO_TCP)
		return false;

	repeat = answers_a_repeat(sk, skb);
	/* After the peer's FIN there is nothing more to acknowledge. */
	if (repeat && (READ_ONCE(sk->sk_shutdown) & RCV_SHUTDOWN))
		return true;
	return connection_check(stalls, sk, dst,
				repeat || sender_is_stalled(sk));
}
