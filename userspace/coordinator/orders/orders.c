// SPDX-License-Identifier: GPL-2.0
/* Keeps the book, and its text in step with it. */
#include <stdlib.h>
#include <string.h>

#include "coordinator/orders/state.h"

struct orders *orders_alloc(const struct options *options,
			    struct circuits *circuits,
			    const struct orders_ops *ops, void *arg)
{
	struct orders *o = xcalloc(1, sizeof(*o));

	o->options = options;
	o->circuits = circuits;
	o->ops = ops;
	o->arg = arg;
	o->family = options->network.addr.family;
	idmap_init(&o->pinned);
	idmap_init(&o->announced);
	return o;
}

void orders_release(struct orders *o)
{
	book_clear(&o->book);
	free(o->text.text);
	idmap_destroy(&o->pinned);
	idmap_destroy(&o->announced);
	free(o);
}

const struct book *orders_book(const struct orders *o)
{
	return &o->book;
}

const struct book_text *orders_text(const struct orders *o)
{
	return &o->text;
}

void orders_review(struct orders *o)
{
	o->stale = true;
}

bool order_is_same(const struct order *a, const struct order *b)
{
	if (a->kind != b->kind)
		return false;
	if (a->kind == ORDER_RESERVATION)
		return !strcmp(a->name, b->name);
	if (a->kind == ORDER_DRAIN)
		return renet_key_eq(a->hosts[0], b->hosts[0]) &&
		       !strcmp(a->ports->label, b->ports->label);
	for (int i = 0; i < 2; i++) {
		if (renet_key_eq(a->hosts[0], b->hosts[i]) &&
		    renet_key_eq(a->hosts[1], b->hosts[!i]))
			return true;
	}
	return false;
}

struct order *orders_find_same(const struct orders *o, const struct order *like)
{
	for (unsigned int i = 0; i < o->book.count; i++) {
		if (order_is_same(&o->book.at[i], like))
			return &o->book.at[i];
	}
	return NULL;
}

static void tell_hosts(struct orders *o, const struct order *order)
{
	for (unsigned int i = 0; i < MIN(order->port_count, 2); i++)
		o->ops->changed(o->arg, order->hosts[i]);
}

/* The order is no longer in the book. */
static void retire(struct orders *o, struct order *order)
{
	tell_hosts(o, order);
	if (order->holder)
		o->ops->ended(o->arg, order->holder, order->query);
	order_clear(order);
}

static bool goes(const struct amendment *a, const struct order *order)
{
	return a->replaces && a->replaces(order, a->like);
}

int orders_amend(struct orders *o, const struct amendment *a, uint64_t now,
		 struct error *err)
{
	struct book old = o->book, fresh = { 0 };
	int ret;

	for (unsigned int i = 0; i < old.count; i++) {
		if (!goes(a, &old.at[i]))
			book_add(&fresh, &old.at[i]);
	}
	for (unsigned int i = 0; i < a->count; i++)
		book_add(&fresh, &a->added[i]);
	ret = book_write(&o->text, &fresh, o->family, now, err);
	if (ret) {
		for (unsigned int i = 0; i < a->count; i++)
			order_clear(&a->added[i]);
		free(fresh.at);
		return ret;
	}
	o->book = fresh;
	o->stale = true;
	o->text.version = MAX(o->text.version + 1, o->ops->wall_clock(o->arg));
	for (unsigned int i = 0; i < old.count; i++) {
		if (!goes(a, &old.at[i]))
			continue;
		if (!a->count)
			o->ops->written(o->arg, a->event, &old.at[i]);
		retire(o, &old.at[i]);
	}
	free(old.at);
	for (unsigned int i = 0; i < a->count; i++) {
		tell_hosts(o, &a->added[i]);
		o->ops->written(o->arg, a->event, &a->added[i]);
	}
	return 0;
}

int orders_adopt(struct orders *o, const struct book_text *copy, uint64_t now,
		 struct error *err)
{
	struct book old = o->book, fresh = { 0 };
	int ret;

	if (copy->version <= o->text.version)
		return 0;
	ret = book_read(&fresh, copy, o->family, now, err);
	if (ret)
		return ret;
	o->book = fresh;
	o->stale = true;
	book_text_set(&o->text, copy);
	for (unsigned int i = 0; i < old.count; i++) {
		struct order *same = orders_find_same(o, &old.at[i]);

		if (same && same->tied) {
			same->holder = old.at[i].holder;
			same->query = old.at[i].query;
			old.at[i].holder = NULL;
		}
		retire(o, &old.at[i]);
	}
	free(old.at);
	for (unsigned int i = 0; i < fresh.count; i++) {
		fresh.at[i].orphaned = now;
		tell_hosts(o, &fresh.at[i]);
	}
	o->ops->written(o->arg, NULL, NULL);
	return 0;
}

/* One that is cancelled ends at the next run. */
void orders_hang_up(struct orders *o, const void *peer, const uint64_t *query,
		    uint64_t now)
{
	for (unsigned int i = 0; i < o->book.count; i++) {
		struct order *order = &o->book.at[i];

		if (order->holder != peer || (query && order->query != *query))
			continue;
		order->holder = NULL;
		order->orphaned = now;
		if (query)
			order->ends = now;
	}
}
