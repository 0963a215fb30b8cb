// SPDX-License-Identifier: GPL-2.0
/* Broken packets, put straight into the hooks without the stack's checks. */
#include <linux/prandom.h>
#include <linux/udp.h>

#include "path/probe.h"
#include "rig.h"

#define LEN 100

enum {
	PLAIN,
	CONTROL,
	ICMP,
	PROBE,
	OPTIONS,
	FRAGMENT,
	SHAPES
};

static void add_options(struct rig *rig, struct sk_buff *skb)
{
	u8 *next = skb->data + renet_ip_header_len(rig->family);

	if (rig->family == AF_INET) {
		ip_hdr(skb)->ihl = 15;
		memset(next, IPOPT_NOOP, MAX_IPOPTLEN);
		return;
	}
	/* Destination options, then a routing header, each of 16 bytes. */
	memset(next, 0, 32);
	ipv6_hdr(skb)->nexthdr = NEXTHDR_DEST;
	next[0] = NEXTHDR_ROUTING;
	next[1] = 1;
	next[16] = IPPROTO_TCP;
	next[17] = 1;
}

static void make_later_fragment(struct rig *rig, struct sk_buff *skb)
{
	struct frag_hdr *frag =
		(void *)skb->data + renet_ip_header_len(rig->family);

	if (rig->family == AF_INET) {
		ip_hdr(skb)->frag_off = htons(1);
		return;
	}
	frag->nexthdr = ipv6_hdr(skb)->nexthdr;
	frag->frag_off = htons(8);
	ipv6_hdr(skb)->nexthdr = NEXTHDR_FRAGMENT;
	((struct udphdr *)(frag + 1))->dest = htons(CONTROL_PORT);
}

static struct sk_buff *packet_of_shape(struct rig *rig, u32 src, int shape)
{
	struct sketch sketch = { .src = src, .len = LEN };
	struct renet_probe *probe;
	struct sk_buff *skb;

	if (shape == CONTROL || shape == FRAGMENT)
		sketch = (struct sketch){ .src = src,
					  .protocol = IPPROTO_TCP,
					  .port = CONTROL_PORT };
	else if (shape == ICMP)
		sketch.protocol = IPPROTO_ICMP;
	else if (shape == PROBE)
		sketch = (struct sketch){ .src = src,
					  .dst = src,
					  .ttl = 255,
					  .port = RENET_PROBE_PORT };
	skb = rig_packet(rig, sketch);

	if (shape == OPTIONS) {
		add_options(rig, skb);
	} else if (shape == FRAGMENT) {
		make_later_fragment(rig, skb);
	} else if (shape == PROBE) {
		probe = (void *)(udp_hdr(skb) + 1);
		probe->magic = htonl(RENET_PROBE_MAGIC);
		probe->type = RENET_PROBE_REQUEST;
		probe->neighbour = rig_addr(rig, SELF).v6;
	}
	return skb;
}

/* Moves all that follows the first @keep bytes into a page. */
static void scatter(struct rig *rig, struct sk_buff *skb, unsigned int keep)
{
	unsigned int len = skb->len - keep;
	struct page *page;

	if (skb->len <= keep)
		return;
	page = alloc_page(GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(rig->test, page);
	memcpy(page_address(page), skb->data + keep, len);
	memset(skb->data + keep, 0xff, len);
	skb_trim(skb, keep);
	skb_add_rx_frag(skb, 0, page, 0, len, PAGE_SIZE);
}

static u64 outcomes(const struct rig *rig)
{
	enum renet_counter counter;
	u64 sum = 0;

	for (counter = 0; counter <= RENET_TUNNEL_REFUSED; counter++)
		sum += rig_count(rig, counter);
	return sum + rig_count(rig, RENET_PROBES_REFLECTED) +
	       rig_count(rig, RENET_PROBES_IGNORED);
}

/* A stolen packet is counted; an accepted one is as it was. */
static unsigned int run_hook(struct rig *rig, struct sk_buff *skb, bool source)
{
	const struct nf_hook_ops *ops = &rig->network->hooks[source];
	unsigned int verdict, len = skb->len;
	u64 counted = outcomes(rig);
	u8 before[LEN], after[LEN];
	struct nf_hook_state state;

	skb_copy_bits(skb, 0, before, len);
	if (source)
		rig_route(rig, skb, TARGET);
	nf_hook_state_init(&state, ops->hooknum, ops->pf, skb->dev, rig->fixed,
			   NULL, &init_net, NULL);
	local_bh_disable();
	rcu_read_lock();
	verdict = ops->hook(ops->priv, skb, &state);
	rcu_read_unlock();
	local_bh_enable();

	if (verdict == NF_STOLEN) {
		KUNIT_EXPECT_GT(rig->test, outcomes(rig), counted);
	} else {
		KUNIT_EXPECT_EQ(rig->test, verdict, NF_ACCEPT);
		KUNIT_EXPECT_EQ(rig->test, skb_copy_bits(skb, 0, after, len),
				0);
		KUNIT_EXPECT_EQ(rig->test, memcmp(before, after, len), 0);
		kfree_skb(skb);
	}
	return verdict;
}

static void try_length(struct rig *rig, bool source, int shape,
		       unsigned int len)
{
	struct sk_buff *skb =
		packet_of_shape(rig, source ? SELF : SOURCE, shape);
	unsigned int header = rig->family == AF_INET ?
				      ip_hdrlen(skb) :
				      renet_ip_header_len(rig->family);
	unsigned int verdict;

	rig_arrive(skb, rig->link);
	skb_trim(skb, len);
	if (len % 2)
		scatter(rig, skb, header);
	verdict = run_hook(rig, skb, source);

	if (len < header) {
		KUNIT_EXPECT_EQ(rig->test, verdict, NF_ACCEPT);
	} else if (shape == PLAIN || shape == OPTIONS || shape == FRAGMENT) {
		/* What follows the IP header is the destination's business. */
		KUNIT_EXPECT_EQ(rig->test, rig_peek(rig, rig->link, 0)->len,
				len);
	}
	rig_forget(rig);
}

static void every_truncation_is_survived(struct kunit *test)
{
	struct rig *rig = test->priv;
	unsigned int whole = renet_ip_header_len(rig->family) +
			     sizeof(struct udphdr) + sizeof(struct renet_probe);
	unsigned int len;
	int shape;

	for (shape = 0; shape < SHAPES; shape++) {
		for (len = 0; len <= LEN; len++) {
			try_length(rig, false, shape, len);
			try_length(rig, true, shape, len);
		}
	}
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_PROBES_REFLECTED),
			LEN + 1 - whole);
}

static void control_port_is_found_behind_options(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct sk_buff *skb = PACKET(rig, .src = SELF, .protocol = IPPROTO_TCP);
	unsigned int options = rig->family == AF_INET ? MAX_IPOPTLEN : 32;
	struct udphdr *ports =
		(void *)skb->data + renet_ip_header_len(rig->family) + options;

	add_options(rig, skb);
	ports->source = htons(CONTROL_PORT);
	scatter(rig, skb,
		rig->family == AF_INET ? ip_hdrlen(skb) :
					 renet_ip_header_len(rig->family));
	KUNIT_EXPECT_EQ(test, run_hook(rig, skb, true), NF_ACCEPT);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_EXEMPT), 1);
}

static void random_damage_is_survived(struct kunit *test)
{
	struct rig *rig = test->priv;
	unsigned int i, stolen = 0, rounds = 1500;
	struct rnd_state rnd;

	prandom_seed_state(&rnd, 1);
	/* So that packets of this size also take the oversize paths. */
	WRITE_ONCE(rig->link->mtu, 80);
	for (i = 0; i < rounds; i++) {
		bool source = i % 2;
		struct sk_buff *skb = packet_of_shape(rig,
						      source ? SELF : SOURCE,
						      i / 2 % SHAPES);
		u32 dice = prandom_u32_state(&rnd);

		skb->data[dice % 10] = dice >> 24;
		dice = prandom_u32_state(&rnd);
		skb->data[dice % LEN] = dice >> 24;
		rig_arrive(skb, rig->link);
		skb_trim(skb, LEN - prandom_u32_state(&rnd) % 30);
		if (dice & BIT(20))
			scatter(rig, skb, renet_ip_header_len(rig->family));
		stolen += run_hook(rig, skb, source) == NF_STOLEN;
		rig_forget(rig);
	}
	KUNIT_EXPECT_GT(test, stolen, rounds / 4);
	KUNIT_EXPECT_LT(test, stolen, rounds);
}

static struct kunit_case malformed_cases[] = {
	RIG_CASE(every_truncation_is_survived),
	RIG_CASE(control_port_is_found_behind_options),
	RIG_CASE(random_damage_is_survived),
	{}
};

static struct kunit_suite malformed_suite = {
	.name = "renet-malformed",
	.suite_init = rig_suite_init,
	.suite_exit = rig_suite_exit,
	.init = rig_init,
	.exit = rig_exit,
	.test_cases = malformed_cases,
};

kunit_test_suite(malformed_suite);
