// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

#include "renetd/metrics/metrics.h"
#include "sample.h"

#define GET "GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n"

static const char status_text[] =
	"{\"version\": \"a\\\"b\\\\c\\nd\", \"state\": \"joined\","
	" \"table\": {\"links\": 3},"
	" \"circuit_table\": {\"links\": [{\"neighbour\": \"::2\", \"device\": \"p\\\"0\", \"lane\": 1, \"health\":"
	"   {\"fault\": \"lossy\", \"loss\": 0.025, \"rtt_us\": 140, \"real_rate\": null, \"mtu\": 1400}}]},"
	" \"kernel\": [{\"name\": \"a-b\", \"value\": 9007199254740993,"
	"               \"help\": \"One\\nline.\"}],"
	" \"coordinator\": {\"requests\": 8, \"hops\": 20, \"fixed_network\": 2,"
	"                   \"link_changes\": 5, \"entropy\": {\"src\": 1.5}}}";

static struct event_base *base;
static struct metrics *metrics;
static struct addr loopback;
static uint16_t port;
static char reply[16384];

static json_t *status(void *arg)
{
	return json_loads(status_text, 0, NULL);
}

static int set_up(void **state)
{
	struct error err;

	base = event_base_new();
	addr_parse("127.0.0.1", &loopback, &err);
	for (port = 19747; port < 19847; port++) {
		if (!metrics_open(base, loopback, port, status, NULL, &metrics,
				  &err))
			return 0;
	}
	return -1;
}

static int tear_down(void **state)
{
	metrics_close(metrics);
	event_base_free(base);
	return 0;
}

static int client(const char *request)
{
	struct sockaddr_storage ss;
	socklen_t length = addr_to_sockaddr(loopback, port, &ss);
	int fd = socket(AF_INET, SOCK_STREAM, 0);

	assert_int_equal(connect(fd, (struct sockaddr *)&ss, length), 0);
	assert_int_equal(write(fd, request, strlen(request)), strlen(request));
	event_base_loop(base, EVLOOP_NONBLOCK);
	return fd;
}

/* Runs the server until it hangs up. The client keeps sending @drip. */
static const char *read_reply(int fd, const char *drip)
{
	const struct timeval step = { .tv_usec = 10000 };
	time_t deadline = time(NULL) + 60;
	size_t used = 0;
	ssize_t got;

	do {
		assert_true(time(NULL) < deadline);
		send(fd, drip, strlen(drip), 0);
		event_base_loopexit(base, &step);
		event_base_dispatch(base);
		got = recv(fd, reply + used, sizeof(reply) - used - 1,
			   MSG_DONTWAIT);
		used += MAX(got, 0);
	} while (got > 0 || (got && errno == EAGAIN));
	reply[used] = '\0';
	close(fd);
	return reply;
}

static void a_scrape_renders_the_status(void **state)
{
	assert_contains(read_reply(client(GET), ""), " 200 OK");
	assert_contains(reply, "\nrenet_joined 1\n");
	assert_contains(reply, "gauge\nrenet_table_links 3\n");
	assert_contains(reply, "\nrenet_network_route_length 2.5\n");
	assert_contains(reply, "\nrenet_network_fixed_ratio 0.25\n");
	assert_contains(reply, "counter\nrenet_network_link_changes_total 5\n");
	assert_contains(reply, "\nrenet_network_entropy{of=\"src\"} 1.5\n");
	assert_contains(reply, "\nrenet_kernel_a_b_total 9007199254740993\n");
	assert_contains(reply, "_total One\\nline.\n");
	assert_contains(reply, "{version=\"a\\\"b\\\\c\\nd\",");
}

#define LINK "{port=\"p\\\"0\",neighbour=\"::2\",lane=\"1\""

static void a_bad_link_is_told_with_its_port(void **state)
{
	read_reply(client(GET), "");
	assert_contains(reply, "\nrenet_link_loss_ratio" LINK "} 0.025\n");
	assert_contains(reply,
			"\nrenet_link_round_trip_seconds" LINK "} 0.00014\n");
	assert_contains(reply, "\nrenet_link_mtu_bytes" LINK "} 1400\n");
	assert_contains(reply, "\nrenet_link_up" LINK "} 0\n");
	assert_contains(reply,
			"\nrenet_link_fault" LINK ",fault=\"lossy\"} 1\n");
	assert_null(strstr(reply, "\nrenet_link_real_rate"));
}

static void other_requests_are_refused(void **state)
{
	char large[20000] = "GET /metrics HTTP/1.1\r\nX: ";

	assert_contains(read_reply(client("GET / HTTP/1.0\r\n\r\n"), ""),
			" 404 ");
	assert_contains(read_reply(client("DELETE /metrics HTTP/1.0\r\n\r\n"),
				   ""),
			" 501 ");
	memset(large + strlen(large), 'x', 10000);
	assert_null(strstr(read_reply(client(large), ""), " 200 "));
}

static void idle_clients_are_shed_and_block_no_scrape(void **state)
{
	unsigned int open = 0;
	int fds[100];
	char byte;

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		fds[i] = client("");
	assert_contains(read_reply(client(GET), ""), " 200 OK");
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++) {
		open += recv(fds[i], &byte, 1, MSG_DONTWAIT) < 0;
		close(fds[i]);
	}
	assert_in_range(open, 0, 16);
}

/* A minute of this drip is less than the largest request. */
static void a_slow_client_meets_the_deadline(void **state)
{
	assert_string_equal(read_reply(client("GET /"), "x"), "");
}

static void a_port_in_use_is_an_error(void **state)
{
	struct metrics *second;
	struct error err;

	assert_int_equal(metrics_open(base, loopback, port, status, NULL,
				      &second, &err),
			 -EADDRINUSE);
	assert_contains(err.text, "127.0.0.1");
}

static void every_way_of_a_large_table_has_its_series(void **state)
{
	json_t *all = status(NULL), *entries = json_array();
	struct evbuffer *out = evbuffer_new();

	for (int i = 1; i <= 1000; i++)
		json_array_append_new(entries,
				      json_pack("{ss s[{si}]}", "kind", "any",
						"ways", "weight", i));
	json_object_set_new(json_object_get(all, "circuit_table"), "entries",
			    entries);
	metrics_render(out, all);
	evbuffer_add(out, "", 1);
	assert_contains((char *)evbuffer_pullup(out, -1), "} 1000\n");
	evbuffer_free(out);
	json_decref(all);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_scrape_renders_the_status),
		cmocka_unit_test(a_bad_link_is_told_with_its_port),
		cmocka_unit_test(every_way_of_a_large_table_has_its_series),
		cmocka_unit_test(other_requests_are_refused),
		cmocka_unit_test(a_slow_client_meets_the_deadline),
		cmocka_unit_test(idle_clients_are_shed_and_block_no_scrape),
		cmocka_unit_test(a_port_in_use_is_an_error),
	};

	signal(SIGPIPE, SIG_IGN);
	return cmocka_run_group_tests_name("metrics", tests, set_up, tear_down);
}
