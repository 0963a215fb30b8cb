#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""ReNet is never much worse than leaving the cables alone."""
import functools
import json
import subprocess
import unittest

from test_command import RENETCTL


def renetctl(arguments, text=None):
    return subprocess.run([RENETCTL, *arguments.split()], input=text, text=True,
                          capture_output=True, check=True).stdout


@functools.cache
def run(workload, flags, rate="10gbit"):
    return json.loads(renetctl(f"flowsim - --json --port-rate {rate} --fixed-rate {rate} {flags}",
                               renetctl(f"gen {workload}")))


def mean(*arguments):
    return run(*arguments)["fct"]["mean"]


class Static(unittest.TestCase):
    def test_ecmp_spreads_flows_over_shortest_ways_and_the_fixed_network(self):
        got = run("permutation --nodes 2 --connections 3000", "--policy ecmp --degree 2")
        self.assertAlmostEqual(got["fixed_share"], 1 / 3, delta=0.03)
        self.assertEqual(got["circuit_changes"], 0)

    def test_tailored_gives_a_ring_all_its_ports(self):
        got = run("ring --nodes 16 --connections 3", "--policy tailored --degree 4")
        self.assertAlmostEqual(got["fixed_share"], 1 / 3)
        self.assertAlmostEqual(got["hops_per_byte"], 1)
        self.assertEqual(got["circuit_changes"], 0)

    def test_flows_shorter_than_a_report_beat_ecmp_and_the_fixed_network(self):
        workload = "poisson --nodes 64 --flows 10000 --load 0.6"
        for ports, most in (2, 1), (4, 0.85), (8, 0.95):
            with self.subTest(ports=ports):
                ours = mean(workload, f"--degree {ports}")
                self.assertLess(ours, most * mean(workload, f"--degree {ports} --policy ecmp"))
                self.assertLess(ours, 0.8 * mean(workload, "--degree 1 --policy fixed"))

    def test_overload_does_not_darken_the_mesh(self):
        workload = "poisson --nodes 64 --flows 10000 --load 1.2 --distribution exponential " \
            "--mean 50MB"
        for ports in 2, 4:
            with self.subTest(ports=ports):
                self.assertLess(mean(workload, f"--degree {ports} --switch-delay 10"),
                                1.15 * mean(workload, f"--degree {ports} --policy tailored"))

    def test_the_first_reports_of_brief_flows_do_not_darken_the_mesh(self):
        workload = "poisson --nodes 64 --flows 20000 --load 1.2 --mean 2MB"
        self.assertLess(mean(workload, "--degree 2 --switch-delay 20"),
                        1.03 * mean(workload, "--degree 2 --switch-delay 1e6"))

    def test_flows_of_one_size_get_no_circuit_when_nearly_over(self):
        workload = "poisson --nodes 64 --flows 5000 --load 0.9 --distribution fixed --mean 200MB"
        self.assertLess(mean(workload, "--degree 2 --switch-delay 200"),
                        1.15 * mean(workload, "--degree 2 --policy tailored"))

    def test_even_traffic_leaves_a_slow_switch_almost_alone(self):
        workload = "poisson --nodes 24 --flows 2500 --load 1 --rate 1mbit " \
            "--distribution uniform --mean 160kB"
        got = run(workload, "--degree 4 --switch-delay 3000", "1mbit")
        self.assertLess(got["circuit_changes"], 100)
        self.assertLess(got["fct"]["mean"],
                        0.7 * mean(workload, "--degree 4 --policy ecmp", "1mbit"))

    def test_a_slow_switch_does_not_chase_the_senders_of_an_incast(self):
        workload = "incast --nodes 32 --bytes 1200MB"
        self.assertLess(mean(workload, "--degree 4 --switch-delay 5000"),
                        mean(workload, "--degree 4 --policy ecmp"))

    def test_shifting_demand_beats_any_one_wiring(self):
        workload = "permutation --nodes 32 --connections 4 --bytes 7GB --rounds 8 --period 3"
        self.assertLess(mean(workload, "--degree 2 --switch-delay 20"),
                        0.8 * mean(workload, "--degree 2 --policy tailored"))

    def test_training_is_wired_for_its_mean(self):
        for job in "", "--tp 2 --pp 2 --dp 4 --connections 2":
            for flags in (f"--degree {ports} --switch-delay {delay}"
                          for ports in (2, 4) for delay in (25, 2000)):
                with self.subTest(job=job, flags=flags):
                    ours, best = (run(f"training {job}", flags + more)["iterations"]["steady"]
                                  for more in ("", " --policy tailored"))
                    self.assertLess(ours, 1.05 * best)


if __name__ == "__main__":
    unittest.main()
