// SPDX-License-Identifier: GPL-2.0
/* Probes and the lease. The cases, not the clock, end each probe interval. */
#include <linux/udp.h>

#include "path/probe.h"
#include "rig.h"

static struct renet_probe *probe_in(const struct rig *rig, struct sk_buff *skb)
{
	return (void *)skb->data + renet_ip_header_len(rig->family) +
	       sizeof(struct udphdr);
}

static struct sk_buff *probe_from(struct rig *rig, u32 prober, u8 ttl,
				  const struct renet_probe *probe)
{
	struct sk_buff *skb = PACKET(rig, .src = prober, .dst = prober,
				     .ttl = ttl, .port = RENET_PROBE_PORT);

	*probe_in(rig, skb) = *probe;
	return skb;
}

static struct renet_probe request_for(const struct rig *rig, u32 neighbour)
{
	return (struct renet_probe){
		.magic = htonl(RENET_PROBE_MAGIC),
		.type = RENET_PROBE_REQUEST,
		.neighbour = rig_addr(rig, neighbour).v6,
	};
}

static void end_interval(struct rig *rig)
{
	flush_delayed_work(&rig->network->probe_work);
	rig_forget(rig);
}

/* Returns what NEXT would reflect. */
static struct renet_probe start_probing(struct rig *rig)
{
	struct renet_config *config = rig_config(rig);
	struct renet_probe probe;

	config->probe_interval = 3600 * MSEC_PER_SEC;
	rig_configure(rig, config);
	flush_work(&rig->network->probe_work.work);
	probe = *probe_in(rig, rig_peek(rig, rig->link, 0));
	rig_forget(rig);
	probe.type = RENET_PROBE_REFLECTION;
	probe.mtu = htons(1500);
	return probe;
}

static bool link_is_used(struct rig *rig)
{
	bool used;

	rig_forget(rig);
	rig_receive(rig, PACKET(rig));
	used = rig_sent(rig->link);
	RIG_EXPECT_SENT(rig, used, !used);
	return used;
}

static void link_is_up_from_a_reflection_to_the_last_miss(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_probe reflection = start_probing(rig);
	unsigned int i;

	KUNIT_EXPECT_FALSE(test, link_is_used(rig));
	rig_receive(rig, probe_from(rig, SELF, 255, &reflection));
	for (i = 0; i < 4; i++) {
		KUNIT_EXPECT_TRUE(test, link_is_used(rig));
		end_interval(rig);
	}
	KUNIT_EXPECT_FALSE(test, link_is_used(rig));
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_LINK_UPS), 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_LINK_DOWNS), 1);
}

static void only_a_true_reflection_counts(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_probe reflection = start_probing(rig), probe;

	rig_receive(rig, probe_from(rig, SELF, 254, &reflection));
	probe = reflection;
	probe.type = RENET_PROBE_REQUEST;
	rig_receive(rig, probe_from(rig, SELF, 255, &probe));
	probe = reflection;
	probe.nonce = ~probe.nonce;
	rig_receive(rig, probe_from(rig, SELF, 255, &probe));
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_PROBES_IGNORED), 3);
	KUNIT_EXPECT_FALSE(test, link_is_used(rig));
}

static void new_link_is_probed_at_once(struct kunit *test)
{
	struct rig *rig = test->priv;

	start_probing(rig);
	rig_install(rig, ROWS(PAIR(SELF, NEXT, NEXT)));
	rig_forget(rig);
	rig_install(rig, ROWS(PAIR(SELF, STRANGER, STRANGER)));
	RIG_EXPECT_SENT(rig, 1, 0);
}

static void neighbour_with_a_smaller_mtu_limits_the_link(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_probe reflection = start_probing(rig);

	reflection.mtu = htons(1300);
	rig_receive(rig, probe_from(rig, SELF, 255, &reflection));
	rig_receive(rig, PACKET(rig, .len = 1300));
	rig_receive(rig, PACKET(rig, .len = 1301));
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_LINK), 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_TOO_BIG), 1);
}

static void
dead_link_to_the_destination_hands_the_packet_back(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_probe reflection;
	struct sk_buff *skb;

	start_probing(rig);
	rig_install(rig,
		    ROWS(PAIR(SOURCE, NEXT, NEXT), PAIR(NEXT, SOURCE, SOURCE)));
	reflection = *probe_in(rig, rig_peek(rig, rig->link, 0));
	reflection.type = RENET_PROBE_REFLECTION;
	rig_forget(rig);

	/* So far the sender may be a host that only has us for its router. */
	rig_receive(rig, PACKET(rig, .dst = NEXT));
	RIG_EXPECT_SENT(rig, 0, 1);
	rig_receive(rig, probe_from(rig, SELF, 255, &reflection));
	rig_forget(rig);
	rig_receive(rig, PACKET(rig, .dst = NEXT));
	skb = rig_peek(rig, rig->link, 0);
	KUNIT_EXPECT_EQ(test, eth_hdr(skb)->h_dest[ETH_ALEN - 1], SOURCE);
	KUNIT_EXPECT_EQ(test, rig_ttl(rig, skb), ESCAPE_TTL);
	/* A TTL is never raised. */
	rig_receive(rig, PACKET(rig, .dst = NEXT, .ttl = ESCAPE_TTL - 1));
	RIG_EXPECT_SENT(rig, 1, 1);
}

static void request_is_reflected_to_its_sender(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_probe request = request_for(rig, SELF);
	struct sk_buff *skb;

	rig_receive(rig, probe_from(rig, SOURCE, 255, &request));
	skb = rig_peek(rig, rig->link, 0);
	KUNIT_EXPECT_EQ(test, eth_hdr(skb)->h_dest[ETH_ALEN - 1], SOURCE);
	KUNIT_EXPECT_EQ(test, probe_in(rig, skb)->type, RENET_PROBE_REFLECTION);
	KUNIT_EXPECT_EQ(test, ntohs(probe_in(rig, skb)->mtu), LINK_MTU);
}

/* As on InfiniBand. */
static void
request_is_reflected_though_frames_name_no_sender(struct kunit *test)
{
	static const struct header_ops ops = { .create = eth_header };
	struct rig *rig = test->priv;
	const struct header_ops *own = rig->link->header_ops;
	struct renet_probe request = request_for(rig, SELF);
	struct sk_buff *skb;

	rig->link->header_ops = &ops;
	rig_receive(rig, probe_from(rig, SOURCE, 255, &request));
	rig->link->header_ops = own;
	skb = rig_peek(rig, rig->link, 0);
	/* Without ARP, that is what a neighbour's address resolves to. */
	KUNIT_EXPECT_TRUE(test, ether_addr_equal(eth_hdr(skb)->h_dest,
						 rig->link->dev_addr));
}

static void no_reflection_for_another_host_or_with_lro(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_probe request = request_for(rig, STRANGER);

	rig_receive(rig, probe_from(rig, SOURCE, 255, &request));
	request = request_for(rig, SELF);
	rig->link->features |= NETIF_F_LRO;
	rig_receive(rig, probe_from(rig, SOURCE, 255, &request));
	RIG_EXPECT_SENT(rig, 0, 0);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_PROBES_LRO), 1);
}

static void draining_host_relays_but_does_not_reflect(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_probe request = request_for(rig, SELF);
	struct renet_config *config = rig_config(rig);

	config->drain = true;
	rig_configure(rig, config);
	rig_receive(rig, probe_from(rig, SOURCE, 255, &request));
	RIG_EXPECT_SENT(rig, 0, 0);
	KUNIT_EXPECT_TRUE(test, link_is_used(rig));
}

static void await_state(struct rig *rig, enum renet_state state)
{
	unsigned long end = jiffies + 30 * HZ;

	while (READ_ONCE(rig->network->state) != state &&
	       time_before(jiffies, end))
		schedule_timeout_uninterruptible(1);
	KUNIT_ASSERT_EQ(rig->test, READ_ONCE(rig->network->state), state);
}

static void lapsed_lease_drains_before_it_empties_the_table(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_config *config = rig_config(rig);

	config->lease = 1;
	config->probe_interval = 3600 * MSEC_PER_SEC;
	rig_configure(rig, config);
	await_state(rig, RENET_STATE_DRAINING);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_LEASE_EXPIRIES), 0);

	config = rig_config(rig);
	config->lease = 1;
	rig_configure(rig, config);
	await_state(rig, RENET_STATE_EXPIRED);
	KUNIT_EXPECT_FALSE(test, link_is_used(rig));
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_RELAY_NO_ENTRY), 1);
}

static struct kunit_case probe_cases[] = {
	RIG_CASE(link_is_up_from_a_reflection_to_the_last_miss),
	RIG_CASE(only_a_true_reflection_counts),
	RIG_CASE(new_link_is_probed_at_once),
	RIG_CASE(neighbour_with_a_smaller_mtu_limits_the_link),
	RIG_CASE(dead_link_to_the_destination_hands_the_packet_back),
	RIG_CASE(request_is_reflected_to_its_sender),
	RIG_CASE(request_is_reflected_though_frames_name_no_sender),
	RIG_CASE(no_reflection_for_another_host_or_with_lro),
	RIG_CASE(draining_host_relays_but_does_not_reflect),
	RIG_CASE(lapsed_lease_drains_before_it_empties_the_table),
	{}
};

static struct kunit_suite probe_suite = {
	.name = "renet-probe",
	.suite_init = rig_suite_init,
	.suite_exit = rig_suite_exit,
	.init = rig_init,
	.exit = rig_exit,
	.test_cases = probe_cases,
};

kunit_test_suite(probe_suite);
