// SPDX-License-Identifier: GPL-2.0
#include "renetctl/web/files.h"

#include <string.h>

#include "common/util.h"

asm(".macro embed symbol, file\n"
    "\\symbol: .incbin \"userspace/renetctl/web/page/\\file\"\n"
    ".byte 0\n"
    ".endm\n"
    ".pushsection .rodata\n"
    "embed web_index, index.html\n"
    "embed web_style, style.css\n"
    "embed web_main, main.js\n"
    "embed web_shared, shared.js\n"
    "embed web_ring, ring.js\n"
    "embed web_heat, heat.js\n"
    "embed web_charts, charts.js\n"
    "embed web_details, details.js\n"
    ".popsection\n");

#pragma GCC visibility push(hidden)
extern const char web_index[], web_style[], web_main[], web_shared[];
extern const char web_ring[], web_heat[], web_charts[], web_details[];
#pragma GCC visibility pop

#define SCRIPT "text/javascript; charset=utf-8"

static const struct web_file files[] = {
	{ "", "text/html; charset=utf-8", web_index },
	{ "style.css", "text/css; charset=utf-8", web_style },
	{ "main.js", SCRIPT, web_main },
	{ "shared.js", SCRIPT, web_shared },
	{ "ring.js", SCRIPT, web_ring },
	{ "heat.js", SCRIPT, web_heat },
	{ "charts.js", SCRIPT, web_charts },
	{ "details.js", SCRIPT, web_details },
};

const struct web_file *web_file(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		if (!strcmp(files[i].name, name))
			return &files[i];
	}
	return NULL;
}
