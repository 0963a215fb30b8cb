// SPDX-License-Identifier: GPL-2.0
/* The status object in Prometheus's text format. */
#include "common/series.h"
#include "renetd/metrics/metrics.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const struct series host_series[] = {
	{ "degree", "degree", "The most links that a host may have." }, { 0 }
};

static const struct series table_series[] = {
	{ "entries", "table_entries", "Entries in this host's table." },
	{ "links", "table_links", "Links of this host." },
	{ "links_up", "table_links_up", "Links of this host that are up." },
	{ "generation", "table_changes_total",
	  "Batches applied to the table." },
	{ 0 }
};

static const struct series link_series[] = {
	{ "rate", "link_rate_bits_per_second", "The rate of a circuit." },
	{ "load", "link_load_bits_per_second",
	  "What this host has lately been sending over it." },
	{ "bytes", "link_sent_bytes_total",
	  "Bytes of the packets sent over it." },
	{ 0 }
};

/* Of a link's "health". Its value times @scale is in the metric's unit. */
static const struct {
	struct series series;
	double scale;
} health_series[] = {
	{ { "goodput", "link_delivered_bits_per_second",
	    "What the neighbour has lately been receiving of it." },
	  1 },
	{ { "delivered", "link_delivered_bytes_total",
	    "Bytes of the packets that the neighbour has received." },
	  1 },
	{ { "loss", "link_loss_ratio",
	    "The share of its packets that are lost." },
	  1 },
	{ { "rtt_us", "link_round_trip_seconds",
	    "Its shortest recent round trip." },
	  1e-6 },
	{ { "real_rate", "link_real_rate_bits_per_second",
	    "What it carried when it was last full." },
	  1 },
	{ { "mtu", "link_mtu_bytes", "The largest packet that comes through." },
	  1 },
};

/* Each is divided by the number of requests. */
static const struct series mean_series[] = {
	{ "hops", "network_route_length",
	  "Mean hops of a request since this coordinator started." },
	{ "fixed_network", "network_fixed_ratio",
	  "Share of those requests that ended on the fixed network." },
	{ 0 }
};

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

/* @special is backslash, and in a label's value also the quote. */
static void put_escaped(struct evbuffer *out, const char *text,
			const char *special)
{
	for (; *text; text++) {
		if (*text == '\n' || strchr(special, *text))
			evbuffer_add(out, "\\", 1);
		evbuffer_add(out, *text == '\n' ? "n" : text, 1);
	}
}

static void put_header(struct evbuffer *out, const char *name, const char *help)
{
	bool counter = !strcmp(strrchr(name, '_') ?: "", "_total");

	evbuffer_add_printf(out, "# HELP renet_%s ", name);
	put_escaped(out, help, "\\");
	evbuffer_add_printf(out, "\n# TYPE renet_%s %s\n", name,
			    counter ? "counter" : "gauge");
}

static void put_real(struct evbuffer *out, const char *name, const char *help,
		     double value)
{
	put_header(out, name, help);
	evbuffer_add_printf(out, "renet_%s %.9g\n", name, value);
}

static void put_integer(struct evbuffer *out, const char *name,
			const char *help, const json_t *value)
{
	if (!json_is_integer(value))
		return;
	put_header(out, name, help);
	evbuffer_add_printf(out, "renet_%s %llu\n", name,
			    (unsigned long long)json_integer_value(value));
}

static void put_series(struct evbuffer *out, const struct series *s,
		       const json_t *object)
{
	for (; s->key; s++)
		put_integer(out, s->name, s->help,
			    json_object_get(object, s->key));
}

static void put_counters(struct evbuffer *out, const char *group,
			 const json_t *counters)
{
	const json_t *counter;
	char name[128];
	size_t i;

	json_array_foreach(counters, i, counter) {
		snprintf(name, sizeof(name), "%s_%.96s_total", group,
			 text_of(counter, "name"));
		for (char *c = name; *c; c++) {
			if (!isalnum((unsigned char)*c))
				*c = '_';
		}
		put_integer(out, name, text_of(counter, "help"),
			    json_object_get(counter, "value"));
	}
}

static void put_info(struct evbuffer *out, const json_t *status)
{
	static const char *const labels[] = { "version", "network", "address",
					      "policy", "links" };

	put_header(out, "info", "This host's version and settings.");
	evbuffer_add_printf(out, "renet_info");
	for (size_t i = 0; i < ARRAY_SIZE(labels); i++) {
		evbuffer_add_printf(out, "%c%s=\"", i ? ',' : '{', labels[i]);
		put_escaped(out, text_of(status, labels[i]), "\\\"");
		evbuffer_add(out, "\"", 1);
	}
	evbuffer_add_printf(out, "} 1\n");
}

static void put_entropy(struct evbuffer *out, json_t *entropy)
{
	const char *key;
	json_t *bits;

	put_header(out, "network_entropy", "Entropy of the demand, in bits.");
	json_object_foreach(entropy, key, bits)
		evbuffer_add_printf(out,
				    "renet_network_entropy{of=\"%s\"} %.9g\n",
				    key, json_number_value(bits));
}

static void put_label(struct evbuffer *out, const char *name, const char *value)
{
	evbuffer_add_printf(out, "%s=\"", name);
	put_escaped(out, value, "\\\"");
	evbuffer_add_printf(out, "\",");
}

/* Ends the labels with those that name a link or a way. */
static void put_lane(struct evbuffer *out, const json_t *object,
		     const char *key)
{
	put_label(out, "neighbour",
		  *text_of(object, "neighbour") ? text_of(object, "neighbour") :
						  "fixed");
	evbuffer_add_printf(out, "lane=\"%lld\"} %lld\n",
			    json_integer_value(json_object_get(object, "lane")),
			    json_integer_value(json_object_get(object, key)));
}

static void put_links(struct evbuffer *out, const json_t *links)
{
	const json_t *link;
	size_t i;

	for (const struct series *s = link_series; s->key; s++) {
		put_header(out, s->name, s->help);
		json_array_foreach(links, i, link) {
			if (!json_object_get(link, s->key))
				continue;
			evbuffer_add_printf(out, "renet_%s{", s->name);
			put_lane(out, link, s->key);
		}
	}
}

/* Leaves the braces open. */
static void begin_link(struct evbuffer *out, const char *name,
		       const json_t *link)
{
	evbuffer_add_printf(out, "renet_%s{", name);
	put_label(out, "port", text_of(link, "device"));
	put_label(out, "neighbour", text_of(link, "neighbour"));
	evbuffer_add_printf(out, "lane=\"%lld\"",
			    json_integer_value(json_object_get(link, "lane")));
}

static void put_health(struct evbuffer *out, const json_t *links)
{
	const json_t *link;
	size_t i;

	for (size_t k = 0; k < ARRAY_SIZE(health_series); k++) {
		const struct series *s = &health_series[k].series;

		put_header(out, s->name, s->help);
		json_array_foreach(links, i, link) {
			const json_t *value =
				json_object_get(json_object_get(link, "health"),
						s->key);

			if (!json_is_number(value))
				continue;
			begin_link(out, s->name, link);
			evbuffer_add_printf(out, "} %.15g\n",
					    json_number_value(value) *
						    health_series[k].scale);
		}
	}
}

static void put_states(struct evbuffer *out, const json_t *links)
{
	const json_t *link;
	size_t i;

	put_header(out, "link_up", "1 while the link answers probes.");
	json_array_foreach(links, i, link) {
		begin_link(out, "link_up", link);
		evbuffer_add_printf(out, "} %d\n",
				    json_is_true(json_object_get(link, "up")));
	}
	put_header(out, "link_fault",
		   "1 for a link that traffic is kept off, with the reason.");
	json_array_foreach(links, i, link) {
		const char *fault =
			text_of(json_object_get(link, "health"), "fault");

		if (!*fault)
			continue;
		begin_link(out, "link_fault", link);
		evbuffer_add_printf(out, ",fault=\"%s\"} 1\n", fault);
	}
}

static void put_entry_ways(struct evbuffer *out, const json_t *entry)
{
	static const char *const labels[] = { "kind", "owner", "first",
					      "last" };
	const json_t *way;
	size_t i;

	json_array_foreach(json_object_get(entry, "ways"), i, way) {
		evbuffer_add_printf(out, "renet_way_weight{");
		for (size_t k = 0; k < ARRAY_SIZE(labels); k++)
			put_label(out, labels[k], text_of(entry, labels[k]));
		put_lane(out, way, "weight");
	}
}

static void put_ways(struct evbuffer *out, const json_t *entries)
{
	const json_t *entry;
	size_t i;

	put_header(out, "way_weight", "The weight of one of an entry's ways.");
	json_array_foreach(entries, i, entry)
		put_entry_ways(out, entry);
}

static double number_of(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

static void put_delivery(struct evbuffer *out, const json_t *delivery)
{
	if (number_of(delivery, "gain"))
		put_real(
			out, "network_gain",
			"What was delivered in the last second, over an estimate for the fixed network alone.",
			number_of(delivery, "gain"));
}

static void put_bad_ports(struct evbuffer *out, const json_t *ports)
{
	const json_t *port;
	size_t i;

	put_header(out, "network_bad_port",
		   "1 for a port that circuits are kept off, with the reason.");
	json_array_foreach(ports, i, port) {
		evbuffer_add_printf(out, "renet_network_bad_port{");
		put_label(out, "host", text_of(port, "host"));
		put_label(out, "port", text_of(port, "device"));
		put_label(out, "label", text_of(port, "port"));
		evbuffer_add_printf(out, "fault=\"%s\"} 1\n",
				    text_of(port, "fault"));
	}
}

static void put_orders(struct evbuffer *out, const json_t *orders)
{
	static const struct series kinds[] = {
		{ "pins", "network_pins", "Pairs of hosts that are pinned." },
		{ "drains", "network_drains", "Ports that are drained." },
		{ "reservations", "network_reservations",
		  "Reservations in force." },
	};

	for (size_t i = 0; orders && i < ARRAY_SIZE(kinds); i++)
		put_real(out, kinds[i].name, kinds[i].help,
			 (double)json_array_size(
				 json_object_get(orders, kinds[i].key)));
}

static void put_network(struct evbuffer *out, const json_t *network)
{
	double requests = number_of(network, "requests");

	put_series(out, network_series, network);
	for (const struct series *s = mean_series; s->key && requests > 0; s++)
		put_real(out, s->name, s->help,
			 number_of(network, s->key) / requests);
	put_delivery(out, json_object_get(network, "delivery"));
	put_bad_ports(out, json_object_get(network, "bad_ports"));
	put_orders(out, json_object_get(network, "orders"));
	put_entropy(out, json_object_get(network, "entropy"));
	put_counters(out, "coordinator", json_object_get(network, "counters"));
}

void metrics_render(struct evbuffer *out, const json_t *status)
{
	const json_t *network = json_object_get(status, "coordinator");
	const json_t *table = json_object_get(status, "circuit_table");

	put_info(out, status);
	put_real(out, "joined", "1 while this host is a member.",
		 !strcmp(text_of(status, "state"), "joined"));
	put_real(out, "coordinating", "1 while this host is the coordinator.",
		 json_is_object(network));
	put_series(out, host_series, status);
	put_series(out, table_series, json_object_get(status, "table"));
	put_counters(out, "kernel", json_object_get(status, "kernel"));
	put_counters(out, "agent", json_object_get(status, "counters"));
	if (json_is_object(table)) {
		put_links(out, json_object_get(table, "links"));
		put_health(out, json_object_get(table, "links"));
		put_states(out, json_object_get(table, "links"));
		put_ways(out, json_object_get(table, "entries"));
	}
	if (json_is_object(network))
		put_network(out, network);
}
