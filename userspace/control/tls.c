// SPDX-License-Identifier: GPL-2.0
#include "control/tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <string.h>

#define CIPHER_NAME "TLS_AES_128_GCM_SHA256"
/* After a restart every agent shakes hands at once, so the cost matters. */
#define GROUP_NAME "X25519"

static const unsigned char cipher_id[] = { 0x13, 0x01 };
/* OpenSSL wants one wherever peers are verified; it never leaves the host. */
static const unsigned char context[] = "renet";

static const struct keyring *ring_of(const SSL *ssl)
{
	return SSL_CTX_get_app_data(SSL_get_SSL_CTX(ssl));
}

static const struct secret *find_secret(const SSL *ssl, const void *id,
					size_t size)
{
	const struct keyring *ring = ring_of(ssl);

	for (unsigned int i = 0; i < ring->count; i++) {
		const struct secret *secret = &ring->keys[i];

		if (size == strlen(secret->id) && !memcmp(id, secret->id, size))
			return secret;
	}
	return NULL;
}

/* The id stays with the session, for tls_key_is_valid(). */
static SSL_SESSION *session_of(SSL *ssl, const struct secret *secret)
{
	const SSL_CIPHER *cipher = SSL_CIPHER_find(ssl, cipher_id);
	SSL_SESSION *session = SSL_SESSION_new();

	if (session && cipher &&
	    SSL_SESSION_set1_master_key(session, secret->psk, KEY_SIZE) &&
	    SSL_SESSION_set_cipher(session, cipher) &&
	    SSL_SESSION_set1_id_context(session, context, sizeof(context)) &&
	    SSL_SESSION_set_protocol_version(session, TLS1_3_VERSION) &&
	    SSL_SESSION_set1_ticket_appdata(session, secret->id,
					    strlen(secret->id)))
		return session;
	SSL_SESSION_free(session);
	return NULL;
}

static int present_key(SSL *ssl, const EVP_MD *md, const unsigned char **id,
		       size_t *size, SSL_SESSION **session)
{
	const struct secret *secret = &ring_of(ssl)->keys[0];

	*id = (const unsigned char *)secret->id;
	*size = strlen(secret->id);
	*session = session_of(ssl, secret);
	return !!*session;
}

static int accept_key(SSL *ssl, const unsigned char *id, size_t size,
		      SSL_SESSION **session)
{
	const struct secret *secret = find_secret(ssl, id, size);

	*session = secret ? session_of(ssl, secret) : NULL;
	return 1;
}

bool tls_key_is_valid(const SSL *ssl)
{
	size_t size;
	void *id;

	return SSL_session_reused(ssl) &&
	       SSL_SESSION_get0_ticket_appdata(SSL_get_session(ssl), &id,
					       &size) &&
	       find_secret(ssl, id, size);
}

SSL_CTX *tls_open(const struct keyring *ring, struct error *err)
{
	SSL_CTX *new = SSL_CTX_new(TLS_method());

	if (!new || !SSL_CTX_set_min_proto_version(new, TLS1_3_VERSION) ||
	    !SSL_CTX_set_ciphersuites(new, CIPHER_NAME) ||
	    !SSL_CTX_set1_groups_list(new, GROUP_NAME) ||
	    !SSL_CTX_set_num_tickets(new, 0) ||
	    !SSL_CTX_set_session_id_context(new, context, sizeof(context)) ||
	    !SSL_CTX_set_app_data(new, (void *)ring)) {
		SSL_CTX_free(new);
		error_set(err, EIO, "cannot set up TLS 1.3: %s",
			  ERR_error_string(ERR_get_error(), NULL));
		return NULL;
	}
	/* No authority is trusted, so every certificate fails. */
	SSL_CTX_set_verify(new, SSL_VERIFY_PEER, NULL);
	SSL_CTX_set_psk_use_session_callback(new, present_key);
	SSL_CTX_set_psk_find_session_callback(new, accept_key);
	SSL_CTX_set_session_cache_mode(new, SSL_SESS_CACHE_OFF);
	/* Messages carry their length, so a cut cannot pass for an end. */
	SSL_CTX_set_options(new,
			    SSL_OP_IGNORE_UNEXPECTED_EOF | SSL_OP_NO_TICKET);
	SSL_CTX_set_mode(new, SSL_MODE_ENABLE_PARTIAL_WRITE |
				      SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER |
				      SSL_MODE_RELEASE_BUFFERS);
	return new;
}
