// SPDX-License-Identifier: GPL-2.0
#include "renetctl/cli/device.h"

#include <ctype.h>
#include <errno.h>
#include <ifaddrs.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

/* Whether a saved table can hold it as one word. */
static bool printable(const char *text)
{
	while (isgraph((unsigned char)*text) && *text != '#')
		text++;
	return !*text;
}

struct device_name device_name(unsigned int ifindex)
{
	struct device_name name;

	if (!if_indextoname(ifindex, name.s) || !printable(name.s))
		snprintf(name.s, sizeof(name.s), "if%u", ifindex);
	return name;
}

int device_parse(const char *name, unsigned int *ifindex, struct error *err)
{
	uint64_t number;

	*ifindex = if_nametoindex(name);
	if (*ifindex)
		return 0;
	if (strncmp(name, "if", 2) != 0 ||
	    parse_number("", name + 2, 1, INT_MAX, &number, err))
		return error_set(err, ENODEV, "this host has no device \"%s\"",
				 name);
	*ifindex = number;
	return 0;
}

unsigned int device_find_address(struct prefix prefix, struct addr *found)
{
	struct ifaddrs *all, *one;
	unsigned int count = 0;

	if (getifaddrs(&all))
		return 0;
	for (one = all; one; one = one->ifa_next) {
		struct addr a;

		if (!one->ifa_addr)
			continue;
		a = addr_from_sockaddr(one->ifa_addr);
		if (!prefix_contains(prefix, a) || count++)
			continue;
		*found = a;
	}
	freeifaddrs(all);
	return count;
}
