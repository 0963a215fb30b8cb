// SPDX-License-Identifier: GPL-2.0
#include "renetctl/operate/demand.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/mix.h"
#include "renetctl/cli/answer.h"
#include "renetctl/offline/files.h"
#include "renetctl/operate/order.h"
#include "trace/trace.h"

/* The largest pair's share. Those below one in so many get no circuit anyway. */
#define FULL_SHARE 100000

struct host_list {
	struct addr *at;
	uint32_t count;
};

struct share {
	uint32_t src, dst;
	double amount;
};

static void list_add(struct host_list *l, struct addr a)
{
	l->at = xreallocarray(l->at, l->count + 1, sizeof(*l->at));
	l->at[l->count++] = a;
}

/* Several of a file's nodes may run on one host. */
static uint32_t list_place(struct host_list *l, struct addr a)
{
	uint32_t at = 0;

	while (at < l->count && !addr_eq(l->at[at], a))
		at++;
	if (at == l->count)
		list_add(l, a);
	return at;
}

static int list_given(struct cli *cli, struct host_list *l, struct error *err)
{
	char *names = xstrdup(cli_flag(cli, "hosts")), *rest = names, *name;
	struct addr a;
	int ret = 0;

	while (!ret && (name = strsep(&rest, ", \t\r\n"))) {
		if (!*name)
			continue;
		ret = order_host(cli, name, &a, err);
		list_add(l, a);
	}
	free(names);
	return ret;
}

static int list_members(struct cli *cli, struct host_list *l, struct error *err)
{
	json_t *nodes, *node;
	struct addr a;
	size_t i;
	int ret =
		ask(cli, ask_query("nodes"), ASK_NETWORK_TIMEOUT, &nodes, err);

	json_array_foreach(nodes, i, node) {
		if (!addr_parse(member_text(node, "address"), &a, err))
			list_add(l, a);
	}
	json_decref(nodes);
	return ret;
}

/* Whether the node's id is a number. Ids are in order, numbers first. */
static bool rank_of(const struct trace *t, uint32_t node, uint64_t *rank)
{
	char *name = trace_node_name(t, node);
	struct error ignored;
	bool is_rank = !parse_number("", name, 0, UINT32_MAX, rank, &ignored);

	free(name);
	return is_rank;
}

/* Rank 0 is the first host. Other ids take the hosts in their order. */
static int place_in_order(const struct cli *cli, const struct trace *t,
			  const struct host_list *hosts, struct addr *placed,
			  struct error *err)
{
	uint64_t rank;
	bool ranked = rank_of(t, t->nodes - 1, &rank) && rank < hosts->count;

	if (t->nodes > hosts->count)
		return error_set(
			err, EINVAL,
			"%s has %u hosts, but %s only %u; give --hosts an entry for each, in order",
			trace_name(cli), t->nodes,
			cli_flag(cli, "hosts") ? "--hosts names" :
						 "the network has",
			hosts->count);
	for (uint32_t node = 0; node < t->nodes; node++)
		placed[node] =
			hosts->at[ranked && rank_of(t, node, &rank) ? rank :
								      node];
	return 0;
}

static int place_by_name(struct cli *cli, const struct trace *t,
			 struct addr *placed, struct error *err)
{
	struct error why;
	int ret = 0;

	for (uint32_t node = 0; !ret && node < t->nodes; node++) {
		char *name = trace_node_name(t, node);

		ret = order_host(cli, name, &placed[node], &why);
		free(name);
	}
	if (!ret)
		return 0;
	return error_set(
		err, -ret,
		"%s: %s; if its names are not those of members, give --hosts",
		trace_name(cli), why.text);
}

static int place(struct cli *cli, const struct trace *t, struct addr *placed,
		 struct error *err)
{
	struct host_list hosts = { 0 };
	uint64_t rank;
	int ret;

	if (cli_flag(cli, "hosts"))
		ret = list_given(cli, &hosts, err);
	else if (rank_of(t, t->nodes - 1, &rank))
		ret = list_members(cli, &hosts, err);
	else
		return place_by_name(cli, t, placed, err);
	ret = ret ?: place_in_order(cli, t, &hosts, placed, err);
	free(hosts.at);
	return ret;
}

static int by_ends(const void *a, const void *b)
{
	const struct share *x = a, *y = b;

	if (x->src != y->src)
		return x->src < y->src ? -1 : 1;
	return (x->dst > y->dst) - (x->dst < y->dst);
}

/* Equal pairs are shuffled, so that a cut through them favours no host. */
static int by_amount(const void *a, const void *b)
{
	const struct share *x = a, *y = b;
	uint64_t p = mix_bits((uint64_t)x->src << 32 | x->dst);
	uint64_t q = mix_bits((uint64_t)y->src << 32 | y->dst);

	if (x->amount != y->amount)
		return x->amount > y->amount ? -1 : 1;
	return (p > q) - (p < q);
}

/* Returns how many pairs of different hosts there are, the largest first. */
static uint32_t sum_pairs(const struct trace *t, const uint32_t *places,
			  struct share *shares)
{
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	struct request r;
	uint32_t count = 0;

	while (trace_next(cursor, &r)) {
		shares[r.pair].src = places[r.src];
		shares[r.pair].dst = places[r.dst];
		shares[r.pair].amount +=
			(double)(t->flows ? r.bytes : r.weight);
	}
	trace_cursor_release(cursor);
	qsort(shares, t->nr_pairs, sizeof(*shares), by_ends);
	for (const struct share *s = shares; s < shares + t->nr_pairs; s++) {
		if (count && !by_ends(s, &shares[count - 1]))
			shares[count - 1].amount += s->amount;
		else if (s->src != s->dst && s->amount > 0)
			shares[count++] = *s;
	}
	qsort(shares, count, sizeof(*shares), by_amount);
	return count;
}

static void write_demand(json_t *query, const struct host_list *hosts,
			 const struct share *shares, uint32_t count)
{
	json_t *members = json_array(), *demand = json_array();

	for (uint32_t i = 0; i < hosts->count; i++)
		json_array_append_new(members,
				      json_string(addr_text(hosts->at[i]).s));
	for (const struct share *s = shares; s < shares + count; s++) {
		int share = (int)(FULL_SHARE * (s->amount / shares->amount));

		json_array_append_new(demand, json_pack("[iii]", s->src, s->dst,
							MAX(share, 1)));
	}
	json_object_set_new(query, "members", members);
	json_object_set_new(query, "demand", demand);
}

static int summarise(const struct cli *cli, const struct trace *t,
		     const struct addr *placed, json_t *query,
		     struct error *err)
{
	struct share *shares = xcalloc(t->nr_pairs, sizeof(*shares));
	uint32_t *places = xcalloc(t->nodes, sizeof(*places)), count;
	struct host_list hosts = { 0 };

	for (uint32_t node = 0; node < t->nodes; node++)
		places[node] = list_place(&hosts, placed[node]);
	count = sum_pairs(t, places, shares);
	if (count > RESERVE_MAX_PAIRS)
		warnx("warning: %s has %u pairs of hosts; only the largest %d are reserved for",
		      trace_name(cli), count, RESERVE_MAX_PAIRS);
	write_demand(query, &hosts, shares, MIN(count, RESERVE_MAX_PAIRS));
	free(hosts.at);
	free(places);
	free(shares);
	if (!count)
		return error_set(err, EINVAL,
				 "%s has no traffic between different hosts",
				 trace_name(cli));
	return 0;
}

/* Here --weight is the reservation's, and not a column. */
static struct trace *load(const struct cli *cli, struct error *err)
{
	struct cli plain = *cli;
	struct error ignored;
	struct trace *t;

	plain.given = xcalloc(cli->given_count, sizeof(*plain.given));
	plain.given_count = 0;
	for (unsigned int i = 0; i < cli->given_count; i++) {
		if (strcmp(cli->given[i].flag->name, "weight") != 0)
			plain.given[plain.given_count++] = cli->given[i];
	}
	t = read_trace(&plain, true, err);
	/* A file without sizes still tells how often each pair talks. */
	if (!t && strcmp(cli->argv[0], "-") != 0) {
		t = read_trace(&plain, false, &ignored);
		if (t && t->sized) {
			trace_release(t);
			t = NULL;
		}
	}
	free(plain.given);
	return t;
}

int reserve_read_demand(struct cli *cli, json_t *query, struct error *err)
{
	struct trace *t = load(cli, err);
	struct addr *placed;
	int ret;

	if (!t)
		return -EINVAL;
	placed = xcalloc(t->nodes, sizeof(*placed));
	if (t->nodes > RESERVE_MAX_HOSTS)
		ret = error_set(err, E2BIG,
				"%s has %u hosts, and a reservation at most %d",
				trace_name(cli), t->nodes, RESERVE_MAX_HOSTS);
	else
		ret = place(cli, t, placed, err);
	ret = ret ?: summarise(cli, t, placed, query, err);
	free(placed);
	trace_release(t);
	return ret;
}
