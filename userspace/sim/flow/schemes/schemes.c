// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/schemes.h"

const struct scheme *const flow_baselines[FLOW_BASELINES] = {
	&fixed_scheme,	  &ecmp_scheme,	    &tailored_scheme,
	&expander_scheme, &matching_scheme, &rotor_scheme,
};
