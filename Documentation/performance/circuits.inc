.. SPDX-License-Identifier: GPL-2.0

Circuits
--------

``make bench BENCH=circuits`` asks what moving circuits gains when a few pairs
carry most of the traffic. It runs 96 bulk TCP connections between 16 hosts. The
pairs of hosts are ranked at random, and a connection joins the pair of rank r
with a probability proportional to 1/r. Each host has 4 ports of 1 Mbit/s on an
emulated switch, and 250 or 1,000 kbit/s on the fixed network. Three networks
are compared:

off
  The fixed network alone.
static
  The same ports, wired once into two random rings, with shortest-path routes.
ReNet
  The ``throughput`` policy, behind a switch that takes 10 ms.

============= ==== ====== ====== ====== ========= ============
Fixed network Seed off    static ReNet  ReNet/off ReNet/static
============= ==== ====== ====== ====== ========= ============
250           1    3,052  20,974 28,062 9.19      1.33
250           2    2,913  19,542 31,860 10.93     1.63
1,000         1    12,466 21,012 43,174 3.46      2.05
1,000         2    11,992 19,528 41,920 3.49      2.14
============= ==== ====== ====== ====== ========= ============

Rates are in kbit/s. Each is the sum of all connections' goodput over 6 seconds,
beginning 6 seconds after they start. It says nothing about fairness between
them. Three more runs of the first row gave ReNet 29,328 to 32,175.
The gain over "off" grows with the ratio of a port's rate to the fixed
network's; the gain over "static" is what adjusting to the demand adds.
``RENET_PORT_RATE``, ``RENET_FIXED_RATES`` (kbit/s) and ``RENET_SEEDS`` change
the setting.

To check the simulator, the benchmark also runs the same connections in
:doc:`flowsim <flowsim>`, and takes 1,448 bytes of each 1,514 as goodput. The
table gives each prediction as a multiple of what was measured, so 1 is exact.
``splay`` needs 12 ports and has runs of its own, so its cells also give the
measured rate.

============= ==== ==== ========== ======== ============== ===============
Fixed network Seed off  throughput weighted splay, 8 flows splay, 96 flows
============= ==== ==== ========== ======== ============== ===============
250           1    1.04 1.33       0.97     1.04 of 5,482  1.50 of 5,222
250           2    1.06 1.02       0.94
1,000         1    1.02 1.01       0.86     0.87 of 6,521  1.14 of 14,742
1,000         2    1.03 1.02       0.97
============= ==== ==== ========== ======== ============== ===============

The simulator has no TCP, and its planner sees other reports than the live one, so
the two can end with different circuits. It expects too much of ``throughput`` in
the first row, and too little of ``weighted`` beside the faster fixed network. The probable cause is
that the module moves a connection that times out in a full queue to the fixed
network, which is otherwise idle. It expects too much of ``splay``, whose tables
never rest: with 96 connections it resets about 40 times a second. In a live
network, those tables cross a congested fixed network and reach the hosts at
different times, and TCP cannot fill a path that is gone so soon.
