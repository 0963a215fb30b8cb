/* SPDX-License-Identifier: GPL-2.0 */
/* The life of a network: its settings, its members and its hooks. */
#ifndef RENET_LIFE_H
#define RENET_LIFE_H

#include "path/network.h"

int renet_network_init(void);
void renet_network_exit(void);

/*
 * These need the namespace's lock, and take over @config or @members. After an
 * error, *@why may put it in a sentence.
 */
int renet_network_configure(struct net *net, struct renet_config *config,
			    const char **why);
void renet_network_set_members(struct renet_network *network,
			       struct renet_members *members);
void renet_network_unconfigure(struct renet_network *network);

#endif
