/* SPDX-License-Identifier: GPL-2.0 */
/* An agent on the event loop, with its connection to the coordinator. */
#ifndef RENET_RENETD_UPLINK_H
#define RENET_RENETD_UPLINK_H

#include "agent/agent.h"
#include "control/channel.h"

struct uplink {
	const struct channel_context *context;
	struct agent *agent; /* NULL unless started */
	struct channel *channel;
	struct event *timer;
	uint64_t due; /* of the timer, while it is set */
};

/* The pointers must outlive the uplink. */
void uplink_start(struct uplink *u, const struct channel_context *context,
		  const struct options *options,
		  const struct host_identity *identity,
		  const struct agent_host_ops *ops, void *arg);
void uplink_stop(struct uplink *u);
/* Lets the agent act on what it was told. Its leave ends the event loop. */
void uplink_run(struct uplink *u);

#endif
