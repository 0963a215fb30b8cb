// SPDX-License-Identifier: GPL-2.0
#include "control/terms.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "settings/settings.h"

/*
 * The first release knows no policy that plans, and ran the weighted one where
 * that is now the default. Hosts of those two get along, unless both chose.
 */
void terms_format(const struct options *o, char text[PROTO_SETTINGS_SIZE])
{
	enum policy_id policy = o->params.policy;
	int used = 0;

	if (o->policy_chosen)
		used = snprintf(text, PROTO_SETTINGS_SIZE, "policy.chosen=%s\n",
				policy_name(policy));
	snprintf(
		text + used, PROTO_SETTINGS_SIZE - used,
		"network=%s\nkey-length=%u\nlinks=%s\npolicy=%s\ndegree=%u\nvirtual-roots=%u\ntunnel-port=%u\ntable-size=%u\n",
		prefix_text(o->network).s, o->key_length,
		link_mode_name(o->links),
		policy_name(policy_plans(policy) ? POLICY_WEIGHTED : policy),
		o->params.degree, o->params.virtual_roots,
		o->links == LINKS_TUNNEL ? o->tunnel_port : 0,
		o->params.max_entries);
}

static const char *next_line(const char *line)
{
	line = strchrnul(line, '\n');
	return *line ? line + 1 : line;
}

/* @name includes the equals sign. */
static const char *find_value(const char *text, const char *name, size_t size)
{
	for (const char *line = text; *line; line = next_line(line)) {
		if (!strncmp(line, name, size))
			return line + size;
	}
	return NULL;
}

bool terms_name_table_size(const char *agent)
{
	return find_value(agent, "table-size=", strlen("table-size="));
}

int terms_compare(const char *coordinator, const char *agent, struct error *err)
{
	for (const char *line = coordinator; *line; line = next_line(line)) {
		int name = (int)strcspn(line, "=");
		const char *ours = line + name + 1;
		const char *theirs = find_value(agent, line, name + 1);
		int our_size = (int)strcspn(ours, "\n");
		int their_size;

		/* An older agent does not know every setting. */
		if (!theirs)
			continue;
		their_size = (int)strcspn(theirs, "\n");
		if (our_size != their_size ||
		    strncmp(ours, theirs, our_size) != 0)
			return error_set(
				err, EINVAL,
				"settings differ: --%.*s is %.*s on the joining host but %.*s on the coordinator",
				(int)strcspn(line, ".="), line, their_size,
				theirs, our_size, ours);
	}
	return 0;
}
