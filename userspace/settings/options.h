/* SPDX-License-Identifier: GPL-2.0 */
/* renetd's settings, from the configuration file and then the flags. */
#ifndef RENET_SETTINGS_OPTIONS_H
#define RENET_SETTINGS_OPTIONS_H

#include <limits.h>
#include <net/if.h>

#include "common/addr.h"
#include "common/label.h"
#include "core/params.h"

#define OPTIONS_DEFAULT_FILE "/etc/renet/renetd.conf"

enum link_mode {
	LINKS_DIRECT,
	LINKS_TUNNEL,
	LINKS_CIRCUIT,
};

/* --port DEVICE[=LABEL]; the label is what the switch calls the far end. */
struct port_option {
	char device[IFNAMSIZ];
	char label[PORT_LABEL_SIZE]; /* empty means ADDRESS/DEVICE */
};

/* Each field has the name of its flag. Times are in milliseconds. */
struct options {
	struct prefix network;
	struct addr coordinator;
	char key_file[PATH_MAX];
	struct params params;
	char circuits[PATH_MAX];
	char policy_command[PATH_MAX];
	unsigned int policy_timeout;
	bool policy_chosen; /* and not left to the default */

	struct addr address; /* none: find it */
	struct addr endpoint; /* none: find it */
	unsigned int fixed_count;
	char fixed[RENET_MAX_FIXED_DEVICES][IFNAMSIZ];
	unsigned int key_length;
	enum link_mode links;
	unsigned int control_port;
	unsigned int tunnel_port;
	unsigned int port_count;
	struct port_option ports[RENET_MAX_PORTS];
	char switch_driver[PATH_MAX];
	unsigned int port_rate; /* kbit/s; 0 asks the devices */
	unsigned int fixed_rate; /* likewise */
	bool relay_limited;
	unsigned int relay_rate; /* then, in kbit/s */
	bool no_multipath;

	bool weigh_bytes; /* --weight packets|bytes */
	unsigned int max_changes; /* per second; 0 is no cap */
	unsigned int max_members;

	unsigned int escape_ttl;
	unsigned int report_interval;
	unsigned int report_rate;
	unsigned int probe_interval;
	unsigned int probe_misses;
	unsigned int timeout; /* of a silent control connection */
	unsigned int grace; /* how long a table outlives its coordinator */

	struct addr metrics; /* none: off */
	unsigned int metrics_port;
	bool verbose;

	bool check;
	bool help;
	bool version;
};

/* May be called again with the same arguments, to reread the file. */
int options_load(struct options *o, int argc, char **argv, struct error *err);
/* As options_load() with no flags, from the bytes of a file called @name. */
int options_parse(struct options *o, const char *name, const void *data,
		  size_t size, struct error *err);

#endif
