// SPDX-License-Identifier: GPL-2.0
/* Connects the agent to this host's module and to renetctl's queries. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "agent/host/beacon.h"
#include "renetd/daemon.h"
#include "renetd/usage.h"
#include "common/log.h"
#include "common/loop.h"

static void op_answer(void *arg, const struct message *m)
{
	struct daemon *d = arg;

	if (!clients_answer(d->clients, m))
		d->uplink.agent->counters[AGENT_MONITOR_SHED]++;
}

static void op_abandon(void *arg)
{
	clients_fail(((struct daemon *)arg)->clients,
		     "the connection to the coordinator was lost");
}

static int op_load(void *arg, struct routes *table, uint64_t *epoch,
		   struct error *err)
{
	return datapath_load(&((struct daemon *)arg)->datapath, table, epoch,
			     err);
}

static int op_store(void *arg, const struct routes *table,
		    const struct routes *changes, uint64_t epoch,
		    struct error *err)
{
	struct daemon *d = arg;

	log_debug("storing a table of %u entries", table->count);
	return datapath_store(&d->datapath, table, changes, epoch, err);
}

static void on_report(const struct kernel_report *report, void *arg)
{
	agent_report(arg, report, loop_now());
}

static void on_reports(int fd, short what, void *arg)
{
	struct daemon *d = arg;

	if (kernel_reports_read(d->reports, on_report, d->uplink.agent) ==
	    -ENOBUFS)
		d->uplink.agent->counters[AGENT_REPORT_OVERFLOWS]++;
	uplink_run(&d->uplink);
}

static void unsubscribe(struct daemon *d)
{
	if (!d->reports)
		return;
	event_free(d->reports_ready);
	kernel_reports_close(d->reports);
	d->reports = NULL;
}

static int subscribe(struct daemon *d, struct error *err)
{
	int ret;

	unsubscribe(d);
	ret = kernel_reports_open(d->options.network.addr.family, &d->reports,
				  err);
	if (ret)
		return ret;
	d->reports_ready =
		xcheck(event_new(d->context.base, kernel_reports_fd(d->reports),
				 EV_READ | EV_PERSIST, on_reports, d));
	event_add(d->reports_ready, NULL);
	d->datapath.reloaded = false;
	return 0;
}

static int op_renew(void *arg, struct error *err)
{
	struct daemon *d = arg;
	int ret = datapath_renew(&d->datapath, err);

	if (ret >= 0 && d->datapath.reloaded)
		return subscribe(d, err) ?: 1;
	return ret;
}

static void op_drain(void *arg)
{
	datapath_drain(&((struct daemon *)arg)->datapath);
}

static bool op_detours(void *arg)
{
	return ((struct daemon *)arg)->datapath.detours;
}

static void op_obey(void *arg, struct ordered_ports ports)
{
	struct daemon *d = arg;

	datapath_obey(&d->datapath, ports);
}

static bool op_arrivals(void *arg, struct arrivals *total)
{
	return usage_arrivals(((struct daemon *)arg)->datapath.kernel, total);
}

static int op_measure(void *arg, struct link_states *links,
		      uint64_t *fixed_bytes, struct error *err)
{
	return datapath_measure(&((struct daemon *)arg)->datapath, links,
				fixed_bytes, err);
}

static bool op_beacon(void *arg, unsigned int port, uint64_t nonce)
{
	struct daemon *d = arg;

	return d->beacons && beacon_send(event_get_fd(d->beacons),
					 d->datapath.host, port, nonce);
}

static void on_beacon(int fd, short what, void *arg)
{
	struct daemon *d = arg;
	uint64_t nonce;
	int port = beacon_receive(fd, d->datapath.host, &nonce);

	if (port >= 0)
		agent_beacon_heard(d->uplink.agent, port, nonce, loop_now());
}

static void listen_for_beacons(struct daemon *d)
{
	int fd = d->options.port_count ? beacon_open() : -1;

	if (fd < 0)
		return;
	d->beacons = xcheck(event_new(d->context.base, fd, EV_READ | EV_PERSIST,
				      on_beacon, d));
	event_add(d->beacons, NULL);
}

static const struct agent_host_ops host_ops = {
	.answer = op_answer,
	.abandon = op_abandon,
	.load = op_load,
	.store = op_store,
	.renew = op_renew,
	.drain = op_drain,
	.arrivals = op_arrivals,
	.detours = op_detours,
	.obey = op_obey,
	.measure = op_measure,
	.beacon = op_beacon,
};

int local_start(struct daemon *d, struct error *err)
{
	uplink_start(&d->uplink, &d->context, &d->options,
		     host_identity(d->datapath.host), &host_ops, d);
	listen_for_beacons(d);
	return subscribe(d, err);
}

void local_stop(struct daemon *d)
{
	if (d->beacons) {
		int fd = event_get_fd(d->beacons);

		event_free(d->beacons);
		close(fd);
	}
	unsubscribe(d);
	uplink_stop(&d->uplink);
}
