.. SPDX-License-Identifier: GPL-2.0

Packet path
-----------

``make bench BENCH=packet-path`` runs eight parts, and
``tests/bench/packet-path.bench [--here] PART...`` some of them; ``--here`` uses
namespaces of this host, which must have the module installed, and not a guest.
Each round runs ReNet and then its peers. A ratio is the median of the rounds'
ratios, with their quartiles. Tables are full, with 4Δ entries.

``lookup``
  The module's own index, compiled for user space, in CPU time. Each lookup
  waits for the one before.

  ======================= ======== ========= =================
  Table                   Δ = 24   Δ = 192   Ratio
  ======================= ======== ========= =================
  positions in many trees 18.4 ns  21.6 ns   1.17 (1.17-1.18)
  one owner's ranges      19.9 ns  20.1 ns   1.00 (0.99-1.01)
  ranges for any source   14.2 ns  14.2 ns   1.01 (0.99-1.02)
  ======================= ======== ========= =================

``relay``
  pktgen feeds one host the smallest packets it can make, 64-byte frames in IPv4
  and 82-byte ones in IPv6, of 1,024 pairs, and a dummy device counts what comes
  out. The peers are ``ip_forward`` with the same table as static routes, an
  nftables flowtable on top of those, and Open vSwitch's datapath with one mask.
  The generator shares the CPU, which pulls every ratio toward 1: in a profile,
  the module's own functions are under a fifth of a packet's time. To relay a
  packet the module takes no lock, writes only to it and to per-CPU memory, and
  allocates nothing, unless a tap or a mirror shares the packet's header.

  ========= ==== ================ ================ ================
  Family, Δ Mpps ``ip_forward``   flowtable        Open vSwitch
  ========= ==== ================ ================ ================
  IPv4, 24  1.37 1.20 (1.03-1.27) 1.22 (1.12-1.32) 1.57 (1.32-1.74)
  IPv4, 192 1.55 1.21 (1.18-1.31) 1.16 (1.14-1.18) 1.56 (1.51-1.97)
  IPv6, 24  1.19 1.35 (1.14-1.43) 1.26 (0.93-1.29) 1.47 (1.22-1.63)
  IPv6, 192 1.15 1.37 (1.32-1.53) 1.21 (1.09-1.39) 1.37 (1.29-1.41)
  ========= ==== ================ ================ ================

  The flowtable gains most from a quiet machine, and this run favours ReNet. Over
  four runs the ratio to it lay between 1.08 and 1.16 for IPv4 at degree 192, and
  was at least 1.10 in the other rows.
  Part of the lead comes from remembering pairs. With 16,384 pairs, which is
  more than a CPU remembers, a relay falls to 1.07 (0.87-1.09) of ``ip_forward``.
  The flowtable slows down more, and the ratio to it is then 1.65 (1.45-1.73).

``ways``
  The first of those relays with four ways in every entry, beside itself with
  one: 0.95 (0.94-0.97).

``steering``
  What it costs a source to choose. A rack's gateway forwards 16 flows and steers
  them, beside a twin that only forwards. With one link it reaches 0.76
  (0.75-0.86) of the twin's packet rate. With four links and the fixed network it
  reaches 0.69 (0.62-0.70) for small packets, and 0.71 (0.65-0.73) for large ones.

``tcp``
  One stream over one link, outside the prefix, and over three hops, with reports
  on. The peers are twin namespaces in which the module has no hooks, with static
  routes for the three hops. Streams run at 1.8 to 2.5 Gbit/s, and nearly all of
  their time goes to copying and system calls. The reports' readers share that
  CPU; in the last column they are stopped, and the reports stay in the queue.

  === ================= ================= ================= =================
  Δ   One link          Outside           Three hops        The same, unread
  === ================= ================= ================= =================
  24  0.990 (0.98-1.00) 0.994 (0.98-1.01) 1.001 (0.98-1.01) 0.993 (0.98-1.00)
  192 0.979 (0.97-1.00) 0.993 (0.98-1.01) 0.986 (0.94-1.03) 0.990 (0.98-1.00)
  === ================= ================= ================= =================

``adjusting``
  One stream among 12 hosts of degree 4 whose other traffic shifts, beside the
  same with the coordinator stopped. The stream is held to 200 Mbit/s, since here
  all daemons share its CPU. Over 24 link changes the ratio is 1.00 (1.00-1.00).

``reordering``
  Numbered UDP while its route changes between one hop and three, of 10 ms each.
  At a packet each ms, 40 changes reordered 207 of 18,509 packets and lost none.
  With the tables still, none of 2,984 was reordered.

``memory``
  What a host with a full table and one CPU adds to ``/proc/meminfo``, after it
  has relayed to destinations among *n* hosts; the mean of eight hosts. Nothing
  in the module is sized by *n*. Its caches and counters are per CPU, and the
  kernel grows that memory in chunks, which blurs the figures by some KiB.

  === ========= =============
  Δ   n = 1,024 n = 1,048,576
  === ========= =============
  24  513 KiB   514 KiB
  192 707 KiB   708 KiB
  === ========= =============
