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
ring             8            500   3,640 (453)   1.48 (400)  2.03 (880)  3.06 (1342)
4 disjoint pairs 12           500   1,898 (474)   1.95 (901)  2.94 (1370) 4.94 (2317)
all to all       1            500   3,450 (30)    2.01 (30)   3.06 (30)   4.65 (28)
7 to 1           2            500   477 (0)       1.94 (0)    2.92 (0)    4.90 (142)
ring             8            2,000 14,825 (1851) 1.10 (1742) 1.23 (2212) 1.48 (2662)
all to all       1            2,000 14,536 (166)  1.23 (206)  1.49 (231)  2.00 (426)
one pair         1            2,000 1,911 (1911)  0.99 (1893) 0.99 (1895) 0.98 (1878)
================ ============ ===== ============= =========== =========== ===========

The slowest pair can lose: with one port, one pair of the ring gets less than it
did alone. Where seven send to one, tbf's short queue starves some pair with
ReNet or without. A lone connection gains nothing, and loses 1 to 2% to the
reports that share its card.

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
all-to-all  0.37 0.24 0.13 0.37 0.25 0.13 0.70 0.47 0.27
incast      0.28 0.17 0.11 0.27 0.17 0.12 0.68 0.50 0.34
websearch   0.85 0.63 0.46 0.84 0.63 0.46 0.98 0.96 0.95
datamining  0.48 0.40 0.36 0.49 0.40 0.36 0.89 0.71 0.62
skewed      0.13 0.06 0.04 0.13 0.06 0.04 0.53 0.29 0.25
shuffles    0.54 0.37 0.21 0.54 0.37 0.21 0.80 0.59 0.39
opera       0.36 0.23 0.18 0.37 0.23 0.19 0.87 0.58 0.42
=========== ============== ============== ==============

The 99th percentile of flows up to 100 kB is at most 0.99 of the fixed network's.
This is the mean over that of the best baseline in each setting:

=========== ============== ============== ==============
Workload    0.1 ms         20 ms          5 s
=========== ============== ============== ==============
permutation 1.18 1.11 1.06 1.12 1.00 1.01 1.09 1.02 1.14
ring        1.18 1.11 1.06 1.12 1.00 1.01 1.09 1.02 1.14
all-to-all  0.82 0.98 1.06 0.85 0.83 0.89 1.11 1.35 1.49
incast      0.93 0.86 1.04 0.90 0.86 1.07 2.28 2.60 3.04
websearch   2.63 2.74 3.66 2.59 2.48 1.83 3.01 3.80 3.74
datamining  2.10 3.15 5.70 1.56 1.35 1.47 2.45 2.41 2.10
skewed      2.68 3.16 4.79 2.28 1.59 1.18 7.48 7.95 7.04
shuffles    1.39 1.60 1.64 1.33 1.27 1.39 1.54 2.01 2.54
opera       2.61 3.38 5.82 2.14 1.66 1.50 2.45 4.05 3.06
=========== ============== ============== ==============

The policy is within 5% of the best in 16 of these 81 settings, and loses wherever
flows come and go. The baselines know each flow's size and every link's load, have
a route to every host, are wired before the first flow, and are tuned to the
workload; the rotor also spreads one flow over all ports. The policy learns of a
flow 0.1 s late, holds four entries a port, and starts with no circuit, which
costs most behind a slow switch.

At 20 ms it reaches this share of the upper bound on throughput:

=========== ================
Workload    2, 4 and 8 ports
=========== ================
permutation 0.99 0.98 0.88
ring        0.99 0.98 0.88
all-to-all  0.61 0.52 0.60
incast      0.87 0.80 0.76
=========== ================

Planning
--------

``make bench BENCH=planning`` times 30 rounds for 1,024 hosts of 8 ports. The peer
is ``qsort`` of as many numbers as there are pairs.

================== ========== ========= ======== ============
Partners of a host Pairs kept Median ms Worst ms Median/qsort
================== ========== ========= ======== ============
2                  2,044      3         5        12
4 among 16 hubs    7,613      9         11       11
16                 16,148     48        76       21
16, shifting       34,184     102       127      23
256                36,989     135       164      23
================== ========== ========= ======== ============
