/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A host has one path manager for MPTCP. renetd claims that job only where
 * nobody else has set MPTCP up. It marks its claim with an endpoint that does
 * nothing, one for each family, so a renetd that follows a crash knows the
 * claim for its own.
 */
#ifndef RENET_AGENT_MPTCP_CLAIM_H
#define RENET_AGENT_MPTCP_CLAIM_H

#include "agent/mptcp/manager.h"

enum claim_state {
	CLAIM_FREE, /* as the kernel starts */
	CLAIM_OURS,
	CLAIM_OPERATORS,
	CLAIM_IMPOSSIBLE, /* before Linux 5.19 */
};

enum claim_state claim_state(struct manager *m);
int claim_take(struct manager *m, int family, struct error *err);
/* With @held, it is known to be ours even if somebody has removed the mark. */
void claim_drop(struct manager *m, int family, bool held);

#endif
