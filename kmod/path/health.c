// SPDX-License-Identifier: GPL-2.0
#include <linux/ipv6.h>
#include <linux/math64.h>

#include "path/health.h"

/* One loss in 200 halves TCP's rate at a data centre's round trips. */
#define LOSSY_ONE_IN 200
/* Fewer than three lost packets may be one mishap. In 256ths, after fading. */
#define LOSSY_LEAST (5 * 256 / 2)
/* Loss is remembered for about this many probes. */
#define LOSS_MEMORY 16
/* Enough to show a loss of a few per cent within a second. */
#define FILLERS 16
#define SUSPECT_INTERVALS 5

/* A link that has failed must be faultless for this long, and then for longer. */
#define LEAST_HOLD 2000
#define MOST_HOLD 60000

/* A burst passes through a queue sooner; only a lack of capacity stands. */
#define STANDING_MS 2
/* Less of a rise in the round trip is the hosts' own scheduling. */
#define RTT_NOISE 500
/* Meanwhile the fixed network is timed too, since a busy host delays both. */
#define LONG_INTERVALS 5
/* A probe follows the look at the queue by less than this many ms. */
#define QUEUE_SLACK 5
/* A full interval scores 1 and any other -2, so mere busy spells fall short. */
#define FULL_ENOUGH 4
#define FULL_MOST 8
/* The real rate is that of about the last second of being full. */
#define SPAN 1000
/* Trying a slow link costs a flow a second, which is under a tenth of this. */
#define RATE_LIFE 15000
/* The bytes that Ethernet adds to a packet on the wire. */
#define FRAMING 38

/* A padded probe this often takes about 1% of even a 500 kbit/s link. */
#define SIZE_INTERVAL 2000
/* Three in a row are seldom lost by chance, even on a lossy link. */
#define SIZE_MISSES 3
/* The search ends here, since a narrower link is of no use. */
#define LEAST_MTU IPV6_MIN_MTU

void renet_health_init(struct renet_health *h, u32 declared)
{
	*h = (struct renet_health){ .declared = declared,
				    .verdict.share = RENET_WHOLE_SHARE };
}

static bool seems_long(const struct renet_health *h)
{
	return h->fixed_rtt && h->rtt_count >= RENET_RTT_SAMPLES / 2 &&
	       h->rtt > 2ULL * h->fixed_rtt + RTT_NOISE;
}

static bool is_long(const struct renet_health *h)
{
	return h->long_for == LONG_INTERVALS;
}

static bool queue_stands(const struct renet_health *h)
{
	return h->queue.backlog >=
	       max_t(u32, ETH_DATA_LEN,
		     h->goodput / BITS_PER_BYTE * STANDING_MS);
}

/* The measure is good to a tenth or so, and a smaller shortfall is ignored. */
static u32 limiting_rate(const struct renet_health *h)
{
	return !h->declared || h->real_rate < h->declared / 10 * 9 ?
		       h->real_rate :
		       0;
}

static enum renet_fault worst_fault(const struct renet_health *h)
{
	if (h->offence && !h->too_big)
		return h->offence;
	if (h->real_rate && h->real_rate < h->declared / 2)
		return RENET_FAULT_SLOW;
	if (is_long(h))
		return RENET_FAULT_LONG;
	return h->mtu ? RENET_FAULT_NARROW : RENET_FAULT_NONE;
}

static void publish(struct renet_health *h)
{
	struct renet_verdict *v = &h->verdict;
	u32 rate = limiting_rate(h), share = RENET_WHOLE_SHARE;

	if (rate && h->declared)
		share = div_u64((u64)rate * share, h->declared) ?: 1;
	h->loss = h->sent ?
			  div64_u64(min(h->lost, h->sent) * 1000000, h->sent) :
			  0;
	WRITE_ONCE(v->share, share);
	WRITE_ONCE(v->rate, rate);
	WRITE_ONCE(v->distant, is_long(h));
	WRITE_ONCE(v->fault, worst_fault(h));
	WRITE_ONCE(v->barred,
		   h->offence || h->too_big || (h->mtu && h->mtu < LEAST_MTU));
}

/*
 * A link that fails again must outlast the spell for which it last worked, or
 * one that flaps would be trusted between its failures for ever.
 */
static void offend(struct renet_health *h, u32 now, enum renet_fault fault)
{
	u32 lasted = now - h->clean_since;

	h->clean_since = now;
	if (h->offence) {
		if (fault == RENET_FAULT_UNSTEADY)
			h->offence = fault;
		return;
	}
	if (h->offended && lasted < MOST_HOLD)
		h->hold = clamp(2 * max(h->hold, lasted), (u32)LEAST_HOLD,
				(u32)MOST_HOLD);
	else
		h->hold = fault == RENET_FAULT_LOSSY ? LEAST_HOLD : 0;
	h->offended = true;
	if (h->hold)
		h->offence = fault;
}

static void forget_loss(struct renet_health *h)
{
	h->lost = 0;
	h->sent = 0;
	h->counting = false;
}

void renet_health_inherit(struct renet_health *h, enum renet_fault offence,
			  u32 hold)
{
	h->offended = true;
	h->offence = offence;
	h->hold = hold;
	publish(h);
}

void renet_health_rose(struct renet_health *h, u32 now)
{
	h->clean_since = now;
	h->counting = false;
}

void renet_health_fell(struct renet_health *h, u32 now, bool announced)
{
	if (!announced)
		offend(h, now, RENET_FAULT_UNSTEADY);
	h->size_tried = 0;
	h->size_misses = 0;
	h->goodput = 0;
	publish(h);
}

static void watch_queue(struct renet_health *h, u32 now,
			struct renet_queue queue)
{
	bool dropped = queue.drops != h->queue.drops;
	bool held = queue.stopped || queue.throttles != h->queue.throttles;

	h->queue = queue;
	/* Packets also wait in a queue that only paces them. */
	h->pressed = (dropped || held) && queue_stands(h);
	if (h->pressed)
		h->pressed_at = now;
	WRITE_ONCE(h->verdict.full, h->pressed || (h->verdict.full &&
						   now - h->pressed_at < SPAN));
	/* A probe may pass what waits there, even if it is delayed itself. */
	if (dropped || queue.backlog) {
		h->queued = true;
		h->queued_at = now;
	}
}

static void size_failed(struct renet_health *h, u32 size)
{
	if (h->too_big) {
		h->too_big = size;
	} else if ((!h->mtu || size <= h->mtu) &&
		   ++h->size_misses == SIZE_MISSES) {
		h->size_misses = 0;
		h->too_big = size;
		h->mtu = min_t(u32, size, LEAST_MTU) - 1;
	}
}

void renet_health_passed(struct renet_health *h, u32 size)
{
	h->size_tried = 0;
	h->size_misses = 0;
	h->passed = size;
	if (size >= h->too_big)
		h->too_big = 0;
	if (h->mtu)
		h->mtu = max(h->mtu, size);
}

static u32 next_size(struct renet_health *h, u32 now, u32 mtu)
{
	/* A padded probe is to blame only if the small one came back. */
	if (h->size_tried && !h->awaited && !h->queued)
		size_failed(h, h->size_tried);
	if (h->too_big > h->mtu + 1)
		return (h->mtu + h->too_big) / 2;
	if (h->too_big) {
		/* Its size explains what it lost. */
		h->too_big = 0;
		h->suspicion = 0;
		if (h->offence == RENET_FAULT_LOSSY)
			h->offence = RENET_FAULT_NONE;
		forget_loss(h);
	}
	if (h->mtu >= mtu)
		h->mtu = 0;
	if (h->queue.backlog || h->was_full)
		return 0;
	if (now - h->sized_at >= SIZE_INTERVAL) {
		h->sized_at = now;
		return mtu;
	}
	return !h->passed || h->size_misses || h->suspicion ? h->mtu ?: mtu : 0;
}

struct renet_orders renet_health_tick(struct renet_health *h, u32 now,
				      struct renet_queue queue, u32 mtu)
{
	struct renet_orders orders = {};

	watch_queue(h, now, queue);
	if (h->offence && now - h->clean_since >= h->hold) {
		h->offence = RENET_FAULT_NONE;
		forget_loss(h);
	}
	if (h->real_rate && now - h->rated_at >= RATE_LIFE && limiting_rate(h))
		h->real_rate = 0;
	h->long_for = seems_long(h) ? min(h->long_for + 1, LONG_INTERVALS) : 0;
	orders.retime = h->delayed || (h->long_for && !is_long(h));
	if (h->measured) {
		if (h->awaited && !h->queued)
			h->suspicion = SUSPECT_INTERVALS;
		if (h->offence || (h->suspicion && !queue.backlog))
			orders.fillers = FILLERS;
		orders.size = next_size(h, now, mtu);
		h->size_tried = orders.size;
		if (h->suspicion)
			h->suspicion--;
	}
	h->awaited = true;
	publish(h);
	return orders;
}

static void note_rtt(struct renet_health *h, u32 rtt)
{
	unsigned int i;

	h->rtts[h->rtt_count++ % RENET_RTT_SAMPLES] = rtt;
	for (i = 0; i < min_t(u32, h->rtt_count, RENET_RTT_SAMPLES); i++)
		rtt = min(rtt, h->rtts[i]);
	h->rtt = rtt;
}

/* A probe may overtake data, so a packet is lost if it is missing twice. */
static void note_loss(struct renet_health *h, u32 now,
		      const struct renet_answer *answer, bool excused)
{
	s32 missing = answer->sent - answer->arrived - h->written_off;
	u32 lost;

	if (excused || missing < 0) {
		h->written_off += missing;
		missing = 0;
	}
	if (missing)
		h->suspicion = SUSPECT_INTERVALS;
	lost = min_t(u32, missing, h->overdue);
	h->written_off += lost;
	h->overdue = missing - lost;
	h->lost += 256ULL * lost - h->lost / LOSS_MEMORY;
	h->sent +=
		256ULL * (answer->sent - h->last.sent) - h->sent / LOSS_MEMORY;
	if (lost && (h->offence || (h->lost >= LOSSY_LEAST &&
				    h->lost * LOSSY_ONE_IN > h->sent)))
		offend(h, now, RENET_FAULT_LOSSY);
}

/* What comes through while packets wait is all that the link can carry. */
static void note_rate(struct renet_health *h, u32 now, u64 bits, u32 time,
		      bool full)
{
	if (full)
		h->fullness = min(h->fullness + 1, FULL_MOST);
	else
		h->fullness = max(h->fullness - 2, 0);
	if (!h->fullness) {
		h->span_bits = 0;
		h->span = 0;
	} else if (full && h->was_full) {
		if (h->span >= SPAN) {
			h->span_bits -= h->span_bits / 4;
			h->span -= h->span / 4;
		}
		h->span_bits += bits;
		h->span += time;
	}
	if (full && h->fullness >= FULL_ENOUGH && h->span) {
		h->real_rate = clamp_t(u64, div_u64(h->span_bits, h->span), 1,
				       U32_MAX);
		h->rated_at = now;
	} else if (h->real_rate) {
		h->real_rate = max(h->real_rate, h->goodput);
	}
	h->was_full = full;
}

/* Whether what this host sends could fill a queue that delays by @delay. */
static bool load_explains(const struct renet_health *h, u32 delay)
{
	return (u64)h->goodput * delay >=
	       2ULL * ETH_DATA_LEN * BITS_PER_BYTE * USEC_PER_MSEC;
}

static bool follows_last(const struct renet_health *h,
			 const struct renet_answer *answer)
{
	return h->counting && answer->counter == h->last.counter &&
	       answer->bytes >= h->last.bytes;
}

static void compare(struct renet_health *h, u32 now,
		    const struct renet_answer *answer, bool jam)
{
	u32 packets = answer->arrived - h->last.arrived;
	u64 bytes = answer->bytes - h->last.bytes;
	u32 time = now - h->answered_at ?: 1;
	u64 rate = div_u64(bytes * BITS_PER_BYTE, time);

	h->delivered += bytes;
	h->goodput = min_t(u64, (3ULL * h->goodput + rate) / 4, U32_MAX);
	note_loss(h, now, answer, h->queued || jam);
	/* What delays the fixed network as much is the hosts, and no queue. */
	if (!queue_stands(h) && answer->rtt <= 2ULL * h->fixed_rtt)
		jam = false;
	note_rate(h, now, (bytes + (u64)packets * FRAMING) * BITS_PER_BYTE,
		  time, h->pressed || jam);
}

void renet_health_answered(struct renet_health *h, u32 now,
			   const struct renet_answer *answer)
{
	u32 delay = answer->rtt - min(answer->rtt, h->rtt);
	bool delayed = h->rtt && delay > STANDING_MS * USEC_PER_MSEC;
	bool jam = delayed && !answer->far_queue &&
		   (queue_stands(h) || load_explains(h, delay));

	if (!h->rtt || !(h->queue.backlog || answer->far_queue || jam))
		note_rtt(h, answer->rtt ?: 1);
	if (follows_last(h, answer)) {
		compare(h, now, answer, jam);
	} else {
		h->written_off = answer->sent - answer->arrived;
		h->overdue = 0;
	}
	if ((s32)(now - answer->rtt / USEC_PER_MSEC - h->queued_at) >
	    QUEUE_SLACK)
		h->queued = false;
	h->delayed = jam && !queue_stands(h);
	h->last = *answer;
	h->answered_at = now;
	h->counting = true;
	h->awaited = false;
	h->measured = true;
	WRITE_ONCE(h->verdict.far_spent, answer->far_spent);
	publish(h);
}
