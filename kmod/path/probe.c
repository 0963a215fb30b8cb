// SPDX-License-Identifier: GPL-2.0
/*
 * A link is used only while its neighbour's module reflects probes. A probe
 * has this host's address at both ends, so no host takes it for its own, and
 * like neighbour discovery it counts only if no router has touched its TTL.
 */
#include <net/udp.h>

#include "path/circuit.h"
#include "path/datagram.h"
#include "path/probe.h"
#include "path/trace.h"
#include "path/tunnel.h"
#include "path/xmit.h"

#define PROBE_TTL 255

struct probe_datagram {
	struct udphdr udp;
	struct renet_probe probe;
	struct renet_tally tally; /* sent only if it is valid */
};

#define BARE_SIZE offsetof(struct probe_datagram, tally)

static bool has_tally(const struct probe_datagram *datagram)
{
	return datagram->tally.flags & RENET_TALLY_VALID;
}

/* Gives @pkt, whose addresses are set, a packet of at least @size bytes. */
static bool probe_build(struct renet_packet *pkt,
			struct probe_datagram *datagram, u32 size,
			struct net_device *dev)
{
	u32 header = renet_ip_header_len(pkt->family);
	u32 used = has_tally(datagram) ?
			   offsetofend(struct probe_datagram, tally) :
			   BARE_SIZE;
	u32 len = max(size, header + used) - header;

	datagram->udp = (struct udphdr){ .source = htons(RENET_PROBE_PORT),
					 .dest = htons(RENET_PROBE_PORT),
					 .len = htons(len) };
	pkt->skb = renet_datagram_alloc(len, dev->needed_tailroom);
	if (!pkt->skb)
		return false;
	memcpy(pkt->skb->data, datagram, used);
	renet_datagram_finish(pkt, IPPROTO_UDP, PROBE_TTL);
	pkt->skb->dev = dev;
	return true;
}

/* A link, and what it takes to send probes on it. */
struct prober {
	struct renet_packet pkt;
	struct renet_link *link;
	struct renet_hop hop;
	bool circuit;
};

static bool prober_init(struct prober *prober, struct renet_network *network,
			const struct renet_config *config,
			struct renet_link *link)
{
	struct renet_key self = renet_key_from_addr(&config->address);

	prober->pkt = (struct renet_packet){ .network = network,
					     .config = config,
					     .saddr = self,
					     .daddr = self,
					     .family = network->family };
	prober->link = link;
	prober->circuit = renet_link_is_circuit(link, config);
	if (!renet_link_hop(link, network, config, &prober->hop))
		return false;
	/* Whatever MTU the last reflection claimed, ask again. */
	prober->hop.mtu = U32_MAX;
	return true;
}

static void probe_send(struct prober *prober, enum renet_probe_type type,
		       u32 size)
{
	const struct renet_link *link = prober->link;
	struct renet_packet *pkt = &prober->pkt;
	struct probe_datagram datagram = {
		.probe.magic = htonl(RENET_PROBE_MAGIC),
		.probe.type = type,
		.probe.lane = link->target.spec.name.lane,
		.probe.nonce = link->nonce,
		.probe.neighbour = renet_key_to_addr(renet_link_neighbour(link),
						     pkt->family)
					   .v6,
	};

	if (prober->circuit && type == RENET_PROBE_REQUEST)
		datagram.tally = renet_circuit_ask(link, size);
	if (!probe_build(pkt, &datagram, size, prober->hop.dev))
		return;
	if (type == RENET_PROBE_FILLER)
		renet_link_count(link, 1, 0);
	else
		renet_count(pkt->network, RENET_PROBES_SENT);
	renet_xmit(pkt, &prober->hop);
}

/*
 * Silence is counted in probes, not in time, so a host that was stalled does
 * not blame its neighbours.
 */
static void probe_age(struct renet_network *network,
		      const struct renet_config *config,
		      struct renet_link *link)
{
	if (atomic_dec_if_positive(&link->credit) != 0)
		return;
	renet_count(network, RENET_LINK_DOWNS);
	trace_renet_link(network, link, false);
	if (renet_link_is_circuit(link, config))
		renet_circuit_turned(network, link, false);
}

/* The probe goes first, so that the rest cannot delay it. */
static void probe_link(struct renet_network *network,
		       const struct renet_config *config,
		       struct renet_link *link)
{
	struct renet_orders orders = {};
	struct prober prober;

	renet_stats_add(network->stats, RENET_LINK_SENT_BYTES,
			renet_link_measure(link, config->probe_interval));
	probe_age(network, config, link);
	if (!prober_init(&prober, network, config, link))
		return;
	if (prober.circuit)
		orders = renet_circuit_tick(network, config, link, &prober.hop);
	probe_send(&prober, RENET_PROBE_REQUEST, 0);
	if (orders.size)
		probe_send(&prober, RENET_PROBE_REQUEST, orders.size);
	for (; orders.fillers; orders.fillers--)
		probe_send(&prober, RENET_PROBE_FILLER, 0);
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
			local_bh_disable();
			if (!i && config->port_count)
				renet_circuits_tick(network, config);
			probe_link(network, config, renet_link_at(table, i));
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
		struct prober prober;

		if (link->probed)
			continue;
		link->probed = true;
		local_bh_disable();
		rcu_read_lock();
		if (renet_link_is_circuit(link, config))
			renet_circuit_begin(network, config, link);
		if (prober_init(&prober, network, config, link))
			probe_send(&prober, RENET_PROBE_REQUEST, 0);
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
					 const struct probe_datagram *datagram)
{
	const struct renet_probe *probe = &datagram->probe;
	struct renet_link_name name = { probe_neighbour(pkt, probe),
					probe->lane };
	struct renet_network *network = pkt->network;
	struct renet_target *target;
	struct renet_link *link;
	bool circuit;

	target = renet_table_link(rcu_dereference(network->table), &name);
	if (!target)
		return RENET_PROBES_IGNORED;
	link = renet_link_of(target);
	if (link->nonce != probe->nonce)
		return RENET_PROBES_IGNORED;
	WRITE_ONCE(link->declined, probe->type == RENET_PROBE_DECLINED);
	if (probe->type == RENET_PROBE_DECLINED)
		return RENET_PROBES_IGNORED;
	circuit = renet_link_is_circuit(link, pkt->config);
	WRITE_ONCE(link->far_mtu, max_t(u32, ntohs(probe->mtu), IPV4_MIN_MTU));
	WRITE_ONCE(link->far_sender, renet_packet_sender(pkt));
	if (!atomic_xchg(&link->credit, pkt->config->probe_misses + 1)) {
		if (!READ_ONCE(link->wake))
			WRITE_ONCE(link->wake,
				   jiffies_to_msecs(jiffies - link->born) + 1);
		renet_count(network, RENET_LINK_UPS);
		trace_renet_link(network, link, true);
		if (circuit)
			renet_circuit_turned(network, link, true);
	}
	if (circuit && has_tally(datagram))
		renet_circuit_hear(network, link, &datagram->tally);
	return RENET_PROBES_RETURNED;
}

/* Makes @reflection, a copy of the probe's packet, that of its answer. */
static bool reflection_build(struct renet_packet *reflection,
			     struct probe_datagram *datagram,
			     enum renet_probe_type type, u32 mtu)
{
	datagram->probe.type = type;
	datagram->probe.mtu = htons(min_t(u32, mtu, U16_MAX));
	reflection->origin = NULL;
	return probe_build(reflection, datagram, 0, reflection->skb->dev);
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
					    struct probe_datagram *datagram)
{
	struct renet_packet reflection = *pkt;
	struct renet_hop hop;
	u32 mtu;

	mtu = route_mtu(pkt, &pkt->config->tunnel.endpoint, pkt->origin, 0);
	if (!mtu ||
	    !renet_tunnel_hop(pkt->network, pkt->config, pkt->origin, &hop))
		return RENET_PROBES_IGNORED;
	if (!reflection_build(&reflection, datagram, RENET_PROBE_REFLECTION,
			      mtu))
		return RENET_DROP_NO_MEMORY;
	renet_xmit(&reflection, &hop);
	return RENET_PROBES_REFLECTED;
}

/* Back to the frame's sender: this host may have no link, or route, to it. */
static enum renet_counter reflect_by_device(const struct renet_packet *pkt,
					    struct probe_datagram *datagram)
{
	struct net_device *dev = pkt->skb->dev;
	struct renet_addr prober = renet_key_to_addr(pkt->saddr, pkt->family);
	struct renet_packet reflection = *pkt;
	u32 mtu;

	/* What LRO has merged cannot be cut up again, so invite nothing. */
	if (renet_device_has_lro(dev))
		return RENET_PROBES_LRO;
	mtu = route_mtu(pkt, &pkt->config->address, &prober, dev->ifindex);
	if (!reflection_build(&reflection, datagram, RENET_PROBE_REFLECTION,
			      mtu ?: READ_ONCE(dev->mtu)))
		return RENET_DROP_NO_MEMORY;
	renet_xmit_back(pkt, reflection.skb);
	return RENET_PROBES_REFLECTED;
}

/* So that the neighbour does not take the silence that follows for a fault. */
static void decline(const struct renet_packet *pkt,
		    struct probe_datagram *datagram)
{
	struct renet_packet reflection = *pkt;

	if (reflection_build(&reflection, datagram, RENET_PROBE_DECLINED, 0))
		renet_xmit_back(pkt, reflection.skb);
}

static enum renet_counter probe_answer(const struct renet_packet *pkt,
				       struct probe_datagram *datagram,
				       int port)
{
	if (port < 0)
		datagram->tally.flags = 0;
	if (READ_ONCE(pkt->network->state) != RENET_STATE_ACTIVE) {
		if (has_tally(datagram))
			decline(pkt, datagram);
		return RENET_PROBES_IGNORED;
	}
	if (has_tally(datagram))
		renet_circuit_tell(pkt, port, &datagram->tally);
	return pkt->origin ? reflect_by_tunnel(pkt, datagram) :
			     reflect_by_device(pkt, datagram);
}

static void probe_handle(const struct renet_packet *pkt,
			 struct probe_datagram *datagram, bool invited)
{
	const struct renet_config *config = pkt->config;
	int port = renet_config_port(config, pkt->skb->dev->ifindex);
	enum renet_counter outcome = RENET_PROBES_IGNORED;
	u8 type = datagram->probe.type;

	if (pkt->ttl != PROBE_TTL || !config->tunnel.ifindex != !pkt->origin)
		goto count;
	if (type == RENET_PROBE_FILLER && port >= 0) {
		renet_circuit_arrived(pkt, port, 0);
		return;
	}
	if (type == RENET_PROBE_REFLECTION || type == RENET_PROBE_DECLINED)
		outcome = probe_returned(pkt, datagram);
	else if (type == RENET_PROBE_REQUEST && invited &&
		 renet_key_eq(probe_neighbour(pkt, &datagram->probe),
			      config->self))
		outcome = probe_answer(pkt, datagram, port);
count:
	renet_count(pkt->network, outcome);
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
	if (skb_copy_bits(skb, offset + BARE_SIZE, &datagram->tally,
			  sizeof(datagram->tally)))
		datagram->tally.flags = 0;
	return !skb_copy_bits(skb, offset, datagram, BARE_SIZE) &&
	       datagram->udp.dest == htons(RENET_PROBE_PORT) &&
	       datagram->probe.magic == htonl(RENET_PROBE_MAGIC);
}

bool renet_probe_receive(const struct renet_packet *pkt, bool invited)
{
	struct probe_datagram datagram;

	if (!probe_parse(pkt, &datagram))
		return false;
	probe_handle(pkt, &datagram, invited);
	consume_skb(pkt->skb);
	return true;
}
