/* SPDX-License-Identifier: GPL-2.0 */
/* The names that a trace gives its nodes, and the numbers that we give them. */
#ifndef RENET_TRACE_IDS_H
#define RENET_TRACE_IDS_H

#include <stdint.h>

#include "decide.h"
#include "trace/row.h"

#define ID_NONE UINT32_MAX

/* In the order in which they sort. */
enum id_kind {
	ID_NEGATIVE,
	ID_NUMBER,
	ID_IPV4,
	ID_IPV6,
	ID_TEXT,
};

/* Different spellings of one number or address make equal ids. */
struct id {
	enum id_kind kind;
	struct renet_key value; /* of text: its hash and its length */
	const char *text;
};

static inline struct id id_of_numbers(uint64_t high, uint64_t low)
{
	return (struct id){ .kind = ID_NUMBER, .value = { high, low } };
}

/* An id of text points into @f. */
struct id id_parse(struct field f);
/*
 * Makes an id of text the address that it starts with, if it is one with a
 * port or a list of them.
 */
bool id_narrow(struct id *id);
bool id_equal(const struct id *a, const struct id *b);
/* Printable. The caller frees it. */
char *id_name(const struct id *id);

struct ids *ids_alloc(void);
void ids_release(struct ids *ids);
/* Ids are numbered from 0 in the order first added. */
uint32_t ids_add(struct ids *ids, const struct id *id);
uint32_t ids_find(const struct ids *ids, const struct id *id);
uint32_t ids_count(const struct ids *ids);
const struct id *ids_get(const struct ids *ids, uint32_t number);
/* Renumbers the ids by value. The caller frees the map from old to new. */
uint32_t *ids_sort(struct ids *ids);

#endif
