/* SPDX-License-Identifier: GPL-2.0 */
/* A table as text and as JSON: what `table` prints and `install` reads. */
#ifndef RENET_RENETCTL_SAVED_SAVED_H
#define RENET_RENETCTL_SAVED_SAVED_H

#include <stdio.h>

#include "netlink/kernel.h"

struct saved_table {
	int family; /* 0 until the first address */
	bool matches_only; /* an entry need not say where it points */
	struct kernel_table table;
	/* False for a link that entries only name. */
	bool described[RENET_MAX_LINKS];
};

void saved_init(struct saved_table *saved, int family);
void saved_release(struct saved_table *saved);

/* Reads a file of either format, in any encoding that it marks. */
int saved_parse(struct saved_table *saved, const char *name, const void *data,
		size_t size, struct error *err);
/* The same from a path; "-" is standard input. */
int saved_load(struct saved_table *saved, const char *path, struct error *err);
/* Reads a command line, whose words are those of the text format. */
int saved_parse_words(struct saved_table *saved, int count, char **words,
		      struct error *err);

void saved_print(FILE *out, int family, const struct kernel_table *table);
json_t *saved_json(int family, const struct kernel_table *table);

/* The rest is for the two formats. */

int saved_read_text(struct saved_table *saved, char *text, struct error *err);
int saved_read_words(struct saved_table *saved, int count, char **words,
		     struct error *err);
int saved_read_json(struct saved_table *saved, const char *text,
		    struct error *err);

/* An enum renet_kind, or -1. */
int saved_kind(const char *name);
int saved_key(struct saved_table *saved, const char *text,
	      struct renet_key *key, struct error *err);
/* Returns the index of the link. */
int saved_add_link(struct saved_table *saved, const struct kernel_link *link,
		   bool described, struct error *err);
int saved_add_way(struct kernel_ways *ways, struct renet_way way,
		  struct error *err);
int saved_add_entry(struct saved_table *saved, const struct renet_entry *entry,
		    const struct kernel_ways *ways, struct error *err);
/* Puts "@what @number: " before the text of @err. Returns @ret. */
int saved_locate(int ret, const char *what, size_t number, struct error *err);

#endif
