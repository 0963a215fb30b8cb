/* SPDX-License-Identifier: GPL-2.0 */
/* The files of page/, which are built into the program. */
#ifndef RENET_RENETCTL_WEB_FILES_H
#define RENET_RENETCTL_WEB_FILES_H

struct web_file {
	const char *name;
	const char *type;
	const char *text;
};

/* NULL if there is none. The page itself has the empty name. */
const struct web_file *web_file(const char *name);

#endif
