#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""renetctl flowsim --multipath, on circuits that never move and on the policy's."""
import tempfile
import unittest

from test_command import MB, Case, flowsim, result, ring, scattered

ONE = [(0, 1, 2, 10 * MB)]


def wired(flows, circuits, flags):
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(circuits)
        file.flush()
        return result(flows, f"--policy static --circuits {file.name} {flags}")


class Multipath(Case):
    def test_a_connection_uses_every_way(self):
        self.near(wired(ONE, "1 2 4", "")["makespan"], 10)
        got = wired(ONE, "1 2 4", "--multipath --round-trip 0 --fixed-rate 16mbit")
        self.near(got["makespan"], 10 / 6)
        self.near(got["fixed_share"], 2 / 6)
        self.assertEqual((got["flows"], got["bytes"]), (1, 10 * MB))

    def test_it_has_at_most_eight_subflows(self):
        got = wired(ONE, "1 2 12", "--multipath --round-trip 0 --degree 12")
        self.near(got["makespan"], 10 / 8)

    def test_subflows_join_after_four_round_trips(self):
        flags = "--multipath --round-trip 100"
        self.near(wired(ONE, "1 2 4", flags)["makespan"], 0.4 + 9.6 / 5)
        self.near(wired([(0, 1, 2, 300000)], "1 2 4", flags)["makespan"], 0.3)

    def test_a_host_with_very_many_connections_lets_them_wait(self):
        for start, time in (0.5, 0.01 + 0.99 / 5), (1.5, 1 / 5):
            flows = [(0, 3, 2, 1)] * 1000 + [(start, 1, 2, MB)]
            got = wired(flows, "1 2 4", "--multipath --round-trip 0")
            self.near(got["makespan"], start + time)

    def test_bytes_go_to_the_subflows_that_can_send_them(self):
        # Half a megabyte of small flows crowds the fixed network for a while, unreported.
        flows = ONE + [(0.5, 3, 2, 2500)] * 200
        got = wired(flows, "1 2 4", "--multipath --round-trip 0 --report-interval 3600000")
        self.near(got["makespan"], 10.5 / 5, 1e-3)

    def test_subflows_take_different_ways_even_if_one_is_better(self):
        got = wired(ONE, "1 2 4", "--multipath --round-trip 0 --fixed-rate 3500kbit")
        self.near(got["makespan"], 10 / 4.4375)

    def test_a_cut_connection_is_one_unfinished_flow(self):
        got = wired(ONE, "1 2 4", "--multipath --round-trip 0 --until 1")
        self.assertEqual((got["flows"], got["unfinished"], got["bytes"]), (0, 1, 5 * MB))

    def test_the_policy_gives_a_ring_all_its_hardware(self):
        got = result(ring(8, 1, 999 * MB), "--multipath --warm-up 10 --until 15")
        self.assertGreater(got["throughput"], 0.95 * 8 * 3 * 8 * MB)

    def test_every_byte_is_sent_once(self):
        flows = scattered(5, 16, 600, 0.01)
        got = result(flows, "--multipath --hop-latency 1")
        sent = sum(got["timeline"]["throughput"][:-1]) * got["timeline"]["step"] / 8
        rest = got["makespan"] - (len(got["timeline"]["throughput"]) - 1) * got["timeline"]["step"]
        self.near(sent + rest * got["timeline"]["throughput"][-1] / 8, sum(f[3] for f in flows))

    def test_flows_that_come_and_go_beat_every_baseline(self):
        flows = scattered(6, 32, 1000, 0.02)
        got = result(flows, "--multipath --round-trip 1 --baselines")
        self.assertEqual(got["baselines"], result(flows, "--baselines")["baselines"])
        for run in got["baselines"].values():
            self.assertLess(got["fct"]["mean"], run["fct"]["mean"])

    def test_one_connection_does_not_cut_its_hosts_off_from_a_busy_mesh(self):
        flows = [(*f[:3], 50000) for f in scattered(7, 16, 2400, 0.0025)] + [(1, 0, 1, 10 * MB)]
        moving, still = (result(flows, f"--multipath --round-trip 1 --switch-delay {ms}")
                         for ms in (10, 10**6))
        self.assertLess(moving["fct"]["mean"], 1.05 * still["fct"]["mean"])


class Orders(Case):
    def test_a_wiring_names_the_hosts_of_the_trace(self):
        flows = [(0, "a", "b", MB)] * 3
        got = wired(flows, "a r\nr b\na b\n", "")
        self.near(got["makespan"], 1)
        self.assertEqual((got["hosts"], got["circuit_changes"]), (3, 0))
        with self.assertRaisesRegex(AssertionError, "the trace and the circuits have 3"):
            wired(flows, "a c", "--hosts 2")

    def test_the_relay_rate_binds_renet(self):
        flows = [(0, "a", "b", 99 * MB)] * 8
        got = wired(flows, "a r\nr b\n", "--until 1 --relay-rate 2mbit")
        self.near(got["throughput"], 10 * MB, 0.002)

    def test_a_reservation_is_wired_before_the_first_flow(self):
        flows = [(0, i, i + 1, MB) for i in range(0, 16, 2) for _ in range(5)]
        slow = "--switch-delay 20 --link-up 5000"
        self.assertGreater(result(flows, slow)["makespan"], 1.5)
        self.near(result(flows, slow + " --reserve -")["makespan"], 1)
        with tempfile.NamedTemporaryFile("w") as file:
            file.write("src,dst\n" + "".join(f"{i},{i + 1}\n" for i in range(14, -1, -2)))
            file.flush()
            self.near(result(flows, f"{slow} --reserve {file.name}")["makespan"], 1)
            self.assertIn('no host "0"', flowsim(flows[5:], f"--reserve {file.name}").stderr)


if __name__ == "__main__":
    unittest.main()
