/* SPDX-License-Identifier: GPL-2.0 */
/* One control connection: whole frames over TLS, without blocking. */
#ifndef RENET_CONTROL_CHANNEL_H
#define RENET_CONTROL_CHANNEL_H

#include <event2/event.h>

#include "common/addr.h"
#include "control/tls.h"

struct channel;

/* These run from the event loop only, and may release the channel. */
struct channel_ops {
	void (*ready)(void *arg);
	void (*message)(void *arg, const uint8_t *body, size_t size);
	/* It must release the channel. */
	void (*closed)(void *arg, const char *why);
};

/* What the channels of one program have in common. */
struct channel_context {
	struct event_base *base;
	SSL_CTX *tls;
};

/* Takes over @fd, which must not block. */
struct channel *channel_accept(const struct channel_context *context, int fd,
			       const struct channel_ops *ops, void *arg);
int channel_connect(const struct channel_context *context, struct addr from,
		    struct addr to, uint16_t port,
		    const struct channel_ops *ops, void *arg,
		    struct channel **ch, struct error *err);
void channel_release(struct channel *ch);

void channel_send(struct channel *ch, const void *frame, size_t size);
size_t channel_backlog(const struct channel *ch);
/* Whether it is established with a key that has since left the ring. */
bool channel_is_revoked(const struct channel *ch);

#endif
