// SPDX-License-Identifier: GPL-2.0
#include "control/tls.h"

#include <errno.h>
#include <openssl/err.h>
#include <stdio.h>
#include <string.h>

/* The second is for systems whose policy wants 256 bits. Both go with the key's hash. */
#define CIPHER_NAMES "TLS_AES_128_GCM_SHA256:TLS_CHACHA20_POLY1305_SHA256"
/* The highest security level that lets the first release's cipher and group in. */
#define USUAL_LEVEL 3

/* After a restart every agent shakes hands at once, so the cheapest is first. */
static const char *const group_names[] = { "X25519", "P-256", "P-384" };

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

/* OpenSSL refuses a list that has a group which its providers lack. */
static bool offer_groups(SSL_CTX *ctx)
{
	char list[32] = "";

	for (size_t i = 0; i < ARRAY_SIZE(group_names); i++) {
		size_t used = strlen(list);

		if (SSL_CTX_set1_groups_list(ctx, group_names[i]))
			snprintf(list + used, sizeof(list) - used, "%s%s",
				 used ? ":" : "", group_names[i]);
	}
	ERR_clear_error();
	return SSL_CTX_set1_groups_list(ctx, list);
}

/* Returns what could not be done. */
static const char *configure(SSL_CTX *ctx, const struct keyring *ring)
{
	if (!ctx || !SSL_CTX_set_min_proto_version(ctx, TLS1_3_VERSION) ||
	    !SSL_CTX_set_num_tickets(ctx, 0) ||
	    !SSL_CTX_set_session_id_context(ctx, context, sizeof(context)) ||
	    !SSL_CTX_set_app_data(ctx, (void *)ring))
		return "offers no TLS 1.3";
	if (!SSL_CTX_set_ciphersuites(ctx, CIPHER_NAMES))
		return "offers neither of " CIPHER_NAMES;
	return offer_groups(ctx) ? NULL :
				   "offers none of X25519, P-256 and P-384";
}

static const char *last_reason(void)
{
	return ERR_reason_error_string(ERR_peek_error()) ?: "no reason given";
}

static bool is_restricted(const SSL *ssl)
{
	EVP_KEYEXCH *usual = EVP_KEYEXCH_fetch(NULL, group_names[0], NULL);

	EVP_KEYEXCH_free(usual);
	return !usual || SSL_get_security_level(ssl) > USUAL_LEVEL;
}

/* A host that knows no such key looks for a certificate, and finds none. */
static bool may_be_the_key(unsigned long code)
{
	switch (ERR_GET_LIB(code) == ERR_LIB_SSL ? ERR_GET_REASON(code) : 0) {
	case SSL_R_SSLV3_ALERT_HANDSHAKE_FAILURE:
	case SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER:
	case SSL_R_TLSV1_ALERT_DECRYPT_ERROR:
	case SSL_R_BINDER_DOES_NOT_VERIFY:
	case SSL_R_NO_SHARED_CIPHER:
	case SSL_R_NO_SUITABLE_SIGNATURE_ALGORITHM:
	case SSL_R_NO_SHARED_SIGNATURE_ALGORITHMS:
	case SSL_R_CERTIFICATE_VERIFY_FAILED:
		return true;
	default:
		return false;
	}
}

const char *tls_failure(const SSL *ssl, struct error *why)
{
	const char *reason = last_reason();

	if (!may_be_the_key(ERR_peek_error()))
		error_set(
			why, EPROTO,
			"the TLS handshake failed (%s); check OpenSSL's policy, in openssl.cnf, on both hosts",
			reason);
	else if (is_restricted(ssl))
		error_set(
			why, EPROTO,
			"the TLS handshake failed (%s); this host's OpenSSL policy forbids X25519 or AES-128, which an older renetd needs, or else the keys differ",
			reason);
	else
		error_set(
			why, EPROTO,
			"the TLS handshake failed; do both hosts have the same key?");
	return why->text;
}

SSL_CTX *tls_open(const struct keyring *ring, struct error *err)
{
	SSL_CTX *new = SSL_CTX_new(TLS_method());
	const char *fault = configure(new, ring);

	if (fault) {
		SSL_CTX_free(new);
		error_set(
			err, EIO,
			"this system's OpenSSL %s (%s); check its policy, in openssl.cnf",
			fault, last_reason());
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
