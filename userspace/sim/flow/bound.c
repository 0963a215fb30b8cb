// SPDX-License-Identifier: GPL-2.0
/*
 * A linear program: the least time T in which all bytes can be delivered, if they
 * are all there from the start and may be split over any paths, and circuits
 * move in no time. Each two hosts have a circuit for some time, and a host's
 * add up to at most its degree times T.
 *
 * Paths are added as they turn out to pay. Any prices of the links give a true
 * bound, by duality, so the search may stop early.
 */
#include "sim/flow/bound.h"

#include <errno.h>
#include <glpk.h>
#include <math.h>
#include <stdlib.h>

#include "common/library.h"
#include "common/progress.h"

#define GLPK_SONAME "libglpk.so.40"
#define GLP(name) library_function(p->glpk, glp_##name)

#define CLOSE_ENOUGH 0.002
#define MAX_ROUNDS 200
#define MAX_PIVOTS 30000

/* The fixed network is one more vertex, after the hosts. */
#define VERTICES (BOUND_MAX_HOSTS + 1)

/* A port's rate is 1, and so is the most that one host sends or receives. */
struct program {
	void *glpk;
	glp_prob *lp;
	int hosts;
	double degree;
	double fixed_rate;
	double demand[VERTICES][VERTICES];
	int demand_row[VERTICES][VERTICES];
	double length[VERTICES][VERTICES]; /* of links, then of shortest paths */
	uint8_t next[VERTICES][VERTICES];
};

/* GLPK counts from 1. */
struct column {
	int count;
	int rows[3 * VERTICES];
	double values[3 * VERTICES];
};

/* The link from a host to itself stands for the host's ports. */
static int link_row(const struct program *p, int from, int to)
{
	return 1 + from * (p->hosts + 1) + to;
}

static void column_put(struct column *c, int row, double value)
{
	c->count++;
	c->rows[c->count] = row;
	c->values[c->count] = value;
}

static int add_column(struct program *p, const struct column *c)
{
	int index = GLP(add_cols)(p->lp, 1);

	GLP(set_col_bnds)(p->lp, index, GLP_LO, 0, 0);
	GLP(set_mat_col)(p->lp, index, c->count, c->rows, c->values);
	return index;
}

static void add_time(struct program *p)
{
	struct column c = { 0 };

	for (int u = 0; u < p->hosts; u++) {
		column_put(&c, link_row(p, u, u), -p->degree);
		column_put(&c, link_row(p, u, p->hosts), -p->fixed_rate);
		column_put(&c, link_row(p, p->hosts, u), -p->fixed_rate);
	}
	GLP(set_obj_coef)(p->lp, add_column(p, &c), 1);
}

static void add_circuit(struct program *p, int u, int v)
{
	struct column c = { 0 };

	column_put(&c, link_row(p, u, u), 1);
	column_put(&c, link_row(p, v, v), 1);
	column_put(&c, link_row(p, u, v), -1);
	column_put(&c, link_row(p, v, u), -1);
	add_column(p, &c);
}

/* Its first hop is @via, and the rest follow p->next. */
static void add_path(struct program *p, int src, int via, int dst)
{
	struct column c = { 0 };

	column_put(&c, p->demand_row[src][dst], 1);
	column_put(&c, link_row(p, src, via), 1);
	for (int at = via; at != dst; at = p->next[at][dst])
		column_put(&c, link_row(p, at, p->next[at][dst]), 1);
	add_column(p, &c);
}

static void add_demand(struct program *p, int src, int dst)
{
	int row = GLP(add_rows)(p->lp, 1);

	GLP(set_row_bnds)(p->lp, row, GLP_LO, p->demand[src][dst], 0);
	p->demand_row[src][dst] = row;
	p->next[p->hosts][dst] = dst;
	add_path(p, src, dst, dst);
	add_path(p, src, p->hosts, dst);
}

static void build(struct program *p)
{
	int links = link_row(p, p->hosts, p->hosts);

	p->lp = GLP(create_prob)();
	GLP(add_rows)(p->lp, links);
	for (int row = 1; row <= links; row++)
		GLP(set_row_bnds)(p->lp, row, GLP_UP, 0, 0);
	add_time(p);
	for (int u = 0; u < p->hosts; u++) {
		for (int v = 0; v < p->hosts; v++) {
			if (u < v)
				add_circuit(p, u, v);
			if (p->demand[u][v])
				add_demand(p, u, v);
		}
	}
}

static double price(const struct program *p, int from, int to)
{
	return fmax(-GLP(get_row_dual)(p->lp, link_row(p, from, to)), 0);
}

/* A circuit's two ways share the price of its ports. Returns that of all hardware. */
static double set_lengths(struct program *p)
{
	double total = 0;

	for (int u = 0; u < p->hosts; u++) {
		p->length[u][p->hosts] = price(p, u, p->hosts);
		p->length[p->hosts][u] = price(p, p->hosts, u);
		total += p->degree * price(p, u, u) +
			 p->fixed_rate * (p->length[u][p->hosts] +
					  p->length[p->hosts][u]);
		for (int v = 0; v < u; v++) {
			double both = price(p, u, u) + price(p, v, v);
			double lean = price(p, u, v) - price(p, v, u);

			p->length[u][v] =
				fmin(fmax((both + lean) / 2, 0), both);
			p->length[v][u] = both - p->length[u][v];
		}
	}
	return total;
}

/* Floyd and Warshall. The margin keeps rounding from making loops. */
static void find_paths(struct program *p)
{
	for (int u = 0; u <= p->hosts; u++)
		for (int v = 0; v <= p->hosts; v++)
			p->next[u][v] = v;
	for (int via = 0; via <= p->hosts; via++) {
		for (int u = 0; u <= p->hosts; u++) {
			for (int v = 0; v <= p->hosts; v++) {
				double length =
					p->length[u][via] + p->length[via][v];

				if (length + 1e-12 >= p->length[u][v])
					continue;
				p->length[u][v] = length;
				p->next[u][v] = p->next[u][via];
			}
		}
	}
}

/* Adds the paths that pay at the present prices, and returns the prices' bound. */
static double add_paths(struct program *p)
{
	double hardware = set_lengths(p), bytes = 0;

	find_paths(p);
	for (int u = 0; u < p->hosts; u++) {
		for (int v = 0; v < p->hosts; v++) {
			if (!p->demand[u][v])
				continue;
			bytes += p->demand[u][v] * p->length[u][v];
			if (p->length[u][v] + 1e-9 <
			    GLP(get_row_dual)(p->lp, p->demand_row[u][v]))
				add_path(p, u, p->next[u][v], v);
		}
	}
	return hardware > 0 ? bytes / hardware : 0;
}

static struct bound solve(struct program *p)
{
	double least = 1 / (p->degree + p->fixed_rate),
	       most = 1 / p->fixed_rate;
	glp_smcp options;

	GLP(init_smcp)(&options);
	options.msg_lev = GLP_MSG_OFF;
	for (int round = 0;
	     round < MAX_ROUNDS && most > least * (1 + CLOSE_ENOUGH); round++) {
		progress_show("upper bound", GLP(get_it_cnt)(p->lp),
			      MAX_PIVOTS);
		options.it_lim = MAX(MAX_PIVOTS - GLP(get_it_cnt)(p->lp), 0);
		if (GLP(simplex)(p->lp, &options) ||
		    GLP(get_status)(p->lp) != GLP_OPT)
			break;
		most = GLP(get_obj_val)(p->lp);
		least = fmax(least, add_paths(p));
	}
	progress_clear();
	return (struct bound){ .makespan = least,
			       .gap = fmax(most / least - 1, 0) };
}

/* Returns the unit, in bytes. */
static double sum_demand(struct program *p, const struct workload *w)
{
	double sent[VERTICES] = { 0 }, received[VERTICES] = { 0 }, unit = 1;

	for (const struct flow *f = w->flows; f < w->flows + w->count; f++) {
		sent[pair_src(w, f->pair)] += f->bytes;
		received[pair_dst(w, f->pair)] += f->bytes;
	}
	for (int u = 0; u < p->hosts; u++)
		unit = fmax(unit, fmax(sent[u], received[u]));
	for (const struct flow *f = w->flows; f < w->flows + w->count; f++)
		p->demand[pair_src(w, f->pair)][pair_dst(w, f->pair)] +=
			f->bytes / unit;
	return unit;
}

int bound_find(const struct workload *w, const struct setup *setup,
	       struct bound *bound, struct error *err)
{
	struct program *p;
	void *glpk;
	double unit;

	if (w->hosts > BOUND_MAX_HOSTS)
		return error_set(
			err, E2BIG,
			"the upper bound takes at most %d hosts, not %u",
			BOUND_MAX_HOSTS, w->hosts);
	glpk = library_load(GLPK_SONAME, err);
	if (!glpk)
		return error_set(
			err, ENOENT,
			"the upper bound needs GLPK; install " GLPK_SONAME);
	p = xcalloc(1, sizeof(*p));
	p->glpk = glpk;
	p->hosts = w->hosts;
	p->degree = setup->degree;
	p->fixed_rate = setup->fixed_rate / setup->port_rate;
	unit = sum_demand(p, w);
	build(p);
	*bound = solve(p);
	bound->makespan *= unit / setup->port_rate;
	GLP(delete_prob)(p->lp);
	free(p);
	return 0;
}
