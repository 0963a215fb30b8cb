/* SPDX-License-Identifier: GPL-2.0 */
/* What the commands that give orders to the coordinator share. */
#ifndef RENET_RENETCTL_OPERATE_ORDER_H
#define RENET_RENETCTL_OPERATE_ORDER_H

#include "renetctl/cli/ask.h"

#define WAIT_FLAG                                                      \
	{                                                              \
		"wait", "SECONDS",                                     \
			"for it to take effect; 0 does not wait [120]" \
	}

/* An address, or a name that has one in the network's family. */
int order_host(struct cli *cli, const char *text, struct addr *a,
	       struct error *err);
/* Returns @ret, having reworded the answer of a coordinator that is too old. */
int order_explain(int ret, struct error *err);
/* Sets @deadline from --wait, in ms of CLOCK_MONOTONIC; or to 0. */
int order_deadline(const struct cli *cli, long long *deadline,
		   struct error *err);

/*
 * Sends @query, which stays the caller's, and sets @orders to an array of those
 * that it concerns. With @stream, the connection is left open there.
 */
int order_give(struct cli *cli, json_t *query, struct answers *stream,
	       json_t **orders, struct error *err);
/*
 * Waits until all of @orders, which are of the named section of the book, are
 * ready, and updates them. Fails with -ETIMEDOUT, or -ENOENT if one has ended.
 */
int order_await(struct cli *cli, const char *section, json_t *orders,
		long long deadline, struct error *err);
/* Takes an order back with the query @name and the operands of @query. */
void order_withdraw(struct cli *cli, const char *name, const json_t *query);

#endif
