// SPDX-License-Identifier: GPL-2.0
#include "renetd/uplink.h"

#include "common/loop.h"

static void on_ready(void *arg)
{
	struct uplink *u = arg;

	agent_connected(u->agent, loop_now());
	uplink_run(u);
}

static void on_message(void *arg, const uint8_t *body, size_t size)
{
	struct uplink *u = arg;

	agent_receive(u->agent, body, size, loop_now());
	uplink_run(u);
}

static void on_closed(void *arg, const char *why)
{
	struct uplink *u = arg;

	agent_disconnected(u->agent, why, loop_now());
	uplink_run(u);
}

static const struct channel_ops channel_ops = {
	.ready = on_ready,
	.message = on_message,
	.closed = on_closed,
};

static int op_connect(void *arg, struct error *err)
{
	struct uplink *u = arg;
	const struct options *o = u->agent->options;

	return channel_connect(u->context, u->agent->identity->address,
			       o->coordinator, o->control_port, &channel_ops, u,
			       &u->channel, err);
}

static void op_disconnect(void *arg)
{
	struct uplink *u = arg;

	channel_release(u->channel);
	u->channel = NULL;
}

static void op_send(void *arg, const void *frame, size_t size)
{
	channel_send(((struct uplink *)arg)->channel, frame, size);
}

static size_t op_backlog(void *arg)
{
	return channel_backlog(((struct uplink *)arg)->channel);
}

static const struct agent_link_ops link_ops = {
	.connect = op_connect,
	.disconnect = op_disconnect,
	.send = op_send,
	.backlog = op_backlog,
};

void uplink_run(struct uplink *u)
{
	uint64_t now = loop_now(), due = agent_run(u->agent, now);

	/* A timer that fires early does no harm, and moving it is not free. */
	if (due < u->due) {
		u->due = due;
		loop_schedule(u->timer, due, now);
	}
	if (u->agent->state == AGENT_GONE)
		event_base_loopbreak(u->context->base);
}

static void on_timer(int fd, short what, void *arg)
{
	struct uplink *u = arg;

	u->due = UINT64_MAX;
	uplink_run(u);
}

void uplink_start(struct uplink *u, const struct channel_context *context,
		  const struct options *options,
		  const struct host_identity *identity,
		  const struct agent_host_ops *ops, void *arg)
{
	const struct agent_ops both = { &link_ops, u, ops, arg };
	uint64_t instance;

	evutil_secure_rng_get_bytes(&instance, sizeof(instance));
	*u = (struct uplink){
		.context = context,
		.agent = agent_alloc(options, identity, &both, instance,
				     loop_now()),
		.timer = xcheck(evtimer_new(context->base, on_timer, u)),
	};
	loop_schedule(u->timer, 0, 0);
}

void uplink_stop(struct uplink *u)
{
	if (!u->agent)
		return;
	channel_release(u->channel);
	event_free(u->timer);
	agent_release(u->agent);
	*u = (struct uplink){ 0 };
}
