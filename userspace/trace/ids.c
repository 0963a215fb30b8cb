// SPDX-License-Identifier: GPL-2.0
#include "trace/ids.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/addr.h"
#include "common/mix.h"
#include "common/text.h"

struct ids {
	struct id *list;
	uint32_t *slots; /* open addressing over 2 * room numbers */
	uint32_t count;
	uint32_t room;
};

/* Data frames write the integers of a column with gaps as "7.0". */
static bool is_zero_fraction(const char *p, size_t len)
{
	return (len == 2 || len == 3) && !memcmp(p, ".00", len);
}

static bool parse_integer(struct field f, struct id *id)
{
	const char *p = f.text, *end = p + f.len, *digits;
	bool negative = f.len && *p == '-';
	uint64_t value = 0;

	p += negative || (f.len && *p == '+');
	for (digits = p; p < end && *p >= '0' && *p <= '9'; p++)
		if (__builtin_mul_overflow(value, 10, &value) ||
		    __builtin_add_overflow(value, *p - '0', &value))
			return false;
	if (p == digits || (p < end && !is_zero_fraction(p, end - p)))
		return false;
	negative = negative && value;
	id->kind = negative ? ID_NEGATIVE : ID_NUMBER;
	id->value.lo = negative ? -value : value;
	return true;
}

/* NumPy writes 37 as 3.700000000000000000e+01; "37e1" may be a hash. */
static bool parse_scientific(struct field f, struct id *id)
{
	char text[32] = "", *end;
	double value;

	if (f.len >= sizeof(text) || !memchr(f.text, '+', f.len))
		return false;
	memcpy(text, f.text, f.len);
	value = strtod(text, &end);
	if (*end || text[strspn(text, "0123456789.eE+")] || value > 0x1p53 ||
	    value != floor(value))
		return false;
	id->kind = ID_NUMBER;
	id->value.lo = value;
	return true;
}

static bool parse_address(struct field f, struct id *id)
{
	int family = memchr(f.text, ':', f.len) ? AF_INET6 : AF_INET;
	char text[INET6_ADDRSTRLEN] = "";
	uint8_t bytes[16];

	if (f.len >= sizeof(text) ||
	    (family == AF_INET && !memchr(f.text, '.', f.len)))
		return false;
	memcpy(text, f.text, f.len);
	if (inet_pton(family, text, bytes) != 1)
		return false;
	id->kind = family == AF_INET ? ID_IPV4 : ID_IPV6;
	id->value = key_from_bytes(family, bytes);
	return true;
}

struct id id_parse(struct field f)
{
	uint64_t hash = 0xcbf29ce484222325ULL;
	struct id id = { 0 };

	if (parse_integer(f, &id) || parse_address(f, &id) ||
	    parse_scientific(f, &id))
		return id;
	for (size_t i = 0; i < f.len; i++)
		hash = (hash ^ (uint8_t)f.text[i]) * 0x100000001b3ULL;
	return (struct id){ ID_TEXT, { hash, f.len }, f.text };
}

static bool is_port(const char *p, const char *end)
{
	if (end - p < 1 || end - p > 5)
		return false;
	while (p < end && *p >= '0' && *p <= '9')
		p++;
	return p == end;
}

/* 10.0.0.1:80, [::1]:80, and 10.0.0.1.80 or ::1.80 as tcpdump writes them. */
static bool parse_socket(struct field f, struct id *id)
{
	const char *end = f.text + f.len, *mark = end;

	while (mark > f.text && mark[-1] != ':' && mark[-1] != '.')
		mark--;
	if (mark == f.text || !is_port(mark--, end))
		return false;
	f.len = mark - f.text;
	if (f.len > 2 && *f.text == '[' && mark[-1] == ']')
		f = (struct field){ f.text + 1, f.len - 2 };
	return parse_address(f, id);
}

bool id_narrow(struct id *id)
{
	struct field f = { id->text, id->value.lo };
	const char *comma = memchr(f.text, ',', f.len);

	if (comma)
		f.len = comma - f.text;
	if (!(comma && parse_address(f, id)) && !parse_socket(f, id))
		return false;
	id->text = NULL;
	return true;
}

bool id_equal(const struct id *a, const struct id *b)
{
	return a->kind == b->kind && renet_key_eq(a->value, b->value) &&
	       (a->kind != ID_TEXT || !memcmp(a->text, b->text, a->value.lo));
}

char *id_name(const struct id *id)
{
	char number[24];

	switch (id->kind) {
	case ID_NEGATIVE:
		snprintf(number, sizeof(number), "-%llu", -id->value.lo);
		return xstrdup(number);
	case ID_NUMBER:
		snprintf(number, sizeof(number), "%llu", id->value.lo);
		return xstrdup(number);
	case ID_IPV4:
		return xstrdup(key_text(AF_INET, id->value).s);
	case ID_IPV6:
		return xstrdup(key_text(AF_INET6, id->value).s);
	default:
		return printable_copy(id->text, id->value.lo);
	}
}

static uint32_t *slot_of(const struct ids *ids, const struct id *id)
{
	size_t i = mix_key(id->value);
	size_t mask = 2 * (size_t)ids->room - 1;

	for (;; i++) {
		uint32_t *slot = &ids->slots[i & mask];

		if (*slot == ID_NONE || id_equal(&ids->list[*slot], id))
			return slot;
	}
}

static void resize(struct ids *ids, uint32_t room)
{
	size_t mask = 2 * (size_t)room - 1;

	ids->room = room;
	ids->list = xreallocarray(ids->list, room, sizeof(*ids->list));
	ids->slots = xreallocarray(ids->slots, room, 2 * sizeof(*ids->slots));
	memset(ids->slots, 0xff, sizeof(*ids->slots) * 2 * room);
	/* They all differ, so the first free slot will do. */
	for (uint32_t i = 0; i < ids->count; i++) {
		size_t at = mix_key(ids->list[i].value);

		while (ids->slots[at & mask] != ID_NONE)
			at++;
		ids->slots[at & mask] = i;
	}
}

struct ids *ids_alloc(void)
{
	struct ids *ids = xcalloc(1, sizeof(*ids));

	resize(ids, 256);
	return ids;
}

void ids_release(struct ids *ids)
{
	for (uint32_t i = 0; i < ids->count; i++)
		free((char *)ids->list[i].text);
	free(ids->list);
	free(ids->slots);
	free(ids);
}

uint32_t ids_add(struct ids *ids, const struct id *id)
{
	uint32_t *slot = slot_of(ids, id);
	struct id copy;

	if (*slot != ID_NONE)
		return *slot;
	if (ids->count == ids->room) {
		resize(ids, 2 * ids->room);
		slot = slot_of(ids, id);
	}
	copy = *id;
	if (id->kind == ID_TEXT)
		copy.text = memcpy(xcalloc(id->value.lo + 1, 1), id->text,
				   id->value.lo);
	*slot = ids->count++;
	ids->list[*slot] = copy;
	return *slot;
}

uint32_t ids_find(const struct ids *ids, const struct id *id)
{
	return *slot_of(ids, id);
}

uint32_t ids_count(const struct ids *ids)
{
	return ids->count;
}

const struct id *ids_get(const struct ids *ids, uint32_t number)
{
	return &ids->list[number];
}

static int by_value(const void *left, const void *right, void *list)
{
	const struct id *a = (struct id *)list + *(const uint32_t *)left;
	const struct id *b = (struct id *)list + *(const uint32_t *)right;

	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	if (a->kind == ID_TEXT)
		return strcmp(a->text, b->text);
	return renet_key_cmp(a->value, b->value);
}

uint32_t *ids_sort(struct ids *ids)
{
	uint32_t *order = xcalloc(ids->count, sizeof(*order));
	uint32_t *rank = xcalloc(ids->count, sizeof(*rank));
	struct id *sorted = xcalloc(ids->room, sizeof(*sorted));

	for (uint32_t i = 0; i < ids->count; i++)
		order[i] = i;
	qsort_r(order, ids->count, sizeof(*order), by_value, ids->list);
	for (uint32_t i = 0; i < ids->count; i++) {
		sorted[i] = ids->list[order[i]];
		rank[order[i]] = i;
	}
	free(order);
	free(ids->list);
	ids->list = sorted;
	resize(ids, ids->room);
	return rank;
}
