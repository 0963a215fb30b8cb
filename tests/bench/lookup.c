// SPDX-License-Identifier: GPL-2.0
/* Times the module's own index, in user space, on full tables of two degrees. */
#include <err.h>
#include <stdio.h>
#include <time.h>

#include "lookup-shim.h"

#include "table/index.c" /* NOLINT(bugprone-suspicious-include) */

#define HOSTS 65536
#define QUERIES 4096
#define PASSES 40
#define ROUNDS 21

enum table_shape {
	FORWARDER,
	HUB,
	BACKBONE,
	SHAPES
};

struct sample {
	struct renet_entry entries[RENET_MAX_ENTRIES];
	unsigned int count;
	struct renet_index index;
	struct renet_key queries[QUERIES][2];
	double ns[ROUNDS];
};

static struct renet_key host(unsigned int number)
{
	return (struct renet_key){ 0xfd77ULL << 48, number };
}

static unsigned int draw(unsigned int first, unsigned int last)
{
	return first + random() % (last - first + 1);
}

static void add(struct sample *s, enum renet_kind kind, unsigned int owner,
		unsigned int first, unsigned int last)
{
	struct renet_entry *e = &s->entries[s->count++];

	*e = (struct renet_entry){ .kind = kind };
	if (kind != RENET_KIND_ANY)
		e->owner = host(owner);
	e->first = host(first);
	e->last = host(last);
}

/* A position in each of @degree trees, and as many pairs. */
static void add_positions(struct sample *s, unsigned int degree)
{
	for (unsigned int i = 0; i < degree; i++) {
		unsigned int owner = draw(0, HOSTS / degree - 1) * degree + i;
		unsigned int key = draw(1, HOSTS - 2),
			     other = draw(0, HOSTS - 1);
		unsigned int low = draw(0, key - 1),
			     high = draw(key + 1, HOSTS - 1);

		add(s, RENET_KIND_UP, owner, low, high);
		add(s, RENET_KIND_DOWN, owner, low, key - 1);
		add(s, RENET_KIND_DOWN, owner, key + 1, high);
		add(s, RENET_KIND_PAIR, draw(0, HOSTS - 1), other, other);
	}
}

/* Ranges of uneven widths that divide the keys. */
static void divide_keys(struct sample *s, enum renet_kind kind,
			unsigned int count)
{
	unsigned int first = 0, step = HOSTS / count;

	for (unsigned int i = 0; i < count; i++) {
		unsigned int last = draw(i * step, (i + 1) * step - 1);

		add(s, kind, 1, first, last);
		first = last + 1;
	}
}

static int entry_cmp(const void *a, const void *b)
{
	return renet_entry_cmp(a, b);
}

static void prepare(struct sample *s, enum table_shape shape,
		    unsigned int degree)
{
	s->count = 0;
	if (shape == FORWARDER)
		add_positions(s, degree);
	else
		divide_keys(s, shape == HUB ? RENET_KIND_DOWN : RENET_KIND_ANY,
			    4 * degree);
	qsort(s->entries, s->count, sizeof(*s->entries), entry_cmp);
	for (unsigned int i = 0; i < s->count; i++)
		s->entries[i].link = i % degree;
	if (renet_index_build(&s->index, s->entries, s->count))
		errx(1, "out of memory");

	for (unsigned int i = 0; i < QUERIES; i++) {
		const struct renet_entry *e =
			&s->entries[draw(0, s->count - 1)];
		bool up = e->kind == RENET_KIND_UP;
		struct renet_key *q = s->queries[i];

		q[up] = e->owner;
		q[!up] = host(draw(e->first.lo, e->last.lo));
		if (renet_index_lookup(&s->index, q[0], q[1]) !=
		    renet_decide(s->entries, s->count, q[0], q[1])->link)
			errx(1, "the index disagrees with renet_decide()");
	}
}

static double cpu_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* Each lookup waits for the one before, as a packet's does for its header. */
static double time_lookups(const struct sample *s)
{
	double start = cpu_ns();
	unsigned int link = 0;

	for (unsigned int i = 0; i < PASSES * QUERIES; i++) {
		const struct renet_key *q =
			s->queries[(i + link / RENET_MAX_LINKS) % QUERIES];

		link = renet_index_lookup(&s->index, q[0], q[1]);
	}
	return (cpu_ns() - start) / (PASSES * QUERIES);
}

static int double_cmp(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

static double quartile(double *values, unsigned int which)
{
	qsort(values, ROUNDS, sizeof(*values), double_cmp);
	return values[(ROUNDS - 1) * which / 4];
}

int main(void)
{
	static const char *const names[SHAPES] = {
		[FORWARDER] = "positions in many trees",
		[HUB] = "one owner's ranges",
		[BACKBONE] = "ranges for any source",
	};
	static struct sample small, large;
	double ratios[ROUNDS];

	printf("%-28s %10s %10s  ratio  (quartiles)\n", "Lookup, ns",
	       "degree 24", "degree 192");
	for (enum table_shape shape = 0; shape < SHAPES; shape++) {
		for (unsigned int i = 0; i < ROUNDS; i++) {
			prepare(&small, shape, 24);
			prepare(&large, shape, 192);
			small.ns[i] = time_lookups(&small);
			large.ns[i] = time_lookups(&large);
			ratios[i] = large.ns[i] / small.ns[i];
			renet_index_release(&small.index);
			renet_index_release(&large.index);
		}
		printf("%-28s %10.1f %10.1f  %5.2f  (%.2f-%.2f)\n",
		       names[shape], quartile(small.ns, 2),
		       quartile(large.ns, 2), quartile(ratios, 2),
		       quartile(ratios, 1), quartile(ratios, 3));
	}
	return 0;
}
