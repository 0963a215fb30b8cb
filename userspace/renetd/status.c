// SPDX-License-Identifier: GPL-2.0
/* This host's own state, as JSON for renetctl and the metrics. */
#include "common/loop.h"
#include "common/status.h"
#include "renetd/daemon.h"
#include "renetd/usage.h"
#include "settings/settings.h"
#include "version.h"

static const char *state_name(enum agent_state state)
{
	if (state >= AGENT_LEAVING)
		return "leaving";
	return state == AGENT_JOINED ? "joined" : "connecting";
}

static void add_kernel(json_t *status, struct kernel *kernel)
{
	struct kernel_status s = { 0 };
	json_t *counters;
	struct error err;

	if (kernel_get(kernel, &s, &err) ||
	    kernel_counters(kernel, &counters, &err))
		counters = json_array();
	json_object_set_new(status, "kernel", counters);
	json_object_set_new(status, "table",
			    json_pack("{si,si,si,sI}", "entries",
				      (int)s.entries, "links", (int)s.links,
				      "links_up", (int)s.links_up, "generation",
				      (json_int_t)s.generation));
}

static json_t *circuit_table(const struct daemon *d)
{
	if (!d->options.port_count)
		return json_null();
	return usage_table(d->datapath.kernel, d->options.network.addr.family);
}

static void set_text(json_t *object, const char *name, const char *text)
{
	json_object_set_new(object, name,
			    *text ? status_text(text) : json_null());
}

json_t *daemon_status(void *daemon)
{
	struct daemon *d = daemon;
	const struct options *o = &d->options;
	const struct agent *a = d->uplink.agent;
	json_t *status = json_object();

	set_text(status, "version", RENET_VERSION);
	set_text(status, "network", prefix_text(o->network).s);
	set_text(status, "address", addr_text(a->identity->address).s);
	set_text(status, "endpoint", addr_text(a->identity->endpoint).s);
	set_text(status, "policy", policy_name(agent_policy(a)));
	json_object_set_new(status, "degree", json_integer(o->params.degree));
	set_text(status, "links", link_mode_name(o->links));
	set_text(status, "coordinator_address", addr_text(o->coordinator).s);
	set_text(status, "state", state_name(a->state));
	set_text(status, "last_error", a->last_error.text);
	set_text(status, "coordinator_error", d->server_error.text);
	json_object_set_new(status, "counters", counters_of_agent(a->counters));
	add_kernel(status, d->datapath.kernel);
	json_object_set_new(status, "circuit_table", circuit_table(d));
	json_object_set_new(status, "orders",
			    a->ordered ?
				    book_json(&a->book, o->network.addr.family,
					      false, loop_now()) :
				    json_null());
	json_object_set_new(status, "coordinator",
			    d->server ? coordinator_summary(
						server_coordinator(d->server)) :
					json_null());
	return status;
}
