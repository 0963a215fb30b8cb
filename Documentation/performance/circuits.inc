.. SPDX-License-Identifier: GPL-2.0

Circuits
--------

.. note::

   The figures of this section are for a release that had no standing mesh, and
   whose ports were dark until traffic came.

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
250           1    3,092  20,951 30,256 9.78      1.44
250           2    2,921  19,505 28,404 9.72      1.45
1,000         1    12,494 20,945 41,561 3.32      1.98
1,000         2    12,056 19,442 38,340 3.18      1.97
============= ==== ====== ====== ====== ========= ============

Rates are in kbit/s. Each is the sum of all connections' goodput over 6 seconds,
beginning 6 seconds after they start. It says nothing about fairness between
them. The gain over "off" grows with the ratio of a port's rate to the fixed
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
250           1    1.03 1.06       0.97     1.35 of 4,229  1.58 of 4,939
250           2    1.06 1.07       0.98
1,000         1    1.02 0.95       0.82     1.02 of 5,604  1.24 of 13,579
1,000         2    1.02 1.03       0.89
============= ==== ==== ========== ======== ============== ===============

The simulator has no TCP, which explains its larger errors. It expects too
little of ``weighted`` beside the faster fixed network. The probable cause is
that the module moves a connection that times out in a full queue to the fixed
network, which is otherwise idle. It expects too much of ``splay``, whose tables
never rest: with 96 connections it resets about 40 times a second. In a live
network, those tables cross a congested fixed network and reach the hosts at
different times, and TCP cannot fill a path that is gone so soon.
