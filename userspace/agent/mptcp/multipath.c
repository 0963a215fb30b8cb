// SPDX-License-Identifier: GPL-2.0
#include "agent/mptcp/multipath.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "agent/mptcp/claim.h"
#include "agent/mptcp/subflows.h"
#include "common/log.h"
#include "common/loop.h"

/* The kernel does not tell when somebody sets MPTCP up, so look this often. */
#define REVIEW_TIME 2000

struct multipath {
	const struct options *options;
	const struct addr *own;
	const struct view *members;
	struct manager *manager;
	struct event *timer;
	struct subflows *subflows; /* while the claim is ours */
	int spare; /* the listening socket, or -1 */
	struct addr spare_address;
	struct error trouble; /* as last logged */
};

static int compare_with_run(const void *key, const void *run)
{
	const struct renet_key *k = key;
	const struct run *r = run;

	return renet_key_cmp(*k, r->first) < 0 ? -1 :
						 renet_key_cmp(*k, r->last) > 0;
}

static bool is_member(const struct multipath *mp, struct addr address)
{
	const struct runs *runs = &mp->members->steered;

	return runs->count && bsearch(&address.key, runs->at, runs->count,
				      sizeof(*runs->at), compare_with_run);
}

static unsigned int wanted(void *arg, struct addr local, struct addr remote)
{
	const struct multipath *mp = arg;

	if (!addr_eq(local, *mp->own) || addr_eq(remote, local) ||
	    !is_member(mp, remote))
		return 0;
	return MIN(mp->options->port_count, RENET_MAX_WAYS - 1);
}

static void close_spare(struct multipath *mp)
{
	if (mp->spare >= 0)
		close(mp->spare);
	mp->spare = -1;
}

static int open_spare(struct multipath *mp, struct error *err)
{
	struct sockaddr_storage name;
	socklen_t size = addr_to_sockaddr(*mp->own, SUBFLOWS_SPARE_PORT, &name);
	int on = 1;

	close_spare(mp);
	mp->spare_address = *mp->own;
	mp->spare = socket(mp->own->family,
			   SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			   IPPROTO_MPTCP);
	if (mp->spare >= 0 &&
	    !setsockopt(mp->spare, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) &&
	    !bind(mp->spare, (struct sockaddr *)&name, size) &&
	    !listen(mp->spare, SOMAXCONN))
		return 0;
	error_set(err, EIO, "cannot listen on port %u: %s", SUBFLOWS_SPARE_PORT,
		  strerror(errno));
	close_spare(mp);
	return -EIO;
}

/* Subflows never reach the queue. Whatever does would in time keep them out. */
static void turn_strays_away(const struct multipath *mp)
{
	for (int i = 0; i < SOMAXCONN; i++) {
		int fd = accept4(mp->spare, NULL, NULL, SOCK_CLOEXEC);

		if (fd < 0)
			break;
		close(fd);
	}
}

static void withdraw(struct multipath *mp)
{
	claim_drop(mp->manager, mp->options->network.addr.family, mp->subflows);
	subflows_close(mp->subflows);
	mp->subflows = NULL;
	close_spare(mp);
}

static int manage(struct multipath *mp, struct error *err)
{
	if (claim_take(mp->manager, mp->options->network.addr.family, err))
		return -EIO;
	if (!mp->subflows)
		mp->subflows = subflows_open(event_get_base(mp->timer),
					     mp->manager, wanted, mp, err);
	if (!mp->subflows) {
		withdraw(mp);
		return -EIO;
	}
	if (mp->spare < 0 || !addr_eq(mp->spare_address, *mp->own))
		return open_spare(mp, err);
	turn_strays_away(mp);
	return 0;
}

static void review(int fd, short what, void *arg)
{
	struct multipath *mp = arg;
	enum claim_state state = claim_state(mp->manager);
	struct error err = { "" };

	/* Ours may only have lost its mark, so the next review looks again. */
	if (state == CLAIM_OPERATORS) {
		withdraw(mp);
		error_set(&err, EBUSY,
			  "somebody else has set it up; leaving it alone");
	} else if (state != CLAIM_IMPOSSIBLE) {
		manage(mp, &err);
	}
	if (*err.text && strcmp(err.text, mp->trouble.text) != 0)
		log_info("MPTCP: %s", err.text);
	mp->trouble = err;
	loop_schedule(mp->timer, REVIEW_TIME, 0);
}

struct multipath *multipath_open(struct event_base *base,
				 const struct options *options,
				 const struct addr *own,
				 const struct view *members)
{
	struct manager *manager = manager_open();
	struct multipath *mp;

	if (!manager)
		return NULL;
	mp = xcalloc(1, sizeof(*mp));
	*mp = (struct multipath){ options, own, members, manager, .spare = -1 };
	mp->timer = xcheck(evtimer_new(base, review, mp));
	if (options->port_count && !options->no_multipath)
		review(-1, 0, mp);
	else
		withdraw(mp);
	return mp;
}

void multipath_close(struct multipath *mp)
{
	if (!mp)
		return;
	withdraw(mp);
	event_free(mp->timer);
	manager_close(mp->manager);
	free(mp);
}
