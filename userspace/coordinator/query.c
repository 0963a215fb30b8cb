// SPDX-License-Identifier: GPL-2.0
/* The coordinator's view of the network, as JSON for renetctl. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/status.h"
#include "coordinator/state.h"

#define ANSWER_PART_SIZE (64U << 10)

static json_t *node_key(const struct coordinator *c, uint32_t node)
{
	return json_string(key_text(c->family, net_key(c->net, node)).s);
}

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

	object = json_pack("{so,ss,ss,sb,sb,sb}", "key", node_key(c, m->node),
			   "address", addr_text(m->address).s, "endpoint",
			   addr_text(m->endpoint).s, "connected", !!m->peer,
			   "settled", sync_settled(m) && census_settled(c),
			   "large", info.large);
	set_number(object, "working_set", info.working_set);
	set_number(object, "helps", info.helps);
	set_number(object, "links", info.links);
	set_number(object, "entries", info.entries);
	return object;
}

static json_t *answer_nodes(struct coordinator *c, json_t *query,
			    struct error *err)
{
	json_t *array = json_array();
	uint32_t count, *nodes;

	sync_collect(c);
	nodes = sorted_nodes(c, &count);
	for (uint32_t i = 0; i < count; i++)
		json_array_append_new(array,
				      describe_member(c, c->members[nodes[i]]));
	free(nodes);
	return array;
}

/* The index of the first entry of @node's table that points to @neighbour. */
static unsigned int first_use(const struct net *net, uint32_t node,
			      uint32_t neighbour)
{
	unsigned int count;
	const struct renet_entry *entries = net_table(net, node, &count);

	for (unsigned int i = 0; i < count; i++) {
		if (entries[i].link == neighbour)
			return i;
	}
	return UINT_MAX;
}

/* A link that both ends use is listed by the end with the lower key. */
static void list_links(const struct coordinator *c, uint32_t node,
		       json_t *links)
{
	unsigned int count;
	const struct renet_entry *entries = net_table(c->net, node, &count);

	for (unsigned int i = 0; i < count; i++) {
		uint32_t far = entries[i].link;
		bool lower;

		if (far == RENET_FIXED || first_use(c->net, node, far) != i)
			continue;
		lower = node_cmp(&node, &far, c->net) < 0;
		if (!lower && first_use(c->net, far, node) != UINT_MAX)
			continue;
		json_array_append_new(
			links,
			json_pack("[oo]", node_key(c, lower ? node : far),
				  node_key(c, lower ? far : node)));
	}
}

/* Each circuit is there from both ends, with what that end sends. */
static void list_circuits(const struct coordinator *c, const struct member *m,
			  json_t *circuits)
{
	for (unsigned int i = 0; m->links && i < m->links->count; i++) {
		const struct link_state *link = &m->links->at[i];
		uint32_t far = net_find(c->net, link->neighbour);

		if (far != NODE_NONE)
			json_array_append_new(
				circuits,
				json_pack("{so,so,si,sb,sI,sI}", "from",
					  node_key(c, m->node), "to",
					  node_key(c, far), "lane", link->lane,
					  "up", link->up, "rate",
					  (json_int_t)planning_rate(
						  m, c->members[far]) *
						  1000,
					  "load",
					  (json_int_t)link->load * 1000));
	}
}

static json_t *answer_topology(struct coordinator *c, json_t *query,
			       struct error *err)
{
	json_t *links = json_array(), *circuits = json_array();
	uint32_t count, *nodes;

	nodes = sorted_nodes(c, &count);
	for (uint32_t i = 0; i < count; i++) {
		list_links(c, nodes[i], links);
		list_circuits(c, c->members[nodes[i]], circuits);
	}
	free(nodes);
	return json_pack("{so,so,so}", "nodes", answer_nodes(c, query, err),
			 "links", links, "circuits", circuits);
}

static json_t *answer_traffic(struct coordinator *c, json_t *query,
			      struct error *err)
{
	uint32_t count, *nodes = sorted_nodes(c, &count);
	json_t *answer = traffic_describe(c, nodes, count);

	free(nodes);
	return answer;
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

/* Those of the source's entry, if it has several. */
static json_t *list_ways(const struct coordinator *c, uint32_t src,
			 uint32_t dst)
{
	int entry = src == dst ? -1 : net_decide(c->net, src, src, dst);
	const struct net_way *way = NULL;
	json_t *ways = json_array();
	unsigned int count = 0;

	if (entry >= 0)
		way = net_ways(c->net, src, entry, &count);
	for (; count--; way++)
		json_array_append_new(ways,
				      json_pack("{so?,si,sI}", "neighbour",
						way->link == RENET_FIXED ?
							NULL :
							node_key(c, way->link),
						"lane", way->lane, "weight",
						(json_int_t)way->weight));
	return ways;
}

static json_t *answer_route(struct coordinator *c, json_t *query,
			    struct error *err)
{
	struct net_route route = { 0 };
	uint32_t src, dst, *nodes;
	json_t *path;

	if (find_node(c, query, "src", &src, err) ||
	    find_node(c, query, "dst", &dst, err))
		return NULL;
	nodes = xcalloc(c->member_room, sizeof(*nodes));
	if (src != dst)
		route = net_walk(c->net, src, dst, nodes, c->member_room);
	path = json_pack("[o]", node_key(c, src));
	for (uint32_t i = 0; i < MIN(route.hops, c->member_room); i++)
		json_array_append_new(path, node_key(c, nodes[i]));
	free(nodes);
	return json_pack("{so,so,si,sb,so,so}", "src", node_key(c, src), "dst",
			 node_key(c, dst), "hops", (int)route.hops,
			 "fixed_network", route.fixed, "path", path, "ways",
			 list_ways(c, src, dst));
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
