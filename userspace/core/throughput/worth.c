// SPDX-License-Identifier: GPL-2.0
/*
 * A circuit's gain is the share of each second that it saves its two ends. Its
 * worth is that gain times the time for which it will be both lit and of use.
 * Flows that last, traffic that repeats and traffic that is announced each have
 * a gain and a life of their own, and the three worths add up.
 */
#include "core/throughput/worth.h"

#include <math.h>

#include "core/throughput/demand.h"

/* Steady traffic that leaves a busy mesh frees links both ways along its path. */
#define RELIEF 6
/* By chance, a pair gets up to so many times its even part of the traffic. */
#define CHANCE 2
/* A mean rises and falls by about so much with the phases of a job. */
#define WOBBLE 0.3

static double rate_with(const struct traffic *t, double rate,
			unsigned int lanes)
{
	/* A flow keeps to one way. */
	return t->share + MIN(t->want, rate * MIN(lanes, t->flows));
}

/* By the logarithm, a pair that has little goes before one that has much. */
static double lasting_gain(const struct traffic *t, double rate,
			   unsigned int lane)
{
	if (t->flows <= lane)
		return 0;
	return log(rate_with(t, rate, lane + 1) / rate_with(t, rate, lane));
}

/*
 * A parallel circuit leads nowhere new. It leaves the passing flows of both its
 * hosts with one way fewer, of which the fixed network is the last.
 */
static double crowding_out(const struct planner *p, unsigned int lane)
{
	double ways = MAX(p->net->params.degree + 1.0 - lane, 2);

	return lane ? 2 * p->climate.bustle * log(ways / (ways - 1)) : 0;
}

/* Sending @ports' worth takes 1/(lane + 2) of the time, and not 1/(lane + 1). */
static double mean_gain(double ports, double flows, unsigned int lane)
{
	return ports * MIN(MAX(MAX(flows, 1) - lane, 0), 1) / (lane + 1) /
	       (lane + 2);
}

/* What each partner would get of a host that talks to all alike, if this does. */
static double even_part(const struct planner *p, uint32_t host)
{
	double hosts = p->net->stats.nodes;
	double spread = p->hosts[host].pairs / hosts;

	return p->climate.bustle / hosts * spread * spread;
}

/* The mesh is made for even traffic, so a new circuit is only for the excess. */
static double repeating_gain(const struct planner *p,
			     const struct host_pair *pair, int i,
			     unsigned int lane)
{
	double ports = traffic_mean(&pair->from[i]) / lane_rate(p, pair);

	if (lane >= pair->lanes)
		ports -= CHANCE * even_part(p, pair->end[i]);
	return mean_gain(MAX(ports, 0), pair->from[i].width, lane);
}

static double announced_gain(const struct pair_orders *o, int i, double rate,
			     unsigned int lane)
{
	return mean_gain(o->rate[i] / rate, o->flows[i] ?: NET_MAX_LANES, lane);
}

/* What is left after the @dark, on average, of a life that is only a guess. */
static double outlasting(double life, double dark)
{
	return life ? life * exp(-dark / life) : 0;
}

/*
 * The time in which a burst must be expected to end, by what others of its size
 * have done. Those were measured by reports, and so were already one report late.
 */
static double time_left_by_others(const struct planner *p,
				  const struct traffic *t, double rate,
				  double speedup)
{
	double sent = t->sent / rate;
	double left = bursts_left(&p->climate.bursts, sent,
				  sent + LONGEST_USUAL_FLOW * t->flows);

	return left / speedup * moving_time(p) / (moving_time(p) - ROUND_TIME);
}

/*
 * A burst is taken to send as much again as it has so far, and what a lasting
 * flow usually does besides; or as much as the pair's last one, if that is more.
 * Other bursts may show that it is unlikely to see a new circuit lit.
 */
static double lasting_life(const struct planner *p, const struct traffic *t,
			   double rate, unsigned int lane, double dark,
			   bool is_new)
{
	/* Beside its first circuit, it has the rest of the mesh. */
	double speedup = MIN(lane + 1, 2);
	double life = t->sent / rate + p->climate.usual_flow * t->flows;

	life = MAX(life, (t->last_sent - t->sent) / rate);
	life = MIN(life / speedup, memory_time(p));
	if (!is_new)
		return outlasting(life, dark);
	return life *
	       exp(-dark / MIN(life, time_left_by_others(p, t, rate, speedup)));
}

/* A host's passing traffic, up to a port's, as far as the mesh can take it. */
static double mesh_traffic(const struct planner *p)
{
	return MIN(p->climate.bustle, 1) *
	       MIN(p->net->params.degree / p->climate.hops, 1);
}

/* Behind a slow switch, the dark is lead enough for a circuit that exists. */
static double lead(const struct planner *p)
{
	return 1 + WOBBLE * REACTION_TIME / moving_time(p);
}

double lane_worth(const struct planner *p, const struct host_pair *pair,
		  unsigned int lane)
{
	double dark = moving_time(p) - time_invested(p, pair, lane);
	double rate = lane_rate(p, pair), worth = 0;
	double relief = 1 + RELIEF * mesh_traffic(p);

	for (int i = 0; i < 2; i++) {
		const struct traffic *t = &pair->from[i];

		if (t->flows > lane)
			worth += MAX(lasting_gain(t, rate, lane) -
					     crowding_out(p, lane),
				     0) *
				 lasting_life(p, t, rate, lane, dark,
					      lane >= pair->lanes);
		worth += repeating_gain(p, pair, i, lane) * relief *
			 outlasting(t->span, dark);
		worth += announced_gain(&pair->orders, i, rate, lane) * relief *
			 memory_time(p);
	}
	return lane < pair->lanes ? worth * lead(p) : worth;
}

bool lane_is_used(const struct planner *p, const struct host_pair *pair,
		  unsigned int lane)
{
	double rate = lane_rate(p, pair), gain = 0;

	for (int i = 0; i < 2; i++) {
		if (announced_gain(&pair->orders, i, rate, lane))
			return true;
		gain += lasting_gain(&pair->from[i], rate, lane) +
			repeating_gain(p, pair, i, lane);
	}
	return gain >= LEAST_GAIN;
}

double lane_expected(const struct planner *p, const struct host_pair *pair,
		     unsigned int lane)
{
	double rate = lane_rate(p, pair), sum = 0;

	for (int i = 0; i < 2; i++) {
		const struct traffic *t = &pair->from[i];
		double mean = MAX(traffic_mean(t), pair->orders.rate[i]);

		sum += t->flows > lane ? rate : MIN(mean / (lane + 1), rate);
	}
	return sum;
}
