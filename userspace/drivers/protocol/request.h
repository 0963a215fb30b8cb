/* SPDX-License-Identifier: GPL-2.0 */
/* A driver's end of Documentation/switch-drivers.rst, on stdin and stdout. */
#ifndef RENET_DRIVERS_PROTOCOL_REQUEST_H
#define RENET_DRIVERS_PROTOCOL_REQUEST_H

#include "common/label.h"
#include "common/util.h"

#define REQUEST_LINE_MAX 512

enum verb {
	VERB_HELLO,
	VERB_LIST,
	VERB_CONNECT,
	VERB_DISCONNECT,
	VERB_REFUSED, /* to be answered with @refusal */
};

struct request {
	enum verb verb;
	const char *refusal;
	char id[16];
	char labels[2][PORT_LABEL_SIZE];
};

/* Zero it. */
struct requests {
	char data[64 * REQUEST_LINE_MAX];
	size_t start, end;
	bool ended;
};

/* Reads what comes within @ms, in the manner of poll(). */
void requests_read(struct requests *in, int ms);
/* Takes a request that has been read, if there is one. */
bool requests_next(struct requests *in, struct request *r);

/* Says "ok" unless @ret is an error. */
void request_answer(const struct request *r, int ret, const struct error *why);
void request_circuit(const char *a, const char *b, void *request);
/* The next line will come within @ms, and a margin. */
void request_wait(const struct request *r, int ms);

#endif
