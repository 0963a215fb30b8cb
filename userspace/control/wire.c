// SPDX-License-Identifier: GPL-2.0
#include "control/wire.h"

#include <string.h>

void wire_put_raw(struct writer *w, const void *data, size_t size)
{
	if (!size)
		return;
	if (w->size + size > w->room) {
		w->room = MAX(2 * (w->size + size), 256);
		w->data = xreallocarray(w->data, w->room, 1);
	}
	memcpy(w->data + w->size, data, size);
	w->size += size;
}

/* Unsigned LEB128. */
void wire_put_number(struct writer *w, uint64_t value)
{
	uint8_t bytes[10];
	size_t size = 0;

	for (; value >= 0x80; value >>= 7)
		bytes[size++] = value | 0x80;
	bytes[size++] = value;
	wire_put_raw(w, bytes, size);
}

void wire_put_bytes(struct writer *w, const void *data, size_t size)
{
	wire_put_number(w, size);
	wire_put_raw(w, data, size);
}

void wire_put_key(struct writer *w, int family, struct renet_key key)
{
	uint8_t bytes[16];

	key_to_bytes(family, key, bytes);
	wire_put_raw(w, bytes, addr_size(family));
}

void wire_put_addr(struct writer *w, struct addr a)
{
	wire_put_number(w, addr_size(a.family));
	wire_put_key(w, a.family, a.key);
}

static const uint8_t *take(struct reader *r, size_t size)
{
	const uint8_t *data = r->data;

	if (r->bad || size > r->left) {
		r->bad = true;
		return NULL;
	}
	r->data += size;
	r->left -= size;
	return data;
}

void wire_get_raw(struct reader *r, void *data, size_t size)
{
	const uint8_t *from = take(r, size);

	if (from)
		memcpy(data, from, size);
	else
		memset(data, 0, size);
}

uint64_t wire_get_number(struct reader *r, uint64_t max)
{
	uint64_t value = 0;

	for (unsigned int shift = 0; shift < 64; shift += 7) {
		const uint8_t *byte = take(r, 1);

		if (!byte || (shift == 63 && *byte > 1))
			break;
		value |= (uint64_t)(*byte & 0x7f) << shift;
		if (value > max)
			break;
		if (*byte < 0x80)
			return value;
	}
	r->bad = true;
	return 0;
}

const char *wire_get_bytes(struct reader *r, size_t *size)
{
	const uint8_t *data;

	*size = wire_get_number(r, r->left);
	data = take(r, *size);
	if (data)
		return (const char *)data;
	*size = 0;
	return "";
}

void wire_get_string(struct reader *r, char *text, size_t room)
{
	size_t size = wire_get_number(r, room - 1);

	memset(text, 0, room);
	wire_get_raw(r, text, size);
	if (strlen(text) != size)
		r->bad = true;
}

struct renet_key wire_get_key(struct reader *r, int family)
{
	const uint8_t *bytes = take(r, addr_size(family));

	return bytes ? key_from_bytes(family, bytes) : (struct renet_key){ 0 };
}

struct addr wire_get_addr(struct reader *r)
{
	uint64_t size = wire_get_number(r, 16);
	int family = size == 4 ? AF_INET : AF_INET6;

	if (size != addr_size(family))
		r->bad = true;
	return (struct addr){ family, wire_get_key(r, family) };
}
