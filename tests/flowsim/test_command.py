#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""renetctl flowsim, on workloads whose results can be worked out by hand."""
import csv
import json
import os
import random
import statistics
import subprocess
import tempfile
import unittest

RENETCTL = os.path.abspath(os.environ.get("B", "build") + "/renetctl")
BASELINES = ["fixed", "expander", "matching", "rotor"]
MB = 10**6
# A megabyte takes a second on any link.
HARDWARE = "--degree 4 --port-rate 8mbit --fixed-rate 8mbit"


def as_csv(flows):
    if isinstance(flows, str):
        return flows
    return "time,src,dst,bytes\n" + "".join(",".join(map(str, f)) + "\n" for f in flows)


def flowsim(flows, flags):
    return subprocess.run([RENETCTL, "flowsim", "-", *f"{HARDWARE} {flags}".split()],
                          input=as_csv(flows), text=True, capture_output=True, timeout=120)


def result(flows, flags=""):
    done = flowsim(flows, flags + " --json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def ring(hosts, each, size):
    return [(0, i, (i + 1) % hosts, size) for i in range(hosts) for _ in range(each)]


def all_to_all(hosts, size):
    return [(0, a, b, size) for a in range(hosts) for b in range(hosts) if a != b]


def scattered(seed, hosts, count, gap):
    rng = random.Random(seed)
    return [(round(i * gap, 6), *rng.sample(range(hosts), 2), int(10 ** rng.uniform(3, 6.5)))
            for i in range(count)]


class Case(unittest.TestCase):
    def near(self, value, expected, share=1e-6):
        self.assertAlmostEqual(value, expected, delta=share * expected)


class Measures(Case):
    FLOWS = [(7, 1, 2, 3 * MB), (8, 3, 2, MB), (7.5, 4, 5, 5000)]

    def test_shared_downlink(self):
        got = result(self.FLOWS, "--policy fixed")
        self.assertEqual((got["flows"], got["bytes"], got["hosts"]), (3, 4 * MB + 5000, 5))
        self.near(got["makespan"], 4)
        self.near(got["fct"]["mean"], (4 + 2 + 0.005) / 3)
        self.near(got["fct"]["p50"], 2)
        self.near(got["fct"]["p99"], 4)
        self.assertEqual([c["flows"] for c in got["fct_by_size"]], [1, 0, 1, 1, 0, 0])
        self.near(got["fct_by_size"][2]["mean"], 2)
        self.assertEqual(got["busiest_link"]["kind"], "downlink")
        self.near(got["busiest_link"]["load"], 1)
        self.near(got["timeline"]["throughput"][-1], 8 * MB)
        self.near(sum(got["timeline"]["throughput"]) * got["timeline"]["step"], 32 * MB, 0.02)

    def test_completions(self):
        with tempfile.NamedTemporaryFile("r") as out:
            result(self.FLOWS, f"--policy fixed --until 3.5 --completions {out.name}")
            rows = [(row["flow"], row["finish"]) for row in csv.DictReader(out)]
        self.assertEqual(rows, [("1", ""), ("3", "0.505000000"), ("2", "3.000000000")])

    def test_window(self):
        got = result([(0, 1, 2, MB), (0, 3, 4, 9 * MB), (5, 1, 2, MB)],
                     "--policy fixed --warm-up 0.5 --until 2.5")
        self.assertEqual((got["flows"], got["unfinished"], got["bytes"]), (1, 2, 3.5 * MB))
        self.near(got["throughput"], 10 * MB)

    def test_bytes_that_arrive_after_the_cut_off_finish_no_flow(self):
        # On the rotor they wait half a cycle, which is far longer than they take to send.
        flows = ring(16, 8, MB)
        flags = "--degree 1 --policy rotor --port-rate 10gbit --fixed-rate 1mbit --until 0.1"
        got = result(flows, flags)
        self.assertGreater(got["bytes"], 100 * MB)
        self.assertEqual((got["flows"], got["fct"]["mean"], got["cut"]), (0, None, True))
        late = result([(0, 1, 2, MB)], "--policy fixed --hop-latency 600 --until 1.5")
        self.assertEqual((late["unfinished"], late["makespan"]), (1, 1.5))
        self.assertFalse(result([(0, 1, 2, MB)], "--policy fixed --until 1.5")["cut"])

    def test_seeds_give_the_mean_and_students_interval(self):
        flows = scattered(1, 16, 200, 0.002)
        runs = [result(flows, f"--policy expander --seed {seed}") for seed in range(7, 11)]
        times = [run["fct"]["mean"] for run in runs]
        got = result(flows, "--policy expander --seed 7 --seeds 4")
        self.assertEqual(got["fct"], runs[0]["fct"])
        interval = got["intervals"]["fct_mean"]
        self.near(interval["mean"], statistics.mean(times))
        self.near(interval["high"] - interval["low"], 3.182 * statistics.stdev(times))
        self.assertLess(interval["low"], interval["high"])

    def test_sweeps_are_runs_of_their_own(self):
        flows = scattered(1, 12, 200, 0.02)
        got = result(flows, "--policy weighted --baselines --sweep 12,1 --sweep-load 0.5,3")
        self.assertEqual([point["degree"] for point in got["sweep"]], [1, 12])
        self.assertIn("at least 4", got["sweep"][0]["refused"])
        for point, flags in [(got["sweep"][1], "--degree 12"), (got["sweep_load"][1], "--load 3")]:
            alone = result(flows, "--policy weighted --baselines " + flags)
            self.assertEqual(point, {key: alone[key] for key in point})
        self.assertGreater(got["sweep_load"][1]["fct"]["mean"], got["fct"]["mean"])


class Coordinator(Case):
    def test_a_flow_takes_the_fixed_network_until_its_circuit_is_lit(self):
        for policy in "weighted", "splay --degree 12":
            got = result([(0, 1, 2, 11 * MB), (9, 3, 4, 1)],
                         f"--policy {policy} --port-rate 80mbit --switch-delay 700 "
                         "--report-delay 200 --table-delay 100")
            self.near(got["fct"]["p99"], 2)
            self.near(got["fixed_share"], 1 / 11, 1e-5)
            self.assertEqual(got["circuit_changes"], 1)

    def test_a_slower_circuit_is_taken_only_by_weighted(self):
        flow = [(0, 1, 2, 4 * MB)]
        self.near(result(flow, "--fixed-rate 32mbit --policy weighted")["makespan"], 4, 0.02)
        self.near(result(flow, "--fixed-rate 32mbit")["makespan"], 1)

    def test_a_ring_fills_its_ports_and_the_fixed_network(self):
        for ports in 2, 4, 8:
            got = result(ring(8, 10, 999 * MB), f"--degree {ports} --warm-up 3 --until 6")
            self.near(got["throughput"], 8 * (1 + ports / 2) * 8 * MB, 0.01)
            later = result(ring(8, 10, 999 * MB), f"--degree {ports} --until 60")
            self.assertEqual(got["circuit_changes"], later["circuit_changes"])

    def test_ports_never_cost_time(self):
        for seed, gap, flags in [(1, 0.02, "--degree 1"), (2, 0.01, "--switch-delay 5000"),
                                 (3, 0.004, "--fixed-rate 32mbit"), (4, 0.2, "")]:
            flows = scattered(seed, 16, 1500, gap)
            got, alone = result(flows, flags), result(flows, flags + " --policy fixed")
            self.assertLessEqual(got["fct"]["mean"], 1.02 * alone["fct"]["mean"])
            self.assertLessEqual(got["fct_by_size"][0]["p99"], 1.1 * alone["fct_by_size"][0]["p99"])

    def test_circuits_are_duplex(self):
        got = result([(0, 1, 2, MB), (0, 2, 1, MB)], "--fixed-rate 1bit --policy weighted")
        self.near(got["makespan"], 1.012)
        self.assertEqual(got["circuit_changes"], 1)

    def test_a_hub_is_reached_through_its_tree(self):
        got = result([(0, 0, i, 10 * MB) for i in range(1, 21)],
                     "--fixed-rate 8kbit --policy weighted")
        self.assertGreater(got["hops_per_byte"], 1.5)
        self.assertLess(got["fixed_share"], 0.01)
        self.assertGreater(got["makespan"], 200 / 4.001)

    def test_the_policy_does_not_know_sizes(self):
        flows = scattered(2, 16, 150, 0.001)
        runs = [result([(*f[:3], f[3] * scale + 9 * MB) for f in flows], "--until 3")
                for scale in (1, 1000)]
        self.assertEqual(runs[0]["circuit_changes"], runs[1]["circuit_changes"])
        self.near(runs[0]["bytes"], runs[1]["bytes"])

    def test_the_policy_learns_from_reports_alone(self):
        flows = all_to_all(12, 99 * MB)
        often, once = (result(flows, f"--until 5 --report-interval {ms}") for ms in (100, 3.6e6))
        self.assertGreater(often["circuit_changes"], once["circuit_changes"])


class Baselines(Case):
    def test_one_port(self):
        for name, seconds in zip(BASELINES, [2, 1, 1, 1]):
            got = result([(0, 1, 2, MB)] * 2, f"--degree 1 --policy {name}")
            self.near(got["makespan"], seconds)

    def test_a_lone_flow_takes_the_faster_network(self):
        for name in BASELINES:
            got = result([(0, 1, 2, 8 * MB)], f"--policy {name} --fixed-rate 64mbit")
            self.near(got["makespan"], 1)

    def test_matching_gives_parallel_circuits(self):
        flows = [(0, i, i + 1, 10 * MB) for i in range(0, 16, 2) for _ in range(10)]
        got = result(flows, "--baselines")["baselines"]
        self.near(got["matching"]["makespan"], 20, 0.02)
        self.assertGreater(got["expander"]["makespan"], 24)
        self.assertEqual(got["expander"]["circuit_changes"], 0)

    def test_matching_waits_for_the_switch(self):
        flows = [(0, i, i + 1, 10 * MB) for i in range(0, 16, 2) for _ in range(10)]
        self.assertGreater(result(flows, "--policy matching --switch-delay 5000")["makespan"], 22)

    def test_expander_uses_every_port_of_a_hub(self):
        flows = [(0, i, 0, MB) for i in range(1, 21) for _ in range(5)]
        self.near(result(flows, "--policy expander")["makespan"], 20, 0.05)

    def test_idle_hosts_relay(self):
        flows = [(0, 1, 2, MB)] * 5
        got = result(flows, "--policy expander --hosts 5")
        self.assertEqual(got["hosts"], 5)
        self.near(got["makespan"], 1)
        self.near(got["hops_per_byte"], 8 / 5)

    def test_rotor_is_dark_and_makes_bytes_wait(self):
        got = result(all_to_all(9, 10 * MB), "--policy rotor --fixed-rate 1bit --switch-delay 100")
        slot = got["tuning"]["slot_in_switch_delays"] * 0.1
        self.near(got["makespan"], 20 / (1 - 0.1 / slot) + slot, 0.1)
        self.assertGreaterEqual(got["makespan"], 0.999 * (20 / (1 - 0.1 / slot) + slot))

    def test_none_is_worse_than_fixed_or_better_than_the_bound(self):
        for seed, degree in enumerate([1, 2, 3, 4, 8]):
            flows = scattered(seed, 9 + seed, 300, 0.002)
            got = result(flows, f"--policy fixed --degree {degree} --baselines --bound")
            for run in got["baselines"].values():
                self.assertLess(run["fct"]["mean"], 1.001 * got["fct"]["mean"])
                self.assertLess(run["throughput"], 1.001 * got["bound"]["throughput"])
                sent = sum(run["timeline"]["throughput"]) * run["timeline"]["step"] / 8
                self.near(sent, got["bytes"], 0.02)


class Hardware(Case):
    def test_a_link_that_is_slow_to_come_up_is_dark_for_longer(self):
        flags = "--policy weighted --fixed-rate 1bit --switch-delay 100"
        got = result([(0, 1, 2, MB)], flags + " --link-up 700")
        self.near(got["makespan"], 1.802)
        self.near(got["switch_delay"], 0.1)

    def test_each_hop_adds_its_latency(self):
        flows = [(i, i, (i + 1) % 16, 1) for i in range(16)]
        got = result(flows, "--policy expander --degree 2 --fixed-rate 1bit --hop-latency 50")
        self.assertGreater(got["hops_per_byte"], 2)
        self.near(got["fct"]["mean"], 0.05 * got["hops_per_byte"], 1e-3)

    def test_a_relay_carries_no_more_than_its_rate(self):
        # Besides the circuit and the fixed network, three idle hosts may relay.
        flows = [(0, 1, 2, 99 * MB)] * 40
        for rate, links in ("0", 2), ("2mbit", 2.75), ("1gbit", 5):
            got = result(flows, f"--policy expander --hosts 5 --until 1 --relay-rate {rate}")
            self.near(got["throughput"], links * 8 * MB, 0.01)

    def test_no_network_relays_if_hosts_do_not(self):
        got = result(scattered(3, 16, 300, 0.002), "--relay-rate 0 --baselines")
        for run in got, *got["baselines"].values():
            self.near(run["hops_per_byte"], 1)
            self.assertEqual(run["unfinished"], 0)


class Bound(Case):
    def test_known_optima(self):
        # On a ring, circuits' ways back lead round to the next host in 7 hops.
        for flows, links in [(ring(8, 1, MB), 3 + 2 / 7), (all_to_all(8, MB), 5)]:
            got = result(flows, "--policy fixed --bound")["bound"]
            self.near(got["throughput"], 8 * links * 8 * MB, 0.002)
            self.assertLess(got["gap"], 0.002)


class Refusals(Case):
    def test_refusals(self):
        flow = [(0, 1, 2, MB)]
        for flows, flags, words in [
            (flow, "--degree 2 --policy weighted", "policy weighted needs a degree of at least 4"),
            (flow, "--policy splay", "policy splay needs a degree of at least 12"),
            (flow, "--sweep 1,4 --policy weighted", "with --baselines"),
            (flow, "--policy best", "the baselines are"),
            (flow, "--degree 0", "--degree must be"),
            (flow, "--port-rate fast", "--port-rate must be a rate"),
            (flow, "--switch-delay 10ms", "--switch-delay must be a number of milliseconds"),
            (flow, "--switch-delay nan", "--switch-delay must be"),
            (flow, "--sweep-load 1,", "--sweep-load must be"),
            (flow, "--sweep-load 1,2", "all flows start at once"),
            (flow, "--warm-up 2 --until 1", "--warm-up must end"),
            (flow, "--link-up -1", "--link-up must be"),
            (flow, "--relay-rate some", "--relay-rate must be a rate"),
            (flow, "--seeds 0", "--seeds must be"),
            (flow, "--round-trip 1", "needs --multipath"),
            (flow, "--policy static", "needs --circuits"),
            (flow, "--circuits /dev/null", "needs --policy static"),
            (flow, "--reserve - --policy fixed", "--reserve needs"),
            (flow, "--reserve /nowhere/job", "/nowhere/job"),
            (flow, "--report /nowhere/page", "cannot write"),
            (ring(3, 1, MB), "--hosts 2", "the trace has 3"),
            (ring(65, 1, MB), "--bound", "at most 64 hosts"),
            (ring(16385, 1, MB), "", "at most 16384 hosts"),
            ([(0, 1, 2, 10**14)], "", "report intervals"),
            (flow + [(2 * 10**9, 1, 2, MB)], "", "check the units"),
        ]:
            with self.subTest(flags=flags, words=words):
                done = flowsim(flows, flags)
                self.assertEqual((done.returncode, done.stdout), (1, ""))
                self.assertIn(words, done.stderr)


if __name__ == "__main__":
    unittest.main()
