// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/consultant.h"

static json_t *host_name(const void *own, const struct net *net, uint32_t node)
{
	return json_string(((const struct own_policy *)own)->names[node]);
}

void consultant_init(struct consultant *c, struct own_policy *own)
{
	const struct advisor_setup setup = { own->command, own->timeout,
					     host_name, NULL, own };

	c->own = own;
	c->base = xcheck(event_base_new());
	c->advisor = advisor_alloc(c->base, &setup);
}

void consultant_destroy(struct consultant *c)
{
	if (c->advisor && !advisor_finish(c->advisor))
		c->own->killed = true;
	advisor_release(c->advisor);
	if (c->base)
		event_base_free(c->base);
}

double consultant_plan(struct consultant *c, struct net *net, double now)
{
	double next = net_plan(net, now);
	enum advisor_news news;
	struct error why;

	if (!c->own || *c->own->failure.text)
		return next;
	while ((news = advisor_run(c->advisor, net, &why)) != ADVISOR_NOTHING) {
		c->own->answers += news == ADVISOR_TAKEN;
		if (news == ADVISOR_WAITING)
			event_base_loop(c->base, EVLOOP_ONCE);
		else if (news == ADVISOR_TAKEN)
			next = net_plan(net, now);
		else if (news == ADVISOR_REFUSED && !c->own->refusals++)
			c->own->first_refusal = why;
		if (news == ADVISOR_FAILED) {
			c->own->failure = why;
			break;
		}
	}
	return next;
}
