#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Chakra's execution traces, which these tests encode themselves."""
import gzip
import os
import pathlib
import unittest

from reading import GB, Case

COMPUTE, SEND, RECV, COLLECTIVE = 4, 5, 6, 7
ALL_REDUCE, REDUCE, ALL_GATHER, GATHER, SCATTER, BROADCAST, ALL_TO_ALL, REDUCE_SCATTER = range(8)
BARRIER = 9
SECOND = 10**6


def varint(n):
    return bytes([n & 127 | 128]) + varint(n >> 7) if n > 127 else bytes([n])


def framed(data):
    return varint(len(data)) + data


def field(number, value):
    if isinstance(value, bytes):
        return varint(number << 3 | 2) + framed(value)
    return varint(number << 3) + varint(value)


def attribute(name, value):
    number = {bool: 27, bytes: 29, int: 7 if name in ("comm_src", "comm_dst") else 9}[type(value)]
    return field(10, field(1, name.encode()) + field(number, value))


def node(number, kind, data=(), ctrl=(), micros=0, **attributes):
    return framed(field(1, number) + field(2, b"op%d" % number) + field(3, kind) +
                  field(4, b"".join(map(varint, ctrl))) + field(5, b"".join(map(varint, data))) +
                  field(7, micros) + b"".join(attribute(*a) for a in attributes.items()))


def collective(kind, size, number=1, **more):
    return node(number, COLLECTIVE, comm_type=kind, comm_size=size, **more)


def rank_file(nodes):
    return framed(field(1, b"0.0.4")) + nodes


class Chakra(Case):
    def write(self, *ranks, name="job"):
        for rank, nodes in enumerate(ranks):
            pathlib.Path(self.folder, f"{name}.{rank}.et").write_bytes(rank_file(nodes))
        return self.folder

    def test_each_collective_has_its_size(self):
        for kind, flows, size, seconds in [
                (ALL_REDUCE, 24, 1, 6), (REDUCE_SCATTER, 12, 1, 3), (ALL_GATHER, 12, 4, 12),
                (ALL_TO_ALL, 12, 1, 3), (BROADCAST, 3, 4, 4), (REDUCE, 3, 4, 4),
                (SCATTER, 3, 1, 3), (GATHER, 3, 4, 12)]:
            with self.subTest(kind):
                got = self.takes(seconds, path=self.write(*[collective(kind, 4 * GB)] * 4))
                self.assertEqual((got["flows"], got["bytes"]), (flows, flows * size * GB))

    def test_both_kinds_of_dependency_count(self):
        self.takes(4, path=self.write(
            node(5, SEND, ctrl=[0], comm_dst=1, comm_size=GB) + node(0, COMPUTE, micros=SECOND),
            node(0, RECV, comm_src=0, comm_size=GB) + node(1, COMPUTE, [0], micros=2 * SECOND)))

    def test_a_cpu_and_a_gpu_each_compute_one_thing(self):
        work = b"".join(node(i, COMPUTE, micros=SECOND, is_cpu_op=i > 3) for i in range(2, 7))
        self.takes(3, path=self.write(*[collective(ALL_REDUCE, 2) + work] * 2))

    def test_a_barrier_waits_for_the_slowest(self):
        then = collective(BARRIER, 0, data=[0])
        self.takes(4, path=self.write(
            node(0, COMPUTE) + then + node(2, SEND, [1], comm_dst=1, comm_size=GB),
            node(0, COMPUTE, micros=3 * SECOND) + then + node(2, RECV, comm_src=0)))

    def test_a_group_is_the_ranks_that_name_it(self):
        path = self.write(*(collective(ALL_TO_ALL, 10, pg_name=b"%d" % (r % 2)) for r in range(4)))
        self.assertEqual(sorted(f[1] + f[2] for f in self.flows(path=path)),
                         ["02", "13", "20", "31"])

    def test_one_file_stands_for_its_job(self):
        self.write(*[collective(ALL_TO_ALL, 9)] * 3, name="big")
        self.write(*[collective(ALL_TO_ALL, 8)] * 2, name="small")
        last = pathlib.Path(self.folder, "big.2.et")
        last.with_suffix(".et.gz").write_bytes(gzip.compress(last.read_bytes()))
        last.unlink()
        self.assertEqual(len(self.flows(path=self.folder + "/big.1.et")), 6)
        self.refused("holds several jobs", path=self.folder)
        os.remove(self.folder + "/big.1.et")
        self.refused("rank 1 has no file big.1.et", path=self.folder + "/big.0.et")

    def test_faults_are_named(self):
        fine = collective(ALL_REDUCE, 8)
        self.refused("holds no files NAME.RANK.et", path=self.folder)
        for words, nodes in [
                ("job.1.et: is cut short", fine[:-3]),
                ("message 2 is not a node", framed(b"\x0a\x7f")),
                ("node 2 (op2) of rank 1 depends on node 9,", fine + node(2, COMPUTE, [9])),
                ("node 1 (op1) of rank 1 has the id of an earlier", fine + fine),
                ("a cycle: node", fine + node(2, COMPUTE, [3]) + node(3, COMPUTE, ctrl=[2])),
                ("node 2 (op2) of rank 1 sends to rank 0 with tag 3, but no receive",
                 fine + node(2, SEND, comm_dst=0, comm_size=1, comm_tag=3)),
                ("sends to rank 2, which has no file", node(2, SEND, comm_dst=2)),
                ("but rank 1 never joins it", b""),
                ("but rank 1 has another kind", collective(ALL_GATHER, 8)),
                ("without a known comm_type", collective(77, 8))]:
            with self.subTest(words):
                self.refused(words, path=self.write(fine, nodes))

    def test_collectives_in_opposite_orders_are_a_cycle(self):
        def both(first, second):
            return (collective(ALL_REDUCE, 99, 1, pg_name=first) +
                    collective(ALL_REDUCE, 99, 2, pg_name=second, data=[1]))
        self.refused("a cycle: node ", path=self.write(both(b"a", b"b"), *[both(b"b", b"a")] * 39))

    def test_too_many_flows_are_refused_before_they_are_made(self):
        nodes = b"".join(collective(ALL_REDUCE, GB, i) for i in range(300))
        self.refused("come to more than 50000000 flows", path=self.write(*[nodes] * 300))


if __name__ == "__main__":
    unittest.main()
