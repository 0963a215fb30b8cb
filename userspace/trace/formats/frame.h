/* SPDX-License-Identifier: GPL-2.0 */
/* What the two formats of captures share: each unicast IP packet is a request. */
#ifndef RENET_TRACE_FORMATS_FRAME_H
#define RENET_TRACE_FORMATS_FRAME_H

#include "trace/loader.h"

struct frame {
	const struct framing *framing;
	const uint8_t *data;
	size_t len;
	size_t wire_len;
	wide_real time;
};

/* NULL if the link type is not understood. */
const struct framing *framing_find(int link_type);
int frames_begin(struct loader *l);
int frame_add(struct loader *l, const struct frame *f);

#endif
