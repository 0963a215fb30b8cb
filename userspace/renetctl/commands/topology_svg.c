// SPDX-License-Identifier: GPL-2.0
/* The nodes stand on a circle in key order, so two pictures can be compared. */
#include <math.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"
#include "renetctl/commands/pairs.h"

#define RADIUS 300.0
#define MAX_LABELLED 160
#define LETTER_WIDTH 7.3
#define CAPTION_HEIGHT 36
#define COLOUR_SMALL_LINK "#4c78a8"
#define COLOUR_LARGE_LINK "#d9730d"

struct picture {
	FILE *out;
	const json_t *nodes;
	const json_t *links;
	json_t *index; /* of each node, by key */
	json_t *circuits; /* from pairs_index() */
	size_t count;
	double half; /* of the width */
};

struct point {
	double x, y;
};

static double angle(const struct picture *p, size_t node)
{
	return 2 * M_PI * (double)node / (double)p->count - M_PI / 2;
}

static struct point place(const struct picture *p, size_t node)
{
	return (struct point){ RADIUS * cos(angle(p, node)),
			       RADIUS * sin(angle(p, node)) };
}

static bool is_large(const struct picture *p, size_t node)
{
	return member_true(json_array_get(p->nodes, node), "large");
}

static bool find_end(const struct picture *p, const json_t *link, size_t end,
		     size_t *node)
{
	const json_t *found =
		json_object_get(p->index,
				value_address(json_array_get(link, end)).s);

	*node = json_integer_value(found);
	return found;
}

/* A short link bows inward less than a long one, which keeps them apart. */
static void draw_link(const struct picture *p, const json_t *link)
{
	struct link_use use = pairs_use(p->circuits, link);
	const char *colour = COLOUR_SMALL_LINK;
	struct point from, to;
	double pull;
	size_t a, b;

	if (!find_end(p, link, 0, &a) || !find_end(p, link, 1, &b))
		return;
	from = place(p, a);
	to = place(p, b);
	pull = 0.45 - 0.15 * hypot(from.x - to.x, from.y - to.y) / RADIUS;
	if (use.trouble_count)
		colour = COLOUR_TROUBLE;
	else if (is_large(p, a) || is_large(p, b))
		colour = COLOUR_LARGE_LINK;
	fprintf(p->out,
		"<path d=\"M%.1f %.1fQ%.1f %.1f %.1f %.1f\" stroke=\"%s\"%s/>\n",
		from.x, from.y, (from.x + to.x) * pull, (from.y + to.y) * pull,
		to.x, to.y, colour,
		use.lanes && use.trouble_count == use.lanes ?
			" stroke-dasharray=\"4\"" :
			"");
}

static void draw_label(const struct picture *p, size_t i, const char *key)
{
	double degrees = angle(p, i) * 180 / M_PI;
	bool flip = degrees > 90;

	fprintf(p->out,
		"<text transform=\"rotate(%.1f)\" x=\"%.0f\" y=\"4\" text-anchor=\"%s\">%s</text>\n",
		flip ? degrees - 180 : degrees, (flip ? -1 : 1) * (RADIUS + 16),
		flip ? "end" : "start", key);
}

static void draw_node(const struct picture *p, size_t i, const json_t *node)
{
	double size = fmax(1, fmin(7, 2.4 * RADIUS / (double)p->count));
	struct addr_text key = member_address(node, "key");
	const char *fill = is_large(p, i) ? COLOUR_LARGE : COLOUR_SMALL;
	bool connected = member_true(node, "connected");
	struct point at = place(p, i);

	fprintf(p->out,
		"<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\" fill=\"%s\" stroke=\"#333\" stroke-width=\"%.2f\"%s>",
		at.x, at.y, is_large(p, i) ? size + 3 : size,
		connected ? fill : "white", size / 7,
		connected ? "" : " stroke-dasharray=\"2\"");
	fprintf(p->out, "<title>%s: %lld link%s</title></circle>\n", key.s,
		member_int(node, "links"), plural(member_int(node, "links")));
	if (p->count <= MAX_LABELLED)
		draw_label(p, i, key.s);
}

static void lay_out(struct picture *p)
{
	size_t i, longest = 0;
	const json_t *node;

	p->count = json_array_size(p->nodes);
	p->index = json_object();
	json_array_foreach(p->nodes, i, node) {
		struct addr_text key = member_address(node, "key");

		json_object_set_new(p->index, key.s,
				    json_integer((json_int_t)i));
		if (p->count <= MAX_LABELLED)
			longest = MAX(longest, strlen(key.s));
	}
	p->half = ceil(RADIUS + 28 + LETTER_WIDTH * (double)longest);
}

static void draw_frame(const struct picture *p)
{
	double width = 2 * p->half, height = width + CAPTION_HEIGHT;
	long long links = (long long)json_array_size(p->links);

	fprintf(p->out,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" viewBox=\"%.0f %.0f %.0f %.0f\" font-family=\"monospace\" font-size=\"12\">\n"
		"<title>ReNet topology</title>\n",
		width, height, -p->half, -p->half, width, height);
	fprintf(p->out,
		"<rect x=\"%.0f\" y=\"%.0f\" width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
		-p->half, -p->half);
	fprintf(p->out,
		"<text y=\"%.0f\" text-anchor=\"middle\">%zu node%s, %lld link%s. Orange: large. Red: a circuit is not up. Dashed: cut off.</text>\n",
		p->half + 16, p->count, plural((long long)p->count), links,
		plural(links));
}

void render_topology_svg(FILE *out, const json_t *topology)
{
	struct picture p = { .out = out,
			     .nodes = json_object_get(topology, "nodes"),
			     .links = json_object_get(topology, "links"),
			     .circuits = pairs_index(topology) };
	const json_t *item;
	size_t i;

	lay_out(&p);
	draw_frame(&p);
	fprintf(out,
		"<g fill=\"none\" stroke-opacity=\"0.7\" stroke-width=\"%.2f\">\n",
		fmin(1.6, 16 / sqrt((double)json_array_size(p.links) + 1)));
	json_array_foreach(p.links, i, item)
		draw_link(&p, item);
	fputs("</g>\n", out);
	json_array_foreach(p.nodes, i, item)
		draw_node(&p, i, item);
	fputs("</svg>\n", out);
	json_decref(p.index);
	json_decref(p.circuits);
}
