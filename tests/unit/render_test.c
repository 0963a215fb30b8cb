// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"
#include "renetctl/commands/flows.h"
#include "renetctl/commands/overview.h"
#include "renetctl/top/top.h"
#include "sample.h"

static const char tree[] =
	"{'owner': '::1', 'large': true, 'positions': ["
	"{'key': '::5', 'host': '::5', 'depth': 1},"
	"{'key': '::3', 'host': '::7', 'depth': 2},"
	"{'key': '::2', 'host': '::2', 'depth': 3},"
	"{'key': '::4', 'host': '::4', 'depth': 3, 'virtual_root': true},"
	"{'key': '::6', 'host': '::6', 'depth': 2},"
	"{'key': '::7', 'host': '::7', 'depth': 3}]}";

static const char topology[] =
	"{'nodes': [{'key': '::1', 'large': true, 'connected': true, 'links': 2},"
	"{'key': '::2', 'connected': true}, {'key': '::3'}],"
	"'links': [['::1', '::2'], ['::1', '::3']]}";

/* JSON, but with single quotes. */
static json_t *load(const char *quoted)
{
	char *text = xstrdup(quoted), *quote;
	json_t *json;

	while ((quote = strchr(text, '\'')))
		*quote = '"';
	json = json_loads(text, 0, NULL);
	assert_non_null(json);
	free(text);
	return json;
}

/* Valid until the next call. */
static const char *render_json(render_fn fn, const json_t *json)
{
	static char *text;
	size_t size;
	FILE *out;

	free(text);
	out = open_memstream(&text, &size);
	fn(out, json);
	fclose(out);
	return text;
}

static const char *render(render_fn fn, const char *quoted)
{
	json_t *json = load(quoted);
	const char *text = render_json(fn, json);

	json_decref(json);
	return text;
}

static int count(const char *text, const char *part)
{
	int found = 0;

	for (; (text = strstr(text, part)); text++)
		found++;
	return found;
}

static void a_tree_is_drawn_with_its_helpers(void **state)
{
	assert_string_equal(render(render_tree, tree),
			    "::1 (large)\n"
			    "`-- ::5\n"
			    "    |-- ::3 (helper ::7)\n"
			    "    |   |-- ::2\n"
			    "    |   `-- ::4 (virtual root)\n"
			    "    `-- ::6\n"
			    "        `-- ::7\n");
	assert_string_equal(render(render_tree,
				   "{'owner': '::1', 'positions': []}"),
			    "::1 (small: it has no ego-tree)\n");
}

static void a_graph_keeps_a_helpers_two_positions_apart(void **state)
{
	const char *dot = render(render_tree_dot, tree);

	assert_contains(dot, "2 [label=\"::3\\nhelper ::7\"];\n\t1 -- 2;");
	assert_contains(dot, "6 [label=\"::7\"];\n\t5 -- 6;");
	assert_contains(dot, "\t1 -- 5;");
	assert_contains(dot, "\t0 -- 4 [style=dashed");
	assert_int_equal(count(dot, " -- "), 7);
}

static void impossible_depths_still_draw(void **state)
{
	assert_string_equal(
		render(render_tree,
		       "{'owner': '::1', 'large': true, 'positions': ["
		       "{'key': '::2', 'host': '::2', 'depth': 1000000000},"
		       "{'key': '::3', 'host': '::3', 'depth': -1}]}"),
		"::1 (large)\n|-- ::2\n`-- ::3\n");
}

static void a_route_says_where_it_leaves_the_links(void **state)
{
	assert_string_equal(render(render_route,
				   "{'hops': 2, 'path': ['::1', '::2', '::3']}"),
			    "::1 -> ::2 -> ::3 (2 hops)\n");
	assert_string_equal(
		render(render_route,
		       "{'dst': '::3', 'fixed_network': true, 'path': ['::1', '::2']}"),
		"::1 -> ::2 -> fixed network -> ::3\n");
}

static void nodes_line_up(void **state)
{
	assert_string_equal(
		render(render_nodes,
		       "[{'key': 'fd00::10', 'endpoint': '::1', 'large': true, 'working_set': 9,"
		       "'links': 1, 'entries': 2, 'connected': true}, {'key': '::2', 'endpoint': '::2'}]"),
		"NODE      ENDPOINT  SIZE   WORKING-SET  HELPS  LINKS  ENTRIES  STATE\n"
		"fd00::10  ::1       large            9      0      1        2  changing\n"
		"::2       ::2       small            0      0      0        0  disconnected\n");
}

static void a_topology_has_every_node_and_link(void **state)
{
	const char *text;

	assert_string_equal(render(render_topology, topology),
			    "::1 ::2\n::1 ::3\n");
	text = render(render_topology_dot, topology);
	assert_contains(text, "\t\"::1\" [fillcolor=\"" COLOUR_LARGE "\"];");
	assert_contains(text, "\t\"::1\" -- \"::3\";");
	text = render(render_topology_svg, topology);
	assert_int_equal(count(text, "<circle"), 3);
	assert_int_equal(count(text, "<path"), 2);
	assert_int_equal(count(text, "stroke-dasharray"), 1);
	assert_null(strstr(render(render_topology_svg, "{}"), "nan"));
}

#define DOWN "down at ::2, whose port p1 has no carrier"

static void only_the_circuit_that_is_down_is_named(void **state)
{
	static const char half[] =
		"{'nodes': [{'key': '::1'}, {'key': '::2'}], 'links': [['::1', '::2']], 'circuits': ["
		"{'from': '::1', 'to': '::2', 'lane': 0, 'up': true, 'state': 'up', 'rate': 500000,"
		" 'load': 650000, 'health': {'goodput': 480000}},"
		"{'from': '::1', 'to': '::2', 'lane': 1, 'state': 'down', 'rate': 500000, 'load': 9000,"
		" 'trouble': '" DOWN "', 'down_at': ['::2']},"
		"{'from': '::2', 'to': '::1', 'lane': 1, 'state': 'down', 'rate': 500000}],"
		"'problems': [{'kind': 'port', 'text': 'a bad port'}]}";

	assert_string_equal(
		render(render_topology, half),
		"::1 ::2  2 x 500kbit, load 480kbit there, 0bit back; lane 1 is " DOWN
		"\n# a bad port\n");
	assert_contains(render(render_topology_dot, half),
			"back\\nlane 1 is down at ::2\"] [color=\"#c5281c\"];");
	assert_contains(render(render_topology_svg, half),
			"stroke=\"#c5281c\"/>");
	assert_contains(
		render(render_nodes,
		       "[{'connected': true, 'settled': true, 'problems': [{'text': '" DOWN
		       "'}]}]"),
		"settled; " DOWN "\n");
	assert_contains(
		render(render_route,
		       "{'ways': [{'neighbour': '::2', 'lane': 1, 'weight': 5, 'relays': 2, 'trouble': '" DOWN
		       "'}]}"),
		"way: ::2 lane 1, weight 5kbit, 2 relays, " DOWN "\n");
}

static void status_tells_of_gain_orders_and_problems(void **state)
{
	json_t *status = load(
		"{'links': 'circuit', 'kernel': [{'name': 'link_sent_bytes', 'value': 1200000},"
		"{'name': 'received_bytes', 'value': 4000}, {'name': 'received_link_bytes', 'value': 3000}]}");
	json_t *network = load(
		"{'delivery': {'rate': 1500000, 'fixed_rate': 500000, 'gain': 3, 'mean_gain': 1.5},"
		"'problem_count': 3, 'problems': [{'text': '::9 is lost'}], 'orders': {"
		"'pins': [{'a': '::1', 'b': '::2', 'circuits': 1, 'exclusive': true, 'ready': false,"
		" 'ports': [{'a_device': 'p0', 'b_device': 'p1'}]}],"
		"'drains': [{'host': '::3', 'port': '17', 'device': 'p2'}, {'host': '::4', 'port': '18'}],"
		"'reservations': [{'name': 'job\\u001b', 'by': '::1', 'hosts': 4, 'pairs': 6, 'weight': 2, 'ends_in': 30}]}}");

	overview_merge(status, network);
	assert_string_equal(
		render_json(overview_print, status),
		"  ports carried: 1.2 MB sent or relayed, 3 kB received (75% of all from members)\n"
		"  network delivers: 1.5mbit, 33% of it on the fixed network\n"
		"  estimated gain: 3.0 times the fixed network alone now, 1.5 since the coordinator started\n"
		"  pin: ::1 and ::2, 1 circuit, exclusive, p0 to p1, not up yet\n"
		"  drain: ::3, port p2\n"
		"  drain: ::4, port 18\n"
		"  reservation: job\\x1b by ::1, 6 pairs of 4 hosts, weight 2, ends in 30 s\n"
		"  problem: ::9 is lost\n"
		"  problems: 2 more; see \"renetctl nodes\"\n");
	json_decref(status);
	json_decref(network);
}

static void only_addresses_reach_a_picture(void **state)
{
	static const char marked[] =
		"{'owner': '<b>', 'positions': [{'key': '<b>', 'host': '::1'}],"
		"'nodes': [{'key': '<b>'}], 'links': [['<b>', '::9']]}";
	const render_fn all[] = { render_tree, render_tree_dot, render_topology,
				  render_topology_dot, render_topology_svg };

	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		assert_null(strstr(render(all[i], marked), "<b>"));
}

static void flows_name_their_ways_fastest_first(void **state)
{
	const struct addr a = { AF_INET6, { 0, 1 } },
			  b = { AF_INET6, { 0, 2 } };
	struct kernel_link link = { .neighbour = b.key,
				    .lane = 1,
				    .ifindex = 1 };
	const struct kernel_table table = { .link_count = 1, .links = &link };
	struct kernel_flow flows[] = {
		{ a, b, 253, .rate = 20 },
		{ a, b, IPPROTO_TCP, 40000, 22, true, b.key, 1, 1500, true },
		{ a, b, IPPROTO_UDP, 5, 6, true, { 0, 3 }, 0, 300, false },
	};
	json_t *list = flows_json(flows, ARRAY_SIZE(flows), &table, 128);

	assert_string_equal(
		render_json(render_flows, list),
		"PROTO  SOURCE       DESTINATION       RATE  FILLS  WAY\n"
		"tcp    [::1]:40000  [::2]:22       1.5mbit  yes    straight to ::2 lane 1, port lo\n"
		"udp    [::1]:5      [::2]:6        300kbit  no     relayed by ::3 lane 0\n"
		"253    ::1          ::2             20kbit  no     fixed network\n");
	json_decref(list);
}

static json_t *busy_frame(const char *earlier_network)
{
	const struct feed_request requests[] = {
		{ 0, { "::1" }, { "::2" }, 10, 1000, false },
		{ 0, { "::3" }, { "::4" }, 2, 3000, false },
		{ 0, { "::1" }, { "::2" }, 30, 4000, false },
		{ 0, { "::5" }, { "::6" }, 99, 99999, true },
	};
	struct top_sample before = {
		.time = 1000,
		.counters = load("[{'value': 100}, {'value': 5}]"),
		.network = load(earlier_network),
	};
	struct top_sample now = {
		.time = 3000,
		.counters = load("[{'name': 'busy', 'value': 5100},"
				 "{'name': 'quiet', 'value': 5}]"),
		.network = load(
			"{'requests': 30, 'hops': 90,"
			"'fixed_network': 6, 'link_changes': 12,"
			"'delivery': {'rate': 1500000, 'fixed_rate': 500000, 'gain': 3}}"),
	};
	json_t *pairs = json_object(), *frame;

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++)
		top_count_request(pairs, &requests[i]);
	frame = top_frame(&before, &now, pairs, 10);
	json_decref(pairs);
	json_decref(before.counters);
	json_decref(before.network);
	json_decref(now.counters);
	json_decref(now.network);
	return frame;
}

static int rows, columns = 80;

static void print_frame(FILE *out, const json_t *frame)
{
	top_print(out, frame, rows, columns);
}

static void top_shows_the_last_interval(void **state)
{
	json_t *frame = busy_frame("{'requests': 10, 'hops': 60,"
				   "'fixed_network': 1, 'link_changes': 4}");
	const char *text;

	rows = 24;
	text = render_json(print_frame, frame);
	assert_contains(text, "10.0/s, 1.50 hops, 4.0 link changes/s");
	assert_contains(
		text,
		"1.5Mbit/s delivered, 33.3% on the fixed network, gain about 3.0");
	assert_contains(text, "busy                         2.5k");
	assert_null(strstr(text, "quiet"));
	assert_contains(
		text,
		"::1              ::2                   20.0       20.0k\n::3");
	assert_null(strstr(text, "::5"));
	columns = 32;
	assert_contains(render_json(print_frame, frame),
			"busy                         2.>\n");
	columns = 80;
	for (rows = 1; rows < 12; rows++)
		assert_in_range(count(render_json(print_frame, frame), "\n"), 1,
				rows);
	json_decref(frame);
}

static void top_survives_a_new_coordinator(void **state)
{
	json_t *frame = busy_frame("{'requests': 5000, 'hops': 9000}");

	rows = 24;
	assert_contains(render_json(print_frame, frame), "15.0/s, 3.00 hops");
	json_decref(frame);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_tree_is_drawn_with_its_helpers),
		cmocka_unit_test(a_graph_keeps_a_helpers_two_positions_apart),
		cmocka_unit_test(impossible_depths_still_draw),
		cmocka_unit_test(a_route_says_where_it_leaves_the_links),
		cmocka_unit_test(nodes_line_up),
		cmocka_unit_test(a_topology_has_every_node_and_link),
		cmocka_unit_test(only_the_circuit_that_is_down_is_named),
		cmocka_unit_test(status_tells_of_gain_orders_and_problems),
		cmocka_unit_test(only_addresses_reach_a_picture),
		cmocka_unit_test(flows_name_their_ways_fastest_first),
		cmocka_unit_test(top_shows_the_last_interval),
		cmocka_unit_test(top_survives_a_new_coordinator),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
