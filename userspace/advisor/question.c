// SPDX-License-Identifier: GPL-2.0
#include "advisor/question.h"

#include <math.h>
#include <stdlib.h>

static json_int_t bits(double kbits)
{
	return (json_int_t)fmin(round(1000 * kbits), 1e18);
}

static int by_key(const void *a, const void *b, void *net)
{
	return renet_key_cmp(net_key(net, *(const uint32_t *)a),
			     net_key(net, *(const uint32_t *)b));
}

static json_t *list_hosts(const struct net *net, json_t **names,
			  struct roll *roll)
{
	uint32_t *order = xcalloc(net_node_limit(net), sizeof(*order));
	json_t *hosts = json_array();

	roll->numbers = json_object();
	roll->limit = net_node_limit(net);
	roll->keys = xcalloc(roll->limit, sizeof(*roll->keys));
	for (uint32_t node = 0; node < roll->limit; node++)
		order[node] = node;
	qsort_r(order, roll->limit, sizeof(*order), by_key, (void *)net);
	for (uint32_t i = 0; i < roll->limit; i++) {
		uint32_t node = order[i];
		struct net_rates rates = net_get_rates(net, node);

		if (!names[node])
			continue;
		roll->keys[node] = net_key(net, node);
		json_object_set_new(roll->numbers,
				    json_string_value(names[node]),
				    json_integer(node));
		json_array_append_new(
			hosts, json_pack("{sO,si,sI,sI}", "name", names[node],
					 "ports", net_get_ports(net, node),
					 "port_rate", bits(rates.port),
					 "fixed_rate", bits(rates.fixed)));
	}
	free(order);
	return hosts;
}

static void add_pair(json_t *question, const struct net_pair *pair,
		     json_t **names)
{
	json_t *ends[] = { names[pair->end[0]], names[pair->end[1]] };
	json_t *circuit = json_pack("[OO]", ends[0], ends[1]);

	for (int i = 0; i < 2; i++) {
		if (!bits(pair->from[i].want))
			continue;
		json_array_append_new(
			json_object_get(question, "demand"),
			json_pack("{sO,sO,sI,sI,sf}", "src", ends[i], "dst",
				  ends[!i], "rate", bits(pair->from[i].rate),
				  "want", bits(pair->from[i].want), "flows",
				  round(100 * pair->from[i].flows) / 100));
	}
	for (unsigned int lane = 0; lane < pair->circuits; lane++) {
		json_array_append(json_object_get(question, "circuits"),
				  circuit);
		if (lane >= pair->lit)
			json_array_append(json_object_get(question, "dark"),
					  circuit);
	}
	json_decref(circuit);
}

json_t *question_make(const struct net *net, host_name_fn name, const void *arg,
		      struct roll *roll)
{
	json_t *question,
		**names = xcalloc(net_node_limit(net), sizeof(void *));
	struct net_round round = net_round(net);
	struct net_pair pair;

	for (uint32_t node = 0; node < net_node_limit(net); node++) {
		if (net_is_member(net, node))
			names[node] = name(arg, net, node);
	}
	question = json_pack("{si,sI,sf,sf,si,so,s[],s[],s[]}", "version", 1,
			     "round", (json_int_t)round.number, "time",
			     round.time, "dark_time", round.dark_time,
			     "table_size", net_params(net)->max_entries,
			     "hosts", list_hosts(net, names, roll), "demand",
			     "circuits", "dark");
	for (uint32_t at = 0; net_next_pair(net, &at, &pair);)
		add_pair(question, &pair, names);
	for (uint32_t node = 0; node < net_node_limit(net); node++)
		json_decref(names[node]);
	free(names);
	return question;
}

void roll_clear(struct roll *roll)
{
	json_decref(roll->numbers);
	free(roll->keys);
	*roll = (struct roll){ 0 };
}
