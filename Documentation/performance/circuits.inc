.. SPDX-License-Identifier: GPL-2.0

Circuits
--------

``make bench BENCH=circuits`` runs 96 bulk TCP connections between 16 hosts. The
pairs of hosts are ranked at random, and a connection joins the pair of rank r
with a probability proportional to 1/r. Each host has 4 ports of 1 Mbit/s on the
emulated patch panel. Its link to the fixed network has 250 kbit/s, or as much as
a port. The rates are low so that the links are the limit, and not the CPU.

off
  The fixed network alone.
static
  The same ports, wired once into two random rings, with shortest-path routes.
ReNet
  The default policy, starting with no circuit; a new one takes 10 ms.

============= ==== ====== ====== ====== ========= ============
Fixed network Seed off    static ReNet  ReNet/off ReNet/static
============= ==== ====== ====== ====== ========= ============
250           1    3,016  21,014 32,035 10.62     1.52
250           2    2,928  19,610 28,258 9.65      1.44
1,000         1    12,403 20,970 32,991 2.65      1.57
1,000         2    11,932 19,509 28,372 2.37      1.45
============= ==== ====== ====== ====== ========= ============

Rates are in kbit/s.
The figure is the sum of all connections' goodput over 6 seconds, beginning 6
seconds after they start. It says nothing about fairness between them. The gain
over "off" grows with the ratio of a port's rate to the fixed network's; the gain
over "static" is what adjusting to the demand adds. ``RENET_PORT_RATE``,
``RENET_FIXED_RATES`` (kbit/s) and ``RENET_SEEDS`` change the setting.
