// SPDX-License-Identifier: GPL-2.0
#include "sim/html.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"

const char html_head[] =
	"<!DOCTYPE html>\n<html lang='en'>\n<meta charset='utf-8'>\n"
	"<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
	"<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
	"<style>\n"
	":root{--page:#f4f5f7;--card:#fff;--ink:#1c2330;--faint:#5f6978;--rule:#e1e4ea;--hops:#2f74c0;--changes:#e8963a;--entropy:#1f9d74}\n"
	"@media(prefers-color-scheme:dark){:root{--page:#14171c;--card:#1e232b;--ink:#e6e9ee;--faint:#9aa4b3;--rule:#343b47;--hops:#5c9ee6}}\n"
	"body{max-width:1000px;margin:24px auto;padding:0 16px;background:var(--page);color:var(--ink);font:14px/1.45 system-ui,sans-serif}\n"
	"h1{font-size:22px;margin:0;overflow-wrap:anywhere}h2{font-size:15px;margin:0}\n"
	"p{margin:2px 0 8px;color:var(--faint);overflow-wrap:anywhere}\n"
	"section,.tiles div{background:var(--card);border:1px solid var(--rule);border-radius:8px;padding:12px 16px;overflow-x:auto}\n"
	"section{margin-top:12px}\n"
	".tiles,.pair{display:grid;gap:0 12px;grid-template-columns:repeat(auto-fit,minmax(min(360px,100%),1fr))}\n"
	".tiles{gap:12px;margin-top:12px;grid-template-columns:repeat(auto-fit,minmax(140px,1fr));color:var(--faint)}\n"
	".tiles b{display:block;font-size:24px;color:var(--ink)}\n"
	"svg{display:block;width:100%}body>section>svg{min-width:640px}\n"
	"text,.faint{font-size:12px;fill:var(--faint)}.ink{fill:var(--ink)}.own{font-weight:bold}\n"
	".mid{text-anchor:middle}.end{text-anchor:end}\n"
	".name{paint-order:stroke;stroke:var(--card);stroke-width:6px;stroke-linejoin:round}\n"
	".break{stroke:var(--card);stroke-width:5}\n"
	".grid{stroke:var(--rule)}.link{fill:none;stroke:var(--faint);stroke-width:.6}\n"
	".cost{color:var(--ink)}.hops{color:var(--hops)}.changes{color:var(--changes)}.entropy{color:var(--entropy)}\n"
	"rect,circle{fill:currentColor}.line{fill:none;stroke:currentColor;stroke-width:2}\n"
	"i{display:inline-block;width:10px;height:10px;margin:0 5px 0 12px;border-radius:5px;background:currentColor}\n"
	"table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
	"td,th{padding:4px 8px;text-align:right;border-bottom:1px solid var(--rule)}\n"
	"td:first-child,th:first-child{text-align:left;padding-left:0}\n"
	"footer p{margin-top:12px}\n"
	"</style>\n";

void html_text(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (*text == '<' || *text == '>' || *text == '&' ||
		    *text == '"' || *text == '\'')
			fprintf(out, "&#%d;", *text);
		else
			fputc(*text, out);
	}
}

void html_title(FILE *out, const char *tag, const char *words, const char *path)
{
	const char *file = basename(path);
	char *name = printable_copy(file, strlen(file));

	fprintf(out, "<%s>%s ", tag, words);
	html_text(out, name);
	fprintf(out, "</%s>\n", tag);
	free(name);
}

void svg_begin(FILE *out, int width, int height, const char *label)
{
	fprintf(out, "<svg viewBox='0 0 %d %d' role='img' aria-label='%s'>\n",
		width, height, label);
}

double tick_step(double max, int ticks)
{
	double least = max / ticks, unit = pow(10, floor(log10(least)));

	if (least <= unit)
		return unit;
	if (least <= 2 * unit)
		return 2 * unit;
	return least <= 5 * unit ? 5 * unit : 10 * unit;
}
