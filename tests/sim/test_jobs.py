#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The forms of jobs in text, and generated training. The files in jobs/ are invented."""
import collections
import unittest

from reading import GB, HERE, Case, renetctl


def table(*rows):
    return "id,after,time,src,dst,bytes\n" + "".join(row + "\n" for row in rows)


def htsim(*lines):
    return f"Nodes 9\nConnections {sum('->' in line for line in lines)}\n" + "\n".join(lines)


def goal(*ranks):
    return f"num_ranks {len(ranks)}\n" + "".join(
        f"rank {i} {{\n" + lines.replace("; ", "\n") + "\n}\n" for i, lines in enumerate(ranks))


class Files(Case):
    def test_each_gives_its_makespan(self):
        for name, seconds, flows in [("after.csv", 2.25, 4), ("chain.cm", 3, 3),
                                     ("pipeline.goal", 2.25, 2)]:
            with self.subTest(name):
                self.assertEqual(self.takes(seconds, path=f"{HERE}/jobs/{name}")["flows"], flows)
                self.assertIn("dependencies are unused",
                              renetctl("sim", f"{HERE}/jobs/{name}").stdout)

    def test_what_needs_converting_is_named(self):
        self.refused("PyTorch profile", '{"schemaVersion": 1, "traceEvents": [' + "{}," * 30000)
        self.refused("PyTorch profile", '[{"name": "mm", "ph": "X", "tid": 1, "pid": "CPU"}]')
        self.refused("chakra_trace_link", '{\n "schema": "1.0.1",\n "nodes": [\n')
        self.refused("SimAI", "HYBRID_TRANSFORMER model_parallel_NPU_group: 2 ep: 1\n1\n")
        self.refused("chakra_converter Text", "DATA\n1\nconv -1 5 NONE 0 5 NONE 0 5 ALLREDUCE 9 1")


class Table(Case):
    def test_a_row_may_wait_for_a_later_one(self):
        self.takes(2.5, table("b,a,0.5,2,3,1GB", "a,,0,1,2,1GB"))

    def test_numbers_name_the_same_row_however_far_apart(self):
        chain = [f"{i},{i - 1}.0,0.001,,," for i in range(2, 2001)]
        self.takes(3.999, table("3000,2000,0,1,2,1GB", "1,,0,1,2,1GB", *chain, "x,3000,0,,,"))

    def test_skipped_rows_keep_the_order(self):
        self.takes(2.75, table("a,,0,1,2,1GB", "b,a,0.25,2,2,9", "c,b,0.5,2,3,0", "d,c,,3,4,1GB"))

    def test_the_clock_starts_with_the_first_flow_or_computation(self):
        self.takes(1.5, table("a,,100.5,1,2,1GB", "b,,100,3,4,1GB"))
        self.takes(3.25, table("a,,2,,,", "b,a,0,1,2,1GB", "c,b,0.25,,,"))

    def test_json_lines_list_what_they_wait_for(self):
        self.takes(2, '{"id": 1, "src": 1, "dst": 2, "bytes": 1e9}\n'
                      '{"id": "b", "src": 3, "dst": 4, "bytes": 5}\n'
                      '{"id": 3, "after": [1, "b"], "src": 2, "dst": 3, "bytes": 1e9}\n')

    def test_faults_are_named(self):
        self.refused('a cycle: "a" waits for "b", which waits for "a"',
                     path=f"{HERE}/jobs/cycle.csv")
        self.refused('a cycle: "7" waits for itself', table("1,7,0,1,2,5", "7,7,0,1,2,5"))
        self.refused("waits for others", table(*(f"{i},{(i + 1) % 99},0,1,2,5" for i in range(99))))
        self.refused('line 3: "after" names "z", but no row', table("a,,0,1,2,5", "b,a z,0,1,2,5"))
        self.refused('line 3: the id "a" is already that of line 2', table(*["a,,0,1,2,5"] * 2))
        self.refused("no column is named id", "after,src,dst,bytes\n1,1,2,5\n")
        self.refused("line 3: the time", table("a,,0,1,2,5", "b,a,-1,1,2,5"))


class Htsim(Case):
    def test_a_barrier_waits_for_its_count(self):
        flows = [f"{i}->{i + 3} start 0 size {i + 1}GB recv_done_trigger 1" for i in range(3)]
        for count, seconds in (2, 7), (3, 8):
            self.takes(seconds, htsim(*flows, "7->8 trigger 1 size 5GB",
                                      f"trigger id 1 barrier count {count}"))

    def test_oneshot_starts_all_and_multishot_one_at_a_time(self):
        lines = ["0->1 start 0 size 1GB send_done_trigger 1",
                 "2->3 trigger 1 size 2GB addon send_done_trigger 1", "4->5 trigger 1 size 3GB"]
        self.takes(4, htsim(*lines, "trigger id 1 oneshot"))
        self.takes(6, htsim(*lines, "trigger id 1 multishot", "trigger id 2 oneshot"))

    def test_starts_are_in_picoseconds(self):
        self.takes(2.5, htsim("0->1 start 1e12 size 1", "trigger id 1 oneshot",
                              "2->3 start 1.5e12 size 1GB send_done_trigger 1",
                              "3->4 size 1 GB trigger 1"))

    def test_faults_are_named(self):
        first, second = "0->1 start 0 size 5 send_done_trigger 1", "1->2 trigger 1 size 5"
        self.refused("line 3: trigger 1 is not defined", htsim(first, second))
        self.refused("too few flows fire trigger 1",
                     htsim(first, second, "trigger id 1 barrier count 2"))
        self.refused("too few flows fire trigger 1",
                     htsim(first, second, second, "trigger id 1 multishot"))
        self.refused("a cycle: trigger 1 waits for itself",
                     htsim(second + " send_done_trigger 1", "trigger id 1 oneshot"))
        self.refused('line 4: expected "trigger id N"', htsim(first, "trigger id 1 barrier"))


class Goal(Case):
    SEND, RECV = f"send {GB}b to 1", f"recv {GB}b from 0"

    def test_irequires_waits_only_for_a_start(self):
        work = f"a: calc {GB}; b: calc {GB}; c: {self.SEND}; b requires a; "
        self.takes(3, goal(work + "c requires b", self.RECV))
        self.takes(2, goal(work + "c irequires b", self.RECV))

    def test_computations_on_one_cpu_take_turns(self):
        self.takes(4, goal(f"calc {2 * GB}; calc {2 * GB}; {self.SEND}", self.RECV))
        self.takes(2, goal(f"calc {2 * GB}; calc {2 * GB} cpu 1; {self.SEND} nic 1", self.RECV))

    def test_tags_tell_messages_apart(self):
        self.takes(5, goal(f"a: send 1b to 1 tag 1; b: calc {3 * GB}; c: send 1b to 1 tag 2; "
                           "c requires b",
                           f"a: recv 1b from 0 tag 2; recv 1b from 0 tag 1; b: calc {2 * GB}; "
                           "b requires a"))

    def test_equal_messages_match_in_the_order_of_issue(self):
        self.takes(3, goal(f"late: {self.SEND}; {self.SEND}; a: recv 1b from 1; late requires a",
                           f"a: {self.RECV}; b: send {GB}b to 0; c: {self.RECV}; "
                           "b requires a; c requires b"))

    def test_any_source_leaves_what_is_asked_for_by_name(self):
        self.takes(3, goal("a: recv 1b from -1 tag -1; b: recv 1b from 1 tag 4; "
                           f"c: calc {GB}; b requires a; c requires a", "send 1b to 0 tag 4",
                           f"a: calc {2 * GB}; b: send 1b to 0 tag 9; b requires a"))

    def test_layout_and_comments_are_free(self):
        self.takes(1, f"/* a\n rank 5 {{\n */ num_ranks 2 // two\r\nrank 1\n{{ {self.RECV} }}\n"
                      f"rank 0{{l1 :send {GB} b/**/to 1}}")

    def test_faults_are_named(self):
        self.refused("s of rank 0 (line 3) sends to rank 1 with tag 7, but no receive",
                     goal(f"s: {self.SEND} tag 7", self.RECV))
        self.refused("r of rank 1 (line 7) receives from any rank",
                     goal(self.SEND, f"{self.RECV}; r: recv 1b from -1"))
        self.refused("a cycle: ", goal(f"a: recv 1b from 1; b: {self.SEND}; b requires a",
                                       f"a: {self.RECV}; b: send 1b to 0; b requires a"))
        self.refused("line 7: rank 1 has no operation labelled a",
                     goal(f"a: {self.SEND}", f"b: {self.RECV}; b requires a"))
        self.refused("more than one operation labelled a", goal("a: calc 1; a: calc 1"))
        self.refused("line 3: there is no rank 1", goal(self.SEND))
        self.refused('line 3: expected "to", not "from"', goal("send 1b from 0"))
        self.refused("but the file ends", "num_ranks 2\nrank 0 {\ncalc 5\n")
        self.refused("line 2: a comment is not closed", "num_ranks 2\n/*\n\nrank 0 {}\n")


class Training(Case):
    def generate(self, flags):
        done = renetctl("gen", "training", *flags.split())
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_an_iteration_is_computation_and_a_ring(self):
        for flags in "", "--json", "--connections 3":
            got = self.takes(3 * (0.5 + 1.5), self.generate(f"--dp 4 --iterations 3 {flags}"))
            self.assertEqual(got["bytes"], 3 * 4 * 1.5 * GB)
            self.assertEqual([round(t, 6) for t in got["iterations"]["times"]], [2, 2, 2])

    def test_microbatches_overlap_in_the_pipeline(self):
        self.takes((6 + 4 - 1) / 6 * 3, self.generate(
            "--dp 1 --pp 4 --microbatches 6 --compute 3000ms --pp-bytes 1 --iterations 1"))

    def test_each_degree_adds_its_partners(self):
        job = self.generate("--dp 6 --pp 2 --tp 2 --ep 3 --iterations 1 --microbatches 1 "
                            "--bytes 60 --ep-bytes 33 --tp-bytes 24 --pp-bytes 13")
        flows = self.flows(job)
        self.assertEqual(collections.Counter(f[3] for f in flows),
                         {10: 24 * 10, 11: 24 * 2 * 4, 12: 24 * 2 * 2, 13: 24})
        pairs = collections.Counter(size for *_, size in {f[1:] for f in flows})
        self.assertEqual(pairs, {10: 24, 11: 24 * 2, 12: 24, 13: 24})

    def test_what_cannot_be_is_refused(self):
        for flags, words in [("--nodes 16 --pp 3", "must equal --nodes"),
                             ("--dp 6 --ep 4", "must divide --dp"),
                             ("--dp 100000", "more than 50000000"), ("--rounds 2", "no use")]:
            done = renetctl("gen", "training", *flags.split())
            self.assertEqual((done.returncode, done.stdout), (1, ""))
            self.assertIn(words, done.stderr)


if __name__ == "__main__":
    unittest.main()
