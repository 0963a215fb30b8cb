/* SPDX-License-Identifier: GPL-2.0 */
/* renetd's answers about the whole network, for people and for Graphviz. */
#ifndef RENET_RENETCTL_CLI_RENDER_H
#define RENET_RENETCTL_CLI_RENDER_H

#include "renetctl/cli/command.h"

#define COLOUR_SMALL "#d7e5f2"
#define COLOUR_LARGE "#f2b179"

typedef void (*render_fn)(FILE *out, const json_t *answer);

void render_nodes(FILE *out, const json_t *nodes);
void render_way(FILE *out, const json_t *way);
void render_route(FILE *out, const json_t *route);
void render_tree(FILE *out, const json_t *tree);
void render_tree_dot(FILE *out, const json_t *tree);
void render_topology(FILE *out, const json_t *topology);
void render_topology_dot(FILE *out, const json_t *topology);
void render_topology_svg(FILE *out, const json_t *topology);

/* One word in plain letters, such as "up", whatever release has answered. */
const char *circuit_state(const json_t *circuit);
/* In bit/s. Where the neighbour is too old to confirm it, what was sent. */
double link_delivered(const json_t *link);

/* Asks @query, which it releases, and prints the answer as JSON or with @fn. */
int render_answer(struct cli *cli, json_t *query, render_fn fn,
		  struct error *err);

#endif
