.. SPDX-License-Identifier: GPL-2.0

Slow cards
----------

Cards can take seconds to find the light after a circuit has moved, and a policy
that ignored this would keep its ports dark. ``make bench BENCH=cards`` gives
four hosts two ports each. The ports and the fixed network have 500 kbit/s. Each
host runs three TCP connections to one partner, and changes partners in a cycle
of three. The switch takes 10 ms, and the cards then need the time in the column
"Link-up". Goodput is measured over a minute, and given as a multiple of what
the fixed network gives alone. The hardware allows 3.

=============== ======= ======= =============
Partners change Link-up Goodput Circuits made
=============== ======= ======= =============
every 30 s      0       2.77    10
every 30 s      5 s     2.09    8
every 3 s       0       1.81    42
every 3 s       5 s     1.71    8
=============== ======= ======= =============

In the last row no circuit could follow the traffic, so after the first bursts
they stay where they are.
