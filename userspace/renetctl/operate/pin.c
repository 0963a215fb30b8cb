// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/operate/order.h"

/* NULL if it fails. */
static json_t *pair_query(struct cli *cli, const char *name, struct error *err)
{
	struct addr a, b;

	if (order_host(cli, cli->argv[0], &a, err) ||
	    order_host(cli, cli->argv[1], &b, err))
		return NULL;
	return json_pack("{ss,ss,ss}", "query", name, "a", addr_text(a).s, "b",
			 addr_text(b).s);
}

/* A host of an earlier release tells only its ports' labels. */
static const char *device_or_label(const json_t *ports, const char *device,
				   const char *label)
{
	return json_string_value(json_object_get(ports, device)) ?:
		       member_text(ports, label);
}

static void print_pin(const json_t *pin)
{
	long long circuits = member_int(pin, "circuits");
	const json_t *ports;
	size_t i;

	if (!member_true(pin, "exclusive")) {
		printf("pinned %s and %s with %lld circuit%s\n",
		       member_address(pin, "a").s, member_address(pin, "b").s,
		       circuits, plural(circuits));
		return;
	}
	json_array_foreach(json_object_get(pin, "ports"), i, ports)
		printf("%s %s <-> %s %s\n", member_address(pin, "a").s,
		       device_or_label(ports, "a_device", "a"),
		       member_address(pin, "b").s,
		       device_or_label(ports, "b_device", "b"));
}

static int await_pin(struct cli *cli, const json_t *query, json_t *pins,
		     long long deadline, struct error *err)
{
	bool stood = member_true(json_array_get(pins, 0), "stood");
	struct error why;
	int ret = order_await(cli, "pins", pins, deadline, &why);

	if (ret == -ETIMEDOUT && !stood)
		order_withdraw(cli, "unpin", query);
	if (ret)
		return error_set(err, -ret,
				 "the circuits did not come up%s: %s",
				 stood ? "" : ", so nothing is pinned",
				 why.text);
	if (cli->json)
		output_json(json_incref(json_array_get(pins, 0)));
	else
		print_pin(json_array_get(pins, 0));
	return 0;
}

static int run_pin(struct cli *cli, struct error *err)
{
	json_t *query, *pins = NULL;
	unsigned int circuits = 1;
	long long deadline;
	int ret;

	if (cli_number(cli, "circuits", 1, RENET_MAX_WAYS - 1, &circuits,
		       err) ||
	    order_deadline(cli, &deadline, err))
		return -EINVAL;
	query = pair_query(cli, "pin", err);
	if (!query)
		return -EINVAL;
	json_object_set_new(query, "circuits", json_integer(circuits));
	json_object_set_new(query, "exclusive",
			    json_boolean(cli_flag(cli, "exclusive")));
	ret = order_give(cli, query, NULL, &pins, err);
	ret = ret ?: await_pin(cli, query, pins, deadline, err);
	json_decref(pins);
	json_decref(query);
	return ret;
}

static int run_unpin(struct cli *cli, struct error *err)
{
	json_t *query = pair_query(cli, "unpin", err), *pins = NULL;
	int ret = query ? order_give(cli, query, NULL, &pins, err) : -EINVAL;

	if (!ret && cli->json)
		output_json(json_incref(json_array_get(pins, 0)));
	json_decref(pins);
	json_decref(query);
	return ret;
}

static const struct flag flags[] = {
	{ "circuits", "N", "how many to hold [1]" },
	{ "exclusive", NULL, "keep ReNet off them, and print their devices" },
	WAIT_FLAG,
	{ 0 },
};

const struct command pin_command = {
	.name = "pin",
	.summary = "hold circuits between two hosts",
	.operands = "A B",
	.help = "Hold circuits between the hosts A and B, whatever the policy would do,\n"
		"and return once they are up. With --exclusive, ReNet sends nothing on\n"
		"them, so that a job can give their devices addresses and run RDMA.",
	.flags = flags,
	.min_operands = 2,
	.max_operands = 2,
	.run = run_pin,
};

const struct command unpin_command = {
	.name = "unpin",
	.summary = "give those circuits back to the policy",
	.operands = "A B",
	.help = "End the pin between the hosts A and B.",
	.min_operands = 2,
	.max_operands = 2,
	.run = run_unpin,
};
