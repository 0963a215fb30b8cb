/* SPDX-License-Identifier: GPL-2.0 */
/* What install, splay, remove and reset share. */
#ifndef RENET_RENETCTL_COMMANDS_CHANGE_H
#define RENET_RENETCTL_COMMANDS_CHANGE_H

#include "renetctl/cli/command.h"
#include "renetctl/saved/saved.h"

#define CHANGE_ITEMS_HELP                                                             \
	"An ITEM is one of these; all items are applied at once, or none:\n"          \
	"  pair SRC DST TARGET     packets from SRC to DST\n"                         \
	"  up OWNER RANGE TARGET   from a source in RANGE to OWNER\n"                 \
	"  down OWNER RANGE TARGET from OWNER to a destination in RANGE\n"            \
	"  any RANGE TARGET        from anywhere to a destination in RANGE\n"         \
	"  link NEIGHBOUR [dev DEVICE] [nexthop ADDRESS]\n"                           \
	"TARGET is \"fixed\", or \"via NEIGHBOUR [dev DEVICE] [nexthop ADDRESS]\".\n" \
	"RANGE is an address, FIRST-LAST or a prefix."

#define CHANGE_FILE_HELP "read the items from FILE; - is standard input"
#define CHANGE_GENERATION_HELP "refuse unless the table has generation N"

/* Reads the items of the operands or of --file, and opens their network. */
int change_read(struct cli *cli, struct saved_table *saved, struct error *err);
/* A link that is only named stays as the module holds it. */
int change_keep_links(struct cli *cli, struct saved_table *saved,
		      struct error *err);
/* With --json, prints the generation and the size of the table. */
int change_report(struct cli *cli, struct error *err);

#endif
