#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""renetctl flowsim, on flows that wait for each other and for computation."""
import csv
import subprocess
import tempfile
import unittest

from test_command import MB, RENETCTL, Case, flowsim, result


def job(*rows):
    return "id,after,time,src,dst,bytes,iteration\n" + "".join(row + "\n" for row in rows)


def training(flags):
    return subprocess.run([RENETCTL, "gen", "training", *flags.split()], text=True,
                          capture_output=True, check=True).stdout


def completions(workload, flags):
    with tempfile.NamedTemporaryFile("r") as out:
        result(workload, f"{flags} --completions {out.name}")
        return [(int(row["flow"]), *(float(row[key]) if row[key] else None
                                     for key in ("start", "finish")))
                for row in csv.DictReader(out)]


# It computes for 0.5 s before its first flow, and for 2 s after its last.
STEPS = job(f"c,a b,0.25,2,3,{MB},2", "first,,0.5,,,,1", f"a,first,0,1,2,{MB},1",
            f"b,first,0,3,2,{MB // 2},1", "last,c,2,,,,2")


class Job(Case):
    def test_flows_wait_for_flows_and_computation(self):
        self.assertEqual(completions(STEPS, "--policy fixed"),
                         [(2, 0.5, 2), (3, 0.5, 1.5), (1, 2.25, 3.25)])
        got = result(STEPS, "--policy fixed")
        self.near(got["makespan"], 5.25)
        self.near(got["fct"]["mean"], 3.5 / 3)
        self.assertEqual(got["iterations"], dict(count=2, times=[2, 3.25], first=2, steady=3.25))

    def test_a_flow_waits_for_the_last_byte_to_arrive(self):
        self.near(result(STEPS, "--policy fixed --hop-latency 100")["makespan"], 5.45)

    def test_load_shortens_computation(self):
        self.near(result(STEPS, "--policy fixed --load 2")["makespan"], 2.5 + 2.75 / 2)

    def test_a_cut_job(self):
        self.assertEqual(completions(STEPS, "--policy fixed --until 1.75"),
                         [(2, 0.5, None), (3, 0.5, 1.5), (1, None, None)])
        got = result(STEPS, "--policy fixed --until 4")
        self.assertEqual((got["unfinished"], got["cut"], got["makespan"]), (0, True, 4))
        self.assertEqual(got["iterations"]["times"], [2])
        self.assertIsNone(result(STEPS, "--until 0.1")["iterations"]["steady"])

    def test_computation_without_end_is_refused(self):
        done = flowsim(job("a,,6e8,,,,", f"b,a,6e8,1,2,{MB},"), "")
        self.assertIn("would last 1.2e+09 s", done.stderr)

    def test_every_scheme_keeps_the_order(self):
        chain = job(*(f"{i},{i - 1 if i else ''},0.125,{i % 7},{(i + 3) % 7},{MB},"
                      for i in range(20)))
        names = result(chain, "--baselines")["baselines"]
        for flags in *(f"--policy {name}" for name in names), "--policy weighted", "--multipath":
            rows = completions(chain, flags)
            self.assertEqual([row[0] for row in rows], list(range(1, 21)))
            for before, after in zip(rows, rows[1:]):
                self.near(after[1], before[2] + 0.125)

    def test_baselines_are_tuned_on_the_start_of_a_long_job(self):
        rows = (f"{i},{i - 4 if i > 3 else ''},0,{i % 4},{i % 4 + 4},1000," for i in range(52000))
        got = result(job(*rows), "--policy expander")
        self.assertEqual((got["flows"], got["cut"]), (52000, False))
        self.near(got["makespan"], 13, 0.01)


class Bound(Case):
    def test_flows_that_one_step_awaits_share_their_receiver(self):
        # A host can take five megabytes a second.
        got = result(STEPS, "--policy fixed --bound")["bound"]
        self.near(got["makespan"], 2.75 + 1.5 / 5 + 1 / 5)

    def test_no_network_beats_it_on_training(self):
        workload = training("--nodes 8 --iterations 3 --compute 0.3 --bytes 4MB "
                            "--pp-bytes 100kB --ep-bytes 200kB")
        got = result(workload, "--baselines --bound --multipath")
        self.assertGreater(got["bound"]["makespan"], 0.9)
        for run in got, *got["baselines"].values():
            self.assertGreater(run["makespan"], got["bound"]["makespan"])
            self.near(sum(run["iterations"]["times"]), run["makespan"])


if __name__ == "__main__":
    unittest.main()
