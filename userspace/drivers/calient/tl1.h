/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The replies of a Calient switch, a byte at a time. What lies between replies
 * is skipped: prompts, echoes, acknowledgements and alarms.
 */
#ifndef RENET_DRIVERS_CALIENT_TL1_H
#define RENET_DRIVERS_CALIENT_TL1_H

#include "drivers/optical/fibres.h"

#define TL1_LINE_MAX 1024

enum tl1_event {
	TL1_NOTHING,
	TL1_ROW, /* it is in @line, without its quotes */
	TL1_END, /* of the reply that @tag and @completed describe */
	TL1_GARBLED,
};

/* Zero it. */
struct tl1 {
	char line[TL1_LINE_MAX];
	size_t used;
	bool in_reply;
	bool in_comment;
	uint32_t tag;
	bool completed;
	char words[256]; /* its status and comments, and all of a refusal */
};

enum tl1_event tl1_feed(struct tl1 *t, int byte);

/* Whether a command may hold @text as one parameter. */
bool tl1_is_word(const char *text);
/* Adds the beams of a row of RTRV-CRS. @group is this driver's. */
int tl1_parse_connection(const char *row, const char *group, struct beams *all,
			 struct error *err);

#endif
