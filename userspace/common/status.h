/* SPDX-License-Identifier: GPL-2.0 */
/* renetd's status socket: one line of JSON in, lines of JSON out. */
#ifndef RENET_COMMON_STATUS_H
#define RENET_COMMON_STATUS_H

#include <jansson.h>
#include <sys/un.h>

#include "common/util.h"

#define STATUS_DIR "/run/renet"
#define STATUS_QUERY_MAX 1024
#define STATUS_RESERVATION_MAX (480U << 10)

/* The size that a query with this start must stay below. */
size_t status_query_limit(const void *start, size_t size);

/* The socket of this network namespace and address family. */
int status_address(int family, struct sockaddr_un *sun, struct error *err);

/* A JSON string of @text, with whatever is not printable ASCII replaced. */
json_t *status_text(const char *text);
/* The answer that stands for a failure. */
json_t *status_error(const char *text);

#endif
