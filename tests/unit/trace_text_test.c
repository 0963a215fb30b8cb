// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>

#include "traces.h"

#define CHAIN "1>2 2>30"

struct form {
	const char *text;
	const char *expected; /* the requests, or a part of the message */
	struct trace_options options;
};

static struct trace *load(const struct form *form, struct error *err)
{
	return trace_from_bytes(form->text, strlen(form->text), &form->options,
				err);
}

static void read_all(const struct form *forms, size_t count)
{
	struct error err;

	for (size_t i = 0; i < count; i++) {
		struct trace *t = load(&forms[i], &err);

		if (!t || t->warnings.count)
			fail_msg("%s\n%s", forms[i].text,
				 t ? t->warnings.list->text : err.text);
		assert_requests(t, forms[i].expected);
	}
}

#define READS(text, ...)                      \
	{                                     \
		text, .expected = __VA_ARGS__ \
	}

static void any_delimiter_and_line_end(void **state)
{
	static const struct form forms[] = {
		READS("1,2\n2,30\n", CHAIN),
		READS("1\t2\n2\t30", CHAIN),
		READS("1;2\r\n2;30\r\n", CHAIN),
		READS("1|2\r2|30\r", CHAIN),
		READS("  1   2\n2\t 30  # note\n", CHAIN),
		READS("1, 2,\n 2 ,30\xc2\xa0,\n", CHAIN),
		READS("\xef\xbb\xbf\"1\",\"2\"\n\"2\",\" 30\"\n", CHAIN),
		READS("# a\n\n1,2\n% b \"\n,\n// c\n2,30\n\n", CHAIN),
		READS("src;dst;x\n1;2;0,5\n2;30;1,5\n", CHAIN),
		READS("src,dst,x\n1,2,\"a,\n\"\"b\"\n2,30,5\" disk\n", CHAIN),
		READS("src,dst,x\n1,2,\n2,30,\n", CHAIN),
	};

	read_all(forms, ARRAY_SIZE(forms));
}

static void columns_are_found(void **state)
{
	static const struct form forms[] = {
		READS("DST,Src\n2,1\n30,2\n", CHAIN),
		READS("t,Source,Dest\n9,1,2\n9,2,30\n", CHAIN),
		READS("ip.dst\tip.src\n2\t1\n30\t2\n", CHAIN),
		READS(",src_ip,Dst IP\n0,1,2\n1,2,30\n", CHAIN),
		READS("left,right\n1,2\n2,30\n", CHAIN),
		READS("dst,other\n2,1\n30,2\n", CHAIN),
		READS("# t dst src\n9 2 1\n9 30 2\n", CHAIN),
		READS("src,dst\n1,2\n\xef\xbb\xbfsrc,dst\n2,30\n", CHAIN),
		READS("From source to destination\nMay,2\nsrc,dst\n1,2\n2,30\n",
		      CHAIN),
		READS("sep=;\nsrc;dst\n1;2\n2;30\n", CHAIN),
		READS("9 1 2\n9 2 30\n", CHAIN, { .src = "2", .dst = "3" }),
		READS("a,b,c\n9,2,1\n9,30,2\n", CHAIN,
		      { .src = "C", .dst = "b" }),
		READS("a,b,c\n9,2,1\n9,30,2\n", CHAIN,
		      { .src = "3", .dst = "2" }),
		READS("x,y\na,b\n", "a>b", { .header = TRACE_HEADER_YES }),
		READS("src,dst\ndst,a\n", "src>dst dst>a",
		      { .header = TRACE_HEADER_NO }),
		READS("time,src,dst,packets,bytes\n1.5,::1,::2,7,5000000000\n2,::1,::2,0,0\n",
		      "::1>::2*5000000000", { .weight = "bytes" }),
	};

	read_all(forms, ARRAY_SIZE(forms));
}

static void first_line_may_give_counts(void **state)
{
	static const struct form forms[] = {
		READS("31 2\n1 2\n2 30\n", CHAIN),
		READS("31 2\n1,2\n2,30\n", CHAIN),
		READS("31 2\nsrc dst\n1 2\n2 30\n", CHAIN),
		READS("31 2\na b\nb c\n", "a>b b>c"),
		READS("31 3\n1 2\n2 30\n", "31>3 " CHAIN),
		READS("31 2\n1 2\n2 30\n", "31>2 " CHAIN,
		      { .header = TRACE_HEADER_NO }),
		READS("31 900\n1 2\n2 30\n", CHAIN,
		      { .header = TRACE_HEADER_YES }),
	};

	read_all(forms, ARRAY_SIZE(forms));
}

static void spellings_of_an_id_agree(void **state)
{
	static const struct form forms[] = {
		READS("src,dst\n001,2.0\n+2,3.000000e+01\n", CHAIN),
		READS("2001:DB8:0::1 10.0.0.1\n", "2001:db8::1>10.0.0.1"),
		READS("src,dst\nrack 1,\"a,\"\"b\"\nNA,3e1\n",
		      "rack 1>a,\"b NA>3e1"),
		READS("src,dst\ncaf\xe9,\033[2J\xc3\xa9\n",
		      "caf\\xe9>\\x1b[2J\xc3\xa9"),
		READS("src,dst\n18446744073709551617,1\n",
		      "18446744073709551617>1"),
	};

	read_all(forms, ARRAY_SIZE(forms));
}

static void nodes_are_in_the_order_of_their_ids(void **state)
{
	static const char *const order[] = { "-10", "-9",      "9",
					     "10",  "9.0.0.1", "10.0.0.1",
					     "::9", "::10",    "a10",
					     "a9" };
	struct trace *t = trace_from_text(
		"src,dst\na9,a10\n::10,::9\n10.0.0.1,9.0.0.1\n10,9\n-9,-10\n");

	assert_int_equal(t->nodes, ARRAY_SIZE(order));
	for (uint32_t i = 0; i < t->nodes; i++) {
		char *name = trace_node_name(t, i);

		assert_string_equal(name, order[i]);
		free(name);
	}
	trace_release(t);
}

static void skipped_rows_are_counted_and_make_no_node(void **state)
{
	const struct form form = READS(
		"src,dst\n1,2\n-99,-99\n-99,-99\n7,07\n8,NaN\n\\N,9\n5\n6,\n2,1\n",
		"1>2 2>1", { .skip_bad_rows = true });
	struct error err;
	struct trace *t = load(&form, &err);

	assert_int_equal(t->skipped.self_pairs, 3);
	assert_int_equal(t->skipped.missing, 2);
	assert_int_equal(t->skipped.bad_rows, 2);
	assert_int_equal(t->nodes, 2);
	assert_int_equal(t->nr_pairs, 2);
	assert_int_equal(t->nr_edges, 1);
	assert_requests(t, form.expected);
}

static void fifteen_columns_give_hosts_or_racks(void **state)
{
	static const char text[] =
		"timestamp\tpacketlength\tsrcip\tdstip\tsrcport\tdstport\tipprotocol\t"
		"srchostprefix\tdsthostprefix\tsrcrack\tdstrack\tsrcpod\tdstpod\t"
		"intercluster\tinterdatacenter\n"
		"1\t60\tab\tcd\t1f\t2f\t6\tp\tq\tr1\tr2\tx\ty\t0\t0\n"
		"2\t60\tcd\tef\t1f\t2f\t6\tp\t\\N\tr2\t\\N\tx\t\\N\t1\t0\n";
	static const struct form forms[] = {
		READS(text, "ab>cd cd>ef"),
		READS(text, "r1>r2", { .src = "srcrack", .dst = "dstrack" }),
	};

	read_all(forms, ARRAY_SIZE(forms));
}

static void errors_name_the_line_and_the_cause(void **state)
{
	static const struct form forms[] = {
		READS("", "no request"),
		READS("src,dst\n4,4\n", "no request"),
		READS("1\n2\n", "line 1: expected a source and a destination"),
		READS("# a\n9,1,2\n9,2,3\n",
		      "line 2: 3 columns, and no header"),
		READS("src,dst,srcip\n1,2,3\n",
		      "line 1: columns 1 and 3 could both"),
		READS("src,dst\n1,2\n\n3\n",
		      "line 4: expected 2 columns, found 1"),
		READS("7\n1,2\n3,4\n", "line 1: expected 2 columns, found 1"),
		READS("1,2\n2,3\n3,4,5\n",
		      "line 3: expected 2 columns, found 3"),
		READS("src,dst,x\n1,2,\"\n\"\n3,4",
		      "line 4: expected 3 columns"),
		READS("src,dst\n1,2\n3,\n", "line 3: the destination is empty"),
		READS("src,dst\n1,2\n\"3,4\n5,6\n",
		      "line 3: a quote is not closed"),
		READS("src,dst\n1,2\n\"3\"x,4\n", "line 3: text follows"),
		READS("src,dst\n1,2\n#REF!,4\n",
		      "line 3: a spreadsheet's error"),
		READS("[{\"src\":1,\"dst\":2}]\n", "one JSON object"),
		READS("31 900\n1 2\n2 30\n", "900 requests? 2 rows follow"),
		READS("3 2\n1 2\n2 3\n", "line 1: is this a request"),
		READS("src,dst\n1,2\n", "no column is named \"x\"",
		      { .src = "x" }),
		READS("1,2\n", "--dst must be a whole number from 1 to 2",
		      { .dst = "3" }),
		READS("1,2\n", "both source and destination", { .dst = "1" }),
		READS("src,dst,w\n1,2,-1.5\n", "line 2: the weight \"-1.5\"",
		      { .weight = "w" }),
		READS("src,dst,w\n1,2,\033c\n", "\"\\x1bc\"",
		      { .weight = "w" }),
	};
	struct error err;

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		if (load(&forms[i], &err))
			fail_msg("read:\n%s", forms[i].text);
		assert_contains(err.text, forms[i].expected);
	}
}

static void guesses_draw_a_warning(void **state)
{
	static const struct form forms[] = {
		READS("src,dst\n1,2\nTotal,3\n",
		      "line 3: \"Total\" counts as a node"),
		READS("src,dst\n1x,2\n2,3\n",
		      "line 2: \"1x\" counts as a node"),
		READS("9 900\n1,2\n2,3\n", "line 1: skipped as a count"),
		READS("Monday\n1,2\n2,3\n", "line 1: skipped as a title"),
		READS("caller,callee\na,b\nb,a\na,b\n",
		      "line 1: read as a request"),
	};

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		struct trace *t = trace_from_text(forms[i].text);

		assert_contains(t->warnings.list->text, forms[i].expected);
		trace_release(t);
	}
}

static void long_lines_and_binary_data_are_refused(void **state)
{
	const struct trace_options options = { 0 };
	size_t size = 1 << 20;
	char *text = xcalloc(size, 1);
	struct error err;

	memset(stpcpy(text, "1,2\n"), 'x', size / 2);
	assert_null(trace_from_bytes(text, size, &options, &err));
	assert_contains(err.text, "line 2: longer than 64 KiB");
	text[8] = '\0';
	assert_null(trace_from_bytes(text, size, &options, &err));
	assert_contains(err.text, "line 2: binary data");
	free(text);
}

/* Its first row is held back, and its rows cross every buffer's end. */
static void a_long_trace_replays_in_order(void **state)
{
	const uint32_t count = 300000;
	struct trace_cursor *cursor;
	struct request r;
	struct trace *t;
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	for (uint32_t i = 0; i < count; i++)
		fprintf(out, "%u,%u\r\n", i % 101, 101 + i % 97);
	fclose(out);
	t = trace_from_text(text);
	cursor = trace_cursor_alloc(t);
	for (uint32_t i = 0; i < count; i++) {
		assert_true(trace_next(cursor, &r));
		assert_int_equal(r.src, i % 101);
		assert_int_equal(r.dst, 101 + i % 97);
	}
	assert_false(trace_next(cursor, &r));
	trace_cursor_release(cursor);
	trace_release(t);
	free(text);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_delimiter_and_line_end),
		cmocka_unit_test(columns_are_found),
		cmocka_unit_test(first_line_may_give_counts),
		cmocka_unit_test(spellings_of_an_id_agree),
		cmocka_unit_test(nodes_are_in_the_order_of_their_ids),
		cmocka_unit_test(skipped_rows_are_counted_and_make_no_node),
		cmocka_unit_test(fifteen_columns_give_hosts_or_racks),
		cmocka_unit_test(errors_name_the_line_and_the_cause),
		cmocka_unit_test(guesses_draw_a_warning),
		cmocka_unit_test(long_lines_and_binary_data_are_refused),
		cmocka_unit_test(a_long_trace_replays_in_order),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
