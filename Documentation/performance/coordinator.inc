.. SPDX-License-Identifier: GPL-2.0

Coordinator
-----------

``make bench BENCH=coordinator`` runs one coordinator on one core, outside any
guest, and real agents over TLS on loopback in another process. The agents get
reports one at a time and send them at the :doc:`pace <protocol>` that the
coordinator asks for. The degree is 24, but 8 under ``throughput``, whose
switch answers at once. Each host has eight partners of falling
weight, one of them a hub, and one report in 1,000 goes to a random host. The
peer is the same process when it only decrypts and decodes the reports, and the
ratio is of reports per CPU second. Rates are medians of three rounds, after 15
seconds in which the network is first wired, at a lower rate.

========== ====== ========= ======== ====== ==== ===== ===== === =======
Policy     Agents Offered/s Served/s Spread CPU  Ratio Bytes MiB Rebuild
========== ====== ========= ======== ====== ==== ===== ===== === =======
throughput 128    250,000   246,758  0%     34%  0.51  7.4   16  0.3 s
throughput 1,024  250,000   249,185  0%     48%  0.51  7.6   151 5.8 s
weighted   100    250,000   246,045  0%     15%  0.76  7.4   11  0.2 s
weighted   1,000  250,000   249,669  0%     26%  0.57  7.4   38  0.9 s
weighted   10,000 250,000   250,570  1%     91%  0.40  8.5   345 13.4 s
weighted   10,000 500,000   486,979  68%    99%  0.40  8.2   342 15.5 s
splay      10,000 250,000   244,041  5%     65%  0.48  9.3   188 8.0 s
========== ====== ========= ======== ====== ==== ===== ===== === =======

Bytes are control bytes per request, both ways, without TLS and TCP. The rebuild
lasts from a restart until every agent holds the new model's table, and most of
it is handshakes, both halves of which run on this machine.

With 10,000 hosts under ``weighted``, one coordinator therefore runs out between 250,000 and 500,000
reports a second. A busy pair reports ten times a second, so that is 25,000 to
50,000 busy pairs at the default ``--report-interval``, and ten times as many at
one second. Pacing has its price: above 20,000 reports a second, a report and
then its table change may each wait 1 ms for every ten members. Past its limit
the coordinator sheds reports and adjusts more slowly; packets are not affected.
For a larger network, make racks the members, or run one network for each
prefix: traffic between prefixes stays on the fixed network.

Under ``throughput`` every host holds an entry for every member, so memory and
messages grow with the square of the network. In the idle network, the same benchmark pins
two hosts that had no circuit, for which the planner moves two circuits:

====== ======= ====== ======= ========
Agents Updates Routes Bytes   CPU time
====== ======= ====== ======= ========
128    228     9,664  302,254 0.05 s
1,024  1,059   24,351 816,312 0.69 s
====== ======= ====== ======= ========

An update is one message to one host, and a route is one way that it adds,
changes or removes. Nearly every host hears of a moved circuit, since some of its
shortest paths crossed it.
