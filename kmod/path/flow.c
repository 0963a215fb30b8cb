// SPDX-License-Identifier: GPL-2.0
#include <net/mptcp.h>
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
/* A rate is taken over this long, and counts for as long again after that. */
#define RATE_SPAN (HZ / 4)
/* MPTCP's queue includes what is in flight, so a request or two is no backlog. */
#define BUNDLE_SEGMENTS 4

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
	struct renet_flows *flows =
		kvzalloc(sizeof(*flows), GFP_KERNEL_ACCOUNT);

	if (flows)
		spin_lock_init(&flows->lock);
	return flows;
}

/* The flow's slot, or else a free one if it is bulk. */
static struct renet_flow *find_slot(struct renet_flows *flows,
				    const struct renet_flow_note *note, u32 now,
				    bool *found)
{
	u32 at = hash_32(note->hash, RENET_FLOW_SET_BITS);
	struct renet_flow *set = &flows->slots[at * RENET_FLOW_SET_SIZE];
	struct renet_flow *flow, *vacant = NULL;

	*found = true;
	for (flow = set; flow < set + RENET_FLOW_SET_SIZE; flow++) {
		if (!is_ahead(READ_ONCE(flow->kept), now))
			vacant = flow;
		else if (READ_ONCE(flow->hash) == note->hash)
			return flow;
		else if (!vacant && !is_ahead(READ_ONCE(flow->bulk), now))
			vacant = flow;
	}
	*found = false;
	return note->bulk ? vacant : NULL;
}

static noinline void begin(const struct renet_packet *pkt,
			   const struct renet_flow_note *note,
			   const struct renet_ports *ports, u32 bundle, u32 now)
{
	struct renet_flow *flow = note->flow;

	WRITE_ONCE(flow->hash, note->hash);
	WRITE_ONCE(flow->pair, pair_hash(renet_packet_dst(pkt)));
	WRITE_ONCE(flow->way, RENET_FLOW_NEW);
	WRITE_ONCE(flow->rate, 0);
	WRITE_ONCE(flow->bundle, bundle);
	WRITE_ONCE(flow->steady, false);
	*note->record = (struct renet_flow_record){
		.since = now,
		.settled = now,
		.trial.way = RENET_FLOW_NEW,
		.src = pkt->saddr,
		.dst = pkt->daddr,
		.ports = { ports->source, ports->dest },
		.protocol = ports->protocol,
	};
}

static bool has_more(const struct tcp_sock *tp, const struct sk_buff *skb)
{
	return READ_ONCE(tp->write_seq) - READ_ONCE(tp->snd_nxt) > skb->len;
}

/* A subflow is given little at a time. The rest waits in the socket above it. */
static struct sock *connection_of(const struct sock *sk)
{
	const struct socket *socket;
	struct sock *above;

	if (!sk_is_mptcp(sk))
		return NULL;
	socket = READ_ONCE(sk->sk_socket);
	above = socket ? READ_ONCE(socket->sk) : NULL;
	return above && above->sk_protocol == IPPROTO_MPTCP ? above : NULL;
}

/*
 * Before Linux 6.7 a connection's send buffer is only as large as its largest
 * subflow's, which keeps about three ways busy. Later kernels add them up, and
 * so does this. MPTCP itself writes the field without the connection's lock.
 */
static void widen_connection(const struct renet_flows *flows,
			     struct sock *above, const struct sock *subflow,
			     u32 now)
{
	u32 bundle = hash32_ptr(above);
	unsigned int i;
	u64 size = 0;

	if (above->sk_userlocks & SOCK_SNDBUF_LOCK)
		return;
	for (i = 0; i < ARRAY_SIZE(flows->slots); i++) {
		if (READ_ONCE(flows->slots[i].bundle) == bundle &&
		    is_ahead(READ_ONCE(flows->slots[i].kept), now))
			size += READ_ONCE(subflow->sk_sndbuf);
	}
	size = min_t(u64, size,
		     READ_ONCE(sock_net(above)->ipv4.sysctl_tcp_wmem[2]));
	if (size > READ_ONCE(above->sk_sndbuf))
		WRITE_ONCE(above->sk_sndbuf, size);
}

static bool is_held_back(const struct tcp_sock *tp, const struct sk_buff *skb)
{
	const struct sock *sk = (const struct sock *)tp;

	return READ_ONCE(sk->sk_pacing_rate) >=
		       READ_ONCE(sk->sk_max_pacing_rate) ||
	       READ_ONCE(tp->snd_nxt) - READ_ONCE(tp->snd_una) + skb->len +
			       READ_ONCE(tp->mss_cache) >
		       READ_ONCE(tp->snd_wnd);
}

static void meter(const struct renet_flow_note *note, const struct sk_buff *skb,
		  u32 now)
{
	struct renet_flow_record *record = note->record;
	u32 span = now - record->since;

	if (unlikely(span >= RATE_SPAN)) {
		WRITE_ONCE(note->flow->rate,
			   min_t(u64,
				 div_u64(record->bytes * BITS_PER_BYTE,
					 jiffies_to_msecs(span)),
				 U32_MAX));
		WRITE_ONCE(note->flow->steady, !note->tcp || record->held_back);
		record->since = now;
		record->bytes = 0;
		record->held_back = false;
	}
	record->bytes += skb->len;
	if (!note->tcp)
		return;
	if (!has_more(note->tcp, skb))
		record->trial.way = RENET_FLOW_NEW;
	else if (is_held_back(note->tcp, skb))
		record->held_back = true;
}

void renet_flows_note(const struct renet_packet *pkt,
		      struct renet_flow_note *note)
{
	struct renet_ports ports = renet_packet_ports(pkt);
	struct renet_flows *flows = pkt->network->flows;
	const struct sk_buff *skb = pkt->skb;
	struct sock *above = NULL;
	struct renet_flow *flow;
	u32 now = jiffies;
	bool found;

	if (ports.protocol == IPPROTO_TCP) {
		note->tcp = renet_skb_tcp_socket(skb);
	} else if (unlikely(renet_packet_is_ordered_tunnel(pkt, &ports))) {
		note->whole = ports.source;
		ports.source = 0;
	}
	if (note->tcp) {
		above = connection_of(skb->sk);
		note->bulk = has_more(note->tcp, skb) ||
			     (above &&
			      READ_ONCE(above->sk_wmem_queued) >
				      BUNDLE_SEGMENTS * note->tcp->mss_cache);
	} else {
		note->bulk = skb->len >= LARGE;
	}
	note->hash = renet_packet_flow_hash(pkt, &ports);
	flow = find_slot(flows, note, now, &found);
	if (!flow)
		return;
	note->flow = flow;
	note->record = &flows->records[flow - flows->slots];
	if (!found)
		begin(pkt, note, &ports, above ? hash32_ptr(above) : 0, now);
	WRITE_ONCE(flow->kept, now + KEPT);
	if (above && (!found || now - note->record->since >= RATE_SPAN))
		widen_connection(flows, above, skb->sk, now);
	meter(note, skb, now);
	if (note->bulk)
		WRITE_ONCE(flow->bulk, now + (note->tcp ? KEPT : AFTER_LARGE));
	else if (note->tcp && is_ahead(READ_ONCE(flow->bulk), now + DRY))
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

bool renet_flow_is_sending(const struct renet_flow *flow)
{
	return READ_ONCE(flow->kept) - (u32)jiffies - (KEPT - 2 * RATE_SPAN) <=
	       2 * RATE_SPAN;
}

bool renet_flow_fills(const struct renet_flow *flow)
{
	return is_ahead(READ_ONCE(flow->bulk), jiffies) &&
	       !READ_ONCE(flow->steady);
}

static u32 add_rates(u32 a, u32 b)
{
	return min_t(u64, (u64)a + b, U32_MAX);
}

static void join(struct renet_crowd *crowd, const struct renet_flow *other,
		 u32 bundle)
{
	u32 rate = READ_ONCE(other->rate);

	if (renet_flow_fills(other)) {
		crowd->fillers++;
		crowd->siblings += bundle && READ_ONCE(other->bundle) == bundle;
		crowd->filled = add_rates(crowd->filled, rate);
	} else if (renet_flow_is_sending(other)) {
		crowd->steady = add_rates(crowd->steady, rate);
	}
}

void renet_flows_on(const struct renet_flows *flows,
		    const struct renet_flow *flow, const u32 *ids,
		    struct renet_crowd *crowds, unsigned int count)
{
	u32 now = jiffies, bundle = READ_ONCE(flow->bundle);
	unsigned int i, way;

	for (i = 0; i < ARRAY_SIZE(flows->slots); i++) {
		const struct renet_flow *other = &flows->slots[i];

		if (other == flow || !is_ahead(READ_ONCE(other->kept), now))
			continue;
		for (way = 0; way < count; way++)
			if (READ_ONCE(other->way) == ids[way])
				join(&crowds[way], other, bundle);
	}
}

bool renet_flow_is_due(const struct renet_flow_note *note)
{
	u32 now = jiffies;

	if (is_ahead(note->record->settled, now) ||
	    !is_ahead(READ_ONCE(note->flow->bulk), now))
		return false;
	note->record->settled = now + SETTLED;
	return true;
}
