// SPDX-License-Identifier: GPL-2.0
#include "renetctl/saved/saved.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/text.h"
#include "renetctl/cli/command.h"

#define MAX_SIZE (8 << 20)

int saved_kind(const char *name)
{
	int kind;

	for (kind = 0; kind <= RENET_KIND_ANY; kind++)
		if (!strcasecmp(name, kernel_kind_name(kind)))
			return kind;
	return -1;
}

void saved_init(struct saved_table *saved, int family)
{
	struct kernel_table *t = &saved->table;

	*saved = (struct saved_table){ .family = family };
	t->links = xreallocarray(NULL, RENET_MAX_LINKS, sizeof(*t->links));
	t->entries =
		xreallocarray(NULL, RENET_MAX_ENTRIES, sizeof(*t->entries));
	t->ways = xcalloc(RENET_MAX_ENTRIES, sizeof(*t->ways));
}

void saved_release(struct saved_table *saved)
{
	kernel_table_release(&saved->table);
}

int saved_locate(int ret, const char *what, size_t number, struct error *err)
{
	struct error cause = *err;

	return error_set(err, -ret, "%s %zu: %s", what, number, cause.text);
}

int saved_key(struct saved_table *saved, const char *text,
	      struct renet_key *key, struct error *err)
{
	struct addr a;

	if (addr_parse(text, &a, err) || family_agree(&saved->family, a, err))
		return -EINVAL;
	*key = a.key;
	return 0;
}

int saved_add_link(struct saved_table *saved, const struct kernel_link *link,
		   bool described, struct error *err)
{
	struct kernel_table *t = &saved->table;
	unsigned int i = kernel_table_find_link(t, link->neighbour, link->lane);

	if (i == RENET_FIXED) {
		if (t->link_count == RENET_MAX_LINKS)
			return error_set(err, E2BIG,
					 "a table has at most %d links",
					 RENET_MAX_LINKS);
		i = t->link_count++;
	} else if (!described) {
		return (int)i;
	} else if (saved->described[i] &&
		   (t->links[i].ifindex != link->ifindex ||
		    t->links[i].rate != link->rate ||
		    !addr_eq(t->links[i].nexthop, link->nexthop))) {
		return error_set(err, EINVAL,
				 "the link to %s is described in two ways",
				 key_text(saved->family, link->neighbour).s);
	}
	t->links[i] = *link;
	saved->described[i] = described;
	return (int)i;
}

int saved_add_way(struct kernel_ways *ways, struct renet_way way,
		  struct error *err)
{
	if (ways->count == RENET_MAX_WAYS)
		return error_set(err, E2BIG, "an entry has at most %d ways",
				 RENET_MAX_WAYS);
	for (unsigned int i = 0; i < ways->count; i++)
		if (ways->at[i].link == way.link)
			return error_set(err, EINVAL,
					 "an entry names one way twice");
	ways->at[ways->count++] = way;
	return 0;
}

static uint32_t first_link(const struct kernel_ways *ways)
{
	/* The fixed network is there once at most. */
	return ways->at[ways->count > 1 && ways->at[0].link == RENET_FIXED].link;
}

int saved_add_entry(struct saved_table *saved, const struct renet_entry *entry,
		    const struct kernel_ways *ways, struct error *err)
{
	struct kernel_table *t = &saved->table;

	if (renet_key_lt(entry->last, entry->first))
		return error_set(err, EINVAL, "the range %s-%s runs backwards",
				 key_text(saved->family, entry->first).s,
				 key_text(saved->family, entry->last).s);
	if (entry->kind == RENET_KIND_PAIR &&
	    !renet_key_eq(entry->first, entry->last))
		return error_set(err, EINVAL,
				 "a pair has one destination, not a range");
	if (t->entry_count == RENET_MAX_ENTRIES)
		return error_set(err, E2BIG, "a table has at most %d entries",
				 RENET_MAX_ENTRIES);
	t->entries[t->entry_count] = *entry;
	if (ways->count)
		t->entries[t->entry_count].link = first_link(ways);
	t->ways[t->entry_count++] = *ways;
	return 0;
}

struct saved_row {
	struct renet_entry entry;
	struct kernel_ways ways;
};

static int compare_rows(const void *a, const void *b)
{
	return renet_entry_cmp(&((const struct saved_row *)a)->entry,
			       &((const struct saved_row *)b)->entry);
}

static bool same_ways(const struct kernel_ways *a, const struct kernel_ways *b)
{
	for (unsigned int i = 0; i < a->count; i++)
		if (a->at[i].link != b->at[i].link ||
		    a->at[i].weight != b->at[i].weight ||
		    a->at[i].relays != b->at[i].relays)
			return false;
	return a->count == b->count;
}

/* A line that is repeated is harmless; two that disagree are a mistake. */
static int keep_row(struct saved_table *saved, const struct saved_row *row,
		    struct error *err)
{
	const struct renet_entry *e = &row->entry;
	struct kernel_table *t = &saved->table;
	unsigned int kept = t->entry_count;

	if (!kept || renet_entry_cmp(e, &t->entries[kept - 1])) {
		t->entries[kept] = *e;
		t->ways[t->entry_count++] = row->ways;
	} else if (e->link != t->entries[kept - 1].link ||
		   !same_ways(&row->ways, &t->ways[kept - 1])) {
		return error_set(
			err, EINVAL,
			"two %s entries for %s-%s match the same packets but point to different places",
			kernel_kind_name(e->kind),
			key_text(saved->family, e->first).s,
			key_text(saved->family, e->last).s);
	}
	return 0;
}

static int merge_equals(struct saved_table *saved, struct error *err)
{
	struct kernel_table *t = &saved->table;
	unsigned int i, count = t->entry_count;
	struct saved_row *rows = xcalloc(count, sizeof(*rows));
	int ret = 0;

	for (i = 0; i < count; i++)
		rows[i] = (struct saved_row){ t->entries[i], t->ways[i] };
	qsort(rows, count, sizeof(*rows), compare_rows);
	t->entry_count = 0;
	for (i = 0; !ret && i < count; i++)
		ret = keep_row(saved, &rows[i], err);
	free(rows);
	return ret;
}

/* Frees @text. */
static int parse_decoded(struct saved_table *saved, const char *name,
			 char *text, struct error *err)
{
	bool json = text[strspn(text, " \t\n")] == '{';
	struct error cause;
	int ret = json ? saved_read_json(saved, text, &cause) :
			 saved_read_text(saved, text, &cause);

	free(text);
	if (!ret)
		ret = merge_equals(saved, &cause);
	return ret ? error_set(err, -ret, "%s: %s", name, cause.text) : 0;
}

int saved_parse(struct saved_table *saved, const char *name, const void *data,
		size_t size, struct error *err)
{
	char *text;
	int ret = text_decode(name, data, size, &text, err);

	return ret ?: parse_decoded(saved, name, text, err);
}

int saved_load(struct saved_table *saved, const char *path, struct error *err)
{
	bool piped = !strcmp(path, "-");
	const char *name = piped ? "standard input" : path;
	char *text;
	int ret = piped ? text_read(name, STDIN_FILENO, MAX_SIZE, &text, err) :
			  text_load(path, MAX_SIZE, &text, err);

	return ret ?: parse_decoded(saved, name, text, err);
}

int saved_parse_words(struct saved_table *saved, int count, char **words,
		      struct error *err)
{
	return saved_read_words(saved, count, words, err) ?:
		       merge_equals(saved, err);
}
