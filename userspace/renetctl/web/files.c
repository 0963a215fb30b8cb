// SPDX-License-Identifier: GPL-2.0
#include "renetctl/web/files.h"

#include <string.h>

#include "common/util.h"

#define EMBED(symbol, file)                                 \
	asm(".pushsection .rodata\n" #symbol                \
	    ": .incbin \"userspace/renetctl/web/page/" file \
	    "\"\n.byte 0\n.popsection")

EMBED(web_index, "index.html");
EMBED(web_style, "style.css");
EMBED(web_main, "main.js");
EMBED(web_shared, "shared.js");
EMBED(web_names, "names.js");
EMBED(web_text, "text.js");
EMBED(web_older, "older.js");
EMBED(web_notices, "notices.js");
EMBED(web_ring, "ring.js");
EMBED(web_heat, "heat.js");
EMBED(web_charts, "charts.js");
EMBED(web_details, "details.js");

#define SCRIPT "text/javascript; charset=utf-8"

static const struct web_file files[] = {
	{ "", "text/html; charset=utf-8", web_index },
	{ "style.css", "text/css; charset=utf-8", web_style },
	{ "main.js", SCRIPT, web_main },
	{ "shared.js", SCRIPT, web_shared },
	{ "names.js", SCRIPT, web_names },
	{ "text.js", SCRIPT, web_text },
	{ "older.js", SCRIPT, web_older },
	{ "notices.js", SCRIPT, web_notices },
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
