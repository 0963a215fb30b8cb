/* SPDX-License-Identifier: GPL-2.0 */
/* Lists of routes on the wire. */
#ifndef RENET_CONTROL_ROUTE_CODEC_H
#define RENET_CONTROL_ROUTE_CODEC_H

#include "control/routes.h"
#include "control/wire.h"

void put_routes(struct writer *w, int family, const struct routes *rs);
/* As the first release can read them: each entry once, with its first link. */
void put_plain_routes(struct writer *w, int family, const struct routes *rs);
void get_routes(struct reader *r, int family, struct routes *rs);
/* Each route's relays, at the end of a message, unless all are zero. */
void put_relays(struct writer *w, const struct routes *rs);
void get_relays(struct reader *r, struct routes *rs);

#endif
