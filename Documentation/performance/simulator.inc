.. SPDX-License-Identifier: GPL-2.0

Simulator
---------

``make bench BENCH=simulator`` times whole ``renetctl sim`` processes at degree
24, with parsing and without baselines, in CPU time. The peer is ``awk``, which
only counts the distinct rows of the same file. The figures are medians.

======================= ======== ===== =========== =========== ===== =====
Trace                   Program  CPU s Range       Mrequests/s × awk MiB
======================= ======== ===== =========== =========== ===== =====
projector-1024          awk      0.013 0.011-0.019 7.69        1.00  3
projector-1024          splay    0.047 0.045-0.070 2.13        3.62  8
projector-1024          weighted 0.046 0.030-0.050 2.17        3.54  15
the same, 20 times over awk      0.159 0.102-0.164 12.58       1.00  3
the same, 20 times over splay    0.722 0.711-0.783 2.77        4.54  9
the same, 20 times over weighted 0.447 0.302-0.466 4.47        2.81  15
1M nodes, 20M requests  awk      37    one run     0.53        1.00  334
1M nodes, 20M requests  splay    103   one run     0.19        2.76  1,340
1M nodes, 20M requests  weighted 176   one run     0.11        4.70  2,234
======================= ======== ===== =========== =========== ===== =====

About 7 ms of a run go to starting the process. The large trace is from
``renetctl gen sparse``, with 4 million pairs. The time grows in proportion to
the trace's length: among fewer nodes with that pattern, ten million requests
take 10.9 (9.4-11.0) times as long as one million under ``splay``, and 9.5
(8.7-10.0) times under ``weighted``.
