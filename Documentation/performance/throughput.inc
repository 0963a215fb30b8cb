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
ring             8            500   3,645 (454)   1.48 (396)  2.01 (858)  3.02 (1215)
4 disjoint pairs 12           500   1,893 (472)   1.95 (896)  2.94 (1369) 4.93 (2309)
all to all       1            500   3,407 (27)    2.01 (19)   3.09 (48)   5.25 (75)
7 to 1           2            500   470 (0)       1.98 (0)    2.95 (0)    4.96 (113)
ring             8            2,000 14,799 (1844) 1.10 (1737) 1.23 (2215) 1.47 (2657)
all to all       1            2,000 14,550 (146)  1.22 (194)  1.48 (237)  1.99 (461)
one pair         1            2,000 1,913 (1913)  0.99 (1897) 0.99 (1897) 0.99 (1895)
================ ============ ===== ============= =========== =========== ===========

The slowest pair can lose: with one port, it gets less than it did alone in the ring
and in all to all. Where seven send to one, tbf's short queue starves some pair with
ReNet or without. A lone connection gains nothing, and loses 1% to the
reports that share its card. All to all can pass the hardware's factor of 5, since
alone it fills only nine tenths of the fixed network. The gains need CPU time: while
the guest shared its core with a compiler, the faster ring with 4 ports fell to 1.11.

Short transfers beside static cabling
-------------------------------------

``make bench BENCH=cabling`` compares ReNet, live, with the same ports cabled once
and used by :term:`ECMP`. It has 24 hosts of 4 ports, links of 1 Mbit/s and a switch
that takes 3 s. For 40 s, transfers of 20 to 300 kB arrive between random pairs, at
the fixed network's whole capacity. Pings and flows of 2 kB run beside them, and
before them on the idle network. Times are in ms, from one run.

========================= =========== ====== ===== ============
Traffic                   Fixed alone ECMP   ReNet ReNet / ECMP
========================= =========== ====== ===== ============
transfers, mean           15,551      3,696  2,162 0.58
all flows, 99th centile   40,673      13,394 4,972 0.37
2 kB under load, mean     119.1       32.7   37.3  1.14
ping under load, mean     40.2        10.3   12.2  1.18
2 kB when idle, median    2.16        1.90   2.14  1.12
ping when idle, median    0.09        0.12   0.14  1.17
========================= =========== ====== ===== ============

ECMP's mean depends on its hashes, so the first ratio ranges from 0.58 to 0.69
between runs. Under load, pings and the shortest flows are slower than with ECMP,
though far faster than on the fixed network alone. An idle ping takes 0.05 ms longer
than on the fixed network, which is CPU time in a slow guest. Between two hosts with no
daemon, the module's hooks add 0.02 ms, and the reports of the request and the reply
add 0.02 ms more. The 24 daemons are not free: the guest's one CPU was 70%
busy under ReNet, and 18% in the other two modes.

Completion times
----------------

``make bench BENCH=completion`` runs :doc:`flowsim` with its defaults on 64 hosts,
whose ports and fixed network all have 10 Gbit/s. The first four workloads start at
once, with 8 flows a pair in ``permutation`` and ``ring``. The next three are
Poisson arrivals at 0.6 of the fixed network, with the sizes that opera-sim
distributes; ``skewed`` has its Hadoop sizes, between 256 pairs. ``opera`` is
opera-sim's trace folded onto 64 hosts. The next three are arrivals at a load of
1.2, and ``shuffles`` is an hour of Facebook's, among its first 64 racks. The policy's
constants were chosen on all these workloads but the last.

Columns are switch delays, and each has the figures for 2, 4 and 8 ports. This is
the mean completion time over that of the fixed network alone; below 1 is a gain.

============== =============== =============== ===============
Workload       0.1 ms          20 ms           5 s
============== =============== =============== ===============
permutation    0.50 0.32 0.18  0.50 0.32 0.18  0.54 0.37 0.28
ring           0.50 0.32 0.18  0.50 0.32 0.18  0.54 0.37 0.28
all-to-all     0.27 0.15 0.09  0.26 0.15 0.09  0.63 0.34 0.17
incast         0.26 0.15 0.08  0.26 0.15 0.08  0.26 0.16 0.09
websearch      0.71 0.38 0.32  0.71 0.38 0.32  0.71 0.38 0.32
datamining     0.45 0.36 0.33  0.45 0.36 0.33  0.67 0.40 0.35
skewed         0.13 0.05 0.04  0.13 0.05 0.04  0.23 0.06 0.05
opera          0.32 0.21 0.16  0.33 0.21 0.16  0.55 0.24 0.17
websearch-1.2  0.51 0.16 0.08  0.51 0.16 0.08  0.51 0.16 0.08
datamining-1.2 0.59 0.41 0.33  0.60 0.41 0.33  0.75 0.44 0.34
hadoop-1.2     0.70 0.40 0.24  0.70 0.41 0.24  0.66 0.36 0.23
shuffles       0.52 0.31 0.17  0.52 0.31 0.17  0.59 0.32 0.17
============== =============== =============== ===============

This is the same over ``ecmp``, which is cabled once at random. With 4 and 8 ports
the geometric mean is 0.59.

============== =============== =============== ===============
Workload       0.1 ms          20 ms           5 s
============== =============== =============== ===============
permutation    0.18 0.40 0.32  0.18 0.40 0.32  0.19 0.46 0.49
ring           0.18 0.40 0.32  0.18 0.40 0.32  0.19 0.46 0.49
all-to-all     0.12 0.31 0.31  0.12 0.31 0.31  0.28 0.70 0.62
incast         0.61 0.50 0.39  0.61 0.50 0.39  0.61 0.54 0.42
websearch      0.01 0.79 0.92  0.01 0.79 0.92  0.01 0.79 0.92
datamining     0.09 0.66 0.81  0.09 0.66 0.81  0.13 0.73 0.86
skewed         0.06 0.41 0.56  0.06 0.41 0.56  0.11 0.49 0.66
opera          0.07 0.55 0.68  0.07 0.56 0.68  0.12 0.64 0.74
websearch-1.2  0.09 0.75 0.75  0.09 0.75 0.75  0.09 0.75 0.75
datamining-1.2 0.18 0.69 0.75  0.18 0.68 0.75  0.23 0.74 0.78
hadoop-1.2     0.23 0.86 0.75  0.23 0.88 0.74  0.21 0.77 0.73
shuffles       0.29 0.79 0.73  0.30 0.79 0.71  0.34 0.80 0.71
============== =============== =============== ===============

And this is over ``tailored``, which is cabled once with the whole workload known.

============== =============== =============== ===============
Workload       0.1 ms          20 ms           5 s
============== =============== =============== ===============
permutation    1.00 1.01 1.02  1.00 1.01 1.02  1.08 1.18 1.57
ring           1.00 1.01 1.02  1.00 1.01 1.02  1.08 1.18 1.58
all-to-all     0.42 0.45 0.50  0.42 0.45 0.50  1.00 1.00 1.00
incast         1.06 0.95 0.92  1.06 0.95 0.92  1.06 1.01 0.99
websearch      0.98 1.00 1.01  0.98 1.00 1.01  0.98 1.00 1.01
datamining     0.78 0.99 1.03  0.77 0.99 1.03  1.14 1.10 1.09
skewed         0.97 1.12 1.03  0.98 1.11 1.03  1.81 1.31 1.21
opera          0.64 0.95 1.01  0.66 0.96 1.01  1.09 1.10 1.10
websearch-1.2  1.15 1.09 1.11  1.15 1.09 1.11  1.15 1.09 1.11
datamining-1.2 1.03 1.22 1.14  1.04 1.20 1.14  1.31 1.30 1.19
hadoop-1.2     1.28 1.35 1.25  1.29 1.37 1.24  1.21 1.20 1.21
shuffles       0.87 0.98 1.02  0.88 0.98 1.00  1.00 1.00 0.99
============== =============== =============== ===============

ReNet loses to ``tailored`` where a run is too short to learn the demand and pay
for the dark: behind the 5 s switch, and at a load of 1.2, where arrivals last at
most a few seconds. With the Hadoop sizes at that load, moving circuits does up to 15%
worse than leaving the mesh alone. In runs of over 50 dark times, the worst ratio here
is 1.12.

Other workloads can be worse. One has 8,000 flows of exponential sizes around 100 MB,
between 200 pairs, at a load of 0.8. With 2 ports and a 200 ms switch it lasts 51 dark
times, and reaches 1.23. Its flows last about as long as a move, and the planner moves
circuits for them that would have been better left with the busiest pairs.

The all-knowing baselines see every flow at once, and move flows at no cost. With 4
and 8 ports, and without ``shuffles``, ReNet takes 1.44 times as long as the best of
them, as a geometric mean. That is 1.17 behind the 20 ms switch and 1.26 behind the
5 s one. Behind the 0.1 ms switch it is 2.04, and at worst 5.3: they can move a
circuit for a flow of milliseconds, which ReNet hears of only after 0.2 s.

Training jobs
-------------

``make bench BENCH=training`` simulates jobs of ``renetctl gen training`` on 16 hosts
at 10 Gbit/s. The baselines' columns are the seconds of a steady iteration. ReNet's
are its time over that of ``tailored``, behind two switches, with no reservation.

======== ===== ===== ==== ======== ============ ==========
Job      Ports fixed ecmp tailored ReNet, 25 ms ReNet, 2 s
======== ===== ===== ==== ======== ============ ==========
mixed    2     2.90  5.56 2.65     1.00         1.00
mixed    4     2.90  3.31 2.31     1.00         1.00
ring     2     2.00  4.12 2.00     1.00         1.00
ring     4     2.00  2.73 2.00     1.00         1.00
pipeline 2     2.43  4.34 2.31     1.00         1.00
pipeline 4     2.43  2.73 2.31     1.00         1.00
experts  2     7.22  5.70 4.10     0.99         1.01
experts  4     7.22  5.44 3.27     1.00         1.01
parallel 2     2.66  4.65 1.66     1.00         1.00
parallel 4     2.66  2.24 1.51     1.01         1.01
tensor   2     2.43  3.92 1.81     1.00         1.03
tensor   4     2.43  2.57 1.50     1.00         1.04
======== ===== ===== ==== ======== ============ ==========

These are for the default seed. Other seeds start from other meshes, and with 4 ports
the last two jobs then take up to 1.08 of tailored's time.

Reservations
------------

``make bench BENCH=reserve`` runs ten iterations of a job, live, on 6 hosts of 2 ports
whose cards need 5 s to find the light. With no reservation, the first iteration took
2.22 times as long as the tenth. ``renetctl reserve`` waited 7 s, and the first then
took 0.96 times as long. That is one run on a busy machine, in which the reserved
iterations lay between 3.9 and 7.5 s.

Planning
--------

``make bench BENCH=planning`` takes the CPU time of 30 rounds for 1,024 hosts of 8
ports. The peer is ``qsort`` of as many numbers as there are pairs.

======================== ========== ========= ======== ============
Demand of a host         Pairs kept Median ms Worst ms Median/qsort
======================== ========== ========= ======== ============
2 partners a host        2546       3.4       16.6     8.9
16 partners              16159      28.5      43.3     9.5
16 partners, shifting    16737      56.7      65.0     34.1
4 partners among 16 hubs 7687       3.1       17.2     2.6
256 partners             18226      49.3      53.9     17.2
======================== ========== ========= ======== ============

While both of the machine's cores were busy, the worst round took up to 84 ms.

It also counts what moving one circuit costs. That is a swap of two circuits for two
others. A host gets a message when they are parted, and another when they are lit.

===== ===== ======== =============== ==============
Hosts Ports Messages Entries changed Of all entries
===== ===== ======== =============== ==============
16    4     31       204             85.0%
64    4     127      1175            29.1%
64    8     103      827             20.5%
1024  8     1470     10748           1.0%
===== ===== ======== =============== ==============
