// SPDX-License-Identifier: GPL-2.0
#include "preload/notes.h"

#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

/* Together they cover the kernel's default limit on descriptors. */
#define SHEETS 4096
#define SHEET_NOTES 256

static struct note *_Atomic sheets[SHEETS];

static bool in_range(int fd)
{
	return fd >= 0 && fd / SHEET_NOTES < SHEETS;
}

struct note *note_peek(int fd)
{
	struct note *sheet = in_range(fd) ? sheets[fd / SHEET_NOTES] : NULL;

	return sheet ? &sheet[fd % SHEET_NOTES] : NULL;
}

static void add_sheet(int fd)
{
	size_t size = SHEET_NOTES * sizeof(struct note);
	struct note *none = NULL, *sheet;

	sheet = mmap(NULL, size, PROT_READ | PROT_WRITE,
		     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if (sheet != MAP_FAILED &&
	    !atomic_compare_exchange_strong(&sheets[fd / SHEET_NOTES], &none,
					    sheet))
		munmap(sheet, size);
}

struct note *note_get(int fd)
{
	struct note *note;
	struct stat st;

	if (!in_range(fd) || fstat(fd, &st))
		return NULL;
	if (!note_peek(fd))
		add_sheet(fd);
	note = note_peek(fd);
	if (note && note->inode != st.st_ino)
		*note = (struct note){ .inode = st.st_ino };
	return note;
}

static unsigned int find_option(const struct note *note, int level, int name)
{
	unsigned int at = 0;

	while (at < note->count && (note->options[at].level != level ||
				    note->options[at].name != name))
		at++;
	return at;
}

bool note_has_option(const struct note *note, int level, int name)
{
	return find_option(note, level, name) < note->count;
}

void note_option(struct note *note, int level, int name, const void *value,
		 socklen_t size)
{
	unsigned int at = find_option(note, level, name);
	struct noted_option *option;

	if (at >= NOTE_OPTIONS || size > NOTE_VALUE_SIZE || (size && !value)) {
		note->whole = false;
		return;
	}
	option = &note->options[at];
	*option = (struct noted_option){ level, name, size, "" };
	if (size)
		memcpy(option->value, value, size);
	if (at == note->count)
		note->count = at + 1;
}

void note_epoll(struct note *note, int epoll, int operation,
		const struct epoll_event *event)
{
	if (note->watched && note->epoll != epoll)
		note->whole = false;
	note->epoll = epoll;
	note->watched = operation != EPOLL_CTL_DEL;
	if (note->watched)
		note->event = *event;
}
