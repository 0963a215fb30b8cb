// SPDX-License-Identifier: GPL-2.0
/*
 * A test is three TCP segments: a SYN, which any filter may let through, and a
 * stray SYN-ACK and ACK. A filter that keeps state drops one of those, or the
 * reset that answers it. The peer's module resets all three, ahead of its host's
 * own firewall. Failing that its TCP does, since nothing listens on their port.
 */
#include <linux/random.h>
#include <net/ip6_checksum.h>
#include <net/tcp.h>

#include "base/hash.h"
#include "path/datagram.h"
#include "path/peer.h"
#include "path/xmit.h"

#define SET_BITS 10
#define SET_SIZE 4

/*
 * Each is sent from RENET_PEER_PORT plus its number, or the SYN would make a
 * filter expect the others.
 */
enum segment {
	STRAY_SYN_ACK,
	STRAY_ACK,
	OPENER,
	SEGMENTS
};

#define STRAYS (BIT(STRAY_SYN_ACK) | BIT(STRAY_ACK))
#define TEST_WINDOW 0x5265 /* "Re" */

#define RETRY (HZ / 5)
#define RETEST (10 * HZ)
/* Chance seldom takes three strays in a row and spares their SYNs. */
#define STRIKES 3
/* After this many in a row with no answer, the peer is asked less often. */
#define QUICK_TRIES 10

struct renet_peer {
	u32 tag; /* 0 if the slot is free */
	u32 due; /* in jiffies */
	u32 nonce;
	u32 sent; /* in us */
	u32 rtt;
	u8 state;
	u8 tries;
	u8 strikes;
	u8 answered : SEGMENTS; /* those of the last test */
	u8 passed : 1; /* an earlier one */
};

/* Packets read a slot with no lock; all that write hold it. */
struct renet_peers {
	spinlock_t lock;
	struct renet_peer slots[SET_SIZE << SET_BITS];
};

struct renet_peers *renet_peers_alloc(void)
{
	struct renet_peers *peers =
		kvzalloc(sizeof(*peers), GFP_KERNEL_ACCOUNT);

	if (peers)
		spin_lock_init(&peers->lock);
	return peers;
}

static u32 tag_of(struct renet_key key)
{
	return renet_key_hash(key) >> 32 ?: 1;
}

static struct renet_peer *set_of(struct renet_peers *peers, u32 tag)
{
	return &peers->slots[(tag >> (32 - SET_BITS)) * SET_SIZE];
}

static struct renet_peer *find(struct renet_peers *peers, u32 tag)
{
	struct renet_peer *set = set_of(peers, tag), *peer;

	for (peer = set; peer < set + SET_SIZE; peer++)
		if (READ_ONCE(peer->tag) == tag)
			return peer;
	return NULL;
}

static bool is_due(const struct renet_peer *peer)
{
	return READ_ONCE(peer->due) - (u32)jiffies - 1 >= RETEST;
}

/* A free slot, or else one that has fallen out of use; or NULL. */
static struct renet_peer *claim(struct renet_peers *peers, u32 tag)
{
	struct renet_peer *set = set_of(peers, tag), *peer, *taken = NULL;

	for (peer = set; peer < set + SET_SIZE; peer++)
		if (!peer->tag || (!taken && is_due(peer)))
			taken = peer;
	if (!taken)
		return NULL;
	WRITE_ONCE(taken->state, RENET_PEER_UNTESTED);
	WRITE_ONCE(taken->rtt, 0);
	WRITE_ONCE(taken->due, jiffies);
	WRITE_ONCE(taken->tag, tag);
	taken->tries = 0;
	taken->strikes = 0;
	taken->answered = 0;
	taken->passed = false;
	return taken;
}

static void send_segment(const struct renet_packet *like, struct renet_key from,
			 struct renet_key to, struct tcphdr tcp)
{
	struct renet_packet pkt = { .network = like->network,
				    .config = like->config,
				    .family = like->family,
				    .saddr = from,
				    .daddr = to };

	tcp.doff = sizeof(tcp) / 4;
	pkt.skb = renet_datagram_alloc(sizeof(tcp), 0);
	if (!pkt.skb)
		return;
	memcpy(pkt.skb->data, &tcp, sizeof(tcp));
	renet_datagram_finish(&pkt, IPPROTO_TCP, IPDEFTTL);
	renet_xmit_fixed(&pkt);
}

static void send_test(const struct renet_packet *pkt, u32 nonce)
{
	struct renet_key self = renet_key_from_addr(&pkt->config->address);
	int i;

	for (i = OPENER; i >= 0; i--) {
		struct tcphdr tcp = { .source = htons(RENET_PEER_PORT + i),
				      .dest = htons(RENET_PEER_PORT),
				      .seq = htonl(nonce - 1),
				      .ack_seq = i == OPENER ? 0 : htonl(nonce),
				      .window = htons(TEST_WINDOW),
				      .syn = i != STRAY_ACK,
				      .ack = i != OPENER };

		send_segment(pkt, self, pkt->daddr, tcp);
	}
}

static void begin_try(struct renet_peer *peer)
{
	bool slowly;

	if (peer->tries && (peer->answered & BIT(OPENER)) &&
	    peer->strikes < STRIKES && ++peer->strikes == STRIKES)
		WRITE_ONCE(peer->state, RENET_PEER_STATEFUL);
	if (peer->tries < QUICK_TRIES)
		peer->tries++;
	slowly = peer->tries == QUICK_TRIES ||
		 peer->state == RENET_PEER_STATEFUL;
	WRITE_ONCE(peer->due, jiffies + (slowly ? RETEST : RETRY));
	peer->answered = 0;
	peer->nonce = get_random_u32();
	peer->sent = renet_now_us();
}

static noinline struct renet_peer *test(const struct renet_packet *pkt, u32 tag)
{
	struct renet_peers *peers = pkt->network->peers;
	struct renet_peer *peer;
	u32 nonce = 0;
	bool due;

	spin_lock(&peers->lock);
	peer = find(peers, tag) ?: claim(peers, tag);
	due = peer && is_due(peer);
	if (due) {
		begin_try(peer);
		nonce = peer->nonce;
	}
	spin_unlock(&peers->lock);
	if (due)
		send_test(pkt, nonce);
	return peer;
}

static const struct renet_peer *look_up(const struct renet_packet *pkt)
{
	u32 tag = tag_of(renet_packet_dst(pkt));
	const struct renet_peer *peer = find(pkt->network->peers, tag);

	return likely(peer && !is_due(peer)) ? peer : test(pkt, tag);
}

enum renet_peer_state renet_peer_state(const struct renet_packet *pkt)
{
	const struct renet_peer *peer = look_up(pkt);

	return peer ? READ_ONCE(peer->state) : RENET_PEER_UNTESTED;
}

u32 renet_peer_rtt(const struct renet_packet *pkt)
{
	const struct renet_peer *peer = look_up(pkt);

	return peer ? READ_ONCE(peer->rtt) : 0;
}

void renet_peer_retime(const struct renet_packet *pkt)
{
	struct renet_peers *peers = pkt->network->peers;
	struct renet_peer *peer;

	spin_lock(&peers->lock);
	peer = find(peers, tag_of(renet_packet_dst(pkt)));
	if (peer && peer->answered)
		WRITE_ONCE(peer->due, jiffies);
	else if (peer && peer->rtt && peer->state == RENET_PEER_OPEN)
		/* It is at least as long as the answer has taken so far. */
		WRITE_ONCE(peer->rtt,
			   max(peer->rtt, renet_now_us() - peer->sent));
	spin_unlock(&peers->lock);
	look_up(pkt);
}

static void note_reset(struct renet_peer *peer, enum segment segment)
{
	u32 rtt = renet_now_us() - peer->sent ?: 1;

	/* A slow answer may only have met a queue, or followed a faster one. */
	if (peer->answered)
		rtt = min(rtt, peer->rtt);
	else if (peer->rtt)
		rtt = min_t(u64, rtt, 4ULL * peer->rtt);
	WRITE_ONCE(peer->rtt, rtt);
	peer->answered |= BIT(segment);
	if (segment == OPENER || (peer->answered & STRAYS) != STRAYS)
		return;
	WRITE_ONCE(peer->state, RENET_PEER_OPEN);
	/* The first answer may have waited for a neighbour's address. */
	WRITE_ONCE(peer->due, jiffies + (peer->passed ? RETEST : RETRY));
	peer->passed = true;
	peer->tries = 0;
	peer->strikes = 0;
}

static bool take_reset(const struct renet_packet *pkt, const struct tcphdr *tcp)
{
	struct renet_peers *peers = pkt->network->peers;
	enum segment segment = ntohs(tcp->dest) - RENET_PEER_PORT;
	struct renet_peer *peer;
	bool ours;

	spin_lock(&peers->lock);
	peer = find(peers, tag_of(renet_packet_src(pkt)));
	ours = peer && peer->nonce == ntohl(segment == OPENER ? tcp->ack_seq :
								tcp->seq);
	if (ours)
		note_reset(peer, segment);
	spin_unlock(&peers->lock);
	return ours;
}

/* As TCP would. */
static void answer(const struct renet_packet *pkt, const struct tcphdr *tcp)
{
	struct tcphdr reset = { .source = tcp->dest,
				.dest = tcp->source,
				.rst = 1,
				.ack = !tcp->ack };

	if (tcp->ack)
		reset.seq = tcp->ack_seq;
	else
		reset.ack_seq = htonl(ntohl(tcp->seq) + 1);
	send_segment(pkt, pkt->daddr, pkt->saddr, reset);
}

static bool is_test_port(__be16 port)
{
	return (u16)(ntohs(port) - RENET_PEER_PORT) < SEGMENTS;
}

bool renet_peer_receive(const struct renet_packet *pkt)
{
	const struct tcphdr *tcp;
	struct tcphdr buffer;

	tcp = renet_packet_tcp(pkt, &buffer);
	if (likely(!tcp || !is_test_port(tcp->source) ||
		   !is_test_port(tcp->dest)))
		return false;
	if (tcp->rst) {
		if (!take_reset(pkt, tcp))
			return false;
	} else if (tcp->window == htons(TEST_WINDOW) &&
		   !renet_packet_payload(pkt) &&
		   renet_packet_standing(pkt) != RENET_STRANGER) {
		answer(pkt, tcp);
	} else {
		return false;
	}
	consume_skb(pkt->skb);
	return true;
}
