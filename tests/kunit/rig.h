/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One host with two devices that keep what they are given: one on the fixed
 * network, and one that carries every link. Cases run for both families.
 */
#ifndef RENET_TEST_RIG_H
#define RENET_TEST_RIG_H

#include "control/lease.h"
#include "control/life.h"
#include "path/hooks.h"
#include "tables.h"

/* Hosts, by their number in the prefix. */
#define SELF 1
#define SECOND_ADDRESS 2 /* also this host's */
#define SOURCE 10
#define NEXT 11
#define TARGET 12
#define STRANGER 13 /* no entry matches it */
#define OUTSIDE 0x100000 /* of the prefix */

#define CONTROL_PORT 7474
#define ESCAPE_TTL 32
#define LINK_MTU 1400

struct rig {
	struct kunit *test;
	u8 family;
	struct renet_key prefix;
	struct renet_network *network;
	struct net_device *fixed;
	struct net_device *link;
};

/* Fields left out give a small UDP packet from SOURCE to TARGET. */
struct sketch {
	u32 src, dst;
	u8 ttl;
	u8 protocol;
	u16 len;
	u16 port; /* the destination's; for ICMP, the type and code */
	u16 segment; /* makes a merged TCP packet of segments this long */
	u16 flow; /* added to the source port */
	bool fragmentable;
};

/* Hosts from @first to @last. */
struct rig_run {
	u32 first, last;
	enum renet_standing standing;
};

#define RUNS(...) ((const struct rig_run[]){ __VA_ARGS__, {} })
#define PACKET(rig, ...) rig_packet(rig, (struct sketch){ __VA_ARGS__ })

const void *rig_families(const void *prev, char *desc);
#define RIG_CASE(name) KUNIT_CASE_PARAM(name, rig_families)

int rig_suite_init(struct kunit_suite *suite);
void rig_suite_exit(struct kunit_suite *suite);
/* Both SOURCE and SELF reach TARGET over the link to NEXT. */
int rig_init(struct kunit *test);
void rig_exit(struct kunit *test);

/* The default settings, for rig_configure() to take over. */
struct renet_config *rig_config(struct rig *rig);
void rig_configure(struct rig *rig, struct renet_config *config);
/* Its links are given the link's device. */
void rig_apply(struct rig *rig, struct renet_batch *batch);
void rig_install(struct rig *rig, const struct row *rows);
/* Also configures the network for members only. */
void rig_members(struct rig *rig, const struct rig_run *runs);
struct renet_addr rig_addr(const struct rig *rig, u32 host);
u64 rig_count(const struct rig *rig, enum renet_counter counter);

struct sk_buff *rig_packet(struct rig *rig, struct sketch sketch);
/* Makes the packet look as if @dev had just received it. */
void rig_arrive(struct sk_buff *skb, struct net_device *dev);
void rig_route(struct rig *rig, struct sk_buff *skb, u32 host);
/* Through the whole stack: in by the link's device, or out from this host. */
void rig_receive(struct rig *rig, struct sk_buff *skb);
void rig_send(struct rig *rig, struct sk_buff *skb, u32 host);

unsigned int rig_sent(const struct net_device *dev);
/* The packet that @dev was given as its @number'th, from its IP header on. */
struct sk_buff *rig_peek(struct rig *rig, struct net_device *dev,
			 unsigned int number);
void rig_forget(struct rig *rig);
u8 rig_ttl(const struct rig *rig, const struct sk_buff *skb);

/* A macro, so that a failure names the caller's line. */
#define RIG_EXPECT_SENT(rig, on_link, on_fixed)                               \
	do {                                                                  \
		KUNIT_EXPECT_EQ((rig)->test, rig_sent((rig)->link), on_link); \
		KUNIT_EXPECT_EQ((rig)->test, rig_sent((rig)->fixed),          \
				on_fixed);                                    \
	} while (0)

#endif
