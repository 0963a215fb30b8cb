// SPDX-License-Identifier: GPL-2.0
#include "trace/chakra/chakra.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

void chakra_name_step(const void *chakra, uint32_t step,
		      char name[STEP_NAME_SIZE])
{
	const struct chakra *c = chakra;
	const struct node_origin *o;
	char *text;

	if (step >= c->nr_origins)
		return;
	o = &c->origins[step];
	text = id_name(ids_get(c->names, o->name));
	snprintf(name, STEP_NAME_SIZE, "node %" PRIu64 "%s%.40s%s of rank %u",
		 o->id, *text ? " (" : "", text, *text ? ")" : "", o->rank);
	free(text);
}

static int read_open_file(struct chakra *c, uint32_t rank, int fd)
{
	struct loader *l = c->loader;
	struct input *in;
	struct stat st;
	int ret;

	if (fstat(fd, &st) || !S_ISREG(st.st_mode))
		return error_set(l->err, EINVAL, "is not a regular file");
	l->other_bytes += st.st_size;
	in = input_alloc(fd, l->err);
	if (!in)
		return -EIO;
	ret = nodes_read(c, rank, in);
	input_release(in);
	return ret;
}

static int read_rank(struct chakra *c, uint32_t rank)
{
	const char *path = c->files.paths[rank];
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK), ret;
	struct error *err = c->loader->err, cause;

	if (fd < 0)
		return error_set(err, errno, "cannot open %s: %m", path);
	ret = read_open_file(c, rank, fd);
	close(fd);
	if (!ret || !strcmp(path, c->loader->name))
		return ret;
	cause = *err;
	return error_set(err, -ret, "%s: %s", basename(path), cause.text);
}

static void remark(struct chakra *c)
{
	struct loader *l = c->loader;

	loader_note(l, "read the files of %u ranks", c->files.count);
	if (c->untimed)
		loader_warn(
			l,
			"%" PRIu64
			" computations give a number of operations but no duration, so they take no time",
			c->untimed);
	if (c->partial)
		loader_warn(
			l,
			"%" PRIu64
			" collective nodes leave out dimensions of a topology that is not known here, so all ranks take part",
			c->partial);
}

static int read_job(struct chakra *c)
{
	struct loader *l = c->loader;
	int ret = rank_files_find(&c->files, l->name, !l->input, l->err);

	for (uint32_t rank = 0; !ret && rank < c->files.count; rank++)
		ret = read_rank(c, rank);
	if (ret)
		return ret;
	if (c->files.count == 1)
		return error_set(
			l->err, EINVAL,
			"is a Chakra trace of only one rank; put the files of the others beside it");
	remark(c);
	ret = groups_expand(c);
	ret = ret ?: messages_match(l, &c->messages, chakra_name_step, c);
	return ret ?: steps_end(l, chakra_name_step, c);
}

int chakra_read(struct loader *l)
{
	struct chakra c = { l, .names = ids_alloc(), .groups = ids_alloc() };
	struct id everyone = id_parse(field_of_text(""));
	int ret;

	ids_add(c.groups, &everyone);
	steps_begin(l);
	ret = read_job(&c);
	while (c.files.count)
		free(c.files.paths[--c.files.count]);
	free(c.files.paths);
	free(c.messages.list);
	ids_release(c.names);
	free(c.origins);
	ids_release(c.groups);
	free(c.participants);
	return ret;
}
