// SPDX-License-Identifier: GPL-2.0
#include "coordinator/lost.h"

#include "common/addr.h"

/* A host that has been away for a day was probably meant to go. */
#define REMEMBERED (24 * 3600 * 1000)

void lost_add(struct lost *lost, struct renet_key key, uint64_t now)
{
	unsigned int at = 0;

	if (lost->count < LOST_HOSTS) {
		at = lost->count++;
	} else {
		for (unsigned int i = 1; i < LOST_HOSTS; i++)
			if (lost->at[i].time < lost->at[at].time)
				at = i;
	}
	lost->at[at].key = key;
	lost->at[at].time = now;
}

void lost_forget(struct lost *lost, struct renet_key key)
{
	for (unsigned int i = 0; i < lost->count; i++) {
		if (renet_key_eq(lost->at[i].key, key)) {
			lost->at[i] = lost->at[--lost->count];
			return;
		}
	}
}

json_t *lost_json(const struct lost *lost, int family, uint64_t now)
{
	json_t *list = json_array();

	for (unsigned int i = 0; i < lost->count; i++) {
		uint64_t age = now - MIN(lost->at[i].time, now);

		if (age < REMEMBERED)
			json_array_append_new(
				list,
				json_pack("{ss,sI}", "key",
					  key_text(family, lost->at[i].key).s,
					  "seconds", (json_int_t)age / 1000));
	}
	return list;
}
