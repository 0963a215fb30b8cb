/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The client of the module's generic netlink family. Calls return 0, or a
 * negative errno and a sentence that says what to do: -ENOPKG when the module
 * is not loaded, -ENOENT when the network is not configured. A handle outlives
 * a reload of the module.
 */
#ifndef RENET_NETLINK_KERNEL_H
#define RENET_NETLINK_KERNEL_H

#include <jansson.h>

#include "netlink/types.h"

struct kernel;
struct kernel_reports;

/* A handle for the network of one address family, in this namespace. */
int kernel_open(int family, struct kernel **k, struct error *err);
void kernel_close(struct kernel *k);

/* The module's defaults, for the caller to adjust. */
struct kernel_config kernel_defaults(struct prefix prefix, struct addr address);
int kernel_configure(struct kernel *k, const struct kernel_config *config,
		     struct error *err);
int kernel_unconfigure(struct kernel *k, struct error *err);
int kernel_renew(struct kernel *k, struct error *err);
int kernel_get(struct kernel *k, struct kernel_status *status,
	       struct error *err);

/* Whether the module knows of members and of fixed devices. */
bool kernel_has_members(struct kernel *k);
/* Whether it measures its links, lists flows, and knows of relays. */
bool kernel_has_health(struct kernel *k);
int kernel_members(struct kernel *k, const struct kernel_run *runs,
		   unsigned int count, struct error *err);

int kernel_install(struct kernel *k, const struct kernel_table *batch,
		   bool replace, struct error *err);
int kernel_splay(struct kernel *k, struct renet_key owner,
		 const struct kernel_table *batch, struct error *err);
int kernel_remove(struct kernel *k, const struct kernel_table *batch,
		  struct error *err);
int kernel_remove_tree(struct kernel *k, struct renet_key owner,
		       struct error *err);
int kernel_reset(struct kernel *k, struct error *err);

/* The caller ends with kernel_table_release(). */
int kernel_dump(struct kernel *k, struct kernel_table *table,
		struct error *err);
void kernel_table_release(struct kernel_table *table);
/* An index into @table->links, or RENET_FIXED. */
unsigned int kernel_table_find_link(const struct kernel_table *table,
				    struct renet_key neighbour, uint8_t lane);
const char *kernel_kind_name(enum renet_kind kind);
/* One word, such as "lossy"; NULL for a sound link. */
const char *kernel_fault_name(enum renet_fault fault);
/* The flows that this host has placed. The caller frees @flows. */
int kernel_flows(struct kernel *k, struct kernel_flow **flows,
		 unsigned int *count, struct error *err);
/* A new object of "links" and "entries", as in renetctl(8) but for devices. */
json_t *kernel_table_json(int family, const struct kernel_table *table);
/* A new array of { "name", "value", "help" }. */
int kernel_counters(struct kernel *k, json_t **counters, struct error *err);

/* A non-blocking subscription. Open it again after the module is reloaded. */
int kernel_reports_open(int family, struct kernel_reports **r,
			struct error *err);
void kernel_reports_close(struct kernel_reports *r);
int kernel_reports_fd(const struct kernel_reports *r);
/*
 * Calls @fn for a bounded number of waiting reports. -ENOBUFS means that some
 * were lost; the subscription goes on working.
 */
int kernel_reports_read(struct kernel_reports *r,
			void (*fn)(const struct kernel_report *, void *),
			void *arg);

#endif
