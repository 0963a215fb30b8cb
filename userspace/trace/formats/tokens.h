/* SPDX-License-Identifier: GPL-2.0 */
/* A text as words and single marks, without white space and C's comments. */
#ifndef RENET_TRACE_FORMATS_TOKENS_H
#define RENET_TRACE_FORMATS_TOKENS_H

#include "trace/loader.h"

#define TOKEN_MAX 255

struct tokens {
	struct loader *loader;
	struct field token; /* the current one; empty at the end, or a failure */
	int error;
	const char *pos;
	const char *end;
	uint64_t comment_line; /* of a comment that is still open, or 0 */
	char text[TOKEN_MAX];
};

/* Moves on, or to the first token if only @t->loader is set. */
void tokens_next(struct tokens *t);
/* Moves on if the current token is @word. */
bool tokens_take(struct tokens *t, const char *word);
/* Fails: with the error of reading if there was one, or else at this token. */
int tokens_expected(struct tokens *t, const char *what);

#endif
