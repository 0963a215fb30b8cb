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

static int read_link(struct saved_table *saved, json_t *object,
		     struct error *err)
{
	json_t *device = NULL, *nexthop = NULL, *up;
	const char *neighbour, *name, *address;
	struct kernel_link link = { 0 };
	json_error_t why;
	int ret;

	if (json_unpack_ex(object, &why, JSON_STRICT, "{s:s, s?o, s?o, s?o}",
			   "neighbour", &neighbour, "device", &device,
			   "nexthop", &nexthop, "up", &up))
		return error_set(err, EINVAL, "%s", why.text);
	if (saved_key(saved, neighbour, &link.neighbour, err) ||
	    optional_text(device, "device", &name, err) ||
	    optional_text(nexthop, "nexthop", &address, err) ||
	    (name && device_parse(name, &link.ifindex, err)) ||
	    (address && addr_parse(address, &link.nexthop, err)))
		return -EINVAL;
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
			  struct renet_entry *e, struct error *err)
{
	struct kernel_link link = { 0 };
	const char *neighbour;
	int ret;

	e->link = RENET_FIXED;
	if (optional_text(value, "neighbour", &neighbour, err))
		return -EINVAL;
	if (!neighbour)
		return 0;
	if (saved_key(saved, neighbour, &link.neighbour, err))
		return -EINVAL;
	ret = saved_add_link(saved, &link, false, err);
	e->link = ret;
	return MIN(ret, 0);
}

static int read_entry(struct saved_table *saved, json_t *object,
		      struct error *err)
{
	json_t *owner = NULL, *neighbour = NULL;
	const char *kind, *first, *last = NULL;
	struct renet_entry e = { 0 };
	json_error_t why;

	if (json_unpack_ex(object, &why, JSON_STRICT,
			   "{s:s, s?o, s:s, s?s, s?o}", "kind", &kind, "owner",
			   &owner, "first", &first, "last", &last, "neighbour",
			   &neighbour))
		return error_set(err, EINVAL, "%s", why.text);
	if (saved_kind(kind) < 0)
		return error_set(err, EINVAL,
				 "\"%s\" is not pair, up, down or any", kind);
	e.kind = saved_kind(kind);
	if (read_owner(saved, owner, &e, err) ||
	    saved_key(saved, first, &e.first, err) ||
	    saved_key(saved, last ?: first, &e.last, err) ||
	    read_neighbour(saved, neighbour, &e, err))
		return -EINVAL;
	return saved_add_entry(saved, &e, err);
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

static json_t *link_json(int family, const struct kernel_link *link)
{
	json_t *device = NULL, *nexthop = NULL;

	if (link->ifindex)
		device = json_string(device_name(link->ifindex).s);
	if (link->nexthop.family)
		nexthop = json_string(addr_text(link->nexthop).s);
	return json_pack("{s:s, s:o?, s:o?, s:b}", "neighbour",
			 key_text(family, link->neighbour).s, "device", device,
			 "nexthop", nexthop, "up", link->up);
}

static json_t *entry_json(int family, const struct renet_entry *e,
			  const struct kernel_link *links)
{
	json_t *owner = NULL, *neighbour = NULL;

	if (e->kind != RENET_KIND_ANY)
		owner = json_string(key_text(family, e->owner).s);
	if (e->link != RENET_FIXED)
		neighbour = json_string(
			key_text(family, links[e->link].neighbour).s);
	return json_pack("{s:s, s:o?, s:s, s:s, s:o?}", "kind",
			 saved_kind_name(e->kind), "owner", owner, "first",
			 key_text(family, e->first).s, "last",
			 key_text(family, e->last).s, "neighbour", neighbour);
}

json_t *saved_json(int family, const struct kernel_table *table)
{
	json_t *links = json_array(), *entries = json_array();
	unsigned int i;

	for (i = 0; i < table->link_count; i++)
		json_array_append_new(links,
				      link_json(family, &table->links[i]));
	for (i = 0; i < table->entry_count; i++)
		json_array_append_new(entries,
				      entry_json(family, &table->entries[i],
						 table->links));
	return json_pack("{s:I, s:o, s:o}", "generation",
			 (json_int_t)table->generation, "links", links,
			 "entries", entries);
}
