/* SPDX-License-Identifier: GPL-2.0 */
/* Out of descriptors, a listener stays readable and would spin. This rests it. */
#ifndef RENET_RENETD_LISTENER_H
#define RENET_RENETD_LISTENER_H

#include <event2/listener.h>

/* @what names its clients in the log. */
void listener_guard(struct evconnlistener *listener, const char *what);
/* Call it before the listener is freed. */
void listener_unguard(struct evconnlistener *listener);

#endif
