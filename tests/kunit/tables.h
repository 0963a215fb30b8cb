/* SPDX-License-Identifier: GPL-2.0 */
/* Shorthand for tables whose keys are small numbers. */
#ifndef RENET_TEST_TABLES_H
#define RENET_TEST_TABLES_H

#include <kunit/test.h>

#include "path/link.h"
#include "table/batch.h"

/* In place of a neighbour. */
#define FIXED 0
#define NO_ENTRY (-1)

struct row {
	u32 kind;
	u32 owner, first, last;
	u32 via;
};

#define PAIR(src, dst, via)                         \
	{                                           \
		RENET_KIND_PAIR, src, dst, dst, via \
	}
#define UP(owner, first, last, via)                    \
	{                                              \
		RENET_KIND_UP, owner, first, last, via \
	}
#define DOWN(owner, first, last, via)                    \
	{                                                \
		RENET_KIND_DOWN, owner, first, last, via \
	}
#define ANY(first, last, via)                       \
	{                                           \
		RENET_KIND_ANY, 0, first, last, via \
	}

#define END_OF_ROWS (RENET_KIND_ANY + 1)
#define ROWS(...) ((const struct row[]){ __VA_ARGS__, { .kind = END_OF_ROWS } })

static inline struct renet_key key_at(struct renet_key base, u32 number)
{
	return (struct renet_key){ base.hi, base.lo + number };
}

static inline struct renet_key key(u32 number)
{
	return (struct renet_key){ 0, number };
}

/* A batch that installs @rows, counted from @base, and describes their links. */
struct renet_batch *batch_at(struct kunit *test, struct renet_key base,
			     const struct row *rows);

static inline struct renet_batch *batch_of(struct kunit *test,
					   const struct row *rows)
{
	return batch_at(test, key(0), rows);
}

/* For suites whose test->priv is a table; it starts empty. */
int table_test_init(struct kunit *test);
void table_test_exit(struct kunit *test);
int table_apply(struct kunit *test, struct renet_batch *batch, u32 max_links,
		u32 max_entries);
void table_change(struct kunit *test, struct renet_batch *batch);
/* The neighbour that the table sends to, FIXED or NO_ENTRY. */
int table_next(struct kunit *test, u32 src, u32 dst);

#endif
