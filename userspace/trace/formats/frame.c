// SPDX-License-Identifier: GPL-2.0
#include "trace/formats/frame.h"

#include <errno.h>
#include <net/ethernet.h>
#include <pcap/dlt.h>
#include <strings.h>

#include "common/addr.h"

#define NO_ETHERTYPE (-1)
#define ETHERTYPE_QINQ 0x88a8
/* Files have this number where libpcap says DLT_RAW. */
#define LINKTYPE_RAW 101

static const struct framing {
	int link_type;
	int ethertype; /* its offset */
	size_t len;
} framings[] = {
	{ DLT_EN10MB, 12, 14 },	       { DLT_LINUX_SLL, 14, 16 },
	{ DLT_LINUX_SLL2, 0, 20 },     { DLT_NULL, NO_ETHERTYPE, 4 },
	{ DLT_LOOP, NO_ETHERTYPE, 4 }, { DLT_RAW, NO_ETHERTYPE, 0 },
	{ DLT_IPV4, NO_ETHERTYPE, 0 }, { DLT_IPV6, NO_ETHERTYPE, 0 },
	{ DLT_IPOIB, 40, 44 },	       { LINKTYPE_RAW, NO_ETHERTYPE, 0 },
};

const struct framing *framing_find(int link_type)
{
	for (size_t i = 0; i < ARRAY_SIZE(framings); i++)
		if (framings[i].link_type == link_type)
			return &framings[i];
	return NULL;
}

int frames_begin(struct loader *l)
{
	const struct trace_options *o = l->options;

	l->trace->weighted = o->weight;
	l->trace->sized = true;
	l->trace->timed = true;
	if (o->src || o->dst || o->size || o->time ||
	    (o->weight && strcasecmp(o->weight, "bytes") != 0 &&
	     strcasecmp(o->weight, "packets") != 0))
		return error_set(
			l->err, EINVAL,
			"a capture has no columns to choose, and its weight is packets or bytes");
	return 0;
}

static unsigned int get_be16(const uint8_t *p)
{
	return p[0] << 8 | p[1];
}

static size_t skip_labels(const uint8_t *p, size_t offset, size_t len)
{
	for (; offset + 4 <= len; offset += 4)
		if (p[offset + 2] & 1) /* the bottom of the stack */
			return offset + 4;
	return len;
}

/* Where the IP header starts; @len if the frame has none. */
static size_t ip_offset(const struct framing *f, const uint8_t *p, size_t len)
{
	size_t offset = f->len;
	unsigned int type;

	if (len <= offset)
		return len;
	if (f->ethertype == NO_ETHERTYPE)
		return offset;
	/* Only the frame shows the broadcast address of a subnet. */
	if (f->link_type == DLT_EN10MB && (p[0] & 1))
		return len;
	type = get_be16(p + f->ethertype);
	while ((type == ETHERTYPE_VLAN || type == ETHERTYPE_QINQ) &&
	       offset + 4 <= len) {
		type = get_be16(p + offset + 2);
		offset += 4;
	}
	if (type == ETH_P_MPLS_UC)
		return skip_labels(p, offset, len);
	return type == ETHERTYPE_IP || type == ETHERTYPE_IPV6 ? offset : len;
}

static bool read_address(int family, const uint8_t *p, struct id *id)
{
	*id = (struct id){ family == AF_INET ? ID_IPV4 : ID_IPV6,
			   key_from_bytes(family, p), NULL };
	return (id->value.hi || id->value.lo) &&
	       p[0] < (family == AF_INET ? 224 : 255);
}

static bool read_ends(const uint8_t *ip, size_t len, struct named_request *r)
{
	if (len >= 20 && ip[0] >> 4 == 4)
		return read_address(AF_INET, ip + 12, &r->src) &&
		       read_address(AF_INET, ip + 16, &r->dst);
	return len >= 40 && ip[0] >> 4 == 6 &&
	       read_address(AF_INET6, ip + 8, &r->src) &&
	       read_address(AF_INET6, ip + 24, &r->dst);
}

/* A frame may be padded. A segmentation offload may leave the length 0. */
static size_t ip_length(const uint8_t *ip, size_t on_wire)
{
	bool v4 = ip[0] >> 4 == 4;
	size_t len = get_be16(ip + (v4 ? 2 : 4));

	if (len)
		return v4 ? len : 40 + len;
	return v4 || ip[6] != IPPROTO_NONE ? on_wire : 40;
}

int frame_add(struct loader *l, const struct frame *f)
{
	size_t offset = ip_offset(f->framing, f->data, f->len);
	const char *weight = l->options->weight;
	struct named_request r = { .time = f->time };

	if (!read_ends(f->data + offset, f->len - offset, &r))
		return loader_skip(l, &l->trace->skipped.not_unicast_ip);
	r.bytes =
		ip_length(f->data + offset, MAX(f->wire_len, f->len) - offset);
	r.weight = weight && !strcasecmp(weight, "bytes") ? r.bytes : 1;
	return loader_append(l, &r);
}
