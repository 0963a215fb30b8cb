// SPDX-License-Identifier: GPL-2.0
#include <net/tcp.h>

#include "base/hash.h"
#include "path/flow.h"

/* Longer than most retransmission timeouts. */
#define KEPT (2 * HZ)
#define SETTLED (HZ * RENET_FLOW_SETTLE_MS / 1000)
/* A sender that has just run dry may be about to write again. */
#define DRY (HZ / 100 + 1)
/* With no socket to ask, a flow is bulk for a while after a large packet. */
#define LARGE 1000
#define AFTER_LARGE (HZ / 5)

static bool is_ahead(u32 time, u32 now)
{
	return time - now - 1 < KEPT;
}

static u32 pair_hash(struct renet_key dst)
{
	return renet_key_hash(dst) >> 32;
}

struct renet_flows *renet_flows_alloc(void)
{
	struct renet_flows *flows = kzalloc(sizeof(*flows), GFP_KERNEL_ACCOUNT);

	if (flows)
		spin_lock_init(&flows->lock);
	return flows;
}

static const struct tcp_sock *tcp_socket(const struct sk_buff *skb)
{
	const struct sock *sk = skb->sk;

	return sk && sk_fullsock(sk) && sk->sk_type == SOCK_STREAM &&
			       sk->sk_protocol == IPPROTO_TCP ?
		       (const struct tcp_sock *)sk :
		       NULL;
}

/* The flow's slot, or else a free one if it is bulk. */
static struct renet_flow *find_slot(struct renet_flows *flows,
				    const struct renet_flow_note *note,
				    struct renet_key dst, u32 now)
{
	u32 at = hash_32(note->hash, RENET_FLOW_SET_BITS);
	struct renet_flow *set = &flows->slots[at * RENET_FLOW_SET_SIZE];
	struct renet_flow *flow, *vacant = NULL;

	for (flow = set; flow < set + RENET_FLOW_SET_SIZE; flow++) {
		if (!is_ahead(READ_ONCE(flow->kept), now))
			vacant = flow;
		else if (READ_ONCE(flow->hash) == note->hash)
			return flow;
		else if (!vacant && !is_ahead(READ_ONCE(flow->bulk), now))
			vacant = flow;
	}
	if (!note->bulk || !vacant)
		return NULL;
	WRITE_ONCE(vacant->hash, note->hash);
	WRITE_ONCE(vacant->pair, pair_hash(dst));
	WRITE_ONCE(vacant->way, RENET_FLOW_NEW);
	WRITE_ONCE(vacant->settled, now);
	return vacant;
}

void renet_flows_note(struct renet_flows *flows, struct sk_buff *skb,
		      struct renet_key dst, struct renet_flow_note *note)
{
	const struct tcp_sock *tp = tcp_socket(skb);
	struct renet_flow *flow;
	u32 now = jiffies;

	if (tp) {
		struct renet_key ports = { 0,
					   (__force u32)skb->sk->sk_portpair };

		/* The socket's own hash changes at each timeout. */
		note->hash = renet_pair_hash(dst, ports) >> 32;
		note->bulk = READ_ONCE(tp->write_seq) - READ_ONCE(tp->snd_nxt) >
			     skb->len;
	} else {
		note->hash = hash_32(skb_get_hash(skb), 32);
		note->bulk = skb->len >= LARGE;
	}
	flow = find_slot(flows, note, dst, now);
	note->flow = flow;
	if (!flow)
		return;
	WRITE_ONCE(flow->kept, now + KEPT);
	if (note->bulk)
		WRITE_ONCE(flow->bulk, now + (tp ? KEPT : AFTER_LARGE));
	else if (tp && is_ahead(READ_ONCE(flow->bulk), now + DRY))
		WRITE_ONCE(flow->bulk, now + DRY);
}

u32 renet_flows_to(const struct renet_flows *flows, struct renet_key dst)
{
	u32 now = jiffies, pair = pair_hash(dst), count = 0;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(flows->slots); i++)
		count += READ_ONCE(flows->slots[i].pair) == pair &&
			 is_ahead(READ_ONCE(flows->slots[i].bulk), now);
	return count;
}

void renet_flows_on(const struct renet_flows *flows,
		    const struct renet_flow *flow, const u32 *ids, u32 *others,
		    unsigned int count)
{
	unsigned int i, way;
	u32 now = jiffies;

	for (i = 0; i < ARRAY_SIZE(flows->slots); i++) {
		const struct renet_flow *other = &flows->slots[i];

		if (other == flow || !is_ahead(READ_ONCE(other->bulk), now))
			continue;
		for (way = 0; way < count; way++)
			others[way] += READ_ONCE(other->way) == ids[way];
	}
}

bool renet_flow_is_due(struct renet_flow *flow)
{
	u32 now = jiffies;

	if (is_ahead(READ_ONCE(flow->settled), now) ||
	    !is_ahead(READ_ONCE(flow->bulk), now))
		return false;
	WRITE_ONCE(flow->settled, now + SETTLED);
	return true;
}
