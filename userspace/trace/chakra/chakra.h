/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Chakra's execution traces. Each rank has a file NAME.RANK.et of nodes, which
 * compute, send, receive or join a collective, and which depend on other nodes
 * of that file.
 */
#ifndef RENET_TRACE_CHAKRA_CHAKRA_H
#define RENET_TRACE_CHAKRA_CHAKRA_H

#include "job/collective.h"
#include "trace/messages.h"

#define CHAKRA_MAX_RANKS 16384

/* Free each path, and the list. */
struct rank_files {
	char **paths; /* by rank */
	uint32_t count;
};

/* The node that a step stands for. */
struct node_origin {
	uint64_t id;
	uint32_t rank;
	uint32_t name;
};

/* One rank's part in a collective. It leaves in the step after @step. */
struct participant {
	uint64_t bytes;
	uint32_t group;
	uint32_t step;
	enum collective_kind kind;
};

struct chakra {
	struct loader *loader;
	struct rank_files files;
	struct messages messages;
	struct ids *names; /* of nodes */
	struct node_origin *origins; /* by step */
	uint32_t nr_origins;
	uint32_t origin_room;

	/* Group 0 has no name, and all ranks are its members. */
	struct ids *groups;
	struct participant *participants;
	uint32_t nr_participants;
	uint32_t participant_room;

	uint64_t untimed; /* computations that only count their operations */
	uint64_t partial; /* collectives along only some dimensions */
};

/* The loader's name is the folder, or any one of the files. */
int chakra_read(struct loader *l);
/* A step_namer. */
void chakra_name_step(const void *chakra, uint32_t step,
		      char name[STEP_NAME_SIZE]);

bool rank_file_is_named(const char *path);
/* Fills in a zeroed @files. Free them even on failure. */
int rank_files_find(struct rank_files *files, const char *path, bool is_folder,
		    struct error *err);
/* Adds the nodes of one rank's file. */
int nodes_read(struct chakra *c, uint32_t rank, struct input *in);
/* After all ranks: adds the flows of the collectives. */
int groups_expand(struct chakra *c);

#endif
