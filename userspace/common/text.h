/* SPDX-License-Identifier: GPL-2.0 */
/* Small text files, whichever editor saved them. */
#ifndef RENET_COMMON_TEXT_H
#define RENET_COMMON_TEXT_H

#include <sys/stat.h>

#include "common/util.h"

#define SECRET_UNSAFE_MODES (S_IROTH | S_IWOTH | S_IWGRP)

/*
 * Each of these sets @text to a string for the caller to free: no byte-order
 * mark, UTF-16 and UTF-32 turned into UTF-8, and "\n" for every line end.
 * @name stands for the file in errors. More than @limit bytes are refused.
 */
int text_decode(const char *name, const void *data, size_t size, char **text,
		struct error *err);
int text_read(const char *name, int fd, size_t limit, char **text,
	      struct error *err);
int text_load(const char *path, size_t limit, char **text, struct error *err);
/* Refuses a file that others may read or write. @what is as in "key file". */
int text_load_secret(const char *what, const char *path, size_t limit,
		     char **text, struct error *err);

/*
 * Cuts the next line off @rest, without the blanks around it and without its
 * comment: a # that begins the line or follows a blank. NULL at the end.
 */
char *text_next_line(char **rest);

/* Printable UTF-8, in which other bytes read \xNN. The caller frees it. */
char *printable_copy(const char *text, size_t len);
/* The name of the UTF-16 or UTF-32 that a file begins with, or NULL. */
const char *wide_encoding(const void *start, size_t size);
/* Fills @room unless the file ends first. The length, or a negative errno. */
ssize_t read_up_to(int fd, char *data, size_t room);

#endif
