// SPDX-License-Identifier: GPL-2.0
/* A saved table that loads does so again from either printed form. */
#include "fuzz.h"
#include "renetctl/saved/saved.h"

static bool has_entry(const struct kernel_table *in,
		      const struct kernel_table *from, unsigned int index)
{
	const struct renet_entry *a = &from->entries[index];

	for (unsigned int i = 0; i < in->entry_count; i++) {
		const struct renet_entry *b = &in->entries[i];

		if (renet_entry_cmp(a, b))
			continue;
		if (a->link == RENET_FIXED || b->link == RENET_FIXED) {
			if (a->link == b->link)
				return true;
		} else if (renet_key_eq(from->links[a->link].neighbour,
					in->links[b->link].neighbour)) {
			return true;
		}
	}
	return false;
}

static void check_reload(const struct saved_table *saved, char *text)
{
	struct saved_table again;
	struct error err;
	int ret;

	saved_init(&again, saved->family);
	ret = saved_parse(&again, "printed", text, strlen(text), &err);
	assert(!ret);
	assert(again.table.entry_count == saved->table.entry_count);
	for (unsigned int i = 0; i < saved->table.entry_count; i++)
		assert(has_entry(&again.table, &saved->table, i));
	saved_release(&again);
	free(text);
}

static void check_saved(const struct saved_table *saved)
{
	json_t *json = saved_json(saved->family, &saved->table);
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	saved_print(out, saved->family, &saved->table);
	fclose(out);
	check_reload(saved, text);
	check_reload(saved, json_dumps(json, 0));
	json_decref(json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct error err = { "" };
	struct saved_table saved;

	saved_init(&saved, 0);
	if (saved_parse(&saved, "table", data, size, &err))
		assert(*err.text);
	else if (saved.family)
		check_saved(&saved);
	saved_release(&saved);
	return 0;
}
