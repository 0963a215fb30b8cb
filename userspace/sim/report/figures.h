/* SPDX-License-Identifier: GPL-2.0 */
/* The report's figures, as inline SVG that its style sheet colours. */
#ifndef RENET_SIM_REPORT_FIGURES_H
#define RENET_SIM_REPORT_FIGURES_H

#include "sim/html.h"
#include "sim/study.h"

void figure_timeline(FILE *out, const struct study *s);
void figure_baselines(FILE *out, const struct study_setting *setting);
void figure_lengths(FILE *out, const struct run *run);
/* Returns how many positions it had room for. */
unsigned int figure_tree(FILE *out, const struct trace *t,
			 const struct ego_tree *tree);

#endif
