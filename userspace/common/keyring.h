/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The key file: one base64 key a line. A host presents the first and accepts
 * any, which is what lets a network change keys without a pause.
 */
#ifndef RENET_COMMON_KEYRING_H
#define RENET_COMMON_KEYRING_H

#include <linux/renet.h>
#include <sys/stat.h>

#include "common/util.h"

#define KEY_SIZE 32
#define KEY_TEXT_SIZE 45
#define KEY_ID_SIZE 17

struct secret {
	uint8_t psk[KEY_SIZE];
	/* One-way derivations, which may be seen on the wire. */
	char id[KEY_ID_SIZE];
	uint64_t cookie;
};

struct keyring {
	unsigned int count;
	struct secret keys[RENET_MAX_COOKIES];
};

int keyring_generate(char text[KEY_TEXT_SIZE], struct error *err);
/* Refuses a file that everyone can read, or any but its owner write. */
int keyring_load(const char *path, struct keyring *ring, struct error *err);
/* Takes the result of text_decode(), and cuts it up. */
int keyring_parse(const char *name, char *text, struct keyring *ring,
		  struct error *err);

#endif
