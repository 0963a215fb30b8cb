// SPDX-License-Identifier: GPL-2.0
#include "renetctl/commands/show.h"

#include <errno.h>
#include <string.h>
#include <inttypes.h>

#include "common/rate.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/device.h"
#include "renetctl/cli/output.h"
#include "renetctl/commands/overview.h"

const char *show_state_name(enum renet_state state)
{
	switch (state) {
	case RENET_STATE_ACTIVE:
		return "active";
	case RENET_STATE_DRAINING:
		return "draining";
	case RENET_STATE_EXPIRED:
		return "expired";
	}
	return "unknown";
}

static json_t *devices_json(const unsigned int *list, unsigned int count)
{
	json_t *names = json_array();
	unsigned int i;

	for (i = 0; i < count; i++)
		json_array_append_new(names,
				      json_string(device_name(list[i]).s));
	return names;
}

static json_t *tunnel_json(const struct kernel_tunnel *t)
{
	if (!t->ifindex)
		return json_null();
	return json_pack("{s:s, s:s, s:i}", "device", device_name(t->ifindex).s,
			 "endpoint", addr_text(t->endpoint).s, "port", t->port);
}

json_t *show_json(const struct kernel_status *status)
{
	const struct kernel_config *c = &status->config;
	const struct {
		const char *key;
		uint64_t value;
	} numbers[] = {
		{ "generation", status->generation },
		{ "epoch", status->epoch },
		{ "entries", status->entries },
		{ "links", status->links },
		{ "links_up", status->links_up },
		{ "key_length", c->key_len },
		{ "max_links", c->max_links },
		{ "max_entries", c->max_entries },
		{ "escape_ttl", c->escape_ttl },
		{ "report_interval", c->report_interval },
		{ "report_rate", c->report_rate },
		{ "probe_interval", c->probe_interval },
		{ "probe_misses", c->probe_misses },
		{ "lease", c->lease },
		{ "control_port", c->control_port },
	};
	json_t *object = json_pack("{s:s, s:s, s:s}", "network",
				   prefix_text(c->prefix).s, "address",
				   addr_text(c->address).s, "state",
				   show_state_name(status->state));
	size_t i;

	for (i = 0; i < ARRAY_SIZE(numbers); i++)
		json_object_set_new(object, numbers[i].key,
				    json_integer((json_int_t)numbers[i].value));
	json_object_set_new(object, "ports",
			    devices_json(c->ports, c->port_count));
	json_object_set_new(object, "fixed_devices",
			    devices_json(c->fixed, c->fixed_count));
	json_object_set_new(object, "member_runs",
			    c->members_only ? json_integer(status->runs) :
					      json_null());
	json_object_set_new(object, "relay_rate",
			    c->relay_limited ?
				    json_integer(1000LL * c->relay_rate) :
				    json_null());
	json_object_set_new(object, "tunnel", tunnel_json(&c->tunnel));
	return object;
}

static void print_names(const char *field, const unsigned int *list,
			unsigned int count)
{
	char names[RENET_MAX_PORTS * IFNAMSIZ + 1];
	unsigned int i, used = 0;

	for (i = 0; i < count; i++)
		used += sprintf(names + used, " %s", device_name(list[i]).s);
	if (used)
		output_field(field, "%s", names + 1);
}

static void print_devices(const struct kernel_config *c)
{
	print_names("fixed", c->fixed, c->fixed_count);
	print_names("ports", c->ports, c->port_count);
	if (c->tunnel.ifindex)
		output_field("tunnel", "%s, endpoint %s, UDP port %u",
			     device_name(c->tunnel.ifindex).s,
			     addr_text(c->tunnel.endpoint).s, c->tunnel.port);
}

static void print_timers(const struct kernel_config *c)
{
	if (c->report_rate)
		output_field("reports", "every %u ms, at most %u a second",
			     c->report_interval, c->report_rate);
	else
		output_field("reports", "off");
	if (c->probe_interval)
		output_field("probes", "every %u ms, down after %u missed",
			     c->probe_interval, c->probe_misses);
	else
		output_field("probes", "off");
	if (c->lease)
		output_field("lease", "%u ms", c->lease);
}

static void print_module(const struct kernel_status *s)
{
	const struct kernel_config *c = &s->config;
	bool active = s->state == RENET_STATE_ACTIVE;

	printf("%snetwork: %s%s\n", style(STYLE_BOLD), prefix_text(c->prefix).s,
	       style(STYLE_PLAIN));
	output_field("address", "%s", addr_text(c->address).s);
	if (c->key_len != addr_bits(c->address.family))
		output_field("key length", "%u", c->key_len);
	output_field("state", "%s%s%s", style(active ? STYLE_GOOD : STYLE_WARN),
		     show_state_name(s->state), style(STYLE_PLAIN));
	output_field("links", "%u of %u, %u up", s->links, c->max_links,
		     s->links_up);
	output_field("entries", "%u of %u, generation %" PRIu64, s->entries,
		     c->max_entries, s->generation);
	if (c->members_only)
		output_field("steers", "members only, %u of %d runs", s->runs,
			     RENET_MAX_RUNS);
	print_devices(c);
	if (c->relay_limited)
		output_field("relays", "at most %s",
			     rate_text(1000.0 * c->relay_rate).s);
	output_field("escape", "at TTL %u", c->escape_ttl);
	print_timers(c);
}

void show_renetd(const json_t *status)
{
	const json_t *network = json_object_get(status, "coordinator");
	const char *state = member_text(status, "state");
	bool joined = !strcmp(state, "joined");

	printf("%srenetd:%s %s%s%s\n", style(STYLE_BOLD), style(STYLE_PLAIN),
	       style(joined ? STYLE_GOOD : STYLE_WARN), state,
	       style(STYLE_PLAIN));
	output_field("version", "%s", member_text(status, "version"));
	output_field("policy", "%s, degree %lld, %s links",
		     member_text(status, "policy"),
		     member_int(status, "degree"),
		     member_text(status, "links"));
	output_field("coordinator", "%s%s",
		     member_text(status, "coordinator_address"),
		     json_is_object(network) ? " (this host)" : "");
	if (json_is_object(network))
		output_field("members", "%lld, %lld connected",
			     member_int(network, "members"),
			     member_int(network, "connected"));
	if (json_is_string(json_object_get(status, "last_error")))
		output_field("last error", "%s",
			     member_text(status, "last_error"));
	overview_print(stdout, status);
}

/* Anyone may see the module's state, so renetd's is a bonus. */
static void show_network(struct cli *cli)
{
	json_t *status, *object;
	struct error why;
	int ret =
		ask(cli, ask_query("status"), ASK_LOCAL_TIMEOUT, &status, &why);

	if (!ret)
		overview_add(cli, status);
	if (cli->json) {
		object = show_json(&cli->status);
		json_object_set_new(object, "renetd", status ?: json_null());
		output_json(object);
		return;
	}
	print_module(&cli->status);
	putchar('\n');
	if (ret)
		printf("%srenetd:%s %s\n", style(STYLE_BOLD),
		       style(STYLE_PLAIN),
		       ret == -ESRCH ? "not running" : why.text);
	else
		show_renetd(status);
	json_decref(status);
}

static int show_family(struct cli *cli, int family, struct error *err)
{
	int ret;

	cli->family = family;
	ret = cli_open(cli, err);
	if (!ret)
		show_network(cli);
	return ret;
}

static int run_show(struct cli *cli, struct error *err)
{
	int ret = show_family(cli, cli->family, err);

	if (ret != -ENOTUNIQ || cli->json)
		return ret;
	ret = show_family(cli, AF_INET, err);
	putchar('\n');
	return ret ?: show_family(cli, AF_INET6, err);
}

const struct command show_command = {
	.name = "show",
	.summary = "the state of the module and of renetd",
	.help = "Show this host's settings, the size of its table and renetd's state.",
	.run = run_show,
};
