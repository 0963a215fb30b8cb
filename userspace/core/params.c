// SPDX-License-Identifier: GPL-2.0
#include "core/params.h"

#include <errno.h>
#include <linux/renet.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/model.h"

#define DEFAULT_DEGREE 24
#define MAX_SPARSITY 42.5 /* the most whose degree the module accepts */
#define MAX_CHANGE_COST 1e12

const char *policy_name(enum policy_id policy)
{
	return policies[policy]->name;
}

const char *params_policy_name(const struct params *p)
{
	return p->dictated ? "command" : policy_name(p->policy);
}

bool policy_plans(enum policy_id policy)
{
	return policies[policy]->plan;
}

/* The first of those that work with the fewest links. */
static const struct policy *leanest_policy(void)
{
	const struct policy *best = policies[0];

	for (size_t i = 1; policies[i]; i++)
		if (policies[i]->min_degree < best->min_degree)
			best = policies[i];
	return best;
}

static int set_policy(struct params *p, const char *text, struct error *err)
{
	char names[128] = "";

	for (size_t i = 0; policies[i]; i++) {
		const char *joint = policies[i + 1] ? ", " : " or ";
		size_t used = strlen(names);

		if (!strcasecmp(text, policies[i]->name)) {
			p->policy = i;
			return 0;
		}
		snprintf(names + used, sizeof(names) - used, "%s%s",
			 i ? joint : "", policies[i]->name);
	}
	return error_set(err, EINVAL, "policy must be %s, not \"%s\"", names,
			 text);
}

static int set_real(const char *name, const char *text, double max,
		    double *value, struct error *err)
{
	char *end;
	double number = strtod(text, &end);

	if (*end || text[strspn(text, "0123456789.eE+-")] || number <= 0 ||
	    number > max)
		return error_set(
			err, EINVAL,
			"%s must be a number above 0 and at most %g, not \"%s\"",
			name, max, text);
	*value = number;
	return 0;
}

static int set_whole(const char *name, const char *text, unsigned int min,
		     unsigned int max, unsigned int *value, struct error *err)
{
	uint64_t number;
	int ret = parse_number(name, text, min, max, &number, err);

	if (!ret)
		*value = number;
	return ret;
}

int params_set(struct params *p, const char *name, const char *value,
	       struct error *err)
{
	if (!strcmp(name, "policy"))
		return set_policy(p, value, err);
	if (!strcmp(name, "sparsity"))
		return set_real(name, value, MAX_SPARSITY, &p->sparsity, err);
	if (!strcmp(name, "degree"))
		return set_whole(name, value, leanest_policy()->min_degree,
				 RENET_MAX_LINKS, &p->degree, err);
	if (!strcmp(name, "virtual-roots"))
		return set_whole(name, value, 0, RENET_MAX_LINKS - 1,
				 &p->virtual_roots, err);
	if (!strcmp(name, "table-size"))
		return set_whole(name, value, 1, RENET_MAX_ENTRIES,
				 &p->table_size, err);
	if (!strcmp(name, "change-cost"))
		return set_real(name, value, MAX_CHANGE_COST, &p->change_cost,
				err);
	return error_set(err, ENOENT, "there is no setting \"%s\"", name);
}

static int configure(struct params *p, struct error *err)
{
	const struct policy *policy = policies[p->policy];
	const struct policy *leanest = leanest_policy();

	if (p->degree >= policy->min_degree)
		return policy->configure ? policy->configure(p, err) : 0;
	if (policy == leanest)
		return error_set(
			err, EINVAL,
			"policy %s needs a degree of at least %u, not %u",
			policy->name, policy->min_degree, p->degree);
	return error_set(
		err, EINVAL,
		"policy %s needs a degree of at least %u, not %u; policy %s works from %u",
		policy->name, policy->min_degree, p->degree, leanest->name,
		leanest->min_degree);
}

int params_finish(struct params *p, struct error *err)
{
	struct params done = *p;
	int ret;

	if (p->max_entries)
		return 0;
	if (p->sparsity && p->degree)
		return error_set(
			err, EINVAL,
			"sparsity sets the degree, so give only one of the two");

	if (p->sparsity) {
		done.theta = 2 * (unsigned int)ceil(2 * p->sparsity);
		done.degree = 6 * done.theta;
	} else {
		done.degree = p->degree ? p->degree : DEFAULT_DEGREE;
		done.theta = 2 * (done.degree / 12);
		done.sparsity = done.theta / 4.0;
	}
	if (!p->change_cost)
		done.change_cost = 1;

	if (p->table_size && p->table_size < done.degree)
		return error_set(
			err, EINVAL,
			"table-size %u is less than the degree, %u; each link needs an entry",
			p->table_size, done.degree);
	done.max_entries = p->table_size ?: ENTRIES_PER_PORT * done.degree;
	done.table_room = policy_plans(p->policy) && !p->table_size ?
				  RENET_MAX_ENTRIES :
				  done.max_entries;

	ret = configure(&done, err);
	if (!ret)
		*p = done;
	return ret;
}
