// SPDX-License-Identifier: GPL-2.0
/* Finds the file of each rank. */
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "trace/chakra/chakra.h"

/* "job.7.et" has the stem "job." and is of rank 7, packed or not. */
static bool split_name(const char *name, struct field *stem, uint64_t *rank)
{
	static const char *const endings[] = { ".et", ".et.gz", ".et.xz",
					       ".et.bz2", ".et.zst" };
	size_t end = 0;

	*stem = field_of_text(name);
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++)
		if (field_ends(*stem, endings[i]))
			end = stem->len - strlen(endings[i]);
	stem->len = end;
	while (stem->len && isdigit((uint8_t)name[stem->len - 1]))
		stem->len--;
	return *name != '.' &&
	       value_whole((struct field){ name + stem->len, end - stem->len },
			   rank);
}

bool rank_file_is_named(const char *path)
{
	struct field stem;
	uint64_t rank;

	return split_name(basename(path), &stem, &rank) ||
	       field_ends(field_of_text(path), ".et");
}

struct search {
	struct rank_files *files;
	struct field folder; /* empty, or with its slash */
	char *stem; /* NULL until a folder's first file tells */
	bool chosen; /* by the user, so other stems are no matter */
	struct error *err;
};

static int consider(struct search *s, const char *name)
{
	struct rank_files *files = s->files;
	struct field stem;
	uint64_t rank;

	if (!split_name(name, &stem, &rank))
		return 0;
	s->stem = s->stem ?: xcheck(strndup(stem.text, stem.len));
	if (strlen(s->stem) != stem.len || memcmp(s->stem, name, stem.len) != 0)
		return s->chosen ?
			       0 :
			       error_set(
				       s->err, EINVAL,
				       "holds several jobs, such as %.80sRANK.et and %.80s; give one file of the job to read",
				       s->stem, name);
	if (rank >= CHAKRA_MAX_RANKS)
		return error_set(s->err, E2BIG,
				 "%s: a job may have at most %d ranks", name,
				 CHAKRA_MAX_RANKS);
	if (files->paths[rank])
		return error_set(s->err, EINVAL,
				 "%s and %s are of the same rank",
				 basename(files->paths[rank]), name);
	if (asprintf(&files->paths[rank], "%.*s%s", (int)s->folder.len,
		     s->folder.text, name) < 0)
		xcheck(NULL);
	files->count = MAX(files->count, rank + 1);
	return 0;
}

static int search_folder(struct search *s)
{
	char *path = xcheck(strndup(s->folder.text, s->folder.len));
	DIR *folder = opendir(*path ? path : ".");
	const struct dirent *entry;
	int ret = 0;

	if (!folder) {
		ret = error_set(s->err, errno, "cannot list its folder: %m");
		free(path);
		return ret;
	}
	while (!ret && (entry = readdir(folder)))
		ret = consider(s, entry->d_name);
	closedir(folder);
	free(path);
	if (!ret && !s->files->count)
		return error_set(
			s->err, EISDIR,
			"is a folder, and holds no files NAME.RANK.et of a Chakra trace");
	for (uint32_t rank = 0; !ret && rank < s->files->count; rank++)
		if (!s->files->paths[rank])
			ret = error_set(s->err, ENOENT,
					"rank %u has no file %s%u.et", rank,
					s->stem, rank);
	return ret;
}

int rank_files_find(struct rank_files *files, const char *path, bool is_folder,
		    struct error *err)
{
	struct search s = { files, .chosen = !is_folder, .err = err };
	struct field stem;
	uint64_t rank;
	char *folder;
	int ret;

	if (!is_folder && !split_name(basename(path), &stem, &rank))
		return error_set(
			err, EINVAL,
			"a Chakra trace needs a file for each rank, named NAME.RANK.et");
	if (asprintf(&folder, "%s/", path) < 0)
		xcheck(NULL);
	s.folder = field_of_text(folder);
	if (!is_folder) {
		s.folder.len = stem.text - path;
		s.stem = xcheck(strndup(stem.text, stem.len));
	}
	files->paths = xcalloc(CHAKRA_MAX_RANKS, sizeof(*files->paths));
	ret = search_folder(&s);
	free(s.stem);
	free(folder);
	return ret;
}
