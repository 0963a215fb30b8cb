/* SPDX-License-Identifier: GPL-2.0 */
/* The table behind renetd's flags, its --help and its configuration file. */
#ifndef RENET_SETTINGS_SETTINGS_H
#define RENET_SETTINGS_SETTINGS_H

#include "settings/options.h"

#define SETTING_COUNT 37

struct setting_type;

struct setting {
	const char *name;
	const char *argument; /* NULL for a switch */
	const char *help;
	const struct setting_type *type;
	size_t offset;
	const char *fallback; /* the default, unless it depends on others */
	unsigned int min;
	unsigned int max;
	bool live; /* a reload applies it */
	bool repeats;
};

extern const struct setting settings[SETTING_COUNT];

/* Ignores letter case, dashes and underscores. NULL if there is none. */
const struct setting *setting_find(const char *name);
int setting_apply(const struct setting *s, const char *value, struct options *o,
		  struct error *err);
void settings_print_help(void);
/* The name of a setting that differs and needs a restart, or NULL. */
const char *settings_need_restart(const struct options *old,
				  const struct options *fresh);
const char *link_mode_name(enum link_mode mode);

#endif
