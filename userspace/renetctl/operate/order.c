// SPDX-License-Identifier: GPL-2.0
#include "renetctl/operate/order.h"

#include <errno.h>
#include <netdb.h>
#include <poll.h>
#include <string.h>

#include "common/clock.h"
#include "renetctl/cli/answer.h"

#define DEFAULT_WAIT 120
#define LONGEST_WAIT 86400
#define POLL_TIME 100

/* Asking renetd anything tells which family it serves. */
static int learn_family(struct cli *cli, struct error *err)
{
	json_t *status = NULL;
	int ret = cli->family ? 0 :
				ask(cli, ask_query("status"), ASK_LOCAL_TIMEOUT,
				    &status, err);

	json_decref(status);
	return ret;
}

int order_explain(int ret, struct error *err)
{
	if (ret == -EREMOTE && strstr(err->text, "does not know this query"))
		return error_set(
			err, EOPNOTSUPP,
			"the coordinator runs a release that is too old for this command; upgrade it first");
	return ret;
}

int order_host(struct cli *cli, const char *text, struct addr *a,
	       struct error *err)
{
	struct addrinfo hints = { .ai_socktype = SOCK_STREAM }, *found;
	int ret;

	if (!addr_parse(text, a, err))
		return family_agree(&cli->family, *a, err);
	/* The resolver would take 7 for 0.0.0.7. */
	if (!text[strspn(text, "0123456789.")] || strchr(text, ':'))
		return -EINVAL;
	ret = learn_family(cli, err);
	if (ret)
		return ret;
	hints.ai_family = cli->family;
	ret = getaddrinfo(text, NULL, &hints, &found);
	if (ret)
		return error_set(err, ENOENT,
				 "cannot find the IPv%d address of \"%s\": %s",
				 family_version(cli->family), text,
				 gai_strerror(ret));
	*a = addr_from_sockaddr(found->ai_addr);
	freeaddrinfo(found);
	return 0;
}

int order_deadline(const struct cli *cli, long long *deadline,
		   struct error *err)
{
	unsigned int seconds = DEFAULT_WAIT;
	int ret = cli_number(cli, "wait", 0, LONGEST_WAIT, &seconds, err);

	*deadline = seconds ? clock_ms(CLOCK_MONOTONIC) + 1000LL * seconds : 0;
	return ret;
}

int order_give(struct cli *cli, json_t *query, struct answers *stream,
	       json_t **orders, struct error *err)
{
	long long deadline = clock_ms(CLOCK_MONOTONIC) + ASK_NETWORK_TIMEOUT;
	struct answers a;
	json_t *answer;
	int ret;

	/* A coordinator that has just started is still gathering the old orders. */
	while (clock_ms(CLOCK_MONOTONIC) < deadline) {
		ret = ask_start(cli, json_incref(query), &a, err);
		ret = ret ?: ask_next(&a, ASK_NETWORK_TIMEOUT, &answer, err);
		if (ret) {
			ask_end(&a);
			return order_explain(ret, err);
		}
		*orders = json_incref(json_object_get(answer, "orders"));
		json_decref(answer);
		if (*orders && stream)
			*stream = a;
		else
			ask_end(&a);
		if (*orders)
			return 0;
		poll(NULL, 0, POLL_TIME);
	}
	return error_set(err, ETIMEDOUT,
			 "the coordinator keeps starting; see its log");
}

static bool is_same(const json_t *a, const json_t *b)
{
	static const char *const keys[] = { "a", "b", "host", "port", "name" };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		if (strcmp(member_text(a, keys[i]), member_text(b, keys[i])) !=
		    0)
			return false;
	}
	return true;
}

/* Returns how many are not ready, or -ENOENT. */
static int refresh(json_t *orders, const json_t *listed)
{
	json_t *order, *fresh = NULL;
	int waiting = 0;
	size_t i, j;

	json_array_foreach(orders, i, order) {
		json_array_foreach(listed, j, fresh) {
			if (is_same(order, fresh))
				break;
		}
		if (j == json_array_size(listed))
			return -ENOENT;
		waiting += !member_true(fresh, "ready");
		json_array_set(orders, i, fresh);
	}
	return waiting;
}

/* The coordinator may restart meanwhile, so a failure to ask is no end. */
int order_await(struct cli *cli, const char *section, json_t *orders,
		long long deadline, struct error *err)
{
	json_t *book;

	while (deadline) {
		if (!ask(cli, ask_query("orders"), ASK_LOCAL_TIMEOUT, &book,
			 err)) {
			int waiting =
				refresh(orders, json_object_get(book, section));

			json_decref(book);
			if (waiting < 0)
				return error_set(
					err, ENOENT,
					"it ended before it had taken effect");
			if (!waiting)
				break;
			error_set(
				err, ETIMEDOUT,
				"see \"renetctl history\" and \"renetctl doctor\"");
		}
		if (clock_ms(CLOCK_MONOTONIC) >= deadline)
			return -ETIMEDOUT;
		poll(NULL, 0, POLL_TIME);
	}
	return 0;
}

void order_withdraw(struct cli *cli, const char *name, const json_t *query)
{
	static const char *const keys[] = { "a", "b", "name" };
	json_t *opposite = ask_query(name), *orders = NULL;
	struct error ignored;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		if (json_object_get(query, keys[i]))
			json_object_set(opposite, keys[i],
					json_object_get(query, keys[i]));
	}
	if (!order_give(cli, opposite, NULL, &orders, &ignored))
		json_decref(orders);
	json_decref(opposite);
}
