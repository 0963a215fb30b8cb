.. SPDX-License-Identifier: GPL-2.0

One connection
--------------

``make bench BENCH=mptcp`` measures what a single connection gains under
``renetctl run``; see :doc:`multipath`. Each host has 4 ports, and tbf shapes
them and the fixed network to 2 Mbit/s each. The table gives goodput over
6 to 8 seconds after a warm-up, under Linux 6.1 on a busy machine.
The column "6.12" is the ratio with ``RENET_KERNELS=6.12``. That kernel runs under
QEMU, where the ring needs all of the emulated CPU, and falls short on a busy machine.

============================================== =========== ========== ===== ==== ========
Traffic                                        Fixed alone With ReNet Ratio 6.12 Hardware
============================================== =========== ========== ===== ==== ========
one connection, kbit/s                         1,905       9,250      4.86  4.88 5
a ring of 8 hosts, one connection each, kbit/s 14,828      44,188     2.98  2.87 3
one connection, one way at a quarter, kbit/s   1,896       6,990      3.69  3.79 4.25
one connection, one way 30 ms longer, kbit/s   1,909       9,322      4.88  4.94 5
requests and responses of 1 kB, a minute       14,066      13,881     0.99  0.97 1
============================================== =========== ========== ===== ==== ========

The last column is the most that the links allow. When a circuit was cut during a
copy, with no loss of carrier, the data arrived intact, and the receiver waited
for between 0.36 and 0.86 s in five runs.

MPTCP costs CPU time. With no shaping, a gigabyte took 1.38 times as much of it
under ``renetctl run`` as over plain TCP without ReNet, counting both ends. So a
connection that is limited by a CPU, and not by its link, gets slower.

``make bench BENCH=programs`` times scp, rsync, and Open MPI's all-reduce and
all-to-all among 4 such hosts. It runs each on the fixed network alone, over
ports that are cabled once and used by :term:`ECMP`, and over ReNet with and
without ``renetctl run``. The table gives seconds, and in brackets how many times
as fast that is as the fixed network alone. A copy's time includes the login.

================== =========== =========== =========== ================
Program            Fixed alone ECMP        ReNet       ``renetctl run``
================== =========== =========== =========== ================
all-reduce of 1 MB 12.8        12.6 (1.01) 12.8 (1.01) 5.8 (2.23)
all-to-all of 1 MB 6.3         4.2 (1.49)  2.2 (2.88)  2.0 (3.12)
scp of 6 MB        26.1        26.0 (1.00) 26.3 (0.99) 6.6 (3.97)
rsync of 6 MB      29.0        28.9 (1.00) 29.5 (0.98) 11.2 (2.59)
================== =========== =========== =========== ================
