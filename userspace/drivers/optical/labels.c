// SPDX-License-Identifier: GPL-2.0
#include "drivers/optical/labels.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"

#define FILE_LIMIT (1 << 20)
#define SEPARATORS " \t,;=\""

static const struct labelled *holder(const struct labels *l, struct fibres f)
{
	for (unsigned int i = 0; i < l->count; i++) {
		if (fibres_meet(l->at[i].fibres, f))
			return &l->at[i];
	}
	return NULL;
}

static const struct labelled *named(const struct labels *l, const char *label)
{
	for (unsigned int i = 0; i < l->count; i++) {
		if (!strcmp(l->at[i].label, label))
			return &l->at[i];
	}
	return NULL;
}

static int add_line(struct labels *l, char *line, struct error *err)
{
	char *rest = line + strcspn(line, SEPARATORS);
	const struct labelled *other;
	struct labelled port;

	for (char *c = rest; *c; c++) {
		if (strchr(SEPARATORS, *c))
			*c = ' ';
	}
	if (*rest)
		*rest++ = '\0';
	if (!circuit_label_ok(line))
		return error_set(err, EINVAL, "a label is %s",
				 CIRCUIT_LABEL_RULE);
	if (l->dialect->parse_fibres(rest + strspn(rest, " "), &port.fibres,
				     err))
		return -EINVAL;
	other = named(l, line) ?: holder(l, port.fibres);
	if (other)
		return error_set(err, EINVAL,
				 "this repeats the label or a fibre of %s",
				 other->label);
	if (l->count == MAX_BEAMS)
		return error_set(err, E2BIG, "there are more than %d ports",
				 MAX_BEAMS);
	snprintf(port.label, sizeof(port.label), "%s", line);
	l->at[l->count++] = port;
	return 0;
}

int labels_load(struct labels *l, const char *path, struct error *err)
{
	char *text, *rest, *line;
	int ret = text_load(path, FILE_LIMIT, &text, err);
	struct error why;

	if (ret)
		return ret;
	l->at = xcalloc(MAX_BEAMS, sizeof(*l->at));
	rest = text;
	for (unsigned int n = 1; !ret && (line = text_next_line(&rest)); n++) {
		line += strspn(line, SEPARATORS);
		if (*line && add_line(l, line, &why))
			ret = error_set(err, EINVAL, "%s:%u: %s", path, n,
					why.text);
	}
	free(text);
	if (!ret && !l->count)
		return error_set(err, EINVAL, "%s names no port", path);
	return ret;
}

int labels_find(const struct labels *l, const char *label, struct fibres *f,
		struct error *err)
{
	const struct labelled *port = named(l, label);

	if (port) {
		*f = port->fibres;
		return 0;
	}
	if (l->dialect->parse_label(label, f, err))
		return -EINVAL;
	port = holder(l, *f);
	if (port)
		return error_set(err, EINVAL, "a fibre of %s belongs to %s",
				 label, port->label);
	return 0;
}

static bool port_of(const struct labels *l, uint32_t in, struct labelled *port)
{
	const struct labelled *known = holder(l, (struct fibres){ in, 0 });
	struct error ignored;

	if (known) {
		*port = *known;
		return true;
	}
	return l->dialect->format_label(in, port->label) &&
	       !labels_find(l, port->label, &port->fibres, &ignored) &&
	       port->fibres.in == in;
}

void labels_list(const struct labels *l, const struct beams *all,
		 void (*fn)(const char *a, const char *b, void *arg), void *arg)
{
	const struct beam *end = all->at + all->count;
	struct labelled a, b;
	int blocked;

	for (const struct beam *there = all->at; there < end; there++) {
		const struct beam *back = there + 1;

		if (!port_of(l, there->path.in, &a))
			continue;
		while (back < end && back->path.out != a.fibres.out)
			back++;
		if (back < end && port_of(l, back->path.in, &b) &&
		    a.fibres.in != b.fibres.in &&
		    beams_judge(all, (struct fibres[]){ a.fibres, b.fibres },
				&blocked) == CIRCUIT_WHOLE)
			fn(a.label, b.label, arg);
	}
}
