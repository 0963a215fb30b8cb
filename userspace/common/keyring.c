// SPDX-License-Identifier: GPL-2.0
#include "common/keyring.h"

#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <openssl/rand.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"

#define KEY_FILE_LIMIT 16384

int keyring_generate(char text[KEY_TEXT_SIZE], struct error *err)
{
	uint8_t key[KEY_SIZE];

	if (RAND_priv_bytes(key, sizeof(key)) != 1)
		return error_set(err, EIO, "OpenSSL has no random bytes");
	EVP_EncodeBlock((uint8_t *)text, key, sizeof(key));
	explicit_bzero(key, sizeof(key));
	return 0;
}

/* OpenSSL's decoder is lax, so a key must encode back to the same text. */
static bool decode_key(const char *text, uint8_t key[KEY_SIZE])
{
	uint8_t padded[KEY_SIZE + 1], again[KEY_TEXT_SIZE];
	bool same;

	if (strlen(text) != KEY_TEXT_SIZE - 1 ||
	    EVP_DecodeBlock(padded, (const uint8_t *)text, KEY_TEXT_SIZE - 1) !=
		    sizeof(padded))
		return false;
	memcpy(key, padded, KEY_SIZE);
	EVP_EncodeBlock(again, key, KEY_SIZE);
	same = !memcmp(again, text, KEY_TEXT_SIZE);
	explicit_bzero(padded, sizeof(padded));
	explicit_bzero(again, sizeof(again));
	return same;
}

/* Eight bytes of HKDF-SHA256, read as a big-endian number. */
static bool derive(const uint8_t key[KEY_SIZE], const char *label,
		   uint64_t *value)
{
	EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_id(EVP_PKEY_HKDF, NULL);
	size_t size = sizeof(*value);
	uint64_t bytes = 0;
	bool done;

	done = ctx && EVP_PKEY_derive_init(ctx) > 0 &&
	       EVP_PKEY_CTX_set_hkdf_md(ctx, EVP_sha256()) > 0 &&
	       EVP_PKEY_CTX_set1_hkdf_key(ctx, key, KEY_SIZE) > 0 &&
	       EVP_PKEY_CTX_add1_hkdf_info(ctx, (const uint8_t *)label,
					   strlen(label)) > 0 &&
	       EVP_PKEY_derive(ctx, (uint8_t *)&bytes, &size) > 0;
	EVP_PKEY_CTX_free(ctx);
	*value = be64toh(bytes);
	return done;
}

static const char *add_key(struct keyring *ring, const char *text)
{
	struct secret *secret;
	uint64_t id;

	if (ring->count == ARRAY_SIZE(ring->keys))
		return "more than 4 keys; remove those that no host presents any more";
	secret = &ring->keys[ring->count];
	if (!decode_key(text, secret->psk))
		return "not a key: a key is 44 characters of base64, from \"renetctl genkey\"";
	if (!derive(secret->psk, "renet key id", &id) ||
	    !derive(secret->psk, "renet tunnel cookie", &secret->cookie))
		return "OpenSSL offers no HKDF with SHA-256";
	snprintf(secret->id, sizeof(secret->id), "%016" PRIx64, id);
	ring->count++;
	return NULL;
}

int keyring_parse(const char *name, char *text, struct keyring *ring,
		  struct error *err)
{
	struct keyring parsed = { 0 };
	const char *fault = NULL;
	unsigned int number = 0;
	int ret = 0;

	while (text && !fault) {
		const char *line = text_next_line(&text);

		number++;
		if (*line)
			fault = add_key(&parsed, line);
	}
	if (fault)
		ret = error_set(err, EINVAL, "%s:%u: %s", name, number, fault);
	else if (!parsed.count)
		ret = error_set(err, EINVAL,
				"%s holds no key; \"renetctl genkey\" makes one",
				name);
	else
		*ring = parsed;
	explicit_bzero(&parsed, sizeof(parsed));
	return ret;
}

int keyring_load(const char *path, struct keyring *ring, struct error *err)
{
	char *text;
	int ret =
		text_load_secret("key file", path, KEY_FILE_LIMIT, &text, err);
	size_t size;

	if (ret)
		return ret;
	size = strlen(text);
	ret = keyring_parse(path, text, ring, err);
	explicit_bzero(text, size);
	free(text);
	return ret;
}
