// SPDX-License-Identifier: GPL-2.0
/* One rank's file: protobuf messages, each after its length as a varint. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <et.pb-c.h>

#include "common/array.h"
#include "trace/chakra/chakra.h"

#define MAX_MESSAGE (16 << 20)
/* In microseconds: about thirty years. */
#define MAX_DURATION 1000000000000000ULL
#define NAME_KEPT 40

enum node_type {
	NODE_COMPUTE = 4,
	NODE_SEND,
	NODE_RECEIVE,
	NODE_COLLECTIVE,
};

/* By the attribute comm_type. */
static const enum collective_kind kinds[] = {
	COLLECTIVE_ALL_REDUCE,	   COLLECTIVE_REDUCE,
	COLLECTIVE_ALL_GATHER,	   COLLECTIVE_GATHER,
	COLLECTIVE_SCATTER,	   COLLECTIVE_BROADCAST,
	COLLECTIVE_ALL_TO_ALL,	   COLLECTIVE_REDUCE_SCATTER,
	COLLECTIVE_REDUCE_SCATTER, COLLECTIVE_BARRIER,
};

struct dependency {
	uint64_t id;
	uint32_t step;
	bool optional;
};

struct rank {
	struct chakra *chakra;
	struct loader *loader;
	struct input *input;
	uint32_t number;
	uint8_t *buffer;
	size_t buffer_size;

	struct ids *ids;
	uint32_t *ends; /* by the id's number: the step that ends the node */
	uint32_t end_room;
	struct dependency *dependencies;
	uint32_t nr_dependencies;
	uint32_t dependency_room;
};

static struct field field_of_data(ProtobufCBinaryData data)
{
	return (struct field){ data.len ? (const char *)data.data : "",
			       data.len };
}

static const Et__Attribute *find_attribute(const Et__Node *node,
					   const char *name)
{
	for (size_t i = 0; i < node->n_attr; i++)
		if (field_is(field_of_data(node->attr[i]->name), name))
			return node->attr[i];
	return NULL;
}

/* Leaves @value alone if there is none. */
static bool find_number(const Et__Node *node, const char *name, uint64_t *value)
{
	const Et__Attribute *a = find_attribute(node, name);

	if (!a)
		return false;
	if (a->has_text)
		return value_whole(field_of_data(a->text), value);
	if (a->has_real)
		*value = a->real >= 0 && a->real < 0x1p63 ? (uint64_t)a->real :
							    UINT64_MAX;
	else /* All but one of these are absent, and so zero. */
		*value = (uint64_t)(a->i32 | a->s32 | a->sf32 | a->i64 |
				    a->s64 | a->sf64) |
			 a->u32 | a->f32 | a->u64 | a->f64 | !!a->flag;
	return true;
}

static int refuse_node(struct rank *r, uint32_t step, const char *fault)
{
	char name[STEP_NAME_SIZE] = "";

	chakra_name_step(r->chakra, step, name);
	return error_set(r->loader->err, EINVAL, "%s %s", name, fault);
}

static int add_step(struct rank *r, const Et__Node *node)
{
	struct field name = field_of_data(node->name);
	struct chakra *c = r->chakra;
	int step = steps_add(r->loader, 0);
	struct id id;

	if (step < 0)
		return step;
	name.len = strnlen(name.text, MIN(name.len, NAME_KEPT));
	id = id_parse(name);
	c->origins = array_grow(c->origins, c->nr_origins, &c->origin_room,
				sizeof(*c->origins));
	c->origins[c->nr_origins++] =
		(struct node_origin){ node->id, r->number,
				      ids_add(c->names, &id) };
	return step;
}

/* As in ASTRA-sim, a rank computes one thing on its CPU and one on its GPU. */
static int add_work(struct rank *r, const Et__Node *node, uint32_t step)
{
	struct step *s = step_at(r->loader, step);
	uint64_t on_cpu = 0, operations = 0;

	if (node->duration_micros > MAX_DURATION)
		return refuse_node(r, step, "lasts more than 10^9 s");
	s->delay = node->duration_micros / 1e6;
	if (node->type != NODE_COMPUTE)
		return 0;
	find_number(node, "is_cpu_op", &on_cpu);
	find_number(node, "num_ops", &operations);
	if (node->duration_micros)
		s->processor = 2 * r->number + 1 + !!on_cpu;
	else
		r->chakra->untimed += operations > 0;
	return 0;
}

static int add_message(struct rank *r, const Et__Node *node, uint32_t step,
		       uint64_t bytes)
{
	bool sends = node->type == NODE_SEND;
	struct message m = { 0, r->number, r->number, step, sends };
	uint64_t peer = UINT64_MAX;
	char fault[96];

	if (!find_number(node, sends ? "comm_dst" : "comm_src", &peer) && sends)
		return refuse_node(r, step, "sends, but has no comm_dst");
	if (peer >= r->chakra->files.count && (sends || peer != UINT64_MAX)) {
		snprintf(fault, sizeof(fault),
			 "%s rank %" PRId64 ", which has no file",
			 sends ? "sends to" : "receives from", (int64_t)peer);
		return refuse_node(r, step, fault);
	}
	*(sends ? &m.dst : &m.src) = peer;
	find_number(node, "comm_tag", &m.tag);
	return messages_add(r->loader, &r->chakra->messages, m, bytes);
}

static bool is_partial(const Et__Node *node)
{
	const Et__Attribute *a = find_attribute(node, "involved_dim");

	for (size_t i = 0; a && a->flags && i < a->flags->n_values; i++)
		if (!a->flags->values[i])
			return true;
	return false;
}

static uint32_t find_group(struct chakra *c, const Et__Node *node)
{
	const Et__Attribute *name = find_attribute(node, "pg_name");
	uint64_t number;
	struct id id;

	if (find_number(node, "pg_name", &number)) {
		id = id_of_numbers(0, number);
	} else if (name && name->text.len) {
		id = id_parse(field_of_data(name->text));
	} else {
		c->partial += is_partial(node);
		return 0;
	}
	return ids_add(c->groups, &id);
}

static int add_participant(struct rank *r, const Et__Node *node, uint32_t step,
			   uint64_t bytes)
{
	struct chakra *c = r->chakra;
	uint64_t type;

	if (!find_number(node, "comm_type", &type) || type >= ARRAY_SIZE(kinds))
		return refuse_node(r, step,
				   "is a collective without a known comm_type");
	c->participants = array_grow(c->participants, c->nr_participants,
				     &c->participant_room,
				     sizeof(*c->participants));
	c->participants[c->nr_participants++] =
		(struct participant){ bytes, find_group(c, node), step,
				      kinds[type] };
	return add_step(r, node) < 0 ? -E2BIG : 0;
}

static int add_action(struct rank *r, const Et__Node *node, uint32_t step)
{
	uint64_t bytes = 0;

	if (node->type < NODE_SEND || node->type > NODE_COLLECTIVE)
		return add_work(r, node, step);
	find_number(node, "comm_size", &bytes);
	if (bytes > TRACE_MAX_WEIGHT)
		return refuse_node(
			r, step, "has a comm_size that is not from 0 to 2^48");
	return node->type == NODE_COLLECTIVE ?
		       add_participant(r, node, step, bytes) :
		       add_message(r, node, step, bytes);
}

static int add_dependencies(struct rank *r, uint32_t step, const uint64_t *ids,
			    size_t count, bool optional)
{
	if (count > JOB_MAX_WAITS - r->nr_dependencies)
		return error_set(r->loader->err, E2BIG,
				 "has more than %d dependencies",
				 JOB_MAX_WAITS);
	for (size_t i = 0; i < count; i++) {
		r->dependencies = array_grow(r->dependencies,
					     r->nr_dependencies,
					     &r->dependency_room,
					     sizeof(*r->dependencies));
		r->dependencies[r->nr_dependencies++] =
			(struct dependency){ ids[i], step, optional };
	}
	return 0;
}

static int add_node(struct rank *r, const Et__Node *node)
{
	/* The converter from PyTorch drops callers that ctrl_deps still name. */
	bool converted = find_attribute(node, "rf_id");
	struct id id = id_of_numbers(0, node->id);
	uint32_t known = ids_count(r->ids);
	int step = add_step(r, node), ret;

	if (step < 0)
		return step;
	if (ids_add(r->ids, &id) < known)
		return refuse_node(r, step, "has the id of an earlier node");
	ret = add_action(r, node, step);
	r->ends = array_grow(r->ends, known, &r->end_room, sizeof(*r->ends));
	r->ends[known] = r->loader->job->count - 1;
	ret = ret   ?:
		      add_dependencies(r, step, node->data_deps,
				       node->n_data_deps, false);
	return ret   ?:
		       add_dependencies(r, step, node->ctrl_deps,
					node->n_ctrl_deps, converted);
}

static int add_waits(struct rank *r)
{
	char fault[96];

	for (uint32_t i = 0; i < r->nr_dependencies; i++) {
		const struct dependency *d = &r->dependencies[i];
		struct id id = id_of_numbers(0, d->id);
		uint32_t number = ids_find(r->ids, &id);

		if (number != ID_NONE) {
			if (steps_wait(r->loader, d->step, r->ends[number]))
				return -E2BIG;
		} else if (!d->optional) {
			snprintf(fault, sizeof(fault),
				 "depends on node %" PRIu64
				 ", which its file does not have",
				 d->id);
			return refuse_node(r, d->step, fault);
		}
	}
	return 0;
}

static int cut_short(struct rank *r)
{
	return error_set(r->loader->err, EINVAL,
			 "is cut short, or is not a Chakra trace");
}

/* 1 for a message in the buffer, 0 at the end of the file, or an error. */
static int read_message(struct rank *r, size_t *len)
{
	uint8_t byte = 0x80;
	ssize_t got;

	*len = 0;
	for (unsigned int shift = 0; byte & 0x80; shift += 7) {
		got = input_read(r->input, &byte, 1);
		if (got <= 0)
			return got || !shift ? (int)got : cut_short(r);
		*len |= (size_t)(byte & 0x7f) << shift;
		if (*len > MAX_MESSAGE || shift > 21)
			return error_set(
				r->loader->err, EINVAL,
				"has a message of more than 16 MiB, or is not a Chakra trace");
	}
	if (*len >= r->buffer_size) {
		r->buffer_size = *len + 1;
		r->buffer = xreallocarray(r->buffer, r->buffer_size, 1);
	}
	for (size_t at = 0; at < *len; at += got) {
		got = input_read(r->input, r->buffer + at, *len - at);
		if (got <= 0)
			return got ? (int)got : cut_short(r);
	}
	return 1;
}

static int read_messages(struct rank *r)
{
	uint64_t count = 0;
	size_t len;
	int ret;

	while ((ret = read_message(r, &len)) > 0) {
		Et__Node *node = et__node__unpack(NULL, len, r->buffer);

		/* The first is the metadata, which has no field like a type. */
		if (!count++ && (!node || !node->has_type))
			ret = 0;
		else if (node)
			ret = add_node(r, node);
		else
			ret = error_set(
				r->loader->err, EINVAL,
				"message %" PRIu64
				" is not a node of Chakra's schema 0.0.4 or later",
				count);
		et__node__free_unpacked(node, NULL);
		if (ret)
			return ret;
	}
	if (!ret && !count)
		return error_set(r->loader->err, ENODATA, "is empty");
	return ret ?: add_waits(r);
}

int nodes_read(struct chakra *c, uint32_t rank, struct input *in)
{
	struct rank r = { c, c->loader, in, rank, .ids = ids_alloc() };
	int ret = read_messages(&r);

	ids_release(r.ids);
	free(r.buffer);
	free(r.ends);
	free(r.dependencies);
	return ret;
}
