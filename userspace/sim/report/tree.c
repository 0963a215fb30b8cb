// SPDX-License-Identifier: GPL-2.0
/* An ego-tree, with the owner on the left and as many levels as fit. */
#include <stdlib.h>
#include <string.h>

#include "sim/report/figures.h"

#define WIDTH 960
#define ROW 22
#define MAX_ROWS 32
#define MAX_LEVELS 6
#define LETTER_WIDTH 7
#define DOT_STEP 9
#define LABEL_MARGIN 56

/* Index 0 is the owner; the positions follow in preorder. */
struct spot {
	unsigned int parent;
	unsigned int depth;
	unsigned int below;
	unsigned int children;
	bool shown;
	bool open; /* its children are shown */
	double top; /* the rows of its first and last child, or its own */
	double bottom;
};

struct drawing {
	FILE *out;
	const struct trace *trace;
	const struct ego_tree *tree;
	struct spot *spots;
	unsigned int count;
	unsigned int levels;
	unsigned int rows;
};

static void find_parents(struct drawing *d)
{
	struct spot *s = d->spots;

	for (unsigned int i = 1; i < d->count; i++) {
		unsigned int parent = i - 1;

		s[i].depth = d->tree->positions[i - 1].depth;
		while (parent && s[parent].depth >= s[i].depth)
			parent = s[parent].parent;
		s[i].parent = parent;
		s[parent].children++;
	}
	for (unsigned int i = d->count - 1; i; i--)
		s[s[i].parent].below += 1 + s[i].below;
}

/* Opens level after level while rows are left; the owner's always. */
static void choose_spots(struct drawing *d)
{
	struct spot *s = d->spots;
	unsigned int rows = 1;

	s[0].shown = true;
	for (unsigned int level = 0; level <= MAX_LEVELS; level++) {
		for (unsigned int i = 0; i < d->count; i++) {
			if (s[i].depth != level || !s[s[i].parent].shown ||
			    (i && !s[s[i].parent].open))
				continue;
			s[i].shown = true;
			d->levels = level;
			s[i].open =
				s[i].children && level < MAX_LEVELS &&
				(!i || rows + s[i].children - 1 <= MAX_ROWS);
			rows += s[i].open ? s[i].children - 1 : 0;
		}
	}
	d->rows = rows;
}

static double spot_row(const struct spot *s)
{
	return (s->top + s->bottom) / 2;
}

/* Backwards, so that children have their rows before their parent. */
static void assign_rows(struct drawing *d)
{
	unsigned int row = d->rows;

	for (unsigned int i = d->count - 1; i; i--) {
		struct spot *s = &d->spots[i], *parent = &d->spots[s->parent];

		if (!s->shown)
			continue;
		if (!s->open)
			s->top = s->bottom = row--;
		parent->top = spot_row(s);
		if (!parent->bottom)
			parent->bottom = parent->top;
	}
}

static double column_width(const struct drawing *d)
{
	return (double)WIDTH / (MAX(d->levels, 4) + 1);
}

static double spot_x(const struct drawing *d, const struct spot *s)
{
	return 8 + s->depth * column_width(d);
}

static void draw_link(const struct drawing *d, const struct spot *s)
{
	const struct spot *parent = &d->spots[s->parent];
	double x = spot_x(d, s), fork = x - 14;

	fprintf(d->out, "<path class='link' d='M%.1f %.1fH%.1fV%.1fH%.1f'/>\n",
		spot_x(d, parent), ROW * spot_row(parent), fork,
		ROW * spot_row(s), x);
}

static void write_name(const struct drawing *d, uint32_t node, size_t room)
{
	char *name = trace_node_name(d->trace, node), *p = name;
	bool cut;

	/* Only the first byte of a character takes room. */
	for (; *p && ((*p & 0xc0) == 0x80 || room--); p++)
		;
	cut = *p;
	*p = '\0';
	html_text(d->out, name);
	fputs(cut ? "&hellip;" : "", d->out);
	free(name);
}

static uint32_t node_of(const struct drawing *d, unsigned int i)
{
	return i ? d->tree->positions[i - 1].partner : d->tree->owner;
}

static void draw_dot(const struct drawing *d, unsigned int i, double x,
		     double y, int radius)
{
	const struct net_position *at = i ? &d->tree->positions[i - 1] : NULL;
	bool helped = at && at->host != at->partner;
	const char *colour = helped ? "changes" : "hops";

	fprintf(d->out, "<circle class='%s' cx='%.1f' cy='%.1f' r='%d'><title>",
		at ? colour : "cost", x, y, radius);
	write_name(d, node_of(d, i), SIZE_MAX);
	if (helped) {
		fputs(", held by helper ", d->out);
		write_name(d, at->host, SIZE_MAX);
	}
	fprintf(d->out, "%s</title></circle>",
		at && at->virtual_root ? ", a virtual root" : "");
}

/* Those below a spot that is not open, as a row of dots, as far as they fit. */
static void draw_rest(const struct drawing *d, unsigned int i)
{
	const struct spot *s = &d->spots[i];
	double x = spot_x(d, s) + column_width(d);

	for (unsigned int j = 0; j < s->below && x + DOT_STEP * (j + 1) < WIDTH;
	     j++)
		draw_dot(d, i + 1 + j, x + DOT_STEP * j, ROW * spot_row(s), 3);
}

static void draw_spot(const struct drawing *d, unsigned int i)
{
	const struct spot *s = &d->spots[i];
	double x = spot_x(d, s), y = ROW * spot_row(s);

	fprintf(d->out, "<text class='ink name' x='%.1f' y='%.1f'>", x + 11,
		y + 4);
	write_name(d, node_of(d, i),
		   (column_width(d) - LABEL_MARGIN) / LETTER_WIDTH);
	if (!s->open && s->below)
		fprintf(d->out, "<tspan class='faint'> +%u</tspan>", s->below);
	fputs("</text>", d->out);
	draw_dot(d, i, x, y, i ? 5 : 7);
	if (!s->open)
		draw_rest(d, i);
	fputc('\n', d->out);
}

unsigned int figure_tree(FILE *out, const struct trace *t,
			 const struct ego_tree *tree)
{
	struct drawing d = { out, t, tree, .count = tree->count + 1 };
	unsigned int shown = 0;

	d.spots = xcalloc(d.count, sizeof(*d.spots));
	find_parents(&d);
	choose_spots(&d);
	assign_rows(&d);

	svg_begin(out, WIDTH, ROW * (d.rows + 1), "The busiest ego-tree");
	for (unsigned int i = 1; i < d.count; i++) {
		if (d.spots[i].shown)
			draw_link(&d, &d.spots[i]);
		shown += d.spots[i].shown;
	}
	for (unsigned int i = 0; i < d.count; i++)
		if (d.spots[i].shown)
			draw_spot(&d, i);
	fputs("</svg>\n", out);
	free(d.spots);
	return shown;
}
