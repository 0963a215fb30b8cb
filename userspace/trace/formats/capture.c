// SPDX-License-Identifier: GPL-2.0
/* Packet captures as traces: each unicast IP packet is one request. */
#include <errno.h>
#include <inttypes.h>
#include <net/ethernet.h>
#include <pcap/pcap.h>
#include <string.h>
#include <strings.h>

#include "common/addr.h"
#include "common/library.h"
#include "trace/loader.h"

#define NO_ETHERTYPE (-1)
#define ETHERTYPE_QINQ 0x88a8

#define LIB(s, name) library_function((s)->library, name)

static const struct framing {
	int link_type;
	int ethertype; /* its offset */
	size_t len;
} framings[] = {
	{ DLT_EN10MB, 12, 14 },	       { DLT_LINUX_SLL, 14, 16 },
	{ DLT_LINUX_SLL2, 0, 20 },     { DLT_NULL, NO_ETHERTYPE, 4 },
	{ DLT_LOOP, NO_ETHERTYPE, 4 }, { DLT_RAW, NO_ETHERTYPE, 0 },
	{ DLT_IPV4, NO_ETHERTYPE, 0 }, { DLT_IPV6, NO_ETHERTYPE, 0 },
};

struct stream {
	void *library;
	struct input *input;
	bool failed; /* and the loader's error says why */
};

bool capture_detect(const struct input *in)
{
	static const char *const magics[] = {
		"\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", /* microseconds */
		"\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1", /* nanoseconds */
	};
	size_t len;
	const uint8_t *head = input_peek(in, &len);

	for (size_t i = 0; len >= 4 && i < ARRAY_SIZE(magics); i++)
		if (!memcmp(head, magics[i], 4))
			return true;
	/* Text may begin as pcapng does, so its byte order is checked too. */
	return len >= 12 && !memcmp(head, "\n\r\r\n", 4) &&
	       (!memcmp(head + 8, "\x1a\x2b\x3c\x4d", 4) ||
		!memcmp(head + 8, "\x4d\x3c\x2b\x1a", 4));
}

static unsigned int get_be16(const uint8_t *p)
{
	return p[0] << 8 | p[1];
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

static const struct framing *find_framing(struct loader *l, pcap_t *pcap,
					  const struct stream *s)
{
	int link_type = LIB(s, pcap_datalink)(pcap);

	for (size_t i = 0; i < ARRAY_SIZE(framings); i++)
		if (framings[i].link_type == link_type)
			return &framings[i];
	error_set(l->err, ENOTSUP,
		  "has link type %s; capture on Ethernet or on \"any\"",
		  LIB(s, pcap_datalink_val_to_description_or_dlt)(link_type));
	return NULL;
}

static int read_packets(struct loader *l, pcap_t *pcap, const struct stream *s)
{
	const struct framing *framing = find_framing(l, pcap, s);
	typeof(pcap_next_ex) *next = LIB(s, pcap_next_ex);
	const char *weight = l->options->weight;
	bool bytes = weight && !strcasecmp(weight, "bytes");
	struct pcap_pkthdr *header;
	uint64_t number = 1;
	const uint8_t *p;
	int ret;

	if (!framing)
		return -ENOTSUP;
	if (l->options->src || l->options->dst ||
	    (weight && !bytes && strcasecmp(weight, "packets") != 0))
		return error_set(
			l->err, EINVAL,
			"a capture has no columns to choose, and its weight is packets or bytes");

	for (; (ret = next(pcap, &header, &p)) == 1; number++) {
		size_t offset = ip_offset(framing, p, header->caplen);
		struct named_request r;

		r.weight = bytes && header->len > offset ?
				   header->len - offset :
				   1;
		if (!read_ends(p + offset, header->caplen - offset, &r))
			l->trace->skipped.not_unicast_ip++;
		else if (loader_append(l, &r))
			return -EIO;
	}
	if (s->failed)
		return -EIO;
	if (ret != PCAP_ERROR_BREAK)
		return error_set(l->err, EINVAL, "packet %" PRIu64 ": %s",
				 number, LIB(s, pcap_geterr)(pcap));
	return 0;
}

static ssize_t stream_read(void *cookie, char *to, size_t len)
{
	struct stream *s = cookie;
	ssize_t ret = s->failed ? -1 : input_read(s->input, to, len);

	s->failed = ret < 0;
	return s->failed ? -1 : ret;
}

static int read_stream(struct loader *l, struct stream *s)
{
	cookie_io_functions_t io = { .read = stream_read };
	FILE *file = xcheck(fopencookie(s, "r", io));
	char cause[PCAP_ERRBUF_SIZE];
	pcap_t *pcap;
	int ret;

	pcap = LIB(s, pcap_fopen_offline)(file, cause);
	if (!pcap) {
		fclose(file);
		return s->failed ? -EIO :
				   error_set(l->err, EINVAL, "%s", cause);
	}
	ret = read_packets(l, pcap, s);
	LIB(s, pcap_close)(pcap);
	return ret;
}

int capture_read(struct loader *l)
{
	struct stream s = { library_load(LIBPCAP_SONAME, l->err), l->input,
			    false };

	return s.library ? read_stream(l, &s) : -ENOENT;
}
