// SPDX-License-Identifier: GPL-2.0
/*
 * A link is used only while its neighbour's module reflects probes. A probe
 * has this host's address at both ends, so no host takes it for its own, and
 * like neighbour discovery it counts only if no router has touched its TTL.
 */
#include <linux/pkt_sched.h>
#include <net/dsfield.h>
#include <net/ip6_checksum.h>
#include <net/udp.h>

#include "path/link.h"
#include "path/probe.h"
#include "path/trace.h"
#include "path/tunnel.h"
#include "path/xmit.h"

#define PROBE_TTL 255
#define PROBE_DSFIELD 0xc0 /* network control */

struct probe_datagram {
	struct udphdr udp;
	struct renet_probe probe;
};

static void push_header_v4(struct sk_buff *skb, __be32 addr)
{
	struct iphdr *iph;

	udp_set_csum(true, skb, addr, addr, skb->len);
	iph = skb_push(skb, sizeof(*iph));
	*iph = (struct iphdr){
		.version = 4,
		.ihl = sizeof(*iph) / 4,
		.tos = PROBE_DSFIELD,
		.tot_len = htons(skb->len),
		.frag_off = htons(IP_DF),
		.ttl = PROBE_TTL,
		.protocol = IPPROTO_UDP,
	};
	iph->saddr = addr;
	iph->daddr = addr;
	ip_send_check(iph);
	skb->protocol = htons(ETH_P_IP);
}

static void push_header_v6(struct sk_buff *skb, const struct in6_addr *addr)
{
	struct udphdr *udp = udp_hdr(skb);
	unsigned int len = skb->len;
	struct ipv6hdr *ip6h;

	udp->check = udp_v6_check(len, addr, addr, csum_partial(udp, len, 0)) ?:
			     CSUM_MANGLED_0;
	ip6h = skb_push(skb, sizeof(*ip6h));
	ip6_flow_hdr(ip6h, PROBE_DSFIELD, 0);
	ip6h->payload_len = htons(len);
	ip6h->nexthdr = IPPROTO_UDP;
	ip6h->hop_limit = PROBE_TTL;
	ip6h->saddr = *addr;
	ip6h->daddr = *addr;
	skb->protocol = htons(ETH_P_IPV6);
}

static struct sk_buff *probe_alloc(const struct renet_probe *probe,
				   const struct renet_addr *addr,
				   struct net_device *dev)
{
	unsigned int headroom = LL_RESERVED_SPACE(dev) + sizeof(struct ipv6hdr);
	struct probe_datagram datagram = {
		.udp.source = htons(RENET_PROBE_PORT),
		.udp.dest = htons(RENET_PROBE_PORT),
		.udp.len = htons(sizeof(datagram)),
		.probe = *probe,
	};
	struct sk_buff *skb;

	skb = alloc_skb(headroom + sizeof(datagram) + dev->needed_tailroom,
			GFP_ATOMIC | __GFP_NOWARN);
	if (!skb)
		return NULL;
	skb_reserve(skb, headroom);
	skb_reset_transport_header(skb);
	skb_put_data(skb, &datagram, sizeof(datagram));
	if (addr->family == AF_INET)
		push_header_v4(skb, addr->v4);
	else
		push_header_v6(skb, &addr->v6);
	skb_reset_network_header(skb);
	skb->priority = TC_PRIO_CONTROL;
	skb->dev = dev;
	return skb;
}

static void probe_send(struct renet_network *network,
		       const struct renet_config *config,
		       const struct renet_link *link)
{
	const struct renet_probe probe = {
		.magic = htonl(RENET_PROBE_MAGIC),
		.type = RENET_PROBE_REQUEST,
		.lane = link->target.spec.name.lane,
		.nonce = link->nonce,
		.neighbour = renet_key_to_addr(renet_link_neighbour(link),
					       network->family)
				     .v6,
	};
	struct renet_packet pkt = {
		.network = network,
		.config = config,
		.family = network->family,
	};
	struct renet_hop hop;

	if (!renet_link_hop(link, network, config, &hop))
		return;
	pkt.skb = probe_alloc(&probe, &config->address, hop.dev);
	if (!pkt.skb)
		return;
	renet_count(network, RENET_PROBES_SENT);
	/* Whatever MTU the last reflection claimed, ask again. */
	hop.mtu = U32_MAX;
	renet_xmit(&pkt, &hop);
}

/*
 * Silence is counted in probes, not in time, so a host that was stalled does
 * not blame its neighbours.
 */
static void probe_age(struct renet_network *network, struct renet_link *link)
{
	if (atomic_dec_if_positive(&link->credit) == 0) {
		renet_count(network, RENET_LINK_DOWNS);
		trace_renet_link(network, link, false);
	}
}

void renet_probe_work(struct work_struct *work)
{
	const struct renet_config *config;
	const struct renet_table *table;
	struct renet_network *network;
	unsigned int i;

	network = container_of(work, struct renet_network, probe_work.work);
	rcu_read_lock();
	config = rcu_dereference(network->config);
	table = rcu_dereference(network->table);
	if (config->probe_interval && table->link_count) {
		schedule_delayed_work(&network->probe_work,
				      msecs_to_jiffies(config->probe_interval));
		for (i = 0; i < table->link_count; i++) {
			renet_link_measure(renet_link_at(table, i),
					   config->probe_interval);
			local_bh_disable();
			probe_age(network, renet_link_at(table, i));
			probe_send(network, config, renet_link_at(table, i));
			local_bh_enable();
		}
	}
	rcu_read_unlock();
}

void renet_probe_start(struct renet_network *network)
{
	schedule_delayed_work(&network->probe_work, 0);
}

void renet_probe_new_links(struct renet_network *network)
{
	const struct renet_config *config = renet_network_config(network);
	const struct renet_table *table = renet_network_table(network);
	unsigned int i;

	if (!config->probe_interval || !table->link_count)
		return;
	for (i = 0; i < table->link_count; i++) {
		struct renet_link *link = renet_link_at(table, i);

		if (link->probed)
			continue;
		link->probed = true;
		local_bh_disable();
		rcu_read_lock();
		probe_send(network, config, link);
		rcu_read_unlock();
		local_bh_enable();
	}
	schedule_delayed_work(&network->probe_work,
			      msecs_to_jiffies(config->probe_interval));
}

static struct renet_key probe_neighbour(const struct renet_packet *pkt,
					const struct renet_probe *probe)
{
	struct renet_addr addr = { .v6 = probe->neighbour };

	addr.family = pkt->family;
	return renet_key_from_addr(&addr);
}

static enum renet_counter probe_returned(const struct renet_packet *pkt,
					 const struct renet_probe *probe)
{
	struct renet_link_name name = { probe_neighbour(pkt, probe),
					probe->lane };
	struct renet_network *network = pkt->network;
	struct renet_target *target;
	struct renet_link *link;

	target = renet_table_link(rcu_dereference(network->table), &name);
	if (!target)
		return RENET_PROBES_IGNORED;
	link = renet_link_of(target);
	if (link->nonce != probe->nonce)
		return RENET_PROBES_IGNORED;
	WRITE_ONCE(link->far_mtu, max_t(u32, ntohs(probe->mtu), IPV4_MIN_MTU));
	WRITE_ONCE(link->far_sender, renet_packet_sender(pkt));
	if (!atomic_xchg(&link->credit, pkt->config->probe_misses + 1)) {
		if (!READ_ONCE(link->wake))
			WRITE_ONCE(link->wake,
				   jiffies_to_msecs(jiffies - link->born) + 1);
		renet_count(network, RENET_LINK_UPS);
		trace_renet_link(network, link, true);
	}
	return RENET_PROBES_RETURNED;
}

static struct sk_buff *reflection_alloc(const struct renet_packet *pkt,
					struct renet_probe *probe, u32 mtu)
{
	struct renet_addr addr = renet_key_to_addr(pkt->saddr, pkt->family);

	probe->type = RENET_PROBE_REFLECTION;
	probe->mtu = htons(min_t(u32, mtu, U16_MAX));
	return probe_alloc(probe, &addr, pkt->skb->dev);
}

/* The operator may know that the way is narrower than the device; or 0. */
static u32 route_mtu(const struct renet_packet *pkt,
		     const struct renet_addr *from, const struct renet_addr *to,
		     u32 oif)
{
	struct dst_entry *dst =
		renet_route_get(pkt->network->net, from, to, oif);
	struct renet_route route;

	if (!dst)
		return 0;
	renet_route_read(&route, dst, to);
	dst_release(dst);
	return route.mtu;
}

static enum renet_counter reflect_by_tunnel(const struct renet_packet *pkt,
					    struct renet_probe *probe)
{
	struct renet_packet reflection = *pkt;
	struct renet_hop hop;
	u32 mtu;

	mtu = route_mtu(pkt, &pkt->config->tunnel.endpoint, pkt->origin, 0);
	if (!mtu ||
	    !renet_tunnel_hop(pkt->network, pkt->config, pkt->origin, &hop))
		return RENET_PROBES_IGNORED;
	reflection.origin = NULL;
	reflection.skb = reflection_alloc(pkt, probe, mtu);
	if (!reflection.skb)
		return RENET_DROP_NO_MEMORY;
	renet_xmit(&reflection, &hop);
	return RENET_PROBES_REFLECTED;
}

/* Back to the frame's sender: this host may have no link, or route, to it. */
static enum renet_counter reflect_by_device(const struct renet_packet *pkt,
					    struct renet_probe *probe)
{
	struct net_device *dev = pkt->skb->dev;
	struct renet_addr prober = renet_key_to_addr(pkt->saddr, pkt->family);
	struct sk_buff *skb;
	u32 mtu;

	/* What LRO has merged cannot be cut up again, so invite nothing. */
	if (renet_device_has_lro(dev))
		return RENET_PROBES_LRO;
	mtu = route_mtu(pkt, &pkt->config->address, &prober, dev->ifindex);
	skb = reflection_alloc(pkt, probe, mtu ?: READ_ONCE(dev->mtu));
	if (!skb)
		return RENET_DROP_NO_MEMORY;
	renet_xmit_back(pkt, skb);
	return RENET_PROBES_REFLECTED;
}

static enum renet_counter probe_handle(const struct renet_packet *pkt,
				       struct renet_probe *probe, bool invited)
{
	const struct renet_config *config = pkt->config;

	if (pkt->ttl != PROBE_TTL || !config->tunnel.ifindex != !pkt->origin)
		return RENET_PROBES_IGNORED;
	if (probe->type == RENET_PROBE_REFLECTION)
		return probe_returned(pkt, probe);
	if (probe->type != RENET_PROBE_REQUEST || !invited ||
	    !renet_key_eq(probe_neighbour(pkt, probe), config->self) ||
	    READ_ONCE(pkt->network->state) != RENET_STATE_ACTIVE)
		return RENET_PROBES_IGNORED;
	return pkt->origin ? reflect_by_tunnel(pkt, probe) :
			     reflect_by_device(pkt, probe);
}

static bool probe_parse(const struct renet_packet *pkt,
			struct probe_datagram *datagram)
{
	const struct sk_buff *skb = pkt->skb;
	unsigned int offset = sizeof(struct ipv6hdr);

	if (pkt->family == AF_INET) {
		if (ip_hdr(skb)->protocol != IPPROTO_UDP ||
		    ip_is_fragment(ip_hdr(skb)))
			return false;
		offset = ip_hdrlen(skb);
	} else if (ipv6_hdr(skb)->nexthdr != IPPROTO_UDP) {
		return false;
	}
	return !skb_copy_bits(skb, offset, datagram, sizeof(*datagram)) &&
	       datagram->udp.dest == htons(RENET_PROBE_PORT) &&
	       datagram->probe.magic == htonl(RENET_PROBE_MAGIC);
}

bool renet_probe_receive(const struct renet_packet *pkt, bool invited)
{
	struct probe_datagram datagram;

	if (!probe_parse(pkt, &datagram))
		return false;
	renet_count(pkt->network, probe_handle(pkt, &datagram.probe, invited));
	consume_skb(pkt->skb);
	return true;
}
