// SPDX-License-Identifier: GPL-2.0
#include <linux/etherdevice.h>
#include <linux/module.h>
#include <linux/rtnetlink.h>
#include <net/tcp.h>
#include <net/udp.h>

#include "rig.h"

static const u8 previous_hop[ETH_ALEN] = { 2, 0, 0, 0, 0, SOURCE };

const void *rig_families(const void *prev, char *desc)
{
	static const u8 families[] = { AF_INET, AF_INET6 };
	const u8 *next = prev ? (const u8 *)prev + 1 : families;

	if (next == families + ARRAY_SIZE(families))
		return NULL;
	strscpy(desc, *next == AF_INET ? "IPv4" : "IPv6",
		KUNIT_PARAM_DESC_SIZE);
	return next;
}

static struct sk_buff_head *queue_of(const struct net_device *dev)
{
	return netdev_priv(dev);
}

static netdev_tx_t device_xmit(struct sk_buff *skb, struct net_device *dev)
{
	/* The stack's own announcements are of no interest. */
	if (is_multicast_ether_addr(skb->data) || skb_linearize(skb)) {
		dev_kfree_skb(skb);
		return NETDEV_TX_OK;
	}
	skb_orphan(skb);
	skb_pull(skb, ETH_HLEN);
	skb_queue_tail(queue_of(dev), skb);
	return NETDEV_TX_OK;
}

static const struct net_device_ops device_ops = {
	.ndo_start_xmit = device_xmit,
};

static struct net_device *recorder_add(struct kunit *test, unsigned int mtu)
{
	struct net_device *dev;
	int err;

	dev = alloc_netdev(sizeof(struct sk_buff_head), "rig%d", NET_NAME_ENUM,
			   ether_setup);
	KUNIT_ASSERT_NOT_NULL(test, dev);
	skb_queue_head_init(queue_of(dev));
	dev->netdev_ops = &device_ops;
	dev->needs_free_netdev = true;
	dev->flags |= IFF_NOARP;
	dev->priv_flags |= IFF_NO_QUEUE;
	dev->mtu = mtu;
	eth_hw_addr_random(dev);
	rtnl_lock();
	err = register_netdevice(dev) ?: dev_open(dev, NULL);
	rtnl_unlock();
	KUNIT_ASSERT_EQ(test, err, 0);
	return dev;
}

static int rtnl_request(void *request, size_t len)
{
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK };
	struct msghdr msg = { .msg_name = &kernel,
			      .msg_namelen = sizeof(kernel) };
	struct kvec vec = { request, len };
	struct socket *sock;
	int ret;

	ret = sock_create_kern(&init_net, AF_NETLINK, SOCK_RAW, NETLINK_ROUTE,
			       &sock);
	if (ret)
		return ret;
	ret = kernel_sendmsg(sock, &msg, &vec, 1, len);
	sock_release(sock);
	return ret;
}

static bool is_local(const struct rig *rig, u32 host)
{
	struct renet_addr from = rig_addr(rig, SELF);
	struct renet_route_slot slot = {};
	int ifindex;

	local_bh_disable();
	rcu_read_lock();
	ifindex = __renet_route_device(&slot, &init_net, &from,
				       key_at(rig->prefix, host));
	rcu_read_unlock();
	local_bh_enable();
	return ifindex == RENET_ROUTE_LOCAL;
}

/* The subnet is wider than the prefix, so that OUTSIDE has a route too. */
static void address_add(struct rig *rig, u32 host)
{
	unsigned int tries, size = renet_addr_size(rig->family);
	struct {
		struct nlmsghdr header;
		struct ifaddrmsg ifa;
		struct nlattr attr;
		struct in6_addr addr;
	} request = {
		.header.nlmsg_len =
			sizeof(request) - sizeof(request.addr) + size,
		.header.nlmsg_type = RTM_NEWADDR,
		.header.nlmsg_flags = NLM_F_REQUEST | NLM_F_CREATE,
		.ifa.ifa_family = rig->family,
		.ifa.ifa_prefixlen = size * BITS_PER_BYTE - 24,
		.ifa.ifa_flags = IFA_F_NODAD,
		.ifa.ifa_index = rig->fixed->ifindex,
		.attr = { nla_attr_size(size), IFA_LOCAL },
		.addr = rig_addr(rig, host).v6,
	};

	KUNIT_ASSERT_GT(rig->test,
			rtnl_request(&request, request.header.nlmsg_len), 0);
	/* IPv6 finishes in a work item. */
	for (tries = 0; tries < 10 * HZ && !is_local(rig, host); tries++)
		schedule_timeout_uninterruptible(1);
	KUNIT_ASSERT_TRUE(rig->test, is_local(rig, host));
}

struct renet_addr rig_addr(const struct rig *rig, u32 host)
{
	return renet_key_to_addr(key_at(rig->prefix, host), rig->family);
}

struct renet_config *rig_config(struct rig *rig)
{
	struct renet_config *config = kzalloc(sizeof(*config), GFP_KERNEL);
	u8 bits = renet_addr_size(rig->family) * BITS_PER_BYTE;

	KUNIT_ASSERT_NOT_NULL(rig->test, config);
	config->prefix = rig->prefix;
	config->prefix_len = bits - 16;
	config->prefix_mask = renet_key_mask(rig->family, bits - 16);
	config->key_len = bits;
	config->key_mask = renet_key_mask(rig->family, bits);
	config->address = rig_addr(rig, SELF);
	config->self = key_at(rig->prefix, SELF);
	config->max_links = 24;
	config->max_entries = 96;
	config->escape_ttl = ESCAPE_TTL;
	config->control_port = htons(CONTROL_PORT);
	config->probe_misses = 3;
	return config;
}

void rig_configure(struct rig *rig, struct renet_config *config)
{
	const char *why;
	int err;

	mutex_lock(&renet_net(&init_net)->lock);
	err = renet_network_configure(&init_net, config, &why);
	rig->network = renet_network_find(&init_net, rig->family);
	mutex_unlock(&renet_net(&init_net)->lock);
	KUNIT_ASSERT_EQ(rig->test, err, 0);
}

void rig_apply(struct rig *rig, struct renet_batch *batch)
{
	const char *why;
	unsigned int i;
	int err;

	for (i = 0; i < batch->link_count; i++) {
		struct renet_link_spec *link = &batch->links[i];

		link->ifindex = rig->link->ifindex;
		link->nexthop =
			renet_key_to_addr(link->name.neighbour, rig->family);
	}
	mutex_lock(&renet_net(&init_net)->lock);
	err = renet_network_apply(rig->network, batch, &why);
	mutex_unlock(&renet_net(&init_net)->lock);
	KUNIT_ASSERT_EQ(rig->test, err, 0);
}

void rig_install(struct rig *rig, const struct row *rows)
{
	rig_apply(rig, batch_at(rig->test, rig->prefix, rows));
}

void rig_members(struct rig *rig, const struct rig_run *runs)
{
	struct renet_config *config = rig_config(rig);
	struct renet_members *members;
	unsigned int i, count = 0;

	config->members_only = true;
	rig_configure(rig, config);
	while (runs[count].first)
		count++;
	members = renet_members_alloc(count);
	KUNIT_ASSERT_NOT_NULL(rig->test, members);
	for (i = 0; i < count; i++) {
		members->runs[i].first = key_at(rig->prefix, runs[i].first);
		members->runs[i].last = key_at(rig->prefix, runs[i].last);
		members->runs[i].standing = runs[i].standing;
	}
	mutex_lock(&renet_net(&init_net)->lock);
	renet_network_set_members(rig->network, members);
	mutex_unlock(&renet_net(&init_net)->lock);
}

/* Some kernels run a module's suites before its init function. */
int rig_suite_init(struct kunit_suite *suite)
{
	return THIS_MODULE->state == MODULE_STATE_COMING ?
		       renet_network_init() :
		       0;
}

void rig_suite_exit(struct kunit_suite *suite)
{
	if (THIS_MODULE->state == MODULE_STATE_COMING)
		renet_network_exit();
}

int rig_init(struct kunit *test)
{
	struct rig *rig = kunit_kzalloc(test, sizeof(*rig), GFP_KERNEL);

	if (!rig)
		return -ENOMEM;
	test->priv = rig;
	rig->test = test;
	rig->family = *(const u8 *)test->param_value;
	if (rig->family == AF_INET)
		rig->prefix.lo = 0x0a000000;
	else
		rig->prefix.hi = 0xfd00ULL << 48;
	rig->fixed = recorder_add(test, ETH_DATA_LEN);
	rig->link = recorder_add(test, LINK_MTU);
	address_add(rig, SELF);
	address_add(rig, SECOND_ADDRESS);
	rig_configure(rig, rig_config(rig));
	rig_install(rig,
		    ROWS(PAIR(SOURCE, TARGET, NEXT), PAIR(SELF, TARGET, NEXT)));
	return 0;
}

void rig_exit(struct kunit *test)
{
	struct rig *rig = test->priv;

	if (!rig || !rig->network)
		return;
	mutex_lock(&renet_net(&init_net)->lock);
	renet_network_unconfigure(rig->network);
	mutex_unlock(&renet_net(&init_net)->lock);
	rtnl_lock();
	dev_close(rig->link);
	dev_close(rig->fixed);
	rig_forget(rig);
	unregister_netdevice(rig->link);
	unregister_netdevice(rig->fixed);
	rtnl_unlock();
}

u64 rig_count(const struct rig *rig, enum renet_counter counter)
{
	return renet_stats_read(rig->network->stats, counter);
}

static void write_network_header(const struct rig *rig, struct sk_buff *skb,
				 const struct sketch *sketch)
{
	struct renet_addr src = rig_addr(rig, sketch->src ?: SOURCE);
	struct renet_addr dst = rig_addr(rig, sketch->dst ?: TARGET);
	struct ipv6hdr *ip6h = ipv6_hdr(skb);
	struct iphdr *iph = ip_hdr(skb);

	if (rig->family == AF_INET6) {
		skb->protocol = htons(ETH_P_IPV6);
		ip6h->version = 6;
		ip6h->payload_len = htons(skb->len - sizeof(*ip6h));
		ip6h->nexthdr = sketch->protocol == IPPROTO_ICMP ?
					IPPROTO_ICMPV6 :
					sketch->protocol;
		ip6h->hop_limit = sketch->ttl ?: IPDEFTTL;
		ip6h->saddr = src.v6;
		ip6h->daddr = dst.v6;
		return;
	}
	skb->protocol = htons(ETH_P_IP);
	iph->version = 4;
	iph->ihl = sizeof(*iph) / 4;
	iph->tot_len = htons(skb->len);
	iph->frag_off = sketch->fragmentable ? 0 : htons(IP_DF);
	iph->ttl = sketch->ttl ?: IPDEFTTL;
	iph->protocol = sketch->protocol;
	iph->saddr = src.v4;
	iph->daddr = dst.v4;
	ip_send_check(iph);
}

static void write_transport_header(const struct rig *rig, struct sk_buff *skb,
				   const struct sketch *sketch)
{
	unsigned int headers =
		renet_ip_header_len(rig->family) + sizeof(struct tcphdr);

	if (sketch->protocol == IPPROTO_ICMP) {
		udp_hdr(skb)->source = htons(sketch->port);
		return;
	}
	udp_hdr(skb)->source = htons(1024 + sketch->flow);
	udp_hdr(skb)->dest = htons(sketch->port ?: 9);
	if (sketch->protocol == IPPROTO_UDP)
		udp_hdr(skb)->len =
			htons(skb->len - renet_ip_header_len(rig->family));
	else
		tcp_hdr(skb)->doff = sizeof(struct tcphdr) / 4;
	if (!sketch->segment)
		return;
	skb_shinfo(skb)->gso_type = rig->family == AF_INET ? SKB_GSO_TCPV4 :
							     SKB_GSO_TCPV6;
	skb_shinfo(skb)->gso_size = sketch->segment - headers;
	skb_shinfo(skb)->gso_segs =
		DIV_ROUND_UP(skb->len - headers, sketch->segment - headers);
	skb_partial_csum_set(skb, renet_ip_header_len(rig->family),
			     offsetof(struct tcphdr, check));
}

struct sk_buff *rig_packet(struct rig *rig, struct sketch sketch)
{
	unsigned int len = sketch.len ?: 100;
	struct sk_buff *skb = alloc_skb(NET_SKB_PAD + len, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(rig->test, skb);
	if (!sketch.protocol)
		sketch.protocol = sketch.segment ? IPPROTO_TCP : IPPROTO_UDP;
	skb_reserve(skb, NET_SKB_PAD);
	skb_put_zero(skb, len);
	skb_reset_network_header(skb);
	skb_set_transport_header(skb, renet_ip_header_len(rig->family));
	write_network_header(rig, skb, &sketch);
	write_transport_header(rig, skb, &sketch);
	skb->ignore_df = sketch.fragmentable && sketch.src == SELF;
	return skb;
}

void rig_arrive(struct sk_buff *skb, struct net_device *dev)
{
	skb->dev = dev;
	eth_header(skb, dev, ntohs(skb->protocol), dev->dev_addr, previous_hop,
		   0);
	eth_type_trans(skb, dev);
}

void rig_receive(struct rig *rig, struct sk_buff *skb)
{
	if (!skb->dev)
		rig_arrive(skb, rig->link);
	local_bh_disable();
	netif_receive_skb(skb);
	local_bh_enable();
}

void rig_route(struct rig *rig, struct sk_buff *skb, u32 host)
{
	struct renet_addr from = rig_addr(rig, SELF), to = rig_addr(rig, host);

	rcu_read_lock();
	skb_dst_set(skb, renet_route_get(&init_net, &from, &to, 0));
	rcu_read_unlock();
	KUNIT_ASSERT_NOT_NULL(rig->test, skb_dst(skb));
}

void rig_send(struct rig *rig, struct sk_buff *skb, u32 host)
{
	rig_route(rig, skb, host);
	rcu_read_lock();
	skb_dst(skb)->output(&init_net, NULL, skb);
	rcu_read_unlock();
}

unsigned int rig_sent(const struct net_device *dev)
{
	return skb_queue_len_lockless(queue_of(dev));
}

struct sk_buff *rig_peek(struct rig *rig, struct net_device *dev,
			 unsigned int number)
{
	struct sk_buff *skb = skb_peek(queue_of(dev));

	KUNIT_ASSERT_LT(rig->test, number, rig_sent(dev));
	while (number--)
		skb = skb->next;
	return skb;
}

void rig_forget(struct rig *rig)
{
	skb_queue_purge(queue_of(rig->link));
	skb_queue_purge(queue_of(rig->fixed));
}

u8 rig_ttl(const struct rig *rig, const struct sk_buff *skb)
{
	if (rig->family == AF_INET6)
		return ipv6_hdr(skb)->hop_limit;
	KUNIT_EXPECT_FALSE(rig->test,
			   ip_fast_csum(ip_hdr(skb), ip_hdr(skb)->ihl));
	return ip_hdr(skb)->ttl;
}
