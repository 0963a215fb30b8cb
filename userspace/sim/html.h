/* SPDX-License-Identifier: GPL-2.0 */
/* What the pages of both simulators are made of. */
#ifndef RENET_SIM_HTML_H
#define RENET_SIM_HTML_H

#include <stdio.h>

/* All that comes before the title: it forbids scripts, and sets the style. */
extern const char html_head[];

/* Writes printable UTF-8 as character data, or as an attribute's value. */
void html_text(FILE *out, const char *text);
/* An element that holds @words, and then the last part of @path. */
void html_title(FILE *out, const char *tag, const char *words,
		const char *path);
void svg_begin(FILE *out, int width, int height, const char *label);

/* A round step that divides an axis up to @max into at most @ticks. */
double tick_step(double max, int ticks);

#endif
