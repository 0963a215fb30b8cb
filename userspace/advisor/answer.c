// SPDX-License-Identifier: GPL-2.0
/* Checks an answer against every limit before the model sees any of it. */
#include <errno.h>
#include <stdlib.h>

#include "advisor/question.h"
#include "core/idmap.h"

struct host_use {
	uint32_t ports;
	uint32_t entries;
};

struct reader {
	struct net *net;
	const struct roll *roll;
	struct host_use *uses; /* by number in the roll, as are the paths here */
	struct idmap circuits; /* how many each pair has */
	struct idmap routes; /* a bit for each direction of a pair */
	struct net_path *paths;
	uint32_t count;
};

static const char *name_at(const json_t *list, size_t index)
{
	return json_string_value(json_array_get(list, index));
}

static int read_path(const struct reader *r, const json_t *list, size_t most,
		     struct net_path *path, struct error *err)
{
	size_t size = json_array_size(list);

	if (size < 2 || size > most)
		return error_set(err, EINVAL,
				 "it is not a list of %s%zu hosts' names",
				 most > 2 ? "2 to " : "", most);
	path->hops = size - 1;
	for (size_t i = 0; i < size; i++) {
		const json_t *number =
			json_object_get(r->roll->numbers, name_at(list, i));

		if (!name_at(list, i))
			return error_set(err, EINVAL,
					 "a host's name is a string");
		if (!number)
			return error_set(err, EINVAL,
					 "there is no host \"%.64s\"",
					 name_at(list, i));
		path->nodes[i] = json_integer_value(number);
		for (size_t j = 0; j < i; j++) {
			if (path->nodes[j] == path->nodes[i])
				return error_set(err, EINVAL,
						 "it has %.64s twice",
						 name_at(list, i));
		}
	}
	return 0;
}

static int check_circuit(struct reader *r, const json_t *list,
			 const struct net_path *path, struct error *err)
{
	uint64_t pair = idmap_key(path->nodes[0], path->nodes[1]);
	unsigned int ports = net_params(r->net)->degree;

	for (int i = 0; i < 2; i++) {
		if (++r->uses[path->nodes[i]].ports > ports)
			return error_set(err, ENOSPC,
					 "%.64s has only %u port%s",
					 name_at(list, i), ports,
					 ports == 1 ? "" : "s");
	}
	if (++idmap_insert(&r->circuits, pair)->value > NET_MAX_LANES)
		return error_set(err, ENOSPC,
				 "a pair may have at most %d circuits",
				 NET_MAX_LANES);
	return 0;
}

static int check_route(struct reader *r, const json_t *list,
		       const struct net_path *path, struct error *err)
{
	const struct params *params = net_params(r->net);
	uint32_t src = path->nodes[0], dst = path->nodes[path->hops];
	uint64_t *seen = &idmap_insert(&r->routes, idmap_key(src, dst))->value;

	if (*seen & 1U << (src < dst))
		return error_set(err, EINVAL, "its pair has a route already");
	*seen |= 1U << (src < dst);
	for (uint32_t i = 0; i < path->hops; i++) {
		if (!idmap_find(&r->circuits, path->nodes[i],
				path->nodes[i + 1]))
			return error_set(err, EINVAL,
					 "no circuit joins %.64s and %.64s",
					 name_at(list, i),
					 name_at(list, i + 1));
		if (i < net_path_entries(path) &&
		    ++r->uses[path->nodes[i]].entries + params->degree >
			    params->max_entries)
			return error_set(
				err, ENOSPC,
				"the table of %.64s has room for only %u routes; raise --table-size",
				name_at(list, i),
				params->max_entries - params->degree);
	}
	return 0;
}

/* What concerns a member that has left since the question is left out. */
static void keep_path(struct reader *r, struct net_path path)
{
	for (uint32_t i = 0; i <= path.hops; i++) {
		path.nodes[i] = net_find(r->net, r->roll->keys[path.nodes[i]]);
		if (path.nodes[i] == NODE_NONE)
			return;
	}
	r->paths[r->count++] = path;
}

static int read_list(struct reader *r, const json_t *all, bool routes,
		     struct error *err)
{
	struct net_path path = { 0 };
	const json_t *list;
	struct error why;
	size_t i;

	json_array_foreach(all, i, list) {
		if (read_path(r, list, routes ? NET_MAX_PATH : 2, &path,
			      &why) ||
		    (routes ? check_route : check_circuit)(r, list, &path,
							   &why))
			return error_set(err, EINVAL, "%s[%zu]: %.400s",
					 routes ? "routes" : "circuits", i,
					 why.text);
		keep_path(r, path);
	}
	return 0;
}

static int read_lists(struct net *net, const struct roll *roll,
		      const json_t *circuits, const json_t *routes,
		      struct error *err)
{
	struct reader r = { .net = net, .roll = roll };
	uint32_t circuit_count;
	int ret;

	r.uses = xcalloc(roll->limit, sizeof(*r.uses));
	r.paths = xcalloc(json_array_size(circuits) + json_array_size(routes),
			  sizeof(*r.paths));
	idmap_init(&r.circuits);
	idmap_init(&r.routes);
	ret = read_list(&r, circuits, false, err);
	circuit_count = r.count;
	ret = ret ?: read_list(&r, routes, true, err);
	if (!ret)
		net_dictate(net, r.paths, circuit_count, r.count);
	idmap_destroy(&r.circuits);
	idmap_destroy(&r.routes);
	free(r.paths);
	free(r.uses);
	return ret;
}

int answer_take(struct net *net, const struct roll *roll, const char *line,
		size_t size, struct error *err)
{
	json_error_t fault;
	json_t *answer = json_loadb(line, size, JSON_REJECT_DUPLICATES, &fault);
	const json_t *circuits = json_object_get(answer, "circuits");
	const json_t *routes = json_object_get(answer, "routes");
	int ret;

	if (!answer)
		ret = error_set(
			err, EINVAL,
			"it is not JSON (%s); print anything else to standard error",
			fault.text);
	else if (!json_is_array(circuits) ||
		 (routes && !json_is_array(routes)) ||
		 json_object_size(answer) > 1U + !!routes)
		ret = error_set(
			err, EINVAL,
			"it must be an object with the list \"circuits\", perhaps the list \"routes\", and nothing else");
	else
		ret = read_lists(net, roll, circuits, routes, err);
	json_decref(answer);
	return ret;
}
