.. SPDX-License-Identifier: GPL-2.0

Slow cards
----------

``BENCH=cards``. Four hosts have two ports and a fixed network of 500 kbit/s each.
Each runs three TCP connections to one partner, and the partners change in a cycle of
three. The switch takes 10 ms, and then the cards need ``--link-up``. Goodput is over a
minute, as a multiple of the fixed network's alone; the hardware allows 3.

=============== ======= ======= =============
Partners change Link-up Goodput Circuits made
=============== ======= ======= =============
every 30 s      0       2.73    8
every 30 s      5 s     2.10    6
every 3 s       0       1.83    42
every 3 s       5 s     1.62    12
=============== ======= ======= =============

In the last row no circuit could follow the traffic, so after the first bursts they
stay where they are.
