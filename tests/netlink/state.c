// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "nlcheck.h"
#include "renetctl/saved/saved.h"
#include "renetctl/commands/show.h"

char *state_text(bool with_generation)
{
	struct kernel_status status;
	struct kernel_table table;
	int ret = kernel_get(module, &status, &client_error);
	json_t *settings;
	size_t size;
	char *text;
	FILE *out;

	if (ret == -ENOENT)
		return xstrdup("unconfigured");
	must(ret);
	must(kernel_dump(module, &table, &client_error));
	if (!with_generation)
		status.generation = 0;
	settings = show_json(&status);
	out = open_memstream(&text, &size);
	json_dumpf(settings, out, 0);
	saved_print(out, network.addr.family, &table);
	fclose(out);
	json_decref(settings);
	kernel_table_release(&table);
	return text;
}

bool state_is(const char *text, bool with_generation)
{
	char *now = state_text(with_generation);
	bool same = !strcmp(now, text);

	free(now);
	return same;
}

struct kernel_config quiet_config(void)
{
	struct kernel_config config =
		kernel_defaults(network,
				(struct addr){ network.addr.family, host(1) });

	config.max_links = RENET_MAX_LINKS;
	config.max_entries = RENET_MAX_ENTRIES;
	config.probe_interval = 0;
	return config;
}

struct kernel_table largest_table(unsigned int variant)
{
	struct kernel_table t = {
		.link_count = RENET_MAX_LINKS,
		.entry_count = RENET_MAX_ENTRIES,
		.links = xcalloc(RENET_MAX_LINKS, sizeof(*t.links)),
		.entries = xcalloc(RENET_MAX_ENTRIES, sizeof(*t.entries)),
	};
	unsigned int i;

	for (i = 0; i < t.link_count; i++)
		t.links[i] = (struct kernel_link){
			.neighbour = host(2 + i),
			.ifindex = port_device,
			.nexthop = { network.addr.family, host(variant) },
		};
	for (i = 0; i < t.entry_count; i++)
		t.entries[i] = (struct renet_entry){ host(variant), host(i),
						     host(i + 1),
						     i % RENET_MAX_LINKS,
						     RENET_KIND_DOWN };
	return t;
}
