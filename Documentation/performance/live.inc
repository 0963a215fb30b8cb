.. SPDX-License-Identifier: GPL-2.0

Live networks
-------------

``make bench BENCH=live`` measures two things.

The first is how quickly a new pair gets a direct link: the time from its first
packet to its first packet over that link. Until then its packets take the fixed
network. netem adds a delay between all hosts. The settings are the defaults,
except that ``weighted`` has degree 4, so that it has no backbone that would
carry the pair at once. The peer is a round trip from the same host to the
coordinator, over the control connection. The design needs at least two round
trips, one for the report and the new table, and one for the new link's first
probe.

======== ============= ========== =========== ================
Policy   One-way delay Round trip To the link Ratio (range)
======== ============= ========== =========== ================
weighted 5 ms          12.6 ms    24.0 ms     1.91 (1.82-2.24)
weighted 25 ms         52.6 ms    104.6 ms    1.98 (1.97-2.03)
splay    5 ms          12.6 ms    24.8 ms     1.98 (1.82-2.11)
splay    25 ms         52.8 ms    104.3 ms    1.97 (1.95-2.00)
======== ============= ========== =========== ================

The second is whether a large network loses packets while it adjusts.
``tests/lab/replay`` starts 256 hosts in one guest, each with its own
``renetd``, and sends a packet for each of the first 20,000 requests among the
busiest nodes of ``projector-1024``. At 200 packets a second none was lost. The
coordinator served 18,653 requests with 2,413 link changes, and 66 of them ended
on the fixed network. By their TTLs, packets took 1.09 hops on average.
