/* SPDX-License-Identifier: GPL-2.0 */
/* An experiment's results in sentences, for the terminal and the page alike. */
#ifndef RENET_SIM_FLOW_REPORT_WORDS_H
#define RENET_SIM_FLOW_REPORT_WORDS_H

#include "sim/flow/report/tables.h"

/* INFINITY if every network was cut off. */
double least_makespan(const struct experiment *e);
/* The figure that says best which network is fastest for this workload. */
enum measure deciding_measure(const struct experiment *e);
/* What that network is, in a sentence. */
const char *run_description(const struct experiment *e, unsigned int run);

/* These write text of our own making, which needs no escaping. */
void describe_winner(FILE *out, const struct experiment *e);
void describe_setup(FILE *out, const struct experiment *e);
void describe_bound(FILE *out, const struct experiment *e);

/* Calls @note for each thing that limits the results. It may quote the user. */
void write_caveats(FILE *out, void (*note)(FILE *out, const char *text),
		   const struct experiment *e);

#endif
