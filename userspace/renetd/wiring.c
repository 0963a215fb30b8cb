// SPDX-License-Identifier: GPL-2.0
#include "renetd/wiring.h"

#include <errno.h>
#include <stdlib.h>

static int find_key(void *options, const char *name, struct renet_key *key,
		    struct error *err)
{
	const struct options *o = options;
	struct addr a;

	if (addr_parse(name, &a, err) || !prefix_contains(o->network, a))
		return error_set(err, EINVAL,
				 "\"%s\" is not an address in the network %s",
				 name, prefix_text(o->network).s);
	*key = addr_first(a, o->key_length);
	return 0;
}

int wiring_read(const struct options *o, struct cables *cables,
		struct error *err)
{
	*cables = (struct cables){ 0 };
	if (!*o->circuits)
		return 0;
	return cables_read(cables, o->circuits, o->params.degree, find_key,
			   (void *)o, err);
}

int wiring_check(const struct options *o, struct error *err)
{
	struct cables cables;
	int ret = wiring_read(o, &cables, err);

	if (!ret)
		free(cables.at);
	return ret;
}
