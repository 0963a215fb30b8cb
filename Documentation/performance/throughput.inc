.. SPDX-License-Identifier: GPL-2.0

Throughput
----------

``make bench BENCH=throughput`` runs bulk TCP among 8 hosts under
:doc:`throughput`. Ports have 500 kbit/s, shaped by tbf, and the switch takes 10 ms.
Goodput is measured from the 8th second to the 14th. The last three columns are
multiples of the fixed network's alone. Rates are in kbit/s, and that of the
slowest pair is in brackets.

================ ============ ===== ============= =========== =========== ===========
Traffic          Flows a pair Fixed Alone         1 port      2 ports     4 ports
================ ============ ===== ============= =========== =========== ===========
ring             8            500   3,633 (453)   1.49 (398)  2.03 (870)  3.07 (1354)
4 disjoint pairs 12           500   1,896 (472)   1.95 (899)  2.96 (1379) 4.94 (2316)
all to all       1            500   3,428 (27)    2.02 (19)   3.06 (34)   5.26 (86)
7 to 1           2            500   478 (0)       1.94 (0)    2.93 (63)   4.41 (108)
ring             8            2,000 14,799 (1842) 1.11 (1745) 1.23 (2224) 1.48 (2675)
all to all       1            2,000 14,426 (125)  1.24 (158)  1.50 (245)  1.93 (312)
one pair         1            2,000 1,913 (1913)  0.98 (1893) 0.99 (1895) 0.99 (1907)
================ ============ ===== ============= =========== =========== ===========

The slowest pair can lose: with one port, it gets less than it did alone in the ring
and in all to all. Where seven send to one, tbf's short queue starves some pair with
ReNet or without. A lone connection gains nothing, and loses 1 to 2% to the
reports that share its card. All to all can pass the hardware's factor of 5, since
alone it fills only nine tenths of the fixed network.

Completion times
----------------

``make bench BENCH=completion`` runs :doc:`flowsim` with its defaults on 64 hosts,
whose ports and fixed network all have 10 Gbit/s. The first four workloads start at
once, with 8 flows a pair in ``permutation`` and ``ring``. The next three are
Poisson arrivals at 0.6 of the fixed network, with the sizes that opera-sim
distributes; ``skewed`` has its Hadoop sizes, between 256 pairs. ``shuffles`` is the
first 64 racks of Facebook's hour (Chowdhury et al.), and ``opera`` is opera-sim's
trace folded onto 64 hosts.

Columns are switch delays, and each has the figures for 2, 4 and 8 ports. This is
the mean completion time over that of the fixed network alone; below 1 is a gain.

=========== ============== ============== ==============
Workload    0.1 ms         20 ms          5 s
=========== ============== ============== ==============
permutation 0.50 0.31 0.18 0.50 0.31 0.18 0.54 0.38 0.28
ring        0.50 0.31 0.18 0.50 0.31 0.18 0.54 0.38 0.28
all-to-all  0.37 0.24 0.13 0.37 0.25 0.13 0.68 0.48 0.29
incast      0.28 0.17 0.11 0.27 0.17 0.12 0.68 0.40 0.30
websearch   0.86 0.63 0.46 0.86 0.63 0.46 0.98 0.97 0.95
datamining  0.48 0.40 0.36 0.49 0.40 0.36 0.89 0.68 0.62
skewed      0.13 0.06 0.04 0.13 0.05 0.04 0.53 0.29 0.24
shuffles    0.54 0.37 0.22 0.55 0.37 0.22 0.81 0.53 0.32
opera       0.37 0.23 0.18 0.37 0.23 0.19 0.87 0.53 0.41
=========== ============== ============== ==============

The 99th percentile of flows up to 100 kB is at most 0.99 of the fixed network's.
This is the mean over that of the best baseline in each setting:

=========== ============== ============== ==============
Workload    0.1 ms         20 ms          5 s
=========== ============== ============== ==============
permutation 1.18 1.11 1.06 1.12 1.00 1.01 1.09 1.02 1.14
ring        1.18 1.11 1.06 1.12 1.00 1.01 1.09 1.02 1.14
all-to-all  0.82 0.98 1.05 0.85 0.84 0.89 1.09 1.37 1.58
incast      0.93 0.86 1.04 0.90 0.86 1.07 2.27 2.04 2.66
websearch   2.66 2.74 3.64 2.63 2.50 1.81 3.01 3.81 3.75
datamining  2.10 3.13 5.73 1.57 1.35 1.47 2.45 2.30 2.09
skewed      2.75 3.03 4.78 2.38 1.52 1.18 7.51 8.01 6.85
shuffles    1.39 1.61 1.67 1.33 1.28 1.42 1.57 1.82 2.12
opera       2.66 3.41 5.80 2.15 1.69 1.50 2.45 3.68 3.01
=========== ============== ============== ==============

The policy is within 5% of the best in 17 of these 81 settings, and loses wherever
flows come and go. The baselines know each flow's size and every link's load, have
a route to every host, are wired before the first flow, and are tuned to the
workload; the rotor also spreads one flow over all ports. The policy learns of a
flow 0.1 s late, holds four entries a port, and starts with no circuit, which
costs most behind a slow switch. ``--table-size 256`` shortens the mean by up to a
third (``websearch``, 4 ports), but in half of the settings by less than 1%.

At 20 ms it reaches this share of the upper bound on throughput:

=========== ================
Workload    2, 4 and 8 ports
=========== ================
permutation 0.99 0.98 0.88
ring        0.99 0.98 0.88
all-to-all  0.62 0.52 0.60
incast      0.87 0.80 0.76
=========== ================

Planning
--------

``make bench BENCH=planning`` times 30 rounds for 1,024 hosts of 8 ports. The peer
is ``qsort`` of as many numbers as there are pairs.

================== ========== ========= ======== ============
Partners of a host Pairs kept Median ms Worst ms Median/qsort
================== ========== ========= ======== ============
2                  2,044      1         5        4
4 among 16 hubs    7,613      5         6        5
16                 16,148     24        66       8
16, shifting       34,184     46        59       9
256                36,989     77        95       14
================== ========== ========= ======== ============
