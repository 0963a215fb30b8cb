// SPDX-License-Identifier: GPL-2.0
#include "sim/report/figures.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define WIDE 960
#define NARROW 460
#define HEIGHT 220
#define LEFT 44
#define RIGHT 24
#define TOP 10
#define BOTTOM 38
#define MAX_BARS 40

struct plot {
	FILE *out;
	int width;
	double x_max;
	double y_max;
};

/* The least of 1, 2 and 5 times a power of ten that covers @max in @ticks. */
static double plot_x(const struct plot *p, double x)
{
	return LEFT + x / p->x_max * (p->width - LEFT - RIGHT);
}

static double plot_y(const struct plot *p, double y)
{
	return HEIGHT - BOTTOM - y / p->y_max * (HEIGHT - BOTTOM - TOP);
}

/* Rounds the plot's height up to a tick. */
static void draw_axes(struct plot *p, const char *y_unit, const char *x_label)
{
	double step = tick_step(p->y_max, 5);
	int ticks = ceil(p->y_max / step);

	p->y_max = ticks * step;
	for (int i = 0; i <= ticks; i++) {
		double y = plot_y(p, i * step);

		fprintf(p->out,
			"<path class='grid' d='M%d %.1fH%d'/><text class='end' x='%d' y='%.1f'>%g%s</text>\n",
			LEFT, y, p->width - RIGHT, LEFT - 6, y + 4, i * step,
			y_unit);
	}
	fprintf(p->out, "<text class='mid' x='%d' y='%d'>%s</text>\n",
		(LEFT + p->width - RIGHT) / 2, HEIGHT - 4, x_label);
}

static void draw_x_tick(const struct plot *p, double x, double value,
			const char *suffix)
{
	fprintf(p->out, "<text class='mid' x='%.1f' y='%d'>%g%s</text>\n",
		plot_x(p, x), HEIGHT - BOTTOM + 16, value, suffix);
}

enum series {
	SERIES_ENTROPY,
	SERIES_HOPS,
	SERIES_COST,
	NR_SERIES
};

static double series_value(const struct study *s, enum series which, size_t i)
{
	const struct cost *c = &s->main.run.windows[i];

	if (which == SERIES_ENTROPY)
		return entropy_conditional(&s->window_entropy[i]);
	return which == SERIES_HOPS ? cost_share(c, c->hops) : cost_mean(c);
}

/* Each window is a level step, so that a single one shows too. */
static void draw_series(const struct plot *p, const struct study *s,
			enum series which)
{
	static const char *const classes[] = { "entropy", "hops", "cost" };
	uint64_t end = 0;

	fprintf(p->out, "<path class='line %s' d='M%d %.1f", classes[which],
		LEFT, plot_y(p, series_value(s, which, 0)));
	for (size_t i = 0; i < s->nr_windows; i++) {
		end += s->main.run.windows[i].requests;
		fprintf(p->out, "V%.1fH%.1f",
			plot_y(p, series_value(s, which, i)), plot_x(p, end));
	}
	fputs("'/>\n", p->out);
}

void figure_timeline(FILE *out, const struct study *s)
{
	struct plot p = { out, WIDE, s->trace->requests, 1 };
	double step = fmax(tick_step(p.x_max, 10), 1);
	double unit = step >= 1e6 ? 1e6 : step >= 1e3 ? 1e3 : 1;
	const char *suffix = unit == 1e6 ? "M" : unit == 1e3 ? "k" : "";

	for (size_t i = 0; i < s->nr_windows; i++)
		for (int which = 0; which < NR_SERIES; which++)
			p.y_max = fmax(p.y_max, series_value(s, which, i));
	svg_begin(out, WIDE, HEIGHT, "Cost and entropy over time");
	draw_axes(&p, "", "requests");
	for (int i = 0; i * step <= p.x_max; i++)
		draw_x_tick(&p, i * step, i * step / unit, i ? suffix : "");
	for (int which = 0; which < NR_SERIES; which++)
		draw_series(&p, s, which);
	fputs("</svg>\n", out);
}

static void draw_bar(FILE *out, int row, const char *title,
		     const struct cost *c, double most)
{
	const int left = 150, y = 12 + 41 * row;
	double scale = (NARROW - left - 48) / most;
	double hops = scale * fmin(cost_share(c, c->hops), most);
	double all = scale * fmin(cost_mean(c), most);
	const char *weight = row ? "" : " own";

	fprintf(out, "<g><title>%.3f hops, %.3f link changes</title>",
		cost_share(c, c->hops), cost_share(c, c->link_changes));
	fprintf(out, "<text class='end ink%s' x='%d' y='%d'>%s</text>", weight,
		left - 10, y + 17, title);
	fprintf(out,
		"<rect class='hops' x='%d' y='%d' width='%.1f' height='26'/>",
		left, y, hops);
	fprintf(out,
		"<rect class='changes' x='%.1f' y='%d' width='%.1f' height='26'/>",
		left + hops, y, all - hops);
	if (cost_mean(c) > most)
		fprintf(out, "<path class='break' d='M%.1f %dl10 -30'/>",
			left + all - 30, y + 28);
	fprintf(out, "<text class='ink%s' x='%.1f' y='%d'>%.2f</text></g>\n",
		weight, left + all + 6, y + 17, cost_mean(c));
}

/* A bar that would dwarf all the others is drawn with a break. */
static double full_scale(const struct study_setting *setting)
{
	double first = cost_mean(&setting->run.cost), second = 0;

	for (int i = 0; i < NR_BASELINES; i++) {
		double cost = cost_mean(&setting->baselines[i]);

		second = fmax(second, fmin(first, cost));
		first = fmax(first, cost);
	}
	return first > 3 * second ? 1.5 * second : first;
}

void figure_baselines(FILE *out, const struct study_setting *setting)
{
	double most = full_scale(setting);

	svg_begin(out, NARROW, HEIGHT, "Cost of ReNet and of the baselines");
	draw_bar(out, 0, "ReNet", &setting->run.cost, most);
	for (int i = 0; i < NR_BASELINES; i++)
		draw_bar(out, i + 1, baselines[i].title, &setting->baselines[i],
			 most);
	fputs("</svg>\n", out);
}

void figure_lengths(FILE *out, const struct run *run)
{
	size_t longest = run_percentile(run, 100);
	size_t bars = MIN(longest, MAX_BARS), step = bars > 16 ? 5 : 1;
	struct plot p = { out, NARROW, MAX(bars, 4), 0 };
	double percent[MAX_BARS + 1] = { 0 };

	for (size_t hops = 1; hops <= longest; hops++) {
		double *bar = &percent[MIN(hops, bars)];

		*bar += 100 * cost_share(&run->cost, run->lengths[hops]);
		p.y_max = fmax(p.y_max, fmin(*bar, 100));
	}
	svg_begin(out, NARROW, HEIGHT, "Distribution of route lengths");
	draw_axes(&p, "%", "hops");
	for (size_t i = 1; i <= bars; i++) {
		const char *more = i == bars && longest > bars ? "+" : "";
		double x = plot_x(&p, (double)i - 0.9);
		double y = plot_y(&p, percent[i]);

		fprintf(out,
			"<rect class='hops' x='%.1f' y='%.1f' width='%.1f' height='%.1f'><title>%zu%s: %.3g%%</title></rect>\n",
			x, y, plot_x(&p, 0.8) - LEFT,
			fmax(HEIGHT - BOTTOM - y, 0), i, more, percent[i]);
		if (i == 1 || i % step == 0)
			draw_x_tick(&p, (double)i - 0.5, i, more);
	}
	fputs("</svg>\n", out);
}
