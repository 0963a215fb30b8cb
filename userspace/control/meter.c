// SPDX-License-Identifier: GPL-2.0
#include "control/meter.h"

/* Over less, one burst would read as a rate that no cable has. */
#define SHORTEST_SPAN 700
/* A host that was asleep for longer has nothing to say about the present. */
#define LONGEST_SPAN 60000
/* A minute of 100 Tbit/s. Sums of readings stay far from overflow. */
#define MOST_BYTES (1ULL << 50)

bool meter_read(struct meter *m, struct arrivals total, bool slowly,
		uint64_t now, struct meter_reading *reading)
{
	bool valid = m->started && now - m->since <= LONGEST_SPAN &&
		     total.by_links >= m->total.by_links &&
		     total.by_links + total.by_fixed >= m->total.by_fixed;
	bool was_idle = m->idle;

	/* It is the difference of two counters, which may dip as they are read. */
	if (valid)
		total.by_fixed = MAX(total.by_fixed, m->total.by_fixed);
	*reading = (struct meter_reading){
		now - m->since,
		{ total.by_links - m->total.by_links,
		  total.by_fixed - m->total.by_fixed },
	};
	if (valid && reading->span < (slowly ? METER_SLOW_SPAN : SHORTEST_SPAN))
		return false;
	m->started = true;
	m->since = now;
	m->total = total;
	if (!valid)
		return false;
	m->idle = !reading->bytes.by_links && !reading->bytes.by_fixed;
	return !m->idle || !was_idle;
}

void meter_put(struct writer *w, const struct meter_reading *reading)
{
	wire_put_number(w, reading->span);
	wire_put_number(w, MIN(reading->bytes.by_links, MOST_BYTES));
	wire_put_number(w, MIN(reading->bytes.by_fixed, MOST_BYTES));
}

void meter_get(struct reader *r, struct meter_reading *reading)
{
	reading->span = wire_get_number(r, LONGEST_SPAN);
	reading->bytes.by_links = wire_get_number(r, MOST_BYTES);
	reading->bytes.by_fixed = wire_get_number(r, MOST_BYTES);
}
