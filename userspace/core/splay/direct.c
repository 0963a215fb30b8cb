// SPDX-License-Identifier: GPL-2.0
/* The published algorithm's pair entries: S(u) and the virtual roots. */
#include <string.h>

#include "core/splay/splay.h"

/* Sends what goes from @pos's owner to its partner from @at to @to. */
static void steer(struct splay *s, uint32_t pos, uint32_t at, uint32_t to)
{
	tables_set_pair(s->net, at, position_tag(pos, POS_PAIR),
			s->positions[pos].owner, position_partner(s, pos), to);
}

static void wire(struct splay *s, uint32_t pos, uint32_t host)
{
	uint32_t owner = s->positions[pos].owner;

	steer(s, pos, owner, host);
	steer(s, pos ^ 1, host, owner);
	links_get(s->net, owner, host);
}

static void unwire(struct splay *s, uint32_t pos, uint32_t host)
{
	uint32_t owner = s->positions[pos].owner;

	tables_drop(s->net, owner, position_tag(pos, POS_PAIR));
	tables_drop(s->net, host, position_tag(pos ^ 1, POS_PAIR));
	links_put(s->net, owner, host);
}

void direct_connect(struct splay *s, uint32_t pos)
{
	for (uint32_t i = 0; i < 2; i++) {
		ports_reserve(s, s->positions[pos ^ i].owner, 1);
		s->positions[pos ^ i].direct = true;
	}
	wire(s, pos, position_partner(s, pos));
}

void direct_disconnect(struct splay *s, uint32_t pos)
{
	if (!s->positions[pos].direct)
		return;
	for (uint32_t i = 0; i < 2; i++) {
		s->nodes[s->positions[pos ^ i].owner].ports--;
		s->positions[pos ^ i].direct = false;
	}
	unwire(s, pos, position_partner(s, pos));
}

static void dequeue(struct idvec *queue, uint32_t pos)
{
	uint32_t i = 0;

	while (queue->at[i] != pos)
		i++;
	queue->count--;
	memmove(&queue->at[i], &queue->at[i + 1],
		(queue->count - i) * sizeof(*queue->at));
}

void virtual_root_withdraw(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];

	if (!p->virtual_root)
		return;
	p->virtual_root = false;
	dequeue(&s->nodes[p->owner].virtual_roots, pos);
	dequeue(&s->nodes[p->host].virtual_roots, pos);
	s->nodes[p->host].ports--;
	unwire(s, pos, p->host);
}

/* Makes @pos the most recently used virtual root, if its host can spare a port. */
void virtual_root_use(struct splay *s, uint32_t pos)
{
	const struct params *params = &s->net->params;
	struct position *p = &s->positions[pos];
	struct splay_node *owner = &s->nodes[p->owner];
	struct splay_node *host = &s->nodes[p->host];

	if (p->virtual_root) {
		dequeue(&owner->virtual_roots, pos);
		dequeue(&host->virtual_roots, pos);
	} else {
		if (host->ports >= params->degree)
			return;
		if (owner->virtual_roots.count == params->virtual_roots)
			virtual_root_withdraw(s, owner->virtual_roots.at[0]);
		p->virtual_root = true;
		host->ports++;
		wire(s, pos, p->host);
	}
	idvec_push(&owner->virtual_roots, pos);
	idvec_push(&host->virtual_roots, pos);
}

void ports_reserve(struct splay *s, uint32_t node, unsigned int count)
{
	struct splay_node *n = &s->nodes[node];

	n->ports += count;
	while (n->ports > s->net->params.degree && n->virtual_roots.count)
		virtual_root_withdraw(s, n->virtual_roots.at[0]);
}
