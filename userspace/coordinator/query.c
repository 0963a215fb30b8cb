// SPDX-License-Identifier: GPL-2.0
/* The coordinator's view of the network, as JSON for renetctl. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/status.h"
#include "core/idmap.h"
#include "coordinator/condition.h"
#include "coordinator/query.h"

#define ANSWER_PART_SIZE (64U << 10)
/* A failed switch breaks every circuit. The first few say as much as all. */
#define LISTED_PROBLEMS 100

static void set_number(json_t *object, const char *name, uint64_t value)
{
	json_object_set_new(object, name, json_integer((json_int_t)value));
}

static void summarise_members(const struct coordinator *c, json_t *summary)
{
	uint64_t connected = 0, unsettled = 0;

	for (uint32_t node = 0; node < c->member_room; node++) {
		const struct member *m = c->members[node];

		connected += m && m->peer;
		unsettled += m && !sync_settled(m);
	}
	unsettled += !census_settled(c);
	if (c->circuits)
		unsettled += circuits_stats(c->circuits)->pending;
	set_number(summary, "members", net_stats(c->net)->nodes);
	set_number(summary, "connected", connected);
	set_number(summary, "unsettled", unsettled);
}

static json_t *summarise_counters(const struct coordinator *c)
{
	uint64_t values[COORD_COUNTERS];

	memcpy(values, c->counters, sizeof(values));
	if (c->circuits) {
		const struct circuits_stats *s = circuits_stats(c->circuits);

		values[COORD_CIRCUIT_CONNECTS] = s->connects;
		values[COORD_CIRCUIT_DISCONNECTS] = s->disconnects;
		values[COORD_CIRCUIT_REFUSALS] = s->refusals;
	}
	return counters_of_coordinator(values);
}

static json_t *gain_json(double delivered, double fixed_alone)
{
	return fixed_alone > 0 ? json_real(delivered / fixed_alone) :
				 json_null();
}

static uint64_t whole(double bytes)
{
	return (uint64_t)fmod(bytes, 0x1p63);
}

static void summarise_delivery(const struct coordinator *c, json_t *summary)
{
	const struct delivery_totals *all = delivery_totals(c->delivery);
	const struct delivery_window *last = delivery_last(c->delivery);
	const struct moment *s = &last->sample;

	set_number(summary, "delivered_bytes", whole(all->delivered));
	set_number(summary, "delivered_fixed_bytes", whole(all->by_fixed));
	set_number(summary, "fixed_alone_bytes", whole(all->fixed_alone));
	json_object_set_new(
		summary, "delivery",
		json_pack("{sI,sI,so,so,si}", "rate", llround(s->delivered),
			  "fixed_rate", llround(s->by_fixed), "gain",
			  gain_json(s->delivered, s->fixed_alone), "mean_gain",
			  gain_json(all->delivered, all->fixed_alone),
			  "unmetered", last->unmetered));
}

static void summarise_condition(struct coordinator *c, json_t *summary)
{
	json_t *problems = condition_problems(c);
	size_t count = json_array_size(problems);

	set_number(summary, "problem_count", count);
	while (count > LISTED_PROBLEMS)
		json_array_remove(problems, --count);
	json_object_set_new(summary, "problems", problems);
	json_object_set_new(summary, "lost",
			    lost_json(&c->lost, c->family, c->ticked));
	json_object_set_new(summary, "bad_ports", health_describe(c));
	json_object_set_new(summary, "orders", orders_describe(c));
}

json_t *coordinator_summary(struct coordinator *c)
{
	const struct net_stats *stats = net_stats(c->net);
	struct entropy h = requests_entropy(c);
	json_t *summary = json_object();

	sync_collect(c);
	set_number(summary, "epoch", c->epoch);
	summarise_members(c, summary);
	set_number(summary, "requests", stats->requests);
	set_number(summary, "pairs", stats->pairs);
	set_number(summary, "links", stats->links);
	set_number(summary, "hops", c->hops);
	set_number(summary, "fixed_network", c->fixed_network);
	set_number(summary, "link_changes", stats->link_changes);
	set_number(summary, "resets", stats->resets);
	set_number(summary, "max_degree", stats->max_degree);
	set_number(summary, "max_entries", stats->max_entries);
	json_object_set_new(summary, "dark_time",
			    policy_plans(c->options->params.policy) ?
				    json_real(planning_dark_time(c)) :
				    json_null());
	json_object_set_new(summary, "entropy",
			    json_pack("{sf,sf,sf,sf,sf}", "src", h.src, "dst",
				      h.dst, "joint", h.joint, "dst_given_src",
				      h.dst_given_src, "src_given_dst",
				      h.src_given_dst));
	json_object_set_new(summary, "counters", summarise_counters(c));
	summarise_delivery(c, summary);
	summarise_condition(c, summary);
	return summary;
}

static json_t *answer_network(struct coordinator *c, json_t *query,
			      struct error *err)
{
	return coordinator_summary(c);
}

static int node_cmp(const void *a, const void *b, void *net)
{
	return renet_key_cmp(net_key(net, *(const uint32_t *)a),
			     net_key(net, *(const uint32_t *)b));
}

static uint32_t *sorted_nodes(const struct coordinator *c, uint32_t *count)
{
	uint32_t *nodes = xcalloc(c->member_room, sizeof(*nodes));

	*count = 0;
	for (uint32_t node = 0; node < c->member_room; node++) {
		if (c->members[node])
			nodes[(*count)++] = node;
	}
	qsort_r(nodes, *count, sizeof(*nodes), node_cmp, c->net);
	return nodes;
}

static json_t *describe_member(const struct coordinator *c,
			       const struct member *m)
{
	struct node_info info = net_node(c->net, m->node);
	json_t *object;

	object = json_pack("{so,ss,ss,sb,sb,sb,s[]}", "key",
			   node_key(c, m->node), "address",
			   addr_text(m->address).s, "endpoint",
			   addr_text(m->endpoint).s, "connected", !!m->peer,
			   "settled", sync_settled(m) && census_settled(c),
			   "large", info.large, "problems");
	set_number(object, "working_set", info.working_set);
	set_number(object, "helps", info.helps);
	set_number(object, "links", info.links);
	set_number(object, "entries", info.entries);
	set_number(object, "omitted", info.omitted);
	return object;
}

/* Gives each of @nodes, which are by key, the problems that name it. */
static void share_problems(const json_t *problems, const json_t *nodes)
{
	json_t *problem, *host;
	size_t i, j;

	json_array_foreach(problems, i, problem)
		json_array_foreach(json_object_get(problem, "hosts"), j, host)
			json_array_append(
				json_object_get(
					json_object_get(
						nodes, json_string_value(host)),
					"problems"),
				problem);
}

static json_t *list_members(struct coordinator *c, const json_t *problems)
{
	json_t *array = json_array(), *by_key = json_object();
	uint32_t count, *nodes;

	sync_collect(c);
	nodes = sorted_nodes(c, &count);
	for (uint32_t i = 0; i < count; i++) {
		json_t *member = describe_member(c, c->members[nodes[i]]);

		json_object_set(by_key,
				key_text(c->family, net_key(c->net, nodes[i])).s,
				member);
		json_array_append_new(array, member);
	}
	share_problems(problems, by_key);
	json_decref(by_key);
	free(nodes);
	return array;
}

static json_t *answer_nodes(struct coordinator *c, json_t *query,
			    struct error *err)
{
	json_t *problems = condition_problems(c);
	json_t *array = list_members(c, problems);

	json_decref(problems);
	return array;
}

static int find_node(const struct coordinator *c, json_t *query,
		     const char *name, uint32_t *node, struct error *err)
{
	const char *text = json_string_value(json_object_get(query, name));
	struct addr a;

	*node = NODE_NONE;
	if (!text)
		return error_set(err, EINVAL, "the query has no \"%s\"", name);
	if (addr_parse(text, &a, err))
		return -EINVAL;
	if (a.family == c->family)
		*node = net_find(c->net, roster_key(c, a));
	if (*node == NODE_NONE)
		return error_set(
			err, ENOENT,
			"%s is not a member; \"renetctl nodes\" lists them",
			addr_text(a).s);
	return 0;
}

/* Whether a link belongs in an answer about @only, which may be NODE_NONE. */
static bool touches(uint32_t only, uint32_t a, uint32_t b)
{
	return only == NODE_NONE || only == a || only == b;
}

/* A link that both ends use is listed once, with the lower key first. */
static json_t *list_links(const struct coordinator *c, const uint32_t *nodes,
			  uint32_t count, uint32_t only)
{
	struct idvec neighbours = { 0 };
	json_t *links = json_array();
	struct idmap seen;

	idmap_init(&seen);
	for (const uint32_t *node = nodes; node < nodes + count; node++) {
		list_neighbours(c, *node, &neighbours);
		for (uint32_t i = 0; i < neighbours.count; i++) {
			uint32_t far = neighbours.at[i];
			bool lower = node_cmp(node, &far, c->net) < 0;

			if (touches(only, *node, far) &&
			    !idmap_insert(&seen, idmap_key(*node, far))->value++)
				json_array_append_new(
					links,
					json_pack("[oo]",
						  node_key(c,
							   lower ? *node : far),
						  node_key(c, lower ? far :
								      *node)));
		}
	}
	idmap_destroy(&seen);
	free(neighbours.at);
	return links;
}

/* Each circuit is there from both ends, with what that end sends. */
static void list_circuits(const struct coordinator *c, const struct member *m,
			  uint32_t only, json_t *circuits)
{
	for (unsigned int i = 0; m->links && i < m->links->count; i++) {
		const struct link_state *link = &m->links->at[i];
		uint32_t far = net_find(c->net, link->neighbour);
		struct circuit_ends ends;

		if (far != NODE_NONE && touches(only, m->node, far) &&
		    condition_find(c, m, c->members[far], link->lane, &ends))
			json_array_append_new(circuits,
					      condition_circuit_json(c, &ends));
	}
}

static json_t *answer_topology(struct coordinator *c, json_t *query,
			       struct error *err)
{
	uint32_t count, *nodes, only = NODE_NONE;
	json_t *problems, *members, *links, *circuits;

	if (json_object_get(query, "owner") &&
	    find_node(c, query, "owner", &only, err))
		return NULL;
	problems = condition_problems(c);
	members = list_members(c, problems);
	nodes = sorted_nodes(c, &count);
	links = list_links(c, nodes, count, only);
	circuits = json_array();
	for (uint32_t i = 0; i < count; i++)
		list_circuits(c, c->members[nodes[i]], only, circuits);
	free(nodes);
	return json_pack("{so,so,so,so}", "nodes", members, "links", links,
			 "circuits", circuits, "problems", problems);
}

/* With "owner" it tells more of that host; with "after", of the time since. */
static json_t *answer_traffic(struct coordinator *c, json_t *query,
			      struct error *err)
{
	const char *after = json_string_value(json_object_get(query, "after"));
	uint32_t count, *nodes, chosen;
	struct error no_member;
	uint64_t time = 0;
	json_t *answer;

	if (after && parse_number("\"after\"", after, 0, INT64_MAX, &time, err))
		return NULL;
	find_node(c, query, "owner", &chosen, &no_member);
	nodes = sorted_nodes(c, &count);
	answer = traffic_answer(c, nodes, count, chosen);
	free(nodes);
	summarise_delivery(c, answer);
	summarise_condition(c, answer);
	set_number(answer, "now", c->ticked);
	if (after)
		json_object_set_new(
			answer, "timeline",
			timeline_json(delivery_timeline(c->delivery), time));
	return answer;
}

static json_t *answer_tree(struct coordinator *c, json_t *query,
			   struct error *err)
{
	struct net_position *tree;
	unsigned int count;
	json_t *positions;
	uint32_t owner;

	if (find_node(c, query, "owner", &owner, err))
		return NULL;
	tree = net_tree(c->net, owner, &count);
	positions = json_array();
	for (const struct net_position *p = tree; count--; p++)
		json_array_append_new(positions,
				      json_pack("{so,so,si,sb}", "key",
						node_key(c, p->partner), "host",
						node_key(c, p->host), "depth",
						(int)p->depth, "virtual_root",
						p->virtual_root));
	free(tree);
	return json_pack("{so,sb,so}", "owner", node_key(c, owner), "large",
			 net_node(c->net, owner).large, "positions", positions);
}

static json_t *describe_way(const struct coordinator *c, uint32_t src,
			    const struct net_way *way)
{
	bool fixed = way->link == RENET_FIXED;
	struct condition k = { .state = fixed ? "up" : "dark" };
	struct circuit_ends ends;

	if (!fixed && condition_find(c, c->members[src], c->members[way->link],
				     way->lane, &ends))
		k = condition_of(c, &ends);
	else if (!c->members[src]->links)
		k.state = "up";
	return json_pack("{so?,si,sI,si,ss,ss?}", "neighbour",
			 fixed ? NULL : node_key(c, way->link), "lane",
			 way->lane, "weight", (json_int_t)way->weight, "relays",
			 way->relays, "state", k.state, "trouble",
			 *k.text ? k.text : NULL);
}

/* Those of the source's entry, if it has several. */
static json_t *list_ways(const struct coordinator *c, uint32_t src,
			 uint32_t dst)
{
	struct net_way way[RENET_MAX_WAYS];
	json_t *ways = json_array();
	unsigned int count = 0;

	if (src != dst && policy_plans(c->options->params.policy))
		count = net_lookup(c->net, src, src, dst, way);
	for (unsigned int i = 0; count > 1 && i < count; i++)
		json_array_append_new(ways, describe_way(c, src, &way[i]));
	return ways;
}

/* A pair may be on the fixed network because a port at either end is bad. */
static void list_host_problems(struct coordinator *c, uint32_t src,
			       uint32_t dst, json_t *list)
{
	json_t *ends[] = { node_key(c, src), node_key(c, dst) };
	json_t *problems = condition_problems(c), *problem;
	size_t i;

	json_array_foreach(problems, i, problem) {
		const json_t *hosts = json_object_get(problem, "hosts");
		const json_t *host = json_array_get(hosts, 0);

		if (json_array_size(hosts) == 1 &&
		    (json_equal(host, ends[0]) || json_equal(host, ends[1])))
			json_array_append(list, problem);
	}
	json_decref(problems);
	json_decref(ends[0]);
	json_decref(ends[1]);
}

static json_t *answer_route(struct coordinator *c, json_t *query,
			    struct error *err)
{
	struct net_route route = { 0 };
	uint32_t src, dst, *nodes;
	json_t *path, *problems;

	if (find_node(c, query, "src", &src, err) ||
	    find_node(c, query, "dst", &dst, err))
		return NULL;
	nodes = xcalloc(c->member_room, sizeof(*nodes));
	if (src != dst)
		route = net_walk(c->net, src, dst, nodes, c->member_room);
	path = json_pack("[o]", node_key(c, src));
	problems = json_array();
	for (uint32_t i = 0; i < MIN(route.hops, c->member_room); i++) {
		json_array_append_new(path, node_key(c, nodes[i]));
		condition_list_pair(c, c->members[i ? nodes[i - 1] : src],
				    c->members[nodes[i]], problems);
	}
	list_host_problems(c, src, dst, problems);
	free(nodes);
	return json_pack("{so,so,si,sb,so,so,so}", "src", node_key(c, src),
			 "dst", node_key(c, dst), "hops", (int)route.hops,
			 "fixed_network", route.fixed, "path", path, "ways",
			 list_ways(c, src, dst), "problems", problems);
}

static const struct {
	const char *name;
	json_t *(*answer)(struct coordinator *c, json_t *query,
			  struct error *err);
} queries[] = {
	{ "network", answer_network },	 { "nodes", answer_nodes },
	{ "topology", answer_topology }, { "tree", answer_tree },
	{ "route", answer_route },	 { "traffic", answer_traffic },
};

static json_t *look_up(struct peer *peer, const char *name, json_t *query,
		       struct error *err)
{
	if (peer->unread_queries) {
		error_set(err, EBUSY,
			  "an earlier answer is still being sent; try again");
		return NULL;
	}
	for (size_t i = 0; name && i < ARRAY_SIZE(queries); i++) {
		if (!strcmp(name, queries[i].name))
			return queries[i].answer(peer->c, query, err);
	}
	error_set(err, EINVAL, "the coordinator does not know this query");
	return NULL;
}

void query_answer(struct peer *peer, uint64_t id, const json_t *line, bool last)
{
	struct message m = { .type = MSG_ANSWER, .number = id };
	char *text = json_dumps(line, JSON_COMPACT);
	size_t left = 0;

	/* The terminator's place takes the newline. */
	if (text) {
		left = strlen(text) + 1;
		text[left - 1] = '\n';
	}
	m.text = text;
	do {
		m.text_size = MIN(left, ANSWER_PART_SIZE);
		left -= m.text_size;
		m.flag = last && !left;
		peer_send(peer, &m);
		m.text += m.text_size;
	} while (left);
	free(text);
}

void query_receive(struct peer *peer, const struct message *m)
{
	json_t *query = json_loadb(m->text, m->text_size, 0, NULL);
	const char *name = json_string_value(json_object_get(query, "query"));
	json_t *reply = NULL;
	bool streams = false;
	struct error err;

	if (name && !strcmp(name, "cabling"))
		streams = !cabling_start(peer, m->number, &err);
	else if (!name || strcmp(name, "monitor") != 0)
		reply = look_up(peer, name, query, &err);
	else if (!monitor_start(peer, m->number))
		error_set(&err, EBUSY, "a host can run at most %d monitors",
			  PEER_MONITORS);
	else
		streams = true;
	json_decref(query);
	if (streams)
		return;
	if (!reply)
		reply = status_error(err.text);
	query_answer(peer, m->number, reply, true);
	json_decref(reply);
}
