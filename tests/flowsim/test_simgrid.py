#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""On static topologies, every flow's completion time is within 1% of SimGrid's."""
import csv
import multiprocessing
import os
import random
import subprocess
import tempfile
import unittest

from peer import Flow, Net, run_simgrid

BUILD = os.environ.get("B", "build")


def reference(net, flows):
    """SimGrid runs once in a process."""
    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.Process(target=lambda: theirs.send(run_simgrid(net, flows)))
    process.start()
    theirs.close()
    finish = ours.recv()
    process.join()
    return finish


def on_paths(net, flows):
    words = [*net, len(flows)]
    for flow in flows:
        words += [*flow[:5], len(flow.ports), *flow.ports]
    done = subprocess.run([f"{BUILD}/flowsim/paths"], input=" ".join(map(str, words)),
                          text=True, stdout=subprocess.PIPE, check=True)
    return [float(word) for word in done.stdout.split()]


def by_command(net, flows):
    with tempfile.NamedTemporaryFile("r") as out:
        subprocess.run(
            [f"{BUILD}/renetctl", "flowsim", "-", "--policy=fixed", "--degree=1",
             "--port-rate=1bit", f"--fixed-rate={net.fixed_rate}bps",
             "--completions", out.name],
            input="time,src,dst,bytes\n" +
            "".join(f"{f.start:.9f},{f.src},{f.dst},{f.size}\n" for f in flows),
            text=True, capture_output=True, check=True)
        return [float(row["finish"]) for row in csv.DictReader(out)]


def draw(rng, count, gap, route):
    """Sizes span four decades; flows come in bursts that are `gap` apart."""
    flows, now = [], 0
    for _ in range(count):
        flows.append(Flow(round(now, 9), int(10 ** rng.uniform(3, 7)), *route()))
        if rng.random() < 0.3:
            now += rng.expovariate(1 / gap)
    return flows


def over_fixed(rng, net, receivers):
    dst = rng.randrange(receivers)
    src = (dst + rng.randrange(1, net.hosts)) % net.hosts
    return src, dst, src, []


def over_chords(rng, net, strides, most_hops):
    """Port i leads strides[i] hosts on. After most_hops comes the fixed network."""
    src, dst = rng.sample(range(net.hosts), 2)
    at, ports = src, []
    while at != dst and len(ports) < most_hops:
        stride = max(s for s in strides if s <= (dst - at) % net.hosts)
        ports.append(at * net.degree + rng.choice(
            [i for i, s in enumerate(strides) if s == stride]))
        at = (at + stride) % net.hosts
    return src, dst, at, ports


class AgreesWithSimGrid(unittest.TestCase):
    def setUp(self):
        self.rng = random.Random(1)

    def check(self, run, net, count, gap, route):
        flows = draw(self.rng, count, gap, route)
        ours, theirs = run(net, flows), reference(net, flows)
        self.assertEqual(len(ours), count)
        worst = max(abs(a - b) / (b - flow.start)
                    for flow, a, b in zip(flows, ours, theirs))
        print(f"{self.id().split('.')[-1]}: the worst flow is off by {worst:.3%}")
        self.assertLess(worst, 0.01)

    def test_fixed_network(self):
        net = Net(24, 1, 1, 1e6)
        self.check(by_command, net, 1500, 0.1, lambda: over_fixed(self.rng, net, 24))

    def test_incast(self):
        net = Net(64, 1, 1, 1e6)
        self.check(by_command, net, 2500, 1e-3, lambda: over_fixed(self.rng, net, 2))

    def test_ring(self):
        net = Net(12, 1, 1e6, 1e6)
        self.check(on_paths, net, 800, 1, lambda: over_chords(self.rng, net, [1], 32))

    def test_parallel_circuits_and_fallback(self):
        net = Net(24, 4, 1e6, 3e5)
        self.check(on_paths, net, 1500, 0.05,
                   lambda: over_chords(self.rng, net, [1, 1, 4, 9], 3))

    def test_overload(self):
        net = Net(16, 2, 1e6, 2e6)
        self.check(on_paths, net, 2500, 1e-3,
                   lambda: over_chords(self.rng, net, [1, 4], 3))


if __name__ == "__main__":
    unittest.main()
