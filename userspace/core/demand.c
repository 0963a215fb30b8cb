// SPDX-License-Identifier: GPL-2.0
#include "core/demand.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "common/mix.h"
#include "common/util.h"

#define FIRST_ROOM 256

struct demand {
	struct demand_pair *pairs;
	uint32_t *slots; /* open addressing over 2 * room indices */
	size_t count;
	size_t room;
};

static uint32_t *slot_of(const struct demand *d, uint32_t src, uint32_t dst)
{
	size_t i = mix_bits((uint64_t)src << 32 | dst), mask = 2 * d->room - 1;

	for (;; i++) {
		uint32_t *slot = &d->slots[i & mask];

		if (*slot == PAIR_NONE ||
		    (d->pairs[*slot].src == src && d->pairs[*slot].dst == dst))
			return slot;
	}
}

static void resize(struct demand *d, size_t room)
{
	d->room = room;
	d->pairs = xreallocarray(d->pairs, room, sizeof(*d->pairs));
	d->slots = xreallocarray(d->slots, room, 2 * sizeof(*d->slots));
	memset(d->slots, 0xff, room * 2 * sizeof(*d->slots));
	for (size_t i = 0; i < d->count; i++)
		*slot_of(d, d->pairs[i].src, d->pairs[i].dst) = i;
}

struct demand *demand_alloc(void)
{
	struct demand *d = xcalloc(1, sizeof(*d));

	resize(d, FIRST_ROOM);
	return d;
}

void demand_release(struct demand *d)
{
	if (!d)
		return;
	free(d->pairs);
	free(d->slots);
	free(d);
}

void demand_clear(struct demand *d)
{
	d->count = 0;
	resize(d, FIRST_ROOM);
}

uint32_t demand_add(struct demand *d, uint32_t src, uint32_t dst,
		    uint64_t count)
{
	uint32_t *slot = slot_of(d, src, dst);

	if (*slot == PAIR_NONE) {
		if (d->count == d->room) {
			resize(d, 2 * d->room);
			slot = slot_of(d, src, dst);
		}
		*slot = d->count++;
		d->pairs[*slot] = (struct demand_pair){ src, dst, 0 };
	}
	d->pairs[*slot].count += count;
	return *slot;
}

void demand_repeat(struct demand *d, uint32_t pair)
{
	d->pairs[pair].count++;
}

uint32_t demand_find(const struct demand *d, uint32_t src, uint32_t dst)
{
	return *slot_of(d, src, dst);
}

size_t demand_pairs(const struct demand *d)
{
	return d->count;
}

const struct demand_pair *demand_list(const struct demand *d)
{
	return d->pairs;
}

static double x_log_x(double x)
{
	return x > 1 ? x * log2(x) : 0;
}

/* Sums x log x over the totals of one end. Leaves @totals zeroed again. */
static double marginal(const struct demand_pair *pairs, size_t count,
		       bool by_src, double *totals)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		totals[by_src ? pairs[i].src : pairs[i].dst] += pairs[i].count;
	for (size_t i = 0; i < count; i++) {
		double *total = &totals[by_src ? pairs[i].src : pairs[i].dst];

		sum += x_log_x(*total);
		*total = 0;
	}
	return sum;
}

struct entropy pairs_entropy(const struct demand_pair *pairs, size_t count)
{
	double requests = 0, joint = 0, src, dst, all, *totals;
	size_t last = 0;

	for (size_t i = 0; i < count; i++) {
		requests += pairs[i].count;
		joint += x_log_x(pairs[i].count);
		last = MAX(last, MAX(pairs[i].src, pairs[i].dst));
	}
	if (!requests)
		return (struct entropy){ 0 };

	totals = xcalloc(last + 1, sizeof(*totals));
	src = marginal(pairs, count, true, totals);
	dst = marginal(pairs, count, false, totals);
	free(totals);

	all = x_log_x(requests);
	return (struct entropy){
		.src = fmax(all - src, 0) / requests,
		.dst = fmax(all - dst, 0) / requests,
		.joint = fmax(all - joint, 0) / requests,
		.dst_given_src = fmax(src - joint, 0) / requests,
		.src_given_dst = fmax(dst - joint, 0) / requests,
	};
}

struct entropy demand_entropy(const struct demand *d)
{
	return pairs_entropy(d->pairs, d->count);
}
