// SPDX-License-Identifier: GPL-2.0
#include "renetctl/commands/pairs.h"

#include <string.h>

#include "renetctl/cli/render.h"

struct pair_name {
	char s[2 * sizeof(struct addr_text)];
};

static struct pair_name pair_name(struct addr_text from, struct addr_text to)
{
	struct pair_name name;

	snprintf(name.s, sizeof(name.s), "%s %s", from.s, to.s);
	return name;
}

json_t *pairs_index(const json_t *topology)
{
	json_t *index = json_object(), *circuit;
	size_t i;

	json_array_foreach(json_object_get(topology, "circuits"), i, circuit) {
		struct pair_name name =
			pair_name(member_address(circuit, "from"),
				  member_address(circuit, "to"));

		if (!json_object_get(index, name.s))
			json_object_set_new(index, name.s, json_array());
		json_array_append(json_object_get(index, name.s), circuit);
	}
	return index;
}

struct link_use pairs_use(const json_t *index, const json_t *link)
{
	uint64_t lanes = 0, troubled = 0;
	struct link_use use = { 0 };
	const json_t *circuit;
	size_t i;

	for (int end = 0; end < 2; end++) {
		const json_t *circuits = json_object_get(
			index,
			pair_name(link_end(link, end), link_end(link, !end)).s);

		json_array_foreach(circuits, i, circuit) {
			uint64_t lane = 1ULL << (member_int(circuit, "lane") &
						 (RENET_MAX_PORTS - 1));

			use.rate = member_real(circuit, "rate");
			use.load[end] += link_delivered(circuit);
			lanes |= lane;
			if (troubled & lane ||
			    !strcmp(circuit_state(circuit), "up"))
				continue;
			troubled |= lane;
			use.troubles[use.trouble_count++] = circuit;
		}
	}
	use.lanes = __builtin_popcountll(lanes);
	return use;
}
