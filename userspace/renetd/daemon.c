// SPDX-License-Identifier: GPL-2.0
#include "renetd/daemon.h"

#include <errno.h>
#include <string.h>

#include "netlink/rtnl.h"
#include "common/log.h"
#include "common/loop.h"
#include "settings/settings.h"

/* How often to try again to coordinate, and to look at the local routes. */
#define ROLE_TIME 500

/* Whoever has the address coordinates, so a standby needs only to get it. */
static int update_role(struct daemon *d, struct error *err)
{
	struct addr address = d->options.coordinator;
	bool ours = route_is_local(address);
	int ret;

	if (ours && !d->server) {
		ret = server_start(&d->context, &d->options, &d->server, err);
		if (ret)
			return ret;
		log_info("coordinating on %s", addr_text(address).s);
	} else if (!ours && d->server) {
		log_info("%s has moved away: no longer coordinating",
			 addr_text(address).s);
		server_stop(d->server);
		d->server = NULL;
	}
	return 0;
}

static void on_role_timer(int fd, short what, void *arg)
{
	struct error err = { "" };
	struct daemon *d = arg;

	if (update_role(d, &err) && strcmp(err.text, d->server_error.text) != 0)
		log_info("%s", err.text);
	d->server_error = err;
	loop_schedule(d->role_timer, ROLE_TIME, 0);
}

static void on_host_changed(void *arg)
{
	struct daemon *d = arg;

	loop_schedule(d->role_timer, 0, 0);
	d->datapath.stale = true;
	agent_host_changed(d->uplink.agent);
	uplink_run(&d->uplink);
}

static int forward_query(void *arg, uint64_t id, const char *query,
			 struct error *err)
{
	struct daemon *d = arg;
	const char *why = d->uplink.agent->last_error.text;

	if (d->uplink.agent->state >= AGENT_LEAVING)
		return error_set(err, ENOTCONN,
				 "this host is leaving the network");
	if (d->uplink.agent->state != AGENT_JOINED)
		return error_set(
			err, ENOTCONN,
			"the coordinator is unreachable (%s); check that renetd runs on %s and that TCP port %u is open",
			*why ? why : "still connecting",
			addr_text(d->options.coordinator).s,
			d->options.control_port);
	agent_query(d->uplink.agent, id, query, loop_now());
	return 0;
}

static void cancel_query(void *arg, uint64_t id)
{
	struct daemon *d = arg;

	if (d->uplink.agent->state == AGENT_JOINED)
		agent_cancel(d->uplink.agent, id, loop_now());
}

static const struct clients_ops clients_ops = {
	.status = daemon_status,
	.forward = forward_query,
	.cancel = cancel_query,
};

static int open_metrics(struct daemon *d, struct error *err)
{
	metrics_close(d->metrics);
	d->metrics = NULL;
	if (!d->options.metrics.family)
		return 0;
	return metrics_open(d->context.base, d->options.metrics,
			    d->options.metrics_port, daemon_status, d,
			    &d->metrics, err);
}

/* Whatever can be refused comes before the first change to the host. */
int daemon_start(struct daemon *d, struct error *err)
{
	struct event_base *base = d->context.base;
	int ret;

	log_set_level(d->options.verbose ? LOG_VERBOSE : LOG_NORMAL);
	d->role_timer = xcheck(evtimer_new(base, on_role_timer, d));
	loop_schedule(d->role_timer, ROLE_TIME, 0);
	d->context.tls = tls_open(&d->ring, err);
	if (!d->context.tls)
		return -EIO;
	ret = clients_open(base, d->options.network.addr.family, &clients_ops,
			   d, &d->clients, err);
	ret = ret ?: open_metrics(d, err);
	ret = ret ?: update_role(d, err);
	ret = ret ?: host_watch_open(base, on_host_changed, d, &d->watch, err);
	ret = ret ?: datapath_open(&d->datapath, &d->options, &d->ring, err);
	ret = ret ?: local_start(d, err);
	if (ret)
		return ret;
	agent_store_views(d->uplink.agent, datapath_store_view, &d->datapath);
	d->multipath = multipath_open(base, &d->options,
				      &host_identity(d->datapath.host)->address,
				      &d->uplink.agent->view);
	return 0;
}

void daemon_stop(struct daemon *d)
{
	multipath_close(d->multipath);
	host_watch_close(d->watch);
	local_stop(d);
	if (d->server)
		server_stop(d->server);
	datapath_close(&d->datapath);
	metrics_close(d->metrics);
	clients_close(d->clients);
	SSL_CTX_free(d->context.tls);
	event_free(d->role_timer);
}

static int apply(struct daemon *d, const struct options *options,
		 const struct keyring *ring, struct error *err)
{
	bool same_metrics = addr_eq(options->metrics, d->options.metrics) &&
			    options->metrics_port == d->options.metrics_port;

	d->options = *options;
	d->ring = *ring;
	log_set_level(options->verbose ? LOG_VERBOSE : LOG_NORMAL);
	if (!same_metrics && open_metrics(d, err))
		return -EINVAL;
	return datapath_configure(&d->datapath, err);
}

int daemon_reload(struct daemon *d, const struct options *options,
		  const struct keyring *ring, struct error *err)
{
	const char *setting = settings_need_restart(&d->options, options);
	struct options old_options = d->options;
	struct keyring old_ring = d->ring;
	struct error ignored;
	int ret;

	if (setting)
		return error_set(err, EINVAL, "changing %s needs a restart",
				 setting);
	ret = apply(d, options, ring, err);
	if (ret) {
		apply(d, &old_options, &old_ring, &ignored);
		return ret;
	}
	if (d->server)
		server_reload(d->server);
	if (d->uplink.channel && channel_is_revoked(d->uplink.channel))
		agent_disconnected(d->uplink.agent,
				   "the key in use was withdrawn", loop_now());
	uplink_run(&d->uplink);
	return 0;
}

void daemon_leave(struct daemon *d)
{
	agent_leave(d->uplink.agent, loop_now());
	uplink_run(&d->uplink);
}
