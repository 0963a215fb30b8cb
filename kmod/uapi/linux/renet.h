/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The generic netlink family of ReNet.
 *
 * A network namespace holds at most one network per address family, and every
 * request names its network with RENET_A_FAMILY. An "address" attribute is 4
 * or 16 bytes in network byte order, of that family unless said otherwise. A
 * "key" is an address masked to RENET_A_KEY_LEN bits.
 *
 * RENET_CMD_GET and RENET_CMD_COUNTERS are open to every user. All else, the
 * multicast groups included, needs CAP_NET_ADMIN over the namespace. A refusal
 * changes nothing and carries extended-ack text. Any command but
 * RENET_CMD_CONFIGURE fails with ENOENT where the network is not configured.
 *
 * INSTALL, SPLAY, REMOVE and RESET are batches. A batch is one message, is
 * applied whole or not at all, and adds one to the generation. It may carry:
 *
 *   RENET_A_GENERATION	fail with ESTALE unless the table has this generation
 *   RENET_A_EPOCH	fail with ESTALE if lower than the table's; else store it
 *
 * A link lives for as long as an entry points to it. A batch may name a link
 * that the table holds without describing it again. Describing it differently
 * moves every entry that points to it. A batch that would pass a limit fails
 * with ENOSPC, and one that removes an absent entry with ESRCH.
 *
 * While probing is on, a link starts down, comes up when its neighbour
 * reflects a probe, and goes down after RENET_A_PROBE_MISSES silent intervals.
 * An entry whose link is down points to the fixed network.
 *
 * An entry may have up to RENET_MAX_WAYS ways instead of one neighbour: links,
 * among them several lanes to one neighbour, and the fixed network. A flow keeps
 * to one way, and a way that is down hands its share to the others. A source
 * places each bulk flow where it has the most room, and gives any other the
 * fastest way with no relay. A relay hashes flows onto the links that have the
 * fewest RENET_A_WAY_RELAYS. Probes measure each link that leaves by a port, and
 * one that has a fault is used less or not at all, though it may be up.
 *
 * Every key of the prefix counts as a member's unless the network is configured
 * with RENET_A_MEMBERS_ONLY. Then RENET_CMD_MEMBERS names the members, and a
 * packet from or to any other key is left to the stack. Until it has, there are
 * none, unless the table has entries already. A relay must know a key before any
 * source steers to or from it, and for as long, so a key that comes or goes
 * passes through RENET_A_RUN_RELAY_ONLY on all hosts.
 */
#ifndef _UAPI_LINUX_RENET_H
#define _UAPI_LINUX_RENET_H

#define RENET_FAMILY_NAME "renet"
#define RENET_FAMILY_VERSION 1

#define RENET_MCGRP_REPORTS "reports"

#define RENET_MAX_LINKS 1024
#define RENET_MAX_ENTRIES 4096
#define RENET_MAX_WAYS 16
#define RENET_MAX_TABLE_WAYS 16384
#define RENET_MAX_PORTS 64
#define RENET_MAX_COOKIES 4
#define RENET_MAX_FIXED_DEVICES 8
#define RENET_MAX_RUNS 16384

/* The bytes of Geneve options in every tunnel packet. */
#define RENET_TUNNEL_OPTION_SIZE 32

/**
 * enum renet_kind - what an entry matches, in order of precedence
 * @RENET_KIND_PAIR: source is the owner, destination is one key
 * @RENET_KIND_UP: destination is the owner, source in a range; widest wins
 * @RENET_KIND_DOWN: source is the owner, destination in a range; narrowest wins
 * @RENET_KIND_ANY: any source, destination in a range; narrowest wins
 */
enum renet_kind {
	RENET_KIND_PAIR,
	RENET_KIND_UP,
	RENET_KIND_DOWN,
	RENET_KIND_ANY,
};

/**
 * enum renet_state - whether a host invites traffic
 * @RENET_STATE_ACTIVE: it does
 * @RENET_STATE_DRAINING: it relays but reflects no probe, so neighbours stop
 * @RENET_STATE_EXPIRED: the lease ran out and the host has drained; the table
 *	is empty, and packets that still arrive go on over the fixed network
 */
enum renet_state {
	RENET_STATE_ACTIVE,
	RENET_STATE_DRAINING,
	RENET_STATE_EXPIRED,
};

/**
 * enum renet_fault - why a host keeps traffic off a link, wholly or in part
 * @RENET_FAULT_NONE: the link is sound
 * @RENET_FAULT_LOSSY: it loses packets that no queue accounts for
 * @RENET_FAULT_SLOW: it carries less than half of its declared rate
 * @RENET_FAULT_LONG: its round trip is far longer than the fixed network's
 * @RENET_FAULT_NARROW: frames that its devices accept do not come through
 * @RENET_FAULT_UNSTEADY: it has failed of late, and is held down for a while
 */
enum renet_fault {
	RENET_FAULT_NONE,
	RENET_FAULT_LOSSY,
	RENET_FAULT_SLOW,
	RENET_FAULT_LONG,
	RENET_FAULT_NARROW,
	RENET_FAULT_UNSTEADY,
};

enum renet_cmd {
	/*
	 * Create the network or change its settings, and renew the lease.
	 * PREFIX, PREFIX_LEN and ADDRESS are required; a setting left out takes
	 * its default. The table is kept, so while it has entries the prefix,
	 * the key length and this host's key cannot change (EBUSY).
	 */
	RENET_CMD_CONFIGURE = 1,
	/* Forget the network at once. */
	RENET_CMD_UNCONFIGURE,
	/* Reply: the settings, STATE, GENERATION, EPOCH and the three COUNTs. */
	RENET_CMD_GET,
	/* Add ENTRYs, each replacing its equal or, with REPLACE, the table. */
	RENET_CMD_INSTALL,
	/* Replace the up and down entries of OWNER's tree with these ENTRYs. */
	RENET_CMD_SPLAY,
	/* Remove these ENTRYs, or all up and down entries of OWNER's tree. */
	RENET_CMD_REMOVE,
	/* Empty the table. */
	RENET_CMD_RESET,
	/*
	 * NLM_F_DUMP only. Every message has GENERATION and some LINKs or
	 * ENTRYs, links first, all from the table as it was when the dump
	 * began. A refusal may come in NLMSG_DONE.
	 */
	RENET_CMD_DUMP,
	/* Reply: one COUNTER for each counter. */
	RENET_CMD_COUNTERS,
	/* Renew the lease; a host whose lease ran out becomes active again. */
	RENET_CMD_RENEW,
	/* To the "reports" group: FAMILY and one or more REPORTs. */
	RENET_CMD_REPORT,
	/*
	 * Replace the members with these RUNs, which ascend and do not overlap.
	 * This is no batch: the table and its generation stay as they are.
	 */
	RENET_CMD_MEMBERS,
	/* NLM_F_DUMP only. Every message has some of the FLOWs placed here. */
	RENET_CMD_FLOWS,

	__RENET_CMD_MAX,
	RENET_CMD_MAX = __RENET_CMD_MAX - 1
};

enum renet_attr {
	RENET_A_FAMILY = 1, /* u8: AF_INET or AF_INET6 */
	RENET_A_PAD,

	/* Settings, with their defaults in brackets. */
	RENET_A_PREFIX, /* address */
	RENET_A_PREFIX_LEN, /* u8 */
	RENET_A_ADDRESS, /* address: this host's own, inside the prefix */
	RENET_A_KEY_LEN, /* u8 [the whole address] */
	RENET_A_MAX_LINKS, /* u32 [24] */
	RENET_A_MAX_ENTRIES, /* u32 [4 * MAX_LINKS] */
	RENET_A_ESCAPE_TTL, /* u8 [32] */
	RENET_A_REPORT_INTERVAL, /* u32, ms [100]; 0 reports every packet */
	RENET_A_REPORT_RATE, /* u32, per second and CPU [1000]; 0 is none */
	RENET_A_PROBE_INTERVAL, /* u32, ms [200]; 0 takes every link as up */
	RENET_A_PROBE_MISSES, /* u8 [3] */
	RENET_A_LEASE, /* u32, ms [0: the table never expires] */
	RENET_A_DRAIN, /* flag: enter RENET_STATE_DRAINING */
	RENET_A_CONTROL_PORT, /* u16: TCP on this port is never steered [none] */
	RENET_A_PORT, /* u32, repeated: the ifindex of a circuit port */
	RENET_A_TUNNEL, /* nest of RENET_A_TUNNEL_* [none] */

	RENET_A_STATE, /* u8: enum renet_state */
	RENET_A_GENERATION, /* u64 */
	RENET_A_EPOCH, /* u64 */
	RENET_A_ENTRY_COUNT, /* u32 */
	RENET_A_LINK_COUNT, /* u32 */
	RENET_A_LINK_UP_COUNT, /* u32 */

	RENET_A_REPLACE, /* flag */
	RENET_A_OWNER, /* key */
	RENET_A_LINK, /* nest of RENET_A_LINK_*, repeated */
	RENET_A_ENTRY, /* nest of RENET_A_ENTRY_*, repeated */
	RENET_A_COUNTER, /* nest of RENET_A_COUNTER_*, repeated */
	RENET_A_REPORT, /* nest of RENET_A_REPORT_*, repeated */

	RENET_A_MEMBERS_ONLY, /* flag, a setting; without it they are forgotten */
	/*
	 * u32, repeated, a setting: the ifindex of a device of the fixed network.
	 * [those that have ADDRESS or the tunnel's endpoint; if that is a
	 * loopback or dummy device, or a key is a rack's, any that is no tunnel]
	 */
	RENET_A_FIXED_DEVICE,
	RENET_A_RUN, /* nest of RENET_A_RUN_*, repeated */
	RENET_A_RUN_COUNT, /* u32, in the reply to GET with MEMBERS_ONLY */
	/* u32, kbit/s, a setting: the most to relay for others [no limit] */
	RENET_A_RELAY_RATE,
	RENET_A_FLOW, /* nest of RENET_A_FLOW_*, repeated */

	__RENET_A_MAX,
	RENET_A_MAX = __RENET_A_MAX - 1
};

/* With a tunnel, every link runs over it and next hops are its endpoints. */
enum renet_tunnel_attr {
	RENET_A_TUNNEL_IFINDEX = 1, /* u32: a Geneve device in external mode */
	RENET_A_TUNNEL_ENDPOINT, /* address of either family: this host's */
	RENET_A_TUNNEL_PORT, /* u16: the device's UDP port, never steered */
	/*
	 * u64, repeated, never read back: the first is sent, any is let in.
	 * [those already held]
	 */
	RENET_A_TUNNEL_COOKIE,

	__RENET_A_TUNNEL_MAX,
	RENET_A_TUNNEL_MAX = __RENET_A_TUNNEL_MAX - 1
};

enum renet_link_attr {
	RENET_A_LINK_NEIGHBOUR = 1, /* key: with LANE, names the link */
	RENET_A_LINK_IFINDEX, /* u32 [follows the route to the next hop] */
	RENET_A_LINK_NEXTHOP, /* address of either family [the neighbour] */
	RENET_A_LINK_UP, /* flag, in dumps */
	RENET_A_LINK_LANE, /* u8 [0]: tells links to one neighbour apart */
	RENET_A_LINK_RATE, /* u32, kbit/s, only to be read back [unknown] */
	RENET_A_LINK_BYTES, /* u64, in dumps: of the packets sent over it */
	RENET_A_LINK_LOAD, /* u32, in dumps: their recent kbit/s, while probing */
	RENET_A_LINK_WAKE, /* u32, in dumps: ms until it first came up, if it has */
	RENET_A_LINK_PAD,
	/* What probes have measured, in dumps; each is absent until known. */
	RENET_A_LINK_LOSS, /* u32: packets lost of a million */
	RENET_A_LINK_RTT, /* u32, us: the shortest recent round trip */
	RENET_A_LINK_REAL_RATE, /* u32, kbit/s: what it carried when it was full */
	RENET_A_LINK_MTU, /* u32: the largest packet that comes through */
	RENET_A_LINK_FAULT, /* u8: enum renet_fault */
	RENET_A_LINK_DELIVERED, /* u64: those of BYTES that the neighbour got */
	RENET_A_LINK_GOODPUT, /* u32: their recent kbit/s */

	__RENET_A_LINK_MAX,
	RENET_A_LINK_MAX = __RENET_A_LINK_MAX - 1
};

enum renet_entry_attr {
	RENET_A_ENTRY_KIND = 1, /* u8: enum renet_kind */
	RENET_A_ENTRY_OWNER, /* key; absent in an any entry */
	RENET_A_ENTRY_FIRST, /* address: ranges include both ends */
	RENET_A_ENTRY_LAST, /* address [FIRST] */
	RENET_A_ENTRY_NEIGHBOUR, /* key of a link [the fixed network] */
	/*
	 * nest of RENET_A_WAY_*, repeated. Ways override NEIGHBOUR, which a dump
	 * then sets to that of the first link.
	 */
	RENET_A_ENTRY_WAY,

	__RENET_A_ENTRY_MAX,
	RENET_A_ENTRY_MAX = __RENET_A_ENTRY_MAX - 1
};

enum renet_way_attr {
	RENET_A_WAY_NEIGHBOUR = 1, /* key of a link [the fixed network] */
	RENET_A_WAY_LANE, /* u8 [0] */
	RENET_A_WAY_WEIGHT, /* u32: what its flows can expect to share, in kbit/s */
	/* u8: the hosts that relay on the way there [0: not said] */
	RENET_A_WAY_RELAYS,

	__RENET_A_WAY_MAX,
	RENET_A_WAY_MAX = __RENET_A_WAY_MAX - 1
};

/* The keys from FIRST to LAST, both included. */
enum renet_run_attr {
	RENET_A_RUN_FIRST = 1, /* address */
	RENET_A_RUN_LAST, /* address [FIRST] */
	RENET_A_RUN_RELAY_ONLY, /* flag: relay their packets, but steer none */

	__RENET_A_RUN_MAX,
	RENET_A_RUN_MAX = __RENET_A_RUN_MAX - 1
};

enum renet_flow_attr {
	RENET_A_FLOW_SRC = 1, /* address */
	RENET_A_FLOW_DST, /* address */
	RENET_A_FLOW_PROTOCOL, /* u8 */
	RENET_A_FLOW_SRC_PORT, /* u16; 0 in a protocol that has none */
	RENET_A_FLOW_DST_PORT, /* u16 */
	RENET_A_FLOW_NEIGHBOUR, /* key of its first link [the fixed network] */
	RENET_A_FLOW_LANE, /* u8 [0] */
	RENET_A_FLOW_RATE, /* u32: the kbit/s that it has sent of late */
	RENET_A_FLOW_FILLS, /* flag: it takes what its way can give */

	__RENET_A_FLOW_MAX,
	RENET_A_FLOW_MAX = __RENET_A_FLOW_MAX - 1
};

enum renet_counter_attr {
	RENET_A_COUNTER_NAME = 1, /* string: never changes its meaning */
	RENET_A_COUNTER_VALUE, /* u64 */
	RENET_A_COUNTER_HELP, /* string: one sentence */
	RENET_A_COUNTER_PAD,

	__RENET_A_COUNTER_MAX,
	RENET_A_COUNTER_MAX = __RENET_A_COUNTER_MAX - 1
};

enum renet_report_attr {
	RENET_A_REPORT_SRC = 1, /* key */
	RENET_A_REPORT_DST, /* key */
	RENET_A_REPORT_PACKETS, /* u64, since the pair's last report */
	RENET_A_REPORT_BYTES, /* u64, likewise */
	RENET_A_REPORT_MISS, /* flag: from a relay with no child toward DST */
	RENET_A_REPORT_PAD,
	RENET_A_REPORT_FLOWS, /* u32 [0]: bulk flows, on a host with ports */

	__RENET_A_REPORT_MAX,
	RENET_A_REPORT_MAX = __RENET_A_REPORT_MAX - 1
};

#endif
