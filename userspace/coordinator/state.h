/* SPDX-License-Identifier: GPL-2.0 */
/* The coordinator's state, shared by the files that make it up. */
#ifndef RENET_COORDINATOR_STATE_H
#define RENET_COORDINATOR_STATE_H

#include <sys/queue.h>

#include "core/demand.h"
#include "core/vec.h"
#include "coordinator/coordinator.h"
#include "coordinator/delivery.h"
#include "coordinator/health.h"
#include "coordinator/history.h"
#include "coordinator/ledger.h"
#include "coordinator/lost.h"
#include "coordinator/orders/orders.h"

/* A peer with this much unwritten is sent nothing that it can do without. */
#define BACKLOG_LIMIT (256U << 10)
#define PEER_MONITORS 4
#define WAKE_SAMPLES 15
/*
 * A message costs as much as several reports. A busy coordinator aims at this
 * many a second of reports, and as many of updates.
 */
#define MESSAGE_RATE 10000

/* One authenticated connection. */
struct peer {
	struct coordinator *c;
	void *conn;
	struct addr source;
	struct member *member; /* once admitted */
	uint64_t heard;
	uint32_t timeout;

	uint64_t report_second;
	unsigned int reports; /* in that second */
	unsigned int pace; /* as it was last told */
	uint64_t paced;

	unsigned int unread_queries;
	unsigned int monitor_count;
	uint64_t monitors[PEER_MONITORS];

	TAILQ_ENTRY(peer) all;
	TAILQ_ENTRY(peer) monitoring;
};

/* One node of the model. It outlives its connection for a while. */
struct member {
	uint32_t node;
	struct addr address;
	struct addr endpoint;
	uint64_t instance;
	unsigned int port_count;
	struct circuit_port *port_list;
	char (*devices)[IFNAMSIZ]; /* of each port; empty until it tells */
	struct port_health *health; /* likewise */
	unsigned int room; /* for entries */
	struct peer *peer;
	uint64_t expires; /* while it has no peer */

	struct ledger table; /* what it holds once it has caught up */
	struct routes greeted; /* what it held at its HELLO, while that matters */
	uint64_t serial; /* of the last update */
	bool awaited; /* that update is not acknowledged yet */
	bool dirty; /* the model may differ from @table */
	bool replace; /* the next update is its whole table */
	bool inherited; /* @greeted is an earlier coordinator's, not yet read */
	bool queued;
	uint64_t ports; /* circuit ports that it may be sending on */
	struct link_states *links; /* as it last told, or NULL */
	uint64_t told; /* then */
	unsigned int omitted; /* members without an entry, as last logged */

	/* Sets of ports. */
	uint64_t no_carrier;
	uint64_t carrying; /* its table's links that probes have passed */
	uint64_t withheld; /* from the policy */
	uint64_t pinned; /* to circuits of their own */

	bool keeps_orders; /* as in its HELLO */
	bool owes_orders; /* it gets no table until it has shown its copy */
	uint64_t orders_version; /* of that copy */

	bool members_only; /* as in its HELLO */
	uint64_t round; /* of the view that it was last sent; 0 for none */
	bool behind; /* it has not acknowledged the current round */
	bool outdated; /* it came back with an old view, so it must not relay */
	struct idvec waiting; /* nodes whose links to it are held back for that */

	TAILQ_ENTRY(member) queue;
};

struct census {
	uint64_t round;
	struct view view;
	struct view change; /* the keys that differ from the round before */
	unsigned int behind; /* members */
	unsigned int unrestricted; /* members that are not members_only */
	bool due; /* another round may have something to say */
	bool doubt; /* a member went before it had acknowledged this round */
	bool open; /* every member relays the whole prefix */
	uint64_t earliest; /* for the next round */

	struct runs presumed; /* steered under another coordinator */
	uint64_t presumed_until;
	struct runs doomed; /* known, but steered by no member */
	uint64_t doomed_until;
	uint64_t strays_until; /* hosts that we do not reach may steer */
};

struct coordinator {
	const struct options *options;
	const struct coordinator_ops *ops;
	void *arg;
	int family;
	char settings[PROTO_SETTINGS_SIZE];
	uint64_t epoch;
	uint64_t ticked;

	struct net *net;
	struct circuits *circuits;
	struct member **members; /* by node; NULL where there is none */
	uint32_t member_room;
	struct census census;
	struct cables wiring; /* for policy static */
	struct orders *orders;
	uint64_t first_join; /* when it was, or 0 */
	struct history history;
	struct fault_census faults;
	uint32_t wakes[WAKE_SAMPLES]; /* the ms that new links took to come up */
	uint64_t wake_count;
	double wake_time; /* their median */
	uint64_t first_circuits; /* when two had been made, or 0 */
	struct survey *survey; /* of the cabling, or NULL */
	uint64_t beacon; /* what its beacons hold now */

	TAILQ_HEAD(, peer) peers;
	TAILQ_HEAD(, peer) monitors;
	TAILQ_HEAD(, member) queue; /* dirty, and free to be sent an update */

	/* Not 0 while tables are left alone for more agents to come back. */
	uint64_t rebuild_until;

	bool busy; /* messages have come since the last flush */
	uint64_t busy_since;
	unsigned int pace;
	uint64_t flushed;
	uint64_t pace_since;
	uint64_t pace_reports; /* the count of reports then */
	uint64_t change_credit; /* link changes allowed in all, times 1000 */

	struct demand *demand;
	uint64_t demand_since;
	struct entropy last_entropy;
	struct delivery *delivery;
	struct lost lost;
	uint64_t hops;
	uint64_t fixed_network;
	uint64_t counters[COORD_COUNTERS];

	/* Scratch space. */
	struct message_space space;
	struct writer frame;
	struct ledger wanted;
	struct routes changes;
	struct writer monitor_lines;
	unsigned int monitor_line_count;
};

/* coordinator.c */
void peer_send(struct peer *peer, const struct message *m);

/* roster.c: who belongs to the network */
int roster_admit(struct peer *peer, const struct message *greeting,
		 uint64_t now, struct error *err);
void roster_detach(struct member *m, uint64_t now);
void roster_remove(struct coordinator *c, struct member *m);
void roster_remove_all(struct coordinator *c);
void roster_tick(struct coordinator *c, uint64_t now);
struct renet_key roster_key(const struct coordinator *c, struct addr address);

/* census.c: tells every member who the others are */
void census_attach(struct coordinator *c, struct member *m,
		   const struct message *greeting, uint64_t now);
void census_remove(struct coordinator *c, struct member *m);
/* Call it for a host that goes without having emptied its table. */
void census_stray(struct coordinator *c, uint64_t now);
/* Returns whether it sent anything; an update must then follow. */
bool census_send(struct coordinator *c, struct member *m);
/* The member holds all that it was sent. */
void census_acknowledge(struct coordinator *c, struct member *m);
/* Whether @m may send to @neighbour. If not, it is marked when it may. */
bool census_allows_link(struct coordinator *c, const struct member *m,
			struct member *neighbour);
bool census_settled(const struct coordinator *c);
/* Returns when it wants to run again, or UINT64_MAX. */
uint64_t census_run(struct coordinator *c, uint64_t now);
void census_clear(struct census *s);

/* requests.c: from reports to the model */
void requests_receive(struct peer *peer, const struct message *m, uint64_t now);
void requests_tick(struct coordinator *c, uint64_t now);
struct entropy requests_entropy(const struct coordinator *c);

/* planning.c: the hosts' hardware and the rounds */
void planning_receive(struct coordinator *c, struct member *m,
		      const struct link_states *links, uint64_t now);
void planning_admit(struct coordinator *c, struct member *m,
		    const struct hello *hello);
/* Tells the model and the circuits which of its ports they may use now. */
void planning_offer_ports(struct coordinator *c, struct member *m);
void planning_note_wake(struct coordinator *c, uint32_t wake);
/* Returns when it wants to run again, or UINT64_MAX. */
uint64_t planning_run(struct coordinator *c, uint64_t now);
/* In seconds; only with circuits. */
double planning_dark_time(const struct coordinator *c);
/* Of a circuit between the two, in kbit/s; 0 if either has not told. */
uint32_t planning_rate(const struct member *a, const struct member *b);

/* sync.c: from the model to the agents */
void sync_attach(struct coordinator *c, struct member *m,
		 const struct routes *table);
void sync_mark(struct coordinator *c, struct member *m);
void sync_unqueue(struct coordinator *c, struct member *m);
bool sync_acknowledge(struct coordinator *c, struct member *m, uint64_t serial);
bool sync_settled(const struct member *m);
void sync_collect(struct coordinator *c);
uint64_t sync_flush(struct coordinator *c, uint64_t now);

/* tabulate.c */
void tabulate(struct coordinator *c, struct member *m, struct ledger *table);

/* operator.c: between the orders and the members */
extern const struct orders_ops operator_ops;
void operator_take_devices(struct member *m, const char *text, size_t size);
void operator_take_copy(struct coordinator *c, struct member *m,
			const struct message *copy, uint64_t now);
/* Only if its copy is out of date. */
void operator_send_copy(struct coordinator *c, struct member *m, uint64_t now);
/* Returns false if the query is not for it to answer. */
bool operator_query(struct peer *peer, const struct message *m, uint64_t now);
/* The answer to the "orders" query. */
json_t *orders_describe(struct coordinator *c);

/* query.c: answers for renetctl */
void query_receive(struct peer *peer, const struct message *m);
/* Sends one line of the answer. */
void query_answer(struct peer *peer, uint64_t id, const json_t *line,
		  bool last);

/* cabling.c: tries every cable, for one query at a time */
int cabling_start(struct peer *peer, uint64_t id, struct error *err);
/* Whether it runs for this peer, and for that query unless @id is NULL. */
bool cabling_is_for(const struct peer *peer, const uint64_t *id);
void cabling_stop(struct coordinator *c);
void cabling_receive(struct coordinator *c, const struct member *m,
		     const struct message *beacon, uint64_t now);
/* Call it at least every COORDINATOR_TICK. */
void cabling_run(struct coordinator *c, uint64_t now);

/* monitor.c: the stream of requests */
bool monitor_start(struct peer *peer, uint64_t id);
void monitor_cancel(struct peer *peer, uint64_t id);
void monitor_record(struct coordinator *c, struct renet_key src,
		    const struct report *report);
void monitor_flush(struct coordinator *c);

#endif
