// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "common/rate.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/command.h"
#include "renetctl/cli/device.h"
#include "renetctl/cli/output.h"
#include "renetctl/commands/flows.h"

static int faster_first(const void *a, const void *b)
{
	const struct kernel_flow *x = a, *y = b;

	return (x->rate < y->rate) - (x->rate > y->rate);
}

static json_t *protocol_json(uint8_t number)
{
	switch (number) {
	case IPPROTO_TCP:
		return json_string("tcp");
	case IPPROTO_UDP:
		return json_string("udp");
	case IPPROTO_SCTP:
		return json_string("sctp");
	case IPPROTO_GRE:
		return json_string("gre");
	case IPPROTO_ESP:
		return json_string("esp");
	default:
		return json_sprintf("%u", number);
	}
}

/* The link may have left the table since the flow was listed. */
static json_t *device_json(const struct kernel_table *table,
			   const struct kernel_flow *f)
{
	unsigned int link =
		kernel_table_find_link(table, f->neighbour, f->lane);

	if (!f->on_link || link == RENET_FIXED || !table->links[link].ifindex)
		return json_null();
	return json_string(device_name(table->links[link].ifindex).s);
}

static json_t *flow_json(const struct kernel_flow *f,
			 const struct kernel_table *table, unsigned int key_len)
{
	bool relayed = f->on_link &&
		       !renet_key_eq(f->neighbour, addr_first(f->dst, key_len));

	return json_pack("{so, ss, si, ss, si, sI, sb, ss, ss?, si, so}",
			 "protocol", protocol_json(f->protocol), "src",
			 addr_text(f->src).s, "src_port", f->src_port, "dst",
			 addr_text(f->dst).s, "dst_port", f->dst_port, "rate",
			 1000 * (json_int_t)f->rate, "fills", f->fills, "way",
			 !f->on_link ? "fixed" :
			 relayed     ? "relayed" :
				       "direct",
			 "neighbour",
			 f->on_link ? key_text(f->dst.family, f->neighbour).s :
				      NULL,
			 "lane", f->lane, "device", device_json(table, f));
}

json_t *flows_json(struct kernel_flow *flows, unsigned int count,
		   const struct kernel_table *table, unsigned int key_len)
{
	json_t *list = json_array();

	if (count)
		qsort(flows, count, sizeof(*flows), faster_first);
	for (unsigned int i = 0; i < count; i++)
		json_array_append_new(list,
				      flow_json(&flows[i], table, key_len));
	return list;
}

struct end_text {
	char s[sizeof(struct addr_text) + sizeof("[]:65535")];
};

static struct end_text end_text(const json_t *flow, const char *address_key,
				const char *port_key)
{
	struct addr_text address = member_address(flow, address_key);
	unsigned short port = member_int(flow, port_key);
	struct end_text text;

	if (!port)
		snprintf(text.s, sizeof(text.s), "%s", address.s);
	else if (strchr(address.s, ':'))
		snprintf(text.s, sizeof(text.s), "[%s]:%hu", address.s, port);
	else
		snprintf(text.s, sizeof(text.s), "%s:%hu", address.s, port);
	return text;
}

static void print_way(FILE *out, const json_t *flow)
{
	const char *way = member_text(flow, "way");

	if (!strcmp(way, "fixed")) {
		fputs("fixed network", out);
		return;
	}
	fprintf(out, "%s %s lane %lld",
		strcmp(way, "relayed") ? "straight to" : "relayed by",
		member_address(flow, "neighbour").s, member_int(flow, "lane"));
	if (json_is_string(json_object_get(flow, "device")))
		fprintf(out, ", port %s", member_text(flow, "device"));
}

void render_flows(FILE *out, const json_t *flows)
{
	size_t i, src = strlen("SOURCE"), dst = strlen("DESTINATION");
	const json_t *f;

	json_array_foreach(flows, i, f) {
		src = MAX(src, strlen(end_text(f, "src", "src_port").s));
		dst = MAX(dst, strlen(end_text(f, "dst", "dst_port").s));
	}
	fprintf(out, "%sPROTO  %-*s  %-*s       RATE  FILLS  WAY%s\n",
		style(STYLE_BOLD), (int)src, "SOURCE", (int)dst, "DESTINATION",
		style(STYLE_PLAIN));
	json_array_foreach(flows, i, f) {
		fprintf(out, "%-5s  %-*s  %-*s  %9s  %-5s  ",
			member_text(f, "protocol"), (int)src,
			end_text(f, "src", "src_port").s, (int)dst,
			end_text(f, "dst", "dst_port").s,
			rate_text(member_real(f, "rate")).s,
			member_true(f, "fills") ? "yes" : "no");
		print_way(out, f);
		fputc('\n', out);
	}
}

static int run_flows(struct cli *cli, struct error *err)
{
	struct kernel_flow *flows = NULL;
	struct kernel_table table;
	unsigned int count = 0;
	json_t *list;
	int ret = cli_open(cli, err);

	ret = ret ?: kernel_flows(cli->kernel, &flows, &count, err);
	ret = ret ?: kernel_dump(cli->kernel, &table, err);
	if (!ret) {
		list = flows_json(flows, count, &table,
				  cli->status.config.key_len);
		if (cli->json)
			output_json(json_incref(list));
		else
			render_flows(stdout, list);
		json_decref(list);
		kernel_table_release(&table);
	}
	free(flows);
	return ret;
}

const struct command flows_command = {
	.name = "flows",
	.summary = "its large connections, and the way that each takes",
	.help = "List the large connections that this host sends on, the fastest first, each\n"
		"with its rate and its way. One that fills its way would go faster if the\n"
		"way allowed it.",
	.run = run_flows,
};
