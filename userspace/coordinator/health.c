// SPDX-License-Identifier: GPL-2.0
/*
 * Finds bad ports, and rests them. A host sees that a circuit fails, but not at
 * which end. A silent host or a missing carrier tells that. Otherwise one end
 * rests and the policy gives the other a new partner: a port that fails with two
 * partners is bad, and one that works clears itself. Nothing here depends on the
 * policy, which only learns how many ports a host has.
 */
#include "common/log.h"
#include "coordinator/state.h"
#include "netlink/kernel.h"

/* Hosts tell of their links each second, so this is three times in a row. */
#define PATIENCE 2500
/* Some cards take over 5 s to find the light. Until one has, allow twice that. */
#define FIRST_PATIENCE 12000
/* Each rest in a row is twice as long, and so is the patience after it. */
#define FIRST_REST 5000
#define MAX_REST_DOUBLINGS 6
#define MAX_PATIENCE_DOUBLINGS 3
#define LONGEST_REST (FIRST_REST << MAX_REST_DOUBLINGS)
/* Loss and delay take the module some seconds to measure. */
#define PROOF_TIME 10000

struct end {
	struct member *m;
	unsigned int port;
	struct port_health *h;
};

static struct end end_at(struct member *m, unsigned int port)
{
	return (struct end){ m, port, &m->health[port] };
}

static const char *label_of(struct end e)
{
	return e.m->port_list[e.port].label;
}

static const char *fault_name(enum port_fault fault)
{
	if (fault == PORT_DARK)
		return "dark";
	return fault == PORT_SILENT ?
		       "silent" :
		       kernel_fault_name((enum renet_fault)fault);
}

uint64_t health_resting_ports(const struct member *m)
{
	uint64_t ports = 0;

	for (unsigned int i = 0; i < m->port_count; i++)
		ports |= (uint64_t) !!m->health[i].rests_until << i;
	return ports;
}

uint64_t health_broken_ports(const struct member *m)
{
	uint64_t ports = health_resting_ports(m);

	for (unsigned int i = 0; i < m->port_count; i++)
		ports |= (uint64_t)circuit_port_is_missing(&m->port_list[i])
			 << i;
	return ports;
}

static bool lacks_carrier(struct end e)
{
	return e.m->no_carrier >> e.port & 1;
}

static bool is_silent(const struct member *m, uint64_t now)
{
	return !m->peer || (m->links && now >= m->told + PATIENCE);
}

/* The port that @e last failed with, if that has failed with no other since. */
static bool find_other(const struct coordinator *c, struct end e,
		       struct end *other)
{
	uint32_t node = net_find(c->net, e.h->other_host);

	if (!e.h->blame || node == NODE_NONE || !c->members[node] ||
	    e.h->other_port >= c->members[node]->port_count)
		return false;
	*other = end_at(c->members[node], e.h->other_port);
	return other->h->blame && other->h->other_port == e.port &&
	       renet_key_eq(other->h->other_host, net_key(c->net, e.m->node));
}

static bool failed_with(const struct coordinator *c, struct end e,
			struct end far)
{
	return e.h->other_port == far.port &&
	       renet_key_eq(e.h->other_host, net_key(c->net, far.m->node));
}

static void end_rest(struct coordinator *c, struct end e)
{
	if (!e.h->rests_until)
		return;
	e.h->rests_until = 0;
	c->faults.resting--;
	log_info("coordinator: trying port %s of %s again", label_of(e),
		 addr_text(e.m->address).s);
	history_add_port(c, "retried", e.m, e.port, NULL);
	planning_offer_ports(c, e.m);
}

/*
 * Whether over a third of all ports rest or have one of these troubles. The cause
 * is then the switch, a setting or overloaded hosts, and no single port.
 */
static bool is_widespread(const struct coordinator *c, enum port_fault first,
			  enum port_fault last)
{
	unsigned int troubled = c->faults.resting;

	for (enum port_fault fault = first; fault <= last; fault++)
		troubled += c->faults.links[fault];
	return 3 * troubled > c->faults.all + c->faults.resting;
}

static void rest(struct coordinator *c, struct end e, struct end far,
		 uint64_t now)
{
	unsigned int length = FIRST_REST << MIN(e.h->rests, MAX_REST_DOUBLINGS);

	/* When an outage of many ports ends, they should all be back soon. */
	if (c->faults.all > 2 && is_widespread(c, PORT_DARK, PORT_DARK))
		length = MIN(length, 2 * FIRST_REST);
	c->faults.resting += !e.h->rests_until;
	c->counters[COORD_PORT_FAULTS]++;
	e.h->rests += e.h->rests < UINT8_MAX;
	e.h->rests_until = now + length;
	if (e.h->fault == PORT_SILENT)
		log_info(
			"coordinator: %s is silent, and its port %s dark; moving the circuit off it until the host is heard again",
			addr_text(e.m->address).s, label_of(e));
	else if (e.h->blame == BLAME_SOLE)
		log_info(
			"coordinator: port %s of %s is %s; moving its circuit, and trying it again in %u s",
			label_of(e), addr_text(e.m->address).s,
			fault_name(e.h->fault), length / 1000);
	else
		log_info(
			"coordinator: the circuit from port %s to port %s is %s; moving it off the first for %u s, to find the end at fault",
			label_of(e), label_of(far), fault_name(e.h->fault),
			length / 1000);
	history_add_port(c, e.h->blame == BLAME_SOLE ? "failed" : "suspected",
			 e.m, e.port, fault_name(e.h->fault));
	planning_offer_ports(c, e.m);
}

/* It failed before, and not for the sake of the port that it has met again. */
static bool fails_again(const struct coordinator *c, struct end e,
			struct end far)
{
	return e.h->blame == BLAME_SOLE ||
	       (e.h->blame && !failed_with(c, e, far) &&
		far.h->blame != BLAME_SOLE);
}

/* Sets which ends are to blame, which may be neither. */
static void find_guilt(const struct coordinator *c, const struct end ends[2],
		       enum port_fault fault, bool guilty[2])
{
	guilty[0] = false;
	guilty[1] = fault == PORT_SILENT;
	for (int i = 0; fault != PORT_SILENT && i < 2; i++) {
		bool unlit = lacks_carrier(ends[i]) &&
			     !lacks_carrier(ends[!i]) && ends[!i].m->links &&
			     ends[!i].m->links->detailed;

		/* Its sender may be broken, while its receiver has light. */
		guilty[i] = unlit || fails_again(c, ends[i], ends[!i]);
	}
}

static void fail(struct coordinator *c, const struct end ends[2],
		 enum port_fault fault, uint64_t now)
{
	struct end other;
	bool guilty[2];
	int guess = ends[1].h->rests < ends[0].h->rests;

	find_guilt(c, ends, fault, guilty);
	if (fault == PORT_SILENT)
		circuits_set_dead(c->circuits, ends[1].m->node, ends[1].port);
	circuits_condemn(c->circuits, ends[0].m->node, ends[0].port);
	for (int i = 0; i < 2; i++) {
		struct port_health *h = ends[i].h;

		if (guilty[i] && find_other(c, ends[i], &other) &&
		    other.h != ends[!i].h) {
			other.h->blame = BLAME_NONE;
			end_rest(c, other);
		}
		h->blame = guilty[i]  ? BLAME_SOLE :
			   guilty[!i] ? BLAME_WITNESS :
					BLAME_SHARED;
		/* A dead host says nothing of the ports that it was joined to. */
		if (fault == PORT_SILENT && !guilty[i])
			h->blame = BLAME_NONE;
		h->fault = fault;
		h->failed = now;
		h->other_host = net_key(c->net, ends[!i].m->node);
		h->other_port = ends[!i].port;
	}
	for (int i = 0; i < 2; i++) {
		if (guilty[i] || (!guilty[!i] && i == guess))
			rest(c, ends[i], ends[!i], now);
	}
}

static void acquit(struct coordinator *c, struct end e, struct end far,
		   uint64_t now)
{
	uint64_t sound = now - e.h->since;
	struct end other;

	if (sound >= LONGEST_REST)
		e.h->rests = 0;
	if (!e.h->blame || far.h->trouble ||
	    (e.h->fault < PORT_DARK && sound < PROOF_TIME))
		return;
	if (e.h->blame == BLAME_SHARED && !failed_with(c, e, far) &&
	    find_other(c, e, &other) && other.h->blame == BLAME_SHARED) {
		other.h->blame = BLAME_SOLE;
		log_info(
			"coordinator: port %s of %s is %s, since port %s works with another",
			label_of(other), addr_text(other.m->address).s,
			fault_name(other.h->fault), label_of(e));
		history_add_port(c, "failed", other.m, other.port,
				 fault_name(other.h->fault));
	} else if (e.h->blame != BLAME_WITNESS) {
		log_info("coordinator: port %s of %s works again", label_of(e),
			 addr_text(e.m->address).s);
		history_add_port(c, "mended", e.m, e.port, NULL);
	}
	e.h->blame = BLAME_NONE;
}

/* Cards find the light together, so one that stays behind will not follow. */
static bool is_lopsided(const struct end ends[2], uint64_t now)
{
	for (int i = 0; i < 2; i++) {
		if (!ends[i].m->links || !ends[i].m->links->detailed ||
		    now < ends[i].h->carrier_since + PATIENCE)
			return false;
	}
	return lacks_carrier(ends[0]) != lacks_carrier(ends[1]);
}

static uint64_t dark_patience(const struct coordinator *c,
			      const struct end ends[2], uint64_t now)
{
	uint64_t wake = MAX(ends[0].h->wake, ends[1].h->wake);
	uint64_t patience = PATIENCE + 2 * MAX(wake, (uint64_t)c->wake_time);

	if (is_lopsided(ends, now))
		return PATIENCE;
	if (!ends[0].h->wake || (ends[1].m->links && !ends[1].h->wake))
		patience = MAX(patience, FIRST_PATIENCE);
	return patience << MIN(MAX(ends[0].h->rests, ends[1].h->rests),
			       MAX_PATIENCE_DOUBLINGS);
}

/* The module holds a link that failed before for up to a minute, mended or not. */
static uint64_t fault_patience(const struct end ends[2])
{
	return PATIENCE << MIN(MAX(ends[0].h->rests, ends[1].h->rests),
			       MAX_REST_DOUBLINGS - 1);
}

static bool has_spare_port(const struct coordinator *c, const struct member *m)
{
	uint64_t out = m->withheld | health_broken_ports(m);

	return m->port_count - __builtin_popcountll(out) >
	       c->options->params.degree;
}

/*
 * Faults on most links of a host point to the host. Its only link is judged,
 * unless that is merely slow, which is better than having none.
 */
static bool host_is_at_fault(const struct member *m, enum port_fault fault)
{
	unsigned int links = 0, faulty = 0;

	for (unsigned int i = 0; i < m->port_count; i++) {
		links += !!m->health[i].since;
		faulty += m->health[i].trouble &&
			  m->health[i].trouble < PORT_DARK;
	}
	if (links == 1)
		return fault == (enum port_fault)RENET_FAULT_SLOW;
	return 2 * faulty > links;
}

static bool moving_helps(const struct coordinator *c, const struct end ends[2],
			 enum port_fault fault)
{
	if (has_spare_port(c, ends[0].m) && has_spare_port(c, ends[1].m))
		return true;
	return !host_is_at_fault(ends[0].m, fault) &&
	       !host_is_at_fault(ends[1].m, fault) &&
	       !is_widespread(c, PORT_SOUND + 1, PORT_DARK - 1);
}

static void set_trouble(struct coordinator *c, struct port_health *h,
			enum port_fault trouble, uint64_t now)
{
	c->faults.links[h->trouble] -= !!h->since;
	c->faults.all += !h->since;
	c->faults.links[trouble]++;
	if (!h->since || !h->trouble != !trouble ||
	    (trouble == PORT_DARK) != (h->trouble == PORT_DARK))
		h->since = now;
	h->trouble = trouble;
}

static enum port_fault trouble_of(const struct link_state *link)
{
	if (!link->up && link->fault != RENET_FAULT_UNSTEADY)
		return PORT_DARK;
	return link->fault < PORT_DARK ? link->fault : PORT_SOUND;
}

static void judge_link(struct coordinator *c, const struct end ends[2],
		       const struct link_state *link, uint64_t now)
{
	struct end near = ends[0];
	enum port_fault trouble = trouble_of(link);

	set_trouble(c, near.h, trouble, now);
	near.m->carrying &= ~(1ULL << near.port);
	near.m->carrying |= (uint64_t)link->up << near.port;
	if (link->up &&
	    circuits_set_lit(c->circuits, near.m->node, near.port) &&
	    link->wake)
		planning_note_wake(c, link->wake);
	if (trouble == PORT_DARK && link->wake && is_silent(ends[1].m, now))
		circuits_set_dead(c->circuits, ends[1].m->node, ends[1].port);
	if (link->wake)
		near.h->wake = link->wake;
	if (!trouble) {
		acquit(c, near, ends[1], now);
	} else if (trouble != PORT_DARK) {
		if (now >= near.h->since + fault_patience(ends) &&
		    moving_helps(c, ends, trouble))
			fail(c, ends, trouble, now);
	} else if (now >=
		   near.h->since + (link->wake ? PATIENCE :
						 dark_patience(c, ends, now))) {
		fail(c, ends,
		     is_silent(ends[1].m, now) ? PORT_SILENT : PORT_DARK, now);
	}
}

/* A host that is heard again, or a cable that is plugged in, need not wait. */
static void follow_carriers(struct coordinator *c, struct member *m,
			    uint64_t now)
{
	uint64_t changed = m->no_carrier ^ m->links->no_carrier;

	m->no_carrier = m->links->no_carrier;
	for (unsigned int port = 0; port < m->port_count; port++) {
		struct end e = end_at(m, port);

		if (changed >> port & 1)
			e.h->carrier_since = now;
		if (e.h->fault == PORT_SILENT && e.h->rests_until) {
			e.h->blame = BLAME_NONE;
			e.h->rests = 0;
			end_rest(c, e);
		} else if (e.h->fault == PORT_DARK && changed >> port & 1 &&
			   !lacks_carrier(e)) {
			end_rest(c, e);
		}
	}
}

void health_judge(struct coordinator *c, struct member *m, uint64_t now)
{
	circuits_set_alive(c->circuits, m->node);
	follow_carriers(c, m, now);
	/* Until it has acknowledged its table, the links may be the old one's. */
	for (unsigned int i = 0; !m->awaited && i < m->links->count; i++) {
		const struct link_state *link = &m->links->at[i];
		const struct route *held = ledger_find_link(&m->table,
							    link->neighbour,
							    link->lane);
		struct circuit_end far;

		if (held && held->circuit &&
		    circuits_far_end(c->circuits, m->node, held->port, &far) &&
		    far.serves_link &&
		    renet_key_eq(net_key(c->net, far.member), link->neighbour))
			judge_link(c,
				   (struct end[]){
					   end_at(m, held->port),
					   end_at(c->members[far.member],
						  far.port) },
				   link, now);
		else if (held && held->circuit && link->up)
			m->carrying |= 1ULL << held->port;
	}
}

void health_forget_links(struct coordinator *c, struct member *m,
			 uint64_t ports)
{
	m->carrying &= ~ports;
	for (unsigned int i = 0; i < m->port_count; i++) {
		struct port_health *h = &m->health[i];

		if (!(ports >> i & 1) || !h->since)
			continue;
		c->faults.links[h->trouble]--;
		c->faults.all--;
		h->trouble = PORT_SOUND;
		h->since = 0;
	}
}

void health_forget_member(struct coordinator *c, struct member *m)
{
	health_forget_links(c, m, UINT64_MAX);
	c->faults.resting -= __builtin_popcountll(health_resting_ports(m));
}

void health_tick(struct coordinator *c, uint64_t now)
{
	for (uint32_t node = 0; c->faults.resting && node < c->member_room;
	     node++) {
		struct member *m = c->members[node];

		for (unsigned int i = 0; m && i < m->port_count; i++) {
			if (now >= m->health[i].rests_until &&
			    !is_silent(m, now))
				end_rest(c, end_at(m, i));
		}
	}
}

static json_t *describe_port(const struct coordinator *c, struct end e)
{
	uint64_t now = MAX(c->flushed, e.h->failed);
	uint64_t left = MAX(e.h->rests_until, now) - now;
	uint32_t node = net_find(c->net, e.h->other_host);
	const struct member *other = node == NODE_NONE ? NULL :
							 c->members[node];

	return json_pack("{ss,ss,ss?,ss,sb,ss,ss?,sf,so?}", "host",
			 key_text(c->family, net_key(c->net, e.m->node)).s,
			 "port", label_of(e), "device",
			 *e.m->devices[e.port] ? e.m->devices[e.port] : NULL,
			 "fault", fault_name(e.h->fault), "certain",
			 e.h->blame == BLAME_SOLE, "other_host",
			 key_text(c->family, e.h->other_host).s, "other_port",
			 other && e.h->other_port < other->port_count ?
				 other->port_list[e.h->other_port].label :
				 NULL,
			 "since", (double)(now - e.h->failed) / 1000,
			 "retry_in",
			 e.h->rests_until ? json_real((double)left / 1000) :
					    NULL);
}

json_t *health_describe(const struct coordinator *c)
{
	json_t *ports = json_array();

	for (uint32_t node = 0; node < c->member_room; node++) {
		struct member *m = c->members[node];

		for (unsigned int i = 0; m && i < m->port_count; i++) {
			if (m->health[i].blame >= BLAME_SHARED)
				json_array_append_new(
					ports, describe_port(c, end_at(m, i)));
		}
	}
	return ports;
}
