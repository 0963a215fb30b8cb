// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/model.h"

#include <math.h>
#include <stdlib.h>

#include "sim/flow/schemes/patcher.h"

static uint32_t kbits(double bytes)
{
	return fmin(fmax(round(bytes / 125), 1), UINT32_MAX);
}

struct net *model_alloc(const struct fabric *f, const struct params *params)
{
	const struct setup *s = f->setup;
	const struct net_rates rates = {
		.port = kbits(s->port_rate),
		.fixed = kbits(s->fixed_rate),
		.relay_limited = s->relay_limited,
		.relay = s->relay_rate ? kbits(s->relay_rate) : 0,
	};
	struct net *net = net_alloc(params, (struct renet_key){ 0, 0 },
				    (struct renet_key){ 0, UINT32_MAX });

	for (uint32_t host = 0; host < f->workload->hosts; host++)
		net_set_rates(net, net_join(net, host_key(host)), rates);
	net_set_dark_time(net,
			  PATCHER_DRAIN + s->table_delay + s->switch_delay);
	return net;
}

void model_announce(struct net *net, const struct fabric *f,
		    const struct reserved_demand *demands, uint32_t count,
		    unsigned int flows)
{
	const struct reserved_demand *d;
	uint32_t hosts = f->workload->hosts;
	double *bytes = xcalloc(hosts, 2 * sizeof(*bytes)), most = 0;
	double full = (double)f->setup->degree * kbits(f->setup->port_rate);

	for (uint32_t i = 0; i < count; i++) {
		d = &demands[i];
		bytes[d->src] += d->bytes;
		bytes[hosts + d->dst] += d->bytes;
		most = fmax(most, fmax(bytes[d->src], bytes[hosts + d->dst]));
	}
	for (uint32_t i = 0; most && i < count; i++) {
		d = &demands[i];
		net_announce(net, d->src, d->dst, full * d->bytes / most,
			     flows);
	}
	free(bytes);
}
