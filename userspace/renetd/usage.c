// SPDX-License-Identifier: GPL-2.0
#include "renetd/usage.h"

#include <net/if.h>
#include <string.h>

#include "common/status.h"

static bool find_counter(const json_t *counters, const char *name,
			 uint64_t *value)
{
	const json_t *counter;
	size_t i;

	json_array_foreach(counters, i, counter) {
		if (strcmp(json_string_value(json_object_get(counter, "name")),
			   name) != 0)
			continue;
		*value = json_integer_value(json_object_get(counter, "value"));
		return true;
	}
	return false;
}

bool usage_arrivals(struct kernel *kernel, struct arrivals *total)
{
	struct error ignored;
	json_t *counters;
	uint64_t all;
	bool found;

	if (kernel_counters(kernel, &counters, &ignored))
		return false;
	found = find_counter(counters, "received_link_bytes",
			     &total->by_links) &&
		find_counter(counters, "received_bytes", &all);
	/* The two are not read at one instant. */
	total->by_fixed = found ? all - MIN(total->by_links, all) : 0;
	json_decref(counters);
	return found;
}

json_t *usage_table(struct kernel *kernel, int family)
{
	struct kernel_table table;
	char name[IF_NAMESIZE];
	struct error ignored;
	json_t *json, *link;
	size_t i;

	if (kernel_dump(kernel, &table, &ignored))
		return json_null();
	json = kernel_table_json(family, &table);
	json_array_foreach(json_object_get(json, "links"), i, link) {
		if (if_indextoname(table.links[i].ifindex, name))
			json_object_set_new(link, "device", status_text(name));
	}
	kernel_table_release(&table);
	return json;
}
