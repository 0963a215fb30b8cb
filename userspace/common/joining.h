/* SPDX-License-Identifier: GPL-2.0 */
/* When renetd gives an MPTCP connection its subflows. flowsim does the same. */
#ifndef RENET_COMMON_JOINING_H
#define RENET_COMMON_JOINING_H

/*
 * On fast links most transfers take a millisecond or two, so subflows are opened
 * at once. That would waste the CPU of a host that makes or accepts very many
 * connections. Beyond so many in a second, one has to last for a while first.
 */
#define JOINING_PROMPT_PER_SECOND 1000
#define JOINING_WAIT_MS 10

#endif
