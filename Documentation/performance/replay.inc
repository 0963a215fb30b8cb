A training job, live and predicted
----------------------------------

Does real TCP bear out what ``flowsim`` predicts for a job? ``make bench BENCH=replay``
:ref:`replays <replay>` two iterations of ``gen training --nodes 8 --microbatches 2`` in
each of the lab's modes. Hosts have 2 ports, every link stands for 10 Gbit/s, and the
switch takes 25 ms. The table gives the time of the whole job in seconds, from single runs
under User-Mode Linux on a machine that was busy with other work.

========= ============== =========== =========== ==== ======= =====
Mode      ``--lab-rate`` Slowed down Guest's CPU Live flowsim Ratio
========= ============== =========== =========== ==== ======= =====
``off``   5mbit          2 times     23%         5.82 4.96    1.17
``ecmp``  5mbit          2 times     19%         6.38 6.25    1.02
``renet`` 2mbit          5 times     27%         5.04 4.48    1.12
``renet`` 5mbit          2 times     72%         6.03 4.48    1.35
========= ============== =========== =========== ==== ======= =====

The last row shows what happens when the machine is short of CPU, which the lab warns of.
The benchmark's own settings are those of the third row; ``tests/bench/replay.bench
--lab-rate 5mbit --slow-down 2`` gives the others.
