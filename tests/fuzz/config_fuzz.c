// SPDX-License-Identifier: GPL-2.0
/* A configuration is refused with a reason and no effect, or is usable. */
#include "fuzz.h"
#include "settings/options.h"
#include "settings/settings.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct options o = { 0 };
	struct error err = { "" };

	if (options_parse(&o, "renetd.conf", data, size, &err)) {
		assert(*err.text && !o.network.addr.family);
		return 0;
	}
	assert(o.coordinator.family == o.network.addr.family);
	assert(o.key_length <= addr_bits(o.network.addr.family));
	assert(o.params.degree && o.params.degree <= RENET_MAX_LINKS);
	assert(o.params.max_entries <= RENET_MAX_ENTRIES);
	assert(o.port_count <= RENET_MAX_PORTS);
	assert(!settings_need_restart(&o, &o));
	return 0;
}
