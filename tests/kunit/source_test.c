// SPDX-License-Identifier: GPL-2.0
/* What a source steers, and what it leaves to the fixed network. */
#include <linux/icmp.h>
#include <linux/icmpv6.h>

#include "rig.h"

static void steered_packet_keeps_its_ttl(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	RIG_EXPECT_SENT(rig, 1, 0);
	KUNIT_EXPECT_EQ(test, rig_ttl(rig, rig_peek(rig, rig->link, 0)),
			IPDEFTTL);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_LINK), 1);
}

static void unknown_pair_takes_the_fixed_network(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_send(rig, PACKET(rig, .src = SELF, .dst = STRANGER), STRANGER);
	RIG_EXPECT_SENT(rig, 0, 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_NO_ENTRY), 1);
}

static void only_own_key_and_prefix_are_steered(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_install(rig, ROWS(ANY(0, OUTSIDE, NEXT)));
	rig_send(rig, PACKET(rig, .src = SECOND_ADDRESS), TARGET);
	rig_send(rig, PACKET(rig, .src = SELF, .dst = OUTSIDE), OUTSIDE);
	RIG_EXPECT_SENT(rig, 0, 2);
}

static void control_connection_and_errors_are_exempt(struct kunit *test)
{
	struct rig *rig = test->priv;
	u8 error = rig->family == AF_INET ? ICMP_TIME_EXCEEDED :
					    ICMPV6_TIME_EXCEED;
	u8 echo = rig->family == AF_INET ? ICMP_ECHO : ICMPV6_ECHO_REQUEST;

	rig_send(rig,
		 PACKET(rig, .src = SELF, .protocol = IPPROTO_TCP,
			.port = CONTROL_PORT),
		 TARGET);
	rig_send(rig,
		 PACKET(rig, .src = SELF, .protocol = IPPROTO_ICMP,
			.port = error << 8),
		 TARGET);
	RIG_EXPECT_SENT(rig, 0, 2);
	rig_send(rig, PACKET(rig, .src = SELF, .port = CONTROL_PORT), TARGET);
	rig_send(rig,
		 PACKET(rig, .src = SELF, .protocol = IPPROTO_ICMP,
			.port = echo << 8),
		 TARGET);
	RIG_EXPECT_SENT(rig, 2, 2);
}

static void link_without_carrier_is_bypassed(struct kunit *test)
{
	struct rig *rig = test->priv;

	netif_carrier_off(rig->link);
	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	RIG_EXPECT_SENT(rig, 0, 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_LINK_DOWN), 1);
}

static void forwarded_packet_escapes_as_at_a_relay(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct sk_buff *skb = PACKET(rig, .src = SELF, .ttl = 39);
	struct renet_config *config = rig_config(rig);

	config->escape_ttl = 40;
	rig_configure(rig, config);
	skb->skb_iif = rig->fixed->ifindex;
	rig_send(rig, skb, TARGET);
	RIG_EXPECT_SENT(rig, 0, 1);
	rig_send(rig, PACKET(rig, .src = SELF, .ttl = 39), TARGET);
	RIG_EXPECT_SENT(rig, 1, 1);
}

static void ttl_that_matters_is_left_but_for_traceroute(struct kunit *test)
{
	struct rig *rig = test->priv;
	unsigned int ttl;

	for (ttl = 1; ttl <= U8_MAX; ttl++) {
		bool steered = ttl >= ESCAPE_TTL && ttl < U8_MAX;

		rig_send(rig, PACKET(rig, .src = SELF, .ttl = ttl), TARGET);
		KUNIT_EXPECT_EQ(test, rig_sent(rig->link), steered);
		KUNIT_EXPECT_EQ(test, rig_sent(rig->fixed), !steered);
		rig_forget(rig);
	}
	rig_send(rig, PACKET(rig, .src = SELF, .ttl = 1, .port = 33434),
		 TARGET);
	RIG_EXPECT_SENT(rig, 1, 0);
}

/* With packet offload, this flag is all that sets it apart. */
static void packet_that_ipsec_has_handled_is_left(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct sk_buff *skb = PACKET(rig, .src = SELF);

	if (rig->family == AF_INET)
		IPCB(skb)->flags |= IPSKB_XFRM_TRANSFORMED;
	else
		IP6CB(skb)->flags |= IP6SKB_XFRM_TRANSFORMED;
	rig_send(rig, skb, TARGET);
	RIG_EXPECT_SENT(rig, 0, 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_OTHER_ROUTE), 1);
}

static void both_ends_must_be_members(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_members(rig, RUNS({ SELF, SELF, RENET_MEMBER }));
	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	rig_members(rig, RUNS({ TARGET, TARGET, RENET_MEMBER }));
	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	rig_members(rig, RUNS({ SELF, NEXT, RENET_MEMBER },
			      { TARGET, TARGET, RENET_RELAY_ONLY }));
	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	RIG_EXPECT_SENT(rig, 0, 3);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_NO_MEMBER), 3);

	rig_members(rig, RUNS({ SELF, SELF, RENET_MEMBER },
			      { SOURCE, NEXT, RENET_RELAY_ONLY },
			      { TARGET, STRANGER, RENET_MEMBER }));
	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	RIG_EXPECT_SENT(rig, 1, 3);
}

/* As when a released daemon takes over. */
static void settings_without_the_flag_forget_the_members(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_members(rig, RUNS({ SELF, SELF, RENET_MEMBER }));
	rig_configure(rig, rig_config(rig));
	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	RIG_EXPECT_SENT(rig, 1, 0);
}

static void only_the_named_devices_are_the_fixed_network(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_config *config = rig_config(rig);

	config->fixed[0] = rig->link->ifindex;
	rig_configure(rig, config);
	rig_send(rig, PACKET(rig, .src = SELF), TARGET);
	RIG_EXPECT_SENT(rig, 0, 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_OTHER_ROUTE), 1);
}

static void oversize_packet_takes_the_fixed_network(struct kunit *test)
{
	struct rig *rig = test->priv;

	rig_send(rig, PACKET(rig, .src = SELF, .len = LINK_MTU + 1), TARGET);
	RIG_EXPECT_SENT(rig, 0, 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_TOO_BIG), 1);
}

static void large_datagram_is_fragmented_for_the_link(struct kunit *test)
{
	struct rig *rig = test->priv;
	unsigned int i;

	rig_send(rig,
		 PACKET(rig, .src = SELF, .len = 3000, .fragmentable = true),
		 TARGET);
	RIG_EXPECT_SENT(rig, 3, 0);
	for (i = 0; i < 3; i++)
		KUNIT_EXPECT_LE(test, rig_peek(rig, rig->link, i)->len,
				LINK_MTU);
}

/* As newer kernels send a reset, or an acknowledgement in TIME_WAIT. */
static void reply_that_borrows_a_socket_is_left(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct socket *sock;
	struct sk_buff *skb;

	KUNIT_ASSERT_EQ(test,
			sock_create_kern(&init_net, rig->family, SOCK_STREAM,
					 IPPROTO_TCP, &sock),
			0);
	skb = PACKET(rig, .src = SELF, .protocol = IPPROTO_TCP);
	tcp_hdr(skb)->rst = 1;
	sock_hold(sock->sk);
	skb->sk = sock->sk;
	skb->destructor = sock_edemux;
	rig_send(rig, skb, TARGET);
	sock_release(sock);
	RIG_EXPECT_SENT(rig, 0, 1);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_EXEMPT), 1);
}

static unsigned int count_and_drop_port_9(void *priv, struct sk_buff *skb,
					  const struct nf_hook_state *state)
{
	if (skb->len != 100)
		return NF_ACCEPT;
	++*(unsigned int *)priv;
	return udp_hdr(skb)->dest == htons(9) ? NF_DROP : NF_ACCEPT;
}

/* Conntrack's confirmation sits at this priority, on either side of us. */
static void later_hook_sees_a_steered_packet_once(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct nf_hook_ops ops = rig->network->hooks[1];
	unsigned int seen = 0;

	ops.hook = count_and_drop_port_9;
	ops.priv = &seen;
	KUNIT_ASSERT_EQ(test, nf_register_net_hook(&init_net, &ops), 0);
	nf_unregister_net_hook(&init_net, &rig->network->hooks[1]);
	KUNIT_EXPECT_EQ(test,
			nf_register_net_hook(&init_net,
					     &rig->network->hooks[1]),
			0);

	rig_send(rig, PACKET(rig, .src = SELF, .port = 9), TARGET);
	rig_send(rig, PACKET(rig, .src = SELF, .port = 10), TARGET);
	nf_unregister_net_hook(&init_net, &ops);
	synchronize_net();
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_LINK), 2);
	KUNIT_EXPECT_EQ(test, seen, 2);
	RIG_EXPECT_SENT(rig, 1, 0);
}

static struct kunit_case source_cases[] = {
	RIG_CASE(steered_packet_keeps_its_ttl),
	RIG_CASE(unknown_pair_takes_the_fixed_network),
	RIG_CASE(only_own_key_and_prefix_are_steered),
	RIG_CASE(control_connection_and_errors_are_exempt),
	RIG_CASE(link_without_carrier_is_bypassed),
	RIG_CASE(forwarded_packet_escapes_as_at_a_relay),
	RIG_CASE(ttl_that_matters_is_left_but_for_traceroute),
	RIG_CASE(packet_that_ipsec_has_handled_is_left),
	RIG_CASE(both_ends_must_be_members),
	RIG_CASE(settings_without_the_flag_forget_the_members),
	RIG_CASE(only_the_named_devices_are_the_fixed_network),
	RIG_CASE(oversize_packet_takes_the_fixed_network),
	RIG_CASE(large_datagram_is_fragmented_for_the_link),
	RIG_CASE(reply_that_borrows_a_socket_is_left),
	RIG_CASE(later_hook_sees_a_steered_packet_once),
	{}
};

static struct kunit_suite source_suite = {
	.name = "renet-source",
	.suite_init = rig_suite_init,
	.suite_exit = rig_suite_exit,
	.init = rig_init,
	.exit = rig_exit,
	.test_cases = source_cases,
};

kunit_test_suite(source_suite);
