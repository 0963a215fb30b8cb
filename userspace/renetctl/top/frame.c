// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/commands/show.h"
#include "renetctl/top/top.h"

#define MAX_PAIRS 65536
/* Totals grow in steps of a second, so over less they give a rough rate. */
#define SMOOTH_SECONDS 10

static void add(json_t *object, const char *key, long long amount)
{
	json_integer_set(json_object_get(object, key),
			 member_int(object, key) + amount);
}

void top_count_request(json_t *pairs, const struct feed_request *request)
{
	char name[2 * sizeof(struct addr_text)];
	json_t *pair;

	if (request->miss)
		return;
	snprintf(name, sizeof(name), "%s %s", request->src.s, request->dst.s);
	pair = json_object_get(pairs, name);
	if (pair) {
		add(pair, "packets", request->packets);
		add(pair, "bytes", request->bytes);
	} else if (json_object_size(pairs) < MAX_PAIRS) {
		json_object_set_new(pairs, name,
				    json_pack("{s:s, s:s, s:I, s:I}", "src",
					      request->src.s, "dst",
					      request->dst.s, "packets",
					      request->packets, "bytes",
					      request->bytes));
	}
}

/* A count that fell was started afresh, by a reload or a new coordinator. */
static double growth(const json_t *before, const json_t *now, const char *key)
{
	double old = member_real(before, key), value = member_real(now, key);

	return value >= old ? value - old : value;
}

struct ranked {
	long long bytes;
	const json_t *pair;
};

static int busier_first(const void *a, const void *b)
{
	const struct ranked *x = a, *y = b;

	return (x->bytes < y->bytes) - (x->bytes > y->bytes);
}

static json_t *pair_rates(const json_t *pair, double seconds)
{
	return json_pack("{s:s, s:s, s:f, s:f}", "src",
			 member_text(pair, "src"), "dst",
			 member_text(pair, "dst"), "packets",
			 ratio(member_real(pair, "packets"), seconds), "bytes",
			 ratio(member_real(pair, "bytes"), seconds));
}

static json_t *busiest_pairs(json_t *pairs, size_t limit, double seconds)
{
	struct ranked *all = xcalloc(json_object_size(pairs), sizeof(*all));
	json_t *result = json_array(), *pair;
	size_t i, count = 0;
	const char *name;

	json_object_foreach(pairs, name, pair)
		all[count++] =
			(struct ranked){ member_int(pair, "bytes"), pair };
	qsort(all, count, sizeof(*all), busier_first);
	for (i = 0; i < MIN(count, limit); i++)
		json_array_append_new(result, pair_rates(all[i].pair, seconds));
	free(all);
	return result;
}

static json_t *counter_rates(const json_t *before, const json_t *now,
			     double seconds)
{
	json_t *rates = json_object(), *counter;
	size_t i;

	json_array_foreach(now, i, counter) {
		double more =
			growth(json_array_get(before, i), counter, "value");

		json_object_set_new(rates, member_text(counter, "name"),
				    json_real(ratio(more, seconds)));
	}
	return rates;
}

static json_t *delivery_rates(const json_t *before, const json_t *now,
			      double seconds)
{
	const json_t *last = json_object_get(now, "delivery");
	double rate = member_real(last, "rate"),
	       gain = member_real(last, "gain");
	double fixed = member_real(last, "fixed_rate");

	if (!last)
		return json_null();
	if (seconds >= SMOOTH_SECONDS) {
		double bytes = growth(before, now, "delivered_bytes");

		rate = 8 * bytes / seconds;
		fixed = 8 * growth(before, now, "delivered_fixed_bytes") /
			seconds;
		gain = ratio(bytes, growth(before, now, "fixed_alone_bytes"));
	}
	return json_pack("{s:f, s:f, s:o}", "rate", rate, "fixed_rate", fixed,
			 "gain", gain ? json_real(gain) : json_null());
}

static json_t *network_rates(const json_t *before, const json_t *now,
			     double seconds)
{
	double requests;

	if (!now)
		return json_null();
	before = before ?: now;
	requests = growth(before, now, "requests");
	return json_pack(
		"{s:I, s:I, s:I, s:I, s:f, s:f, s:f, s:f, s:O?, s:o, s:O?}",
		"members", member_int(now, "members"), "connected",
		member_int(now, "connected"), "pairs", member_int(now, "pairs"),
		"links", member_int(now, "links"), "requests",
		ratio(requests, seconds), "link_changes",
		ratio(growth(before, now, "link_changes"), seconds), "hops",
		ratio(growth(before, now, "hops"), requests), "fixed_network",
		ratio(growth(before, now, "fixed_network"), requests),
		"entropy", json_object_get(now, "entropy"), "delivery",
		delivery_rates(before, now, seconds), "problem_count",
		json_object_get(now, "problem_count"));
}

json_t *top_frame(const struct top_sample *before, const struct top_sample *now,
		  json_t *pairs, size_t limit)
{
	double seconds = (double)(now->time - before->time) / 1000;

	return json_pack("{s:f, s:o, s:o, s:o, s:s?, s:o, s:O?}", "seconds",
			 seconds, "host", show_json(&now->status), "kernel",
			 counter_rates(before->counters, now->counters,
				       seconds),
			 "network",
			 network_rates(before->network, now->network, seconds),
			 "problem", now->network ? NULL : now->problem.text,
			 "pairs", busiest_pairs(pairs, limit, seconds), "table",
			 now->table);
}
