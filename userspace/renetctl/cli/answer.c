// SPDX-License-Identifier: GPL-2.0
#include "renetctl/cli/answer.h"

const char *member_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "-";
}

long long member_int(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

double member_real(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

bool member_true(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key));
}

struct addr_text value_address(const json_t *value)
{
	struct error ignored;
	struct addr a;

	if (addr_parse(json_string_value(value) ?: "", &a, &ignored))
		return (struct addr_text){ "-" };
	return addr_text(a);
}

struct addr_text member_address(const json_t *object, const char *key)
{
	return value_address(json_object_get(object, key));
}
