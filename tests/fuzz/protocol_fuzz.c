// SPDX-License-Identifier: GPL-2.0
/* A message that decodes has an encoding that survives a round trip. */
#include "fuzz.h"
#include "control/proto.h"

static bool recode(const uint8_t *body, size_t size, int family,
		   struct writer *w)
{
	struct message_space space = { 0 };
	struct message m;
	bool ok = proto_decode(body, size, family, &space, &m);

	if (ok && m.type == MSG_HELLO)
		ok = m.hello->version == PROTO_VERSION;
	if (ok) {
		proto_encode(w, family, &m);
		assert(proto_body_size(w->data) == w->size - PROTO_HEADER_SIZE);
	}
	proto_clear(&space);
	return ok;
}

static void check_family(const uint8_t *data, size_t size, int family)
{
	struct writer once = { 0 }, twice = { 0 };

	if (recode(data, size, family, &once)) {
		bool ok = recode(once.data + PROTO_HEADER_SIZE,
				 once.size - PROTO_HEADER_SIZE, family, &twice);

		assert(ok && once.size == twice.size &&
		       !memcmp(once.data, twice.data, once.size));
	}
	free(once.data);
	free(twice.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	check_family(data, size, AF_INET);
	check_family(data, size, AF_INET6);
	return 0;
}
