// SPDX-License-Identifier: GPL-2.0
/* What a relay takes and leaves, and how it handles the TTL and the MTU. */
#include <linux/icmp.h>
#include <linux/icmpv6.h>
#include <net/ndisc.h>

#include "rig.h"

/* The first packet on the fixed network is this error; returns its MTU. */
static u32 expect_error(struct rig *rig, u8 type_v4, u8 type_v6)
{
	const struct sk_buff *skb = rig_peek(rig, rig->fixed, 0);
	const struct icmp6hdr *icmp =
		(void *)skb->data + renet_ip_header_len(rig->family);
	struct renet_addr source = rig_addr(rig, SOURCE);

	if (rig->family == AF_INET) {
		KUNIT_EXPECT_EQ(rig->test, ip_hdr(skb)->protocol, IPPROTO_ICMP);
		KUNIT_EXPECT_TRUE(rig->test, ip_hdr(skb)->daddr == source.v4);
		KUNIT_EXPECT_EQ(rig->test, icmp->icmp6_type, type_v4);
	} else {
		KUNIT_EXPECT_EQ(rig->test, ipv6_hdr(skb)->nexthdr,
				IPPROTO_ICMPV6);
		KUNIT_EXPECT_TRUE(rig->test,
				  ipv6_addr_equal(&ipv6_hdr(skb)->daddr,
						  &source.v6));
		KUNIT_EXPECT_EQ(rig->test, icmp->icmp6_type, type_v6);
	}
	return ntohl(icmp->icmp6_mtu);
}

static u32 expect_too_big(struct rig *rig)
{
	return expect_error(rig, ICMP_DEST_UNREACH, ICMPV6_PKT_TOOBIG);
}

static u64 relayed(const struct rig *rig)
{
	enum renet_counter counter;
	u64 sum = 0;

	for (counter = RENET_RELAY_LINK; counter <= RENET_RELAY_TTL_EXCEEDED;
	     counter++)
		sum += rig_count(rig, counter);
	return sum;
}

static void every_ttl_is_decremented_with_a_right_checksum(struct kunit *test)
{
	struct rig *rig = test->priv;
	unsigned int ttl;

	for (ttl = 2; ttl <= U8_MAX; ttl++) {
		struct net_device *dev = ttl == ESCAPE_TTL ? rig->fixed :
							     rig->link;

		rig_receive(rig, PACKET(rig, .ttl = ttl));
		KUNIT_EXPECT_EQ(test, rig_ttl(rig, rig_peek(rig, dev, 0)),
				ttl - 1);
		rig_forget(rig);
	}
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_ESCAPE), 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_LINK), 253);
}

static void last_ttl_draws_time_exceeded(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .ttl = 1));
	RIG_EXPECT_SENT(rig, 0, 1);
	expect_error(rig, ICMP_TIME_EXCEEDED, ICMPV6_TIME_EXCEED);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_TTL_EXCEEDED), 1);
}

static void no_entry_and_no_child_take_the_fixed_network(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_install(rig, ROWS(DOWN(SOURCE, 20, 30, FIXED)));
	rig_receive(rig, PACKET(rig, .dst = STRANGER));
	rig_receive(rig, PACKET(rig, .dst = 25));
	RIG_EXPECT_SENT(rig, 0, 2);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_NO_ENTRY), 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_NO_CHILD), 1);
}

static void own_packet_that_escapes_is_not_steered_again(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .src = SELF, .ttl = ESCAPE_TTL));
	RIG_EXPECT_SENT(rig, 0, 1);
}

static void packet_of_the_link_mtu_crosses(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .len = LINK_MTU));
	RIG_EXPECT_SENT(rig, 1, 0);
}

static void oversize_packet_draws_too_big_and_still_arrives(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .len = LINK_MTU + 1));
	RIG_EXPECT_SENT(rig, 0, 2);
	KUNIT_EXPECT_EQ(test, expect_too_big(rig), LINK_MTU);
	KUNIT_EXPECT_EQ(test, rig_peek(rig, rig->fixed, 1)->len, LINK_MTU + 1);
}

static void packet_too_big_for_the_fixed_network_is_refused(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .dst = STRANGER, .len = 1501));
	RIG_EXPECT_SENT(rig, 0, 1);
	KUNIT_EXPECT_EQ(test, expect_too_big(rig), 1500);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_DROP_TOO_BIG), 1);
}

static void only_ipv4_without_df_is_fragmented(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .len = 1500, .fragmentable = true));
	if (rig->family == AF_INET6) {
		KUNIT_EXPECT_EQ(test, expect_too_big(rig), LINK_MTU);
		return;
	}
	RIG_EXPECT_SENT(rig, 2, 0);
	KUNIT_EXPECT_EQ(test, rig_peek(rig, rig->link, 0)->len, 1396);
	KUNIT_EXPECT_EQ(test, rig_peek(rig, rig->link, 1)->len, 124);
	KUNIT_EXPECT_EQ(test, rig_ttl(rig, rig_peek(rig, rig->link, 1)),
			IPDEFTTL - 1);
}

static void merged_packet_is_judged_by_its_segments(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .len = 4000, .segment = LINK_MTU));
	RIG_EXPECT_SENT(rig, 3, 0);
	rig_forget(rig);
	rig_receive(rig, PACKET(rig, .len = 4000, .segment = LINK_MTU + 1));
	RIG_EXPECT_SENT(rig, 0, 4);
	KUNIT_EXPECT_EQ(test, expect_too_big(rig), LINK_MTU);
}

static void merged_packet_without_df_is_cut_twice(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .len = 4000, .segment = 1500,
				.fragmentable = true));
	if (rig->family == AF_INET6) {
		KUNIT_EXPECT_EQ(test, expect_too_big(rig), LINK_MTU);
		return;
	}
	RIG_EXPECT_SENT(rig, 5, 0);
	KUNIT_EXPECT_EQ(test, rig_peek(rig, rig->link, 0)->len, 1396);
	KUNIT_EXPECT_EQ(test, rig_peek(rig, rig->link, 4)->len, 1080);
}

static void receive_time_is_not_left_as_a_send_time(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct sk_buff *skb = PACKET(rig);

	__net_timestamp(skb);
	rig_receive(rig, skb);
	KUNIT_EXPECT_EQ(test, rig_peek(rig, rig->link, 0)->tstamp, 0);
}

static void clone_of_the_packet_is_left_alone(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct sk_buff *skb = PACKET(rig), *clone;

	rig_arrive(skb, rig->link);
	clone = skb_clone(skb, GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, clone);
	rig_receive(rig, skb);
	RIG_EXPECT_SENT(rig, 1, 0);
	KUNIT_EXPECT_EQ(test, rig_ttl(rig, clone), IPDEFTTL);
	kfree_skb(clone);
}

static void packets_for_any_local_address_are_left(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_install(rig, ROWS(ANY(0, U16_MAX, NEXT)));
	rig_receive(rig, PACKET(rig, .dst = SELF));
	rig_receive(rig, PACKET(rig, .dst = SECOND_ADDRESS));
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_DELIVERED), 2);
	KUNIT_EXPECT_EQ(test, relayed(rig), 0);
}

static void a_local_address_is_told_from_the_next_ones(struct kunit *test)
{
	struct rig *rig = test->priv;
	int i;

	rig_install(rig, ROWS(ANY(0, U16_MAX, NEXT)));
	for (i = 0; i < 3; i++) {
		rig_receive(rig, PACKET(rig, .dst = SECOND_ADDRESS + 1));
		rig_receive(rig, PACKET(rig, .dst = SECOND_ADDRESS + 64));
		rig_receive(rig, PACKET(rig, .dst = SECOND_ADDRESS));
	}
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_DELIVERED), 3);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_LINK), 6);
}

static void other_prefixes_and_broadcast_frames_are_left(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct sk_buff *skb = PACKET(rig);

	rig_install(rig, ROWS(ANY(0, OUTSIDE, NEXT)));
	rig_receive(rig, PACKET(rig, .dst = OUTSIDE));
	rig_receive(rig, PACKET(rig, .src = OUTSIDE));
	rig_arrive(skb, rig->link);
	skb->pkt_type = PACKET_BROADCAST;
	rig_receive(rig, skb);
	KUNIT_EXPECT_EQ(test, relayed(rig), 0);
}

static void neighbour_discovery_is_left(struct kunit *test)
{
	struct rig *rig = test->priv;

	/* In IPv4 the same type number means nothing special. */
	rig_receive(rig, PACKET(rig, .protocol = IPPROTO_ICMP,
				.port = NDISC_NEIGHBOUR_SOLICITATION << 8));
	KUNIT_EXPECT_EQ(test, relayed(rig), rig->family == AF_INET);
}

static void receive_by(struct rig *rig, struct net_device *dev,
		       struct sk_buff *skb)
{
	rig_arrive(skb, dev);
	rig_receive(rig, skb);
}

static void packets_of_strangers_are_the_stacks(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_install(rig, ROWS(ANY(0, U16_MAX, NEXT)));
	rig_members(rig, RUNS({ SELF, SOURCE, RENET_MEMBER },
			      { TARGET, TARGET, RENET_RELAY_ONLY }));
	receive_by(rig, rig->fixed, PACKET(rig, .dst = STRANGER));
	receive_by(rig, rig->fixed, PACKET(rig, .src = STRANGER));
	KUNIT_EXPECT_EQ(test, relayed(rig), 0);
	receive_by(rig, rig->fixed, PACKET(rig));
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_LINK), 1);
}

static void packets_that_come_by_another_card_are_the_stacks(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_members(rig, RUNS({ SELF, TARGET, RENET_MEMBER }));
	receive_by(rig, rig->link, PACKET(rig));
	KUNIT_EXPECT_EQ(test, relayed(rig), 0);
}

static void a_remembered_pair_follows_a_new_table(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig));
	rig_receive(rig, PACKET(rig));
	rig_install(rig, ROWS(PAIR(SOURCE, TARGET, FIXED)));
	rig_receive(rig, PACKET(rig));
	RIG_EXPECT_SENT(rig, 2, 1);
}

static void a_remembered_pair_follows_the_members(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_members(rig, RUNS({ SELF, TARGET, RENET_MEMBER }));
	receive_by(rig, rig->fixed, PACKET(rig));
	rig_members(rig, RUNS({ SELF, NEXT, RENET_MEMBER }));
	receive_by(rig, rig->fixed, PACKET(rig));
	KUNIT_EXPECT_EQ(test, relayed(rig), 1);
}

static void a_pair_is_remembered_for_one_device(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_members(rig, RUNS({ SELF, TARGET, RENET_MEMBER }));
	receive_by(rig, rig->fixed, PACKET(rig));
	receive_by(rig, rig->link, PACKET(rig));
	KUNIT_EXPECT_EQ(test, relayed(rig), 1);
}

static void pairs_that_share_a_slot_keep_their_entries(struct kunit *test)
{
	const u32 first = 1000, count = 3000;
	struct rig *rig = test->priv;
	u32 i;

	rig_install(rig, ROWS(DOWN(SOURCE, TARGET, TARGET, NEXT),
			      ANY(TARGET, TARGET, FIXED)));
	for (i = 0; i < count; i++) {
		rig_receive(rig, PACKET(rig));
		rig_receive(rig, PACKET(rig, .src = first + i));
		rig_forget(rig);
	}
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_LINK), count);
}

static void bfd_echo_is_the_stacks(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_receive(rig, PACKET(rig, .dst = SOURCE, .ttl = 255, .port = 3785));
	KUNIT_EXPECT_EQ(test, relayed(rig), 0);
}

static struct kunit_case relay_cases[] = {
	RIG_CASE(every_ttl_is_decremented_with_a_right_checksum),
	RIG_CASE(last_ttl_draws_time_exceeded),
	RIG_CASE(no_entry_and_no_child_take_the_fixed_network),
	RIG_CASE(own_packet_that_escapes_is_not_steered_again),
	RIG_CASE(packet_of_the_link_mtu_crosses),
	RIG_CASE(oversize_packet_draws_too_big_and_still_arrives),
	RIG_CASE(packet_too_big_for_the_fixed_network_is_refused),
	RIG_CASE(only_ipv4_without_df_is_fragmented),
	RIG_CASE(merged_packet_is_judged_by_its_segments),
	RIG_CASE(merged_packet_without_df_is_cut_twice),
	RIG_CASE(receive_time_is_not_left_as_a_send_time),
	RIG_CASE(clone_of_the_packet_is_left_alone),
	RIG_CASE(packets_for_any_local_address_are_left),
	RIG_CASE(a_local_address_is_told_from_the_next_ones),
	RIG_CASE(other_prefixes_and_broadcast_frames_are_left),
	RIG_CASE(neighbour_discovery_is_left),
	RIG_CASE(packets_of_strangers_are_the_stacks),
	RIG_CASE(packets_that_come_by_another_card_are_the_stacks),
	RIG_CASE(a_remembered_pair_follows_a_new_table),
	RIG_CASE(a_remembered_pair_follows_the_members),
	RIG_CASE(a_pair_is_remembered_for_one_device),
	RIG_CASE(pairs_that_share_a_slot_keep_their_entries),
	RIG_CASE(bfd_echo_is_the_stacks),
	{}
};

static struct kunit_suite relay_suite = {
	.name = "renet-relay",
	.suite_init = rig_suite_init,
	.suite_exit = rig_suite_exit,
	.init = rig_init,
	.exit = rig_exit,
	.test_cases = relay_cases,
};

kunit_test_suite(relay_suite);
