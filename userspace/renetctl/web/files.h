/* SPDX-License-Identifier: GPL-2.0 */
/* The files of page/, which are built into the program. */
#ifndef RENET_RENETCTL_WEB_FILES_H
#define RENET_RENETCTL_WEB_FILES_H

struct web_file {
	const char *name;
	const char *type;
	const char *text;
};

#pragma GCC visibility push(hidden)
extern const char web_index[], web_style[], web_main[], web_shared[];
extern const char web_ring[], web_heat[], web_charts[], web_details[],
	web_names[], web_text[], web_older[], web_notices[];
#pragma GCC visibility pop

/* NULL if there is none. The page itself has the empty name. */
const struct web_file *web_file(const char *name);

#endif
