// SPDX-License-Identifier: GPL-2.0
/* Whatever a switch driver writes, only checked text gets any further. */
#include <ctype.h>

#include "fuzz.h"
#include "coordinator/circuits/reply.h"

static void check_reply(const struct driver_reply *reply)
{
	if (reply->kind == DRIVER_CIRCUIT)
		assert(circuit_label_ok(reply->circuit.a) &&
		       circuit_label_ok(reply->circuit.b));
	if (reply->kind == DRIVER_WAIT)
		assert(reply->wait_ms <= DRIVER_WAIT_MAX_MS);
	if (reply->kind == DRIVER_ERROR)
		for (const char *p = reply->reason; *p; p++)
			assert(isprint((uint8_t)*p));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct driver_reply reply;
	struct error err = { "" };
	int used;

	while ((used = driver_reply_parse((const char *)data, size, &reply,
					  &err)) > 0) {
		assert((size_t)used <= size);
		check_reply(&reply);
		data += used;
		size -= used;
	}
	if (used)
		assert(*err.text);
	else
		assert(size < DRIVER_LINE_MAX);
	return 0;
}
