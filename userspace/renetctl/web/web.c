// SPDX-License-Identifier: GPL-2.0
/* Serves the live view. Each path begins with the token, and only reads. */
#include <errno.h>
#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/http.h>
#include <event2/keyvalq_struct.h>
#include <event2/listener.h>
#include <fcntl.h>
#include <openssl/crypto.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "common/status.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/feed.h"
#include "renetctl/cli/output.h"
#include "renetctl/web/files.h"

#define USUAL_PORT 8474
#define TOKEN_BYTES 16
#define MAX_REQUEST 8192
#define CLIENT_SECONDS 30
#define HTTP_FORBIDDEN 403

struct web {
	struct cli *cli;
	char root[2 * TOKEN_BYTES + sizeof("//")];
};

static void reply(struct evhttp_request *request, int code, const char *type,
		  const char *text)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);

	evhttp_add_header(headers, "Content-Type", type);
	evhttp_add_header(headers, "Cache-Control", "no-store");
	evhttp_add_header(headers, "Referrer-Policy", "no-referrer");
	evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
	evhttp_add_header(
		headers, "Content-Security-Policy",
		"default-src 'self'; img-src data:; form-action 'none'; frame-ancestors 'none'");
	evbuffer_add(evhttp_request_get_output_buffer(request), text,
		     strlen(text));
	evhttp_send_reply(request, code, NULL, NULL);
}

/* Another name would be a site that has pointed its own at this host. */
static bool host_is_loopback(struct evhttp_request *request)
{
	static const char *const names[] = { "127.0.0.1", "localhost",
					     "[::1]" };
	const char *host =
		evhttp_find_header(evhttp_request_get_input_headers(request),
				   "Host");

	for (size_t i = 0; host && i < ARRAY_SIZE(names); i++) {
		size_t size = strlen(names[i]);
		const char *port;

		if (strncasecmp(host, names[i], size) != 0)
			continue;
		port = host + size;
		if (!*port ||
		    (*port == ':' && !port[1 + strspn(port + 1, "0123456789")]))
			return true;
	}
	return false;
}

static json_t *make_query(const char *name, const struct evhttp_uri *uri)
{
	static const char *const fields[] = { "owner", "src", "dst", "after" };
	json_t *query = ask_query(name);
	struct evkeyvalq given;

	evhttp_parse_query_str(evhttp_uri_get_query(uri) ?: "", &given);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		const char *value = evhttp_find_header(&given, fields[i]);

		if (value)
			json_object_set_new(query, fields[i],
					    status_text(value));
	}
	evhttp_clear_headers(&given);
	return query;
}

static void pass_on(struct web *w, struct evhttp_request *request,
		    json_t *query)
{
	struct error err;
	json_t *answer;
	int ret = ask(w->cli, query, ASK_LOCAL_TIMEOUT, &answer, &err);
	char *text;

	if (ret)
		answer = status_error(err.text);
	text = xcheck(json_dumps(answer, JSON_COMPACT));
	reply(request, ret ? HTTP_SERVUNAVAIL : HTTP_OK, "application/json",
	      text);
	free(text);
	json_decref(answer);
}

static void serve(struct evhttp_request *request, void *arg)
{
	const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(request);
	const char *path = evhttp_uri_get_path(uri) ?: "";
	const struct web_file *file;
	struct web *w = arg;
	size_t size = strlen(w->root);

	if (!host_is_loopback(request) || strlen(path) < size ||
	    CRYPTO_memcmp(path, w->root, size)) {
		reply(request, HTTP_FORBIDDEN, "text/plain",
		      "Open the whole URL that \"renetctl web\" printed.\n");
		return;
	}
	path += size;
	file = web_file(path);
	if (file)
		reply(request, HTTP_OK, file->type, file->text);
	else if (!strcmp(path, "traffic") || !strcmp(path, "tree") ||
		 !strcmp(path, "route"))
		pass_on(w, request, make_query(path, uri));
	else
		reply(request, HTTP_NOTFOUND, "text/plain", "No such page.\n");
}

static int make_token(struct web *w, struct error *err)
{
	uint8_t token[TOKEN_BYTES];

	if (getrandom(token, sizeof(token), 0) != sizeof(token))
		return error_set(err, errno, "cannot make a token: %s",
				 strerror(errno));
	w->root[0] = '/';
	for (size_t i = 0; i < sizeof(token); i++)
		snprintf(&w->root[1 + 2 * i], sizeof("00/"), "%02x/", token[i]);
	return 0;
}

/* evhttp's own binding finds no 127.0.0.1 where that is the only IPv4 address. */
static int listen_on(struct event_base *base, struct evhttp *http,
		     unsigned int *port, struct error *err)
{
	const unsigned int options = LEV_OPT_CLOSE_ON_FREE |
				     LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE;
	struct sockaddr_in address = { .sin_family = AF_INET,
				       .sin_port = htons(*port),
				       .sin_addr = { htonl(INADDR_LOOPBACK) } };
	socklen_t size = sizeof(address);
	struct evconnlistener *listener;

	listener = evconnlistener_new_bind(base, NULL, NULL, options, -1,
					   (struct sockaddr *)&address,
					   (int)size);
	if (!listener)
		return error_set(err, errno,
				 "cannot listen on port %u of 127.0.0.1: %s; %s",
				 *port, strerror(errno),
				 errno == EADDRNOTAVAIL ?
					 "bring up the loopback device" :
					 "choose another with --port");
	xcheck(evhttp_bind_listener(http, listener));
	getsockname(evconnlistener_get_fd(listener),
		    (struct sockaddr *)&address, &size);
	*port = ntohs(address.sin_port);
	return 0;
}

static int enter_namespace(const char *path, struct error *err)
{
	int ret = 0, fd;

	if (!path)
		return 0;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || setns(fd, CLONE_NEWNET))
		ret = error_set(err, errno,
				"cannot enter the network namespace %s: %s",
				path, strerror(errno));
	if (fd >= 0)
		close(fd);
	return ret;
}

/* The page says when renetd is away; this is for what will never mend. */
static int check_access(struct cli *cli, struct error *err)
{
	json_t *status;
	int ret =
		ask(cli, ask_query("status"), ASK_LOCAL_TIMEOUT, &status, err);

	json_decref(status);
	return ret == -EACCES || ret == -ENOTUNIQ ? ret : 0;
}

static void print_url(const struct web *w, unsigned int port)
{
	json_t *url = json_sprintf("http://127.0.0.1:%u%s", port, w->root);

	if (w->cli->json)
		output_json(json_pack("{sO}", "url", url));
	else
		puts(json_string_value(url));
	json_decref(url);
	fflush(stdout);
}

static void on_signal(evutil_socket_t fd, short what, void *base)
{
	event_base_loopbreak(base);
}

static void run_until_signal(struct event_base *base)
{
	int fd = feed_signals(0);

	signal(SIGPIPE, SIG_IGN);
	event_base_once(base, fd, EV_READ, on_signal, base, NULL);
	event_base_dispatch(base);
	close(fd);
}

static int run_web(struct cli *cli, struct error *err)
{
	struct event_base *base = xcheck(event_base_new());
	struct evhttp *http = xcheck(evhttp_new(base));
	unsigned int port = USUAL_PORT;
	struct web w = { .cli = cli };
	int ret;

	evhttp_set_allowed_methods(http, EVHTTP_REQ_GET);
	evhttp_set_max_headers_size(http, MAX_REQUEST);
	evhttp_set_max_body_size(http, 0);
	evhttp_set_timeout(http, CLIENT_SECONDS);
	evhttp_set_gencb(http, serve, &w);
	ret = cli_number(cli, "port", 0, UINT16_MAX, &port, err);
	ret = ret ?: make_token(&w, err);
	ret = ret ?: listen_on(base, http, &port, err);
	ret = ret ?: enter_namespace(cli_flag(cli, "netns"), err);
	ret = ret ?: check_access(cli, err);
	if (!ret) {
		print_url(&w, port);
		run_until_signal(base);
	}
	evhttp_free(http);
	event_base_free(base);
	return ret;
}

static const struct flag flags[] = {
	{ "port", "PORT", "on 127.0.0.1; 0 is any that is free (8474)" },
	{ "netns", "FILE", "watch the renetd of that network namespace" },
	{ 0 },
};

const struct command web_command = {
	.name = "web",
	.summary = "a live view for a browser",
	.help = "Serve a page that shows the links, the traffic and the routes as they\n"
		"change, and print its URL. It changes nothing, and listens on loopback;\n"
		"from elsewhere, use \"ssh -L 8474:127.0.0.1:8474\".",
	.flags = flags,
	.run = run_web,
};
