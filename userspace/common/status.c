// SPDX-License-Identifier: GPL-2.0
#include "common/status.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

/*
 * An abstract name would be scoped to the namespace by itself, but any user
 * could take it first.
 */
int status_address(int family, struct sockaddr_un *sun, struct error *err)
{
	struct stat ns;

	if (stat("/proc/thread-self/ns/net", &ns))
		return error_set(
			err, errno,
			"cannot identify the network namespace: %s; is /proc mounted?",
			strerror(errno));
	*sun = (struct sockaddr_un){ .sun_family = AF_UNIX };
	snprintf(sun->sun_path, sizeof(sun->sun_path), "%s/%ju-ipv%d.sock",
		 STATUS_DIR, (uintmax_t)ns.st_ino, family == AF_INET ? 4 : 6);
	return 0;
}

/* Only a reservation, with its demand, has reason to be long. */
size_t status_query_limit(const void *start, size_t size)
{
	static const char reserve[] = "{\"query\":\"reserve\"";

	if (size >= strlen(reserve) && !memcmp(start, reserve, strlen(reserve)))
		return STATUS_RESERVATION_MAX;
	return STATUS_QUERY_MAX;
}

json_t *status_text(const char *text)
{
	char *copy = xstrdup(text);
	json_t *string;

	for (char *c = copy; *c; c++) {
		if ((unsigned char)*c < ' ' || (unsigned char)*c > '~')
			*c = '?';
	}
	string = json_string(copy);
	free(copy);
	return string;
}

json_t *status_error(const char *text)
{
	return json_pack("{so}", "error", status_text(text));
}
