/* SPDX-License-Identifier: GPL-2.0 */
/* TLS 1.3 with an external pre-shared key and no certificates. */
#ifndef RENET_CONTROL_TLS_H
#define RENET_CONTROL_TLS_H

#include <openssl/ssl.h>
#include <stdbool.h>

#include "common/keyring.h"

/* @ring must outlive the context, and may change at any time. */
struct ssl_ctx_st *tls_open(const struct keyring *ring, struct error *err);
/* Whether the handshake rests on a key that is still in the ring. */
bool tls_key_is_valid(const struct ssl_st *ssl);
/* Just after a handshake has failed: the likely cause, which it writes to @why. */
const char *tls_failure(const struct ssl_st *ssl, struct error *why);

#endif
