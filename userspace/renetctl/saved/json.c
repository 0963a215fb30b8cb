// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "renetctl/cli/device.h"
#include "renetctl/saved/saved.h"

/* A string, or NULL for a member that is null or left out. */
static int optional_text(const json_t *value, const char *name,
			 const char **text, struct error *err)
{
	*text = json_string_value(value);
	if (value && !json_is_null(value) && !*text)
		return error_set(err, EINVAL, "\"%s\" must be a string or null",
				 name);
	return 0;
}

static int check_range(const char *name, json_int_t value, json_int_t least,
		       json_int_t most, struct error *err)
{
	if (value >= least && value <= most)
		return 0;
	return error_set(err, EINVAL, "\"%s\" must be from %lld to %lld", name,
			 least, most);
}

static int read_link(struct saved_table *saved, json_t *object,
		     struct error *err)
{
	json_t *device = NULL, *nexthop = NULL, *ignored;
	json_int_t lane = 0, rate = 0;
	const char *neighbour, *name, *address;
	struct kernel_link link = { 0 };
	json_error_t why;
	int ret;

	if (json_unpack_ex(object, &why, JSON_STRICT,
			   "{s:s, s?o, s?o, s?I, s?I, s?o, s?o, s?o, s?o}",
			   "neighbour", &neighbour, "device", &device,
			   "nexthop", &nexthop, "lane", &lane, "rate", &rate,
			   "up", &ignored, "load", &ignored, "bytes", &ignored,
			   "health", &ignored))
		return error_set(err, EINVAL, "%s", why.text);
	if (saved_key(saved, neighbour, &link.neighbour, err) ||
	    check_range("lane", lane, 0, UINT8_MAX, err) ||
	    check_range("rate", rate, 0, UINT32_MAX * 1000LL, err) ||
	    optional_text(device, "device", &name, err) ||
	    optional_text(nexthop, "nexthop", &address, err) ||
	    (name && device_parse(name, &link.ifindex, err)) ||
	    (address && addr_parse(address, &link.nexthop, err)))
		return -EINVAL;
	link.lane = lane;
	link.rate = howmany(rate, 1000);
	ret = saved_add_link(saved, &link, true, err);
	return MIN(ret, 0);
}

static int read_owner(struct saved_table *saved, const json_t *value,
		      struct renet_entry *e, struct error *err)
{
	const char *owner;

	if (optional_text(value, "owner", &owner, err))
		return -EINVAL;
	if (!owner != (e->kind == RENET_KIND_ANY))
		return error_set(err, EINVAL,
				 "every kind but \"any\" has an \"owner\"");
	return owner ? saved_key(saved, owner, &e->owner, err) : 0;
}

static int read_neighbour(struct saved_table *saved, const json_t *value,
			  uint8_t lane, uint32_t *number, struct error *err)
{
	struct kernel_link link = { .lane = lane };
	const char *neighbour;
	int ret;

	*number = RENET_FIXED;
	if (optional_text(value, "neighbour", &neighbour, err))
		return -EINVAL;
	if (!neighbour)
		return 0;
	if (saved_key(saved, neighbour, &link.neighbour, err))
		return -EINVAL;
	ret = saved_add_link(saved, &link, false, err);
	*number = ret;
	return MIN(ret, 0);
}

static int read_way(struct saved_table *saved, json_t *object,
		    struct kernel_ways *ways, struct error *err)
{
	json_int_t lane = 0, relays = 0, weight;
	json_t *neighbour = NULL;
	json_error_t why;
	uint32_t link;

	if (json_unpack_ex(object, &why, JSON_STRICT, "{s?o, s?I, s:I, s?I}",
			   "neighbour", &neighbour, "lane", &lane, "weight",
			   &weight, "relays", &relays))
		return error_set(err, EINVAL, "%s", why.text);
	if (check_range("lane", lane, 0, UINT8_MAX, err) ||
	    check_range("weight", weight, 1, UINT32_MAX, err) ||
	    check_range("relays", relays, 0, UINT8_MAX, err) ||
	    read_neighbour(saved, neighbour, lane, &link, err))
		return -EINVAL;
	return saved_add_way(ways, (struct renet_way){ link, weight, relays },
			     err);
}

static int read_ways(struct saved_table *saved, json_t *array,
		     struct kernel_ways *ways, struct error *err)
{
	json_t *item;
	size_t i;

	if (!json_array_size(array))
		return error_set(err, EINVAL,
				 "\"ways\" must be an array of one way or more");
	json_array_foreach(array, i, item) {
		int ret = read_way(saved, item, ways, err);

		if (ret)
			return saved_locate(ret, "way", i + 1, err);
	}
	return 0;
}

static int read_entry(struct saved_table *saved, json_t *object,
		      struct error *err)
{
	json_t *owner = NULL, *neighbour = NULL, *way_list = NULL;
	struct kernel_ways ways = { 0 };
	const char *kind, *first, *last = NULL;
	struct renet_entry e = { 0 };
	json_error_t why;

	if (json_unpack_ex(object, &why, JSON_STRICT,
			   "{s:s, s?o, s:s, s?s, s?o, s?o}", "kind", &kind,
			   "owner", &owner, "first", &first, "last", &last,
			   "neighbour", &neighbour, "ways", &way_list))
		return error_set(err, EINVAL, "%s", why.text);
	if (saved_kind(kind) < 0)
		return error_set(err, EINVAL,
				 "\"%s\" is not pair, up, down or any", kind);
	e.kind = saved_kind(kind);
	if (read_owner(saved, owner, &e, err) ||
	    saved_key(saved, first, &e.first, err) ||
	    saved_key(saved, last ?: first, &e.last, err) ||
	    (way_list ? read_ways(saved, way_list, &ways, err) :
			read_neighbour(saved, neighbour, 0, &e.link, err)))
		return -EINVAL;
	return saved_add_entry(saved, &e, &ways, err);
}

static int read_table(struct saved_table *saved, json_t *root,
		      struct error *err)
{
	json_t *links = NULL, *entries, *generation, *item;
	json_error_t why;
	size_t i;
	int ret;

	if (json_unpack_ex(root, &why, JSON_STRICT, "{s?o, s?o, s:o}",
			   "generation", &generation, "links", &links,
			   "entries", &entries))
		return error_set(err, EINVAL, "not a saved table: %s",
				 why.text);
	if (!json_is_array(entries) || (links && !json_is_array(links)))
		return error_set(err, EINVAL,
				 "\"links\" and \"entries\" must be arrays");
	json_array_foreach(links, i, item) {
		ret = read_link(saved, item, err);
		if (ret)
			return saved_locate(ret, "link", i + 1, err);
	}
	json_array_foreach(entries, i, item) {
		ret = read_entry(saved, item, err);
		if (ret)
			return saved_locate(ret, "entry", i + 1, err);
	}
	return 0;
}

int saved_read_json(struct saved_table *saved, const char *text,
		    struct error *err)
{
	json_error_t why;
	json_t *root = json_loads(text, JSON_REJECT_DUPLICATES, &why);
	int ret;

	if (!root)
		return error_set(err, EINVAL, "line %d: %s", why.line,
				 why.text);
	ret = read_table(saved, root, err);
	json_decref(root);
	return ret;
}

json_t *saved_json(int family, const struct kernel_table *table)
{
	json_t *root = kernel_table_json(family, table), *link;
	size_t i;

	json_array_foreach(json_object_get(root, "links"), i, link) {
		if (table->links[i].ifindex)
			json_object_set_new(
				link, "device",
				json_string(
					device_name(table->links[i].ifindex).s));
	}
	return root;
}
