// SPDX-License-Identifier: GPL-2.0
/*
 * Captures in pcapng. libpcap refuses those whose interfaces differ in link
 * type or snapshot length, as they do after mergecap or "dumpcap -i A -i B".
 */
#include <byteswap.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "trace/formats/format.h"
#include "trace/formats/frame.h"

#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define MAX_BLOCK (16 << 20)
#define MAX_INTERFACES 4096

enum {
	BLOCK_INTERFACE = 1,
	BLOCK_OLD_PACKET = 2,
	BLOCK_SIMPLE_PACKET = 3,
	BLOCK_PACKET = 6,
	BLOCK_SECTION = 0x0a0d0d0a,
};

enum {
	OPTION_RESOLUTION = 9,
	OPTION_OFFSET = 14
};

struct interface {
	unsigned int link_type;
	wide_real tick;
	int64_t offset; /* in seconds */
};

struct capture {
	struct loader *loader;
	bool swapped;
	uint64_t number;
	uint8_t *block;
	size_t room;
	size_t end; /* of the block's body */
	wide_real time;
	uint64_t foreign; /* packets of link types that are not understood */
	unsigned int foreign_type;
	uint32_t nr_interfaces;
	struct interface interfaces[MAX_INTERFACES];
};

/* Text may begin as pcapng does, so its byte order is checked too. */
static enum fit fit_pcapng(struct loader *l)
{
	size_t len;
	const uint8_t *head = input_peek(l->input, &len);

	if (len < 12 || memcmp(head, "\n\r\r\n", 4) != 0)
		return FIT_NO;
	return !memcmp(head + 8, "\x1a\x2b\x3c\x4d", 4) ||
			       !memcmp(head + 8, "\x4d\x3c\x2b\x1a", 4) ?
		       FIT_SURE :
		       FIT_NO;
}

static uint16_t get16(const struct capture *c, size_t at)
{
	uint16_t value;

	memcpy(&value, c->block + at, sizeof(value));
	return c->swapped ? bswap_16(value) : value;
}

static uint32_t get32(const struct capture *c, size_t at)
{
	uint32_t value;

	memcpy(&value, c->block + at, sizeof(value));
	return c->swapped ? bswap_32(value) : value;
}

static uint64_t get64(const struct capture *c, size_t at)
{
	uint64_t value;

	memcpy(&value, c->block + at, sizeof(value));
	return c->swapped ? bswap_64(value) : value;
}

static int broken(struct capture *c, const char *cause)
{
	return error_set(c->loader->err, EINVAL, "block %" PRIu64 ": %s",
			 c->number, cause);
}

/* 1 once the block has @len bytes; 0 if the file ends before the block. */
static int fill(struct capture *c, size_t at, size_t len)
{
	if (len > c->room) {
		c->block = xreallocarray(c->block, len, 1);
		c->room = len;
	}
	while (at < len) {
		ssize_t got =
			input_read(c->loader->input, c->block + at, len - at);

		if (got < 0)
			return -EIO;
		if (!got)
			return at ? broken(c, "truncated") : 0;
		at += got;
	}
	return 1;
}

static int next_block(struct capture *c)
{
	uint32_t len;
	int ret;

	c->number++;
	ret = fill(c, 0, 12);
	if (ret <= 0)
		return ret;
	if (get32(c, 0) == BLOCK_SECTION) {
		c->swapped ^= get32(c, 8) != BYTE_ORDER_MAGIC;
		c->nr_interfaces = 0;
		if (get32(c, 8) != BYTE_ORDER_MAGIC)
			return broken(c, "no byte order");
	}
	len = get32(c, 4);
	if (len < 12 || len % 4 || len > MAX_BLOCK)
		return broken(
			c, "its length is no multiple of 4 from 12 to 16 MiB");
	ret = fill(c, 12, len);
	c->end = len - 4;
	if (ret > 0 && get32(c, c->end) != len)
		return broken(c, "its two lengths differ");
	return ret;
}

static int read_interface(struct capture *c)
{
	struct interface *in = c->interfaces + c->nr_interfaces;
	size_t len;

	if (c->end < 16)
		return broken(c, "too short");
	if (c->nr_interfaces++ == MAX_INTERFACES)
		return broken(c, "more than 4096 interfaces");
	*in = (struct interface){ get16(c, 8), 1e-6L, 0 };
	for (size_t at = 20; at <= c->end; at += roundup(len, 4) + 4) {
		unsigned int code = get16(c, at - 4), power = c->block[at];

		len = get16(c, at - 2);
		if (at + len > c->end)
			return broken(c, "an option is too long");
		if (code == OPTION_RESOLUTION && len == 1)
			in->tick =
				1 / powl(power & 0x80 ? 2 : 10, power & 0x7f);
		else if (code == OPTION_OFFSET && len == 8)
			in->offset = (int64_t)get64(c, at);
	}
	return 0;
}

static int read_packet(struct capture *c, uint32_t type)
{
	bool simple = type == BLOCK_SIMPLE_PACKET;
	size_t start = simple ? 12 : 28;
	const struct interface *in;
	uint32_t index = 0;
	struct frame f;

	if (c->end < start)
		return broken(c, "too short");
	if (!simple)
		index = type == BLOCK_PACKET ? get32(c, 8) : get16(c, 8);
	if (index >= c->nr_interfaces)
		return broken(c, "its interface has not been described");
	in = &c->interfaces[index];
	f.wire_len = get32(c, start - 4);
	f.len = simple ? MIN(f.wire_len, c->end - start) : get32(c, 20);
	if (f.len > c->end - start)
		return broken(c, "shorter than its packet");
	if (!simple)
		c->time = in->offset +
			  in->tick *
				  ((uint64_t)get32(c, 12) << 32 | get32(c, 16));
	f.time = c->time;
	f.data = c->block + start;
	f.framing = framing_find((int)in->link_type);
	if (f.framing)
		return frame_add(c->loader, &f);
	c->foreign++;
	c->foreign_type = in->link_type;
	return loader_skip(c->loader,
			   &c->loader->trace->skipped.not_unicast_ip);
}

static int read_block(struct capture *c)
{
	uint32_t type = get32(c, 0);

	switch (type) {
	case BLOCK_INTERFACE:
		return read_interface(c);
	case BLOCK_OLD_PACKET:
	case BLOCK_SIMPLE_PACKET:
	case BLOCK_PACKET:
		return read_packet(c, type);
	default:
		return loader_idle(c->loader);
	}
}

static int read_pcapng(struct loader *l)
{
	struct capture *c = xcalloc(1, sizeof(*c));
	int ret = frames_begin(l);

	c->loader = l;
	while (!ret && (ret = next_block(c)) > 0)
		ret = read_block(c);
	if (!ret && c->foreign && !l->trace->requests)
		ret = error_set(
			l->err, ENOTSUP,
			"has link type %u; capture on Ethernet or on \"any\"",
			c->foreign_type);
	else if (c->foreign)
		loader_warn(l,
			    "%" PRIu64
			    " packets are skipped for link types such as %u",
			    c->foreign, c->foreign_type);
	free(c->block);
	free(c);
	return ret;
}

const struct format pcapng_format = {
	.name = "pcapng",
	.binary = true,
	.fit = fit_pcapng,
	.read = read_pcapng,
};
