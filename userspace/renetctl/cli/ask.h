/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Questions to the renetd of this namespace. Calls fail with -ESRCH when it is
 * not running, and with -EREMOTE when its answer is an error.
 */
#ifndef RENET_RENETCTL_CLI_ASK_H
#define RENET_RENETCTL_CLI_ASK_H

#include "renetctl/cli/command.h"

/* In milliseconds: for what renetd knows itself, and for the coordinator. */
#define ASK_LOCAL_TIMEOUT 3000
#define ASK_NETWORK_TIMEOUT 20000

struct answers {
	int fd;
	char *buffer;
	size_t room;
	size_t start; /* of the first line not yet taken */
	size_t end;
};

/* Sends and releases @query. Sets @cli->family if it was open. */
int ask_start(struct cli *cli, json_t *query, struct answers *a,
	      struct error *err);
/* Waits up to @timeout for the next line; -ETIMEDOUT leaves @a usable. */
int ask_next(struct answers *a, int timeout, json_t **answer,
	     struct error *err);
/* Whether ask_next() has a line without reading more. */
bool ask_has_line(const struct answers *a);
void ask_end(struct answers *a);

/* The three in one, for a query that has one answer. */
int ask(struct cli *cli, json_t *query, int timeout, json_t **answer,
	struct error *err);

static inline json_t *ask_query(const char *name)
{
	return json_pack("{s:s}", "query", name);
}

#endif
