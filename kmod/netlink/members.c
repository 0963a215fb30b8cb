// SPDX-License-Identifier: GPL-2.0
/* RENET_CMD_MEMBERS. */
#include "control/life.h"
#include "netlink/commands.h"

static const struct nla_policy run_policy[RENET_A_RUN_MAX + 1] = {
	[RENET_A_RUN_FIRST] = RENET_POLICY_ADDR,
	[RENET_A_RUN_LAST] = RENET_POLICY_ADDR,
	[RENET_A_RUN_RELAY_ONLY] = { .type = NLA_FLAG },
};

const struct nla_policy renet_members_policy[RENET_A_MAX + 1] = {
	[RENET_A_FAMILY] = { .type = NLA_U8 },
	[RENET_A_RUN] = NLA_POLICY_NESTED(run_policy),
};

static int parse_run(const struct renet_request *req, const struct nlattr *nest,
		     struct renet_run *run)
{
	struct nlattr *attrs[RENET_A_RUN_MAX + 1];
	int err;

	err = nla_parse_nested(attrs, RENET_A_RUN_MAX, nest, run_policy,
			       req->extack);
	if (err)
		return err;
	if (!attrs[RENET_A_RUN_FIRST])
		return renet_refuse(req->extack, nest,
				    "a run needs a first key");
	err = renet_nla_get_key(req, attrs[RENET_A_RUN_FIRST], &run->first);
	if (err)
		return err;
	run->last = run->first;
	if (attrs[RENET_A_RUN_LAST])
		err = renet_nla_get_key(req, attrs[RENET_A_RUN_LAST],
					&run->last);
	if (err)
		return err;
	if (renet_key_lt(run->last, run->first))
		return renet_refuse(req->extack, nest,
				    "a run ends before it begins");
	run->standing = attrs[RENET_A_RUN_RELAY_ONLY] ? RENET_RELAY_ONLY :
							RENET_MEMBER;
	return 0;
}

static int parse_runs(const struct renet_request *req,
		      struct renet_members *members)
{
	struct renet_run *run = members->runs;
	struct nlattr *attr = NULL;

	for (; (attr = renet_request_next(req, RENET_A_RUN, attr)); run++) {
		int err = parse_run(req, attr, run);

		if (err)
			return err;
		if (run > members->runs &&
		    !renet_key_lt(run[-1].last, run->first))
			return renet_refuse(req->extack, attr,
					    "runs must ascend and not overlap");
	}
	return 0;
}

int renet_netlink_members(const struct renet_request *req)
{
	unsigned int count = renet_request_count(req, RENET_A_RUN);
	struct renet_members *members;
	int err;

	if (!renet_network_config(req->network)->members_only)
		return renet_refuse(
			req->extack, NULL,
			"the network is not configured for members only");
	if (count > RENET_MAX_RUNS) {
		NL_SET_ERR_MSG(req->extack, "members make at most 16384 runs");
		return -ENOSPC;
	}
	members = renet_members_alloc(count);
	if (!members)
		return -ENOMEM;
	err = parse_runs(req, members);
	if (err)
		renet_members_release(members);
	else
		renet_network_set_members(req->network, members);
	return err;
}
