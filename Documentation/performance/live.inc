.. SPDX-License-Identifier: GPL-2.0

Live networks
-------------

``make bench BENCH=live`` measures two things.

The first is the time from a new pair's first packet to its first packet over a
link, with a delay added by netem between all hosts. Settings are the defaults,
but ``weighted`` has degree 4, where no backbone carries the pair at once. The
peer is a round trip from the same host to the coordinator over the control
connection. Two round trips are the least that the design allows: one for the
report and the table change, one for the new link's first probe. Until then the
pair's packets take the fixed network.

======== ============= ========== =========== ================
Policy   One-way delay Round trip To the link Ratio (range)
======== ============= ========== =========== ================
weighted 5 ms          14.1 ms    34.2 ms     2.35 (1.72-3.18)
weighted 25 ms         54.0 ms    107.9 ms    1.99 (1.93-2.16)
splay    5 ms          13.3 ms    25.5 ms     1.89 (1.84-2.39)
splay    25 ms         53.6 ms    109.0 ms    2.03 (1.97-2.15)
======== ============= ========== =========== ================

The second is ``tests/lab/replay`` with 256 hosts in one guest, each with its own
``renetd``, on the first 20,000 requests among the busiest nodes of
``projector-1024``.
