/* SPDX-License-Identifier: GPL-2.0 */
/* Charts with a row for each network, as inline SVG. */
#ifndef RENET_SIM_FLOW_REPORT_BARS_H
#define RENET_SIM_FLOW_REPORT_BARS_H

#include "sim/flow/report/tables.h"

/* One measure of the main trial, the best network first. */
void bars_draw(FILE *out, const struct experiment *e, enum measure m);
/* Each network's throughput over time, all to one scale. */
void timelines_draw(FILE *out, const struct experiment *e);

#endif
