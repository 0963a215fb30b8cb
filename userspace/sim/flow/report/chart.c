// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/report/chart.h"

#include <math.h>

#include "sim/html.h"

#define HEIGHT 240
#define LEFT 64
#define RIGHT 32
#define TOP 12
#define BOTTOM 40
#define TICKS 6
#define LABEL_WIDTH 36
#define ROUNDING 1e-6
#define STRIPE_WIDTH 7
/* Dots of equal values stand side by side, this far apart. */
#define DOT_SHIFT 3.5

/* Values from @low to @high, or their logarithms, lie from @from to @to. */
struct scale {
	const struct chart_axis *axis;
	double low;
	double high;
	double step;
	double from;
	double to;
};

static double place(const struct scale *s, double value)
{
	double at = s->axis->logarithmic ? log10(value) : value;

	return s->from + (at - s->low) / (s->high - s->low) * (s->to - s->from);
}

static bool can_show(const struct chart_axis *axis, double value)
{
	return value > 0 || (value == 0 && !axis->logarithmic);
}

static void find_range(struct scale *s, const struct chart *c)
{
	s->low = INFINITY;
	s->high = 0;
	for (const struct chart_line *l = c->lines; l < c->lines + c->count;
	     l++) {
		for (unsigned int i = 0; i < l->count; i++) {
			double value = s->axis == &c->x ? l->x[i] : l->y[i];

			if (!can_show(s->axis, value))
				continue;
			s->low = fmin(s->low, value);
			s->high = fmax(s->high, value);
		}
	}
	if (!s->high && !(s->axis->snug && !s->low))
		s->low = s->high = 1;
}

static struct scale make_scale(const struct chart *c,
			       const struct chart_axis *axis, double from,
			       double to)
{
	struct scale s = { .axis = axis, .from = from, .to = to };

	find_range(&s, c);
	if (axis->logarithmic) {
		s.low = floor(log10(s.low) + ROUNDING);
		s.high = fmax(ceil(log10(s.high) - ROUNDING), s.low + 1);
		s.step = ceil((s.high - s.low) / TICKS);
	} else if (axis->snug) {
		s.low -= (s.high - s.low) / 16 ?: 1;
		s.high += (s.high - s.low) / 16;
	} else {
		s.low = 0;
		s.step = axis->unit * tick_step(s.high / axis->unit, TICKS);
	}
	if (axis == &c->y)
		s.high = s.low + s.step * ceil((s.high - s.low) / s.step);
	return s;
}

static int tick_count(const struct scale *s)
{
	return 1 + (s->high - s->low) / s->step * (1 + ROUNDING);
}

static double tick_value(const struct scale *s, int tick)
{
	double at = s->low + tick * s->step;

	return s->axis->logarithmic ? pow(10, at) : at;
}

static void draw_x_axis(FILE *out, const struct chart *c, const struct scale *x)
{
	const struct chart_line *last = &c->lines[c->count - 1];
	int ticks = c->marked ? (int)last->count : tick_count(x);
	double drawn = -INFINITY;

	for (int i = 0; i < ticks; i++) {
		double value = c->marked ? last->x[i] : tick_value(x, i);

		if (place(x, value) < drawn + LABEL_WIDTH)
			continue;
		drawn = place(x, value);
		fprintf(out, "<text class='mid' x='%.1f' y='%d'>%s</text>\n",
			drawn, HEIGHT - BOTTOM + 16, c->x.label(value).s);
	}
	fprintf(out, "<text class='mid' x='%.1f' y='%d'>%s</text>\n",
		(x->from + x->to) / 2, HEIGHT - 4, c->x_name);
}

static void draw_y_axis(FILE *out, const struct chart *c, const struct scale *y)
{
	for (int i = 0; i < tick_count(y); i++) {
		double value = tick_value(y, i);

		fprintf(out,
			"<path class='grid' d='M%d %.1fH%d'/><text class='end' x='%d' y='%.1f'>%s</text>\n",
			LEFT, place(y, value), CHART_NARROW - RIGHT, LEFT - 6,
			place(y, value) + 4, value ? c->y.label(value).s : "0");
	}
}

static bool is_drawn(const struct chart *c, const struct chart_line *l,
		     unsigned int i)
{
	return can_show(&c->x, l->x[i]) && can_show(&c->y, l->y[i]);
}

/* Point @i of each line has the same x. */
static double dot_shift(const struct chart *c, const struct chart_line *l,
			unsigned int i, const struct scale *y)
{
	double shift = 0;

	for (const struct chart_line *other = c->lines;
	     other < c->lines + c->count; other++)
		if (other != l && is_drawn(c, other, i) &&
		    fabs(place(y, other->y[i]) - place(y, l->y[i])) < DOT_SHIFT)
			shift += other < l ? DOT_SHIFT / 2 : -DOT_SHIFT / 2;
	return shift;
}

static void draw_line(FILE *out, const struct chart *c,
		      const struct chart_line *l, const struct scale *x,
		      const struct scale *y, bool striped)
{
	fprintf(out, "<polyline class='line run%u'", l->run);
	if (striped)
		fprintf(out, " clip-path='url(#stripes%u)'", l->run);
	fputs(" points='", out);
	for (unsigned int i = 0; i < l->count; i++)
		if (is_drawn(c, l, i))
			fprintf(out, "%.1f,%.1f ", place(x, l->x[i]),
				place(y, l->y[i]));
	fprintf(out, "'><title>%s</title></polyline>\n", l->name);
}

static void draw_dots(FILE *out, const struct chart *c,
		      const struct chart_line *l, const struct scale *x,
		      const struct scale *y)
{
	for (unsigned int i = 0; i < l->count; i++)
		if (is_drawn(c, l, i))
			fprintf(out,
				"<circle class='run%u' cx='%.1f' cy='%.1f' r='2.6'><title>%s: %s</title></circle>\n",
				l->run,
				place(x, l->x[i]) + dot_shift(c, l, i, y),
				place(y, l->y[i]), l->name,
				c->y.label(l->y[i]).s);
}

/* Slanted, so that they cross both level and upright lines. */
void chart_define_stripes(FILE *out)
{
	fputs("<svg class='unseen' aria-hidden='true'>\n", out);
	for (int run = 0; run <= TRIAL_MAX_RUNS; run++) {
		fprintf(out, "<clipPath id='stripes%d'><path d='", run);
		for (int x = run * STRIPE_WIDTH - HEIGHT; x < CHART_NARROW;
		     x += (TRIAL_MAX_RUNS + 1) * STRIPE_WIDTH)
			fprintf(out, "M%d 0h%dl%d %dh-%dz", x, STRIPE_WIDTH,
				HEIGHT, HEIGHT, STRIPE_WIDTH);
		fputs("'/></clipPath>\n", out);
	}
	fputs("</svg>\n", out);
}

static bool is_empty(const struct chart *c)
{
	for (const struct chart_line *l = c->lines; l < c->lines + c->count;
	     l++)
		for (unsigned int i = 0; i < l->count; i++)
			if (is_drawn(c, l, i))
				return false;
	return true;
}

void chart_draw(FILE *out, const struct chart *c)
{
	struct scale x = make_scale(c, &c->x, LEFT, CHART_NARROW - RIGHT);
	struct scale y = make_scale(c, &c->y, HEIGHT - BOTTOM, TOP);

	if (is_empty(c))
		return;
	fprintf(out, "<section><h2>%s</h2><p class='legend'>", c->title);
	for (unsigned int i = 0; i < c->count; i++)
		fprintf(out, "<span><i class='run%u'></i>%s</span> ",
			c->lines[i].run, c->lines[i].name);
	fputs("</p>\n", out);
	svg_begin(out, CHART_NARROW, HEIGHT, c->title);
	draw_x_axis(out, c, &x);
	draw_y_axis(out, c, &y);
	/* Each line is drawn again in its own stripes, where it is on top. */
	for (int striped = 0; striped < 2; striped++)
		for (unsigned int i = c->count; i--;)
			draw_line(out, c, &c->lines[i], &x, &y, striped);
	for (unsigned int i = c->marked ? c->count : 0; i--;)
		draw_dots(out, c, &c->lines[i], &x, &y);
	fputs("</svg></section>\n", out);
}
