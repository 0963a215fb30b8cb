#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The drivers for optical switches, against mocks that misbehave."""
import os
import subprocess
import tempfile
import unittest

import mocks

BUILD = os.path.abspath(os.environ.get("B", "build"))


class Both:
    def setUp(self):
        self.switch = self.mock()
        self.addCleanup(self.switch.stop)
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.p = {n: self.switch.name(n) for n in range(1, 25)}

    def file(self, text, mode=0o600, encoding="utf-8"):
        handle, path = tempfile.mkstemp(dir=self.folder)
        os.write(handle, text.encode(encoding))
        os.fchmod(handle, mode)
        os.close(handle)
        return path

    def command(self, *flags):
        return [f"{BUILD}/renet-switch-{self.program}", *self.login(), *flags,
                f"127.0.0.1:{self.switch.port}"]

    def run_driver(self, requests, flags=()):
        lines = [" ".join(self.p.get(word, word) for word in r) if isinstance(r, tuple) else r
                 for r in requests]
        return subprocess.run(self.command(*flags), text=True, capture_output=True, timeout=60,
                              input="".join(f"{n} {line}\n" for n, line in enumerate(lines)))

    def ask(self, *requests, flags=()):
        """The replies to each request, as one text."""
        done = self.run_driver(requests, flags)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        replies = [line.split(" ", 1) for line in done.stdout.splitlines()]
        return ["\n".join(text for n, text in replies if n == str(i))
                for i in range(len(requests))]

    def holds(self, *pairs):
        self.assertEqual(self.switch.circuits(), {(self.p[a], self.p[b]) for a, b in pairs})

    def refuses_flags(self, words, *flags):
        done = self.run_driver(["hello 1"], flags)
        self.assertEqual((done.returncode, done.stdout), (2, ""))
        self.assertIn(words, done.stderr)

    def test_keeps_the_protocol(self):
        self.switch.split = True
        self.assertEqual(
            self.ask("hello 2", "hello 1", "dance", "list", ("connect", 1, 2), ("connect", 2, 1),
                     "list", ("connect", 3, 3), ("disconnect", 2, 1), ("disconnect", 1, 2), "list"),
            ["error this driver speaks protocol 1", "ok", "error unknown request", "ok", "ok", "ok",
             f"circuit {self.p[1]} {self.p[2]}\nok", "error a circuit needs two ports",
             "ok", "ok", "ok"])
        self.holds()

    def test_other_circuits_are_left_alone(self):
        self.switch.join(self.p[1], self.p[2])
        self.switch.join(self.p[3], self.p[4])
        replies = self.ask(("connect", 5, 1), ("disconnect", 2, 3), ("connect", 6, 7))
        self.assertEqual(replies, [f"error {self.p[1]} is in another circuit",
                                   f"error {self.p[2]} is in another circuit", "ok"])
        self.holds((1, 2), (3, 4), (6, 7))

    def test_changes_are_batched(self):
        pairs = [(n, n + 12) for n in range(1, 13)]
        self.assertEqual(self.ask(*(("connect", *pair) for pair in pairs)), ["ok"] * 12)
        self.holds(*pairs)
        self.assertEqual(sum(self.look in c for c in self.switch.commands), 2)

    def test_one_refusal_spoils_no_other_change(self):
        self.switch.stuck = {3, self.p[3]}
        replies = self.ask(("connect", 1, 2), ("connect", 3, 4), ("connect", 5, 6))
        self.assertEqual(replies[::2], ["ok", "ok"])
        self.assertRegex(replies[1], "^error the switch says (-220|DENY SROF)")
        self.holds((1, 2), (5, 6))

    def test_reads_back_what_it_set(self):
        self.switch.faults = {self.make: ["ignore"] * 2}
        self.assertRegex(self.ask(("connect", 1, 2))[0], "^error .*did not follow")
        self.assertEqual(self.ask(("connect", 1, 3)), ["ok"])
        self.holds((1, 3))

    def test_survives_dropped_garbled_and_missing_replies(self):
        for word in self.look, self.make, self.part:
            for fault in ("drop-before", "drop-after", "mute", lambda r: "\0\xfe" + r[::-1] + "\n",
                          lambda r: r.replace(",", ",,").replace("=", ""), lambda r: "x" * 70000):
                with self.subTest(word=word, fault=fault):
                    self.switch.faults = {word: [fault]}
                    self.switch.join(self.p[3], self.p[4])
                    self.assertEqual(self.ask(("connect", 1, 2), ("disconnect", 3, 4),
                                              flags=("--timeout", "300")), ["ok", "ok"])
                    self.holds((1, 2))
                    self.assertEqual(self.switch.faults[word], [])
                    self.ask(("disconnect", 1, 2))

    def test_a_garbled_list_is_not_an_empty_one(self):
        self.switch.join(self.p[1], self.p[2])
        self.switch.faults = {self.look: [lambda r: r.replace(",", "?", 3)] * 6}
        for reply in self.ask("list", ("connect", 1, 3)):
            self.assertRegex(reply, "^error the switch sent")
        self.holds((1, 2))

    def test_asks_for_time_when_the_switch_is_slow(self):
        self.switch.faults = {self.make: [3.5]}
        self.assertRegex(self.ask(("connect", 1, 2))[0], r"^wait \d+\nok$")

    def test_ends_when_it_cannot_tell_what_happened(self):
        self.switch.faults = {self.look: [None] + ["drop-before"] * 3}
        done = self.run_driver([("connect", 1, 2)])
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("cannot tell what the switch has done", done.stderr)

    def test_reconnects_after_a_pause(self):
        with subprocess.Popen(self.command(), text=True, bufsize=1, stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE) as driver:
            for then, reply in ((self.switch.hang_up, "1 ok"), (self.switch.stop, "1 ok"),
                                (lambda: None, "1 error cannot reach the switch at 127.0.0.1")):
                print("1 list", file=driver.stdin)
                self.assertIn(reply, driver.stdout.readline())
                then()

    def test_a_label_stays_text(self):
        labels = ["1);*RST", "1.1.1;DLT-CRS", "1.1.1:x", "1,2", "01", "+1", "0", "99", "1.01.1",
                  "1:3", "%s%n", "1" * 64]
        for reply in self.ask(*(("connect", label, 2) for label in labels)):
            self.assertRegex(reply, "^error (the|a) label")
        self.assertFalse([c for c in self.switch.commands if self.make in c])

    def test_labels_from_a_file(self):
        text = f"# ports\r\n10.77.0.1/p0 {self.fibres[0]}\r\n\r\n\"b\",{self.fibres[1]}\r\n"
        flags = ("--ports", self.file(text, encoding="utf-16"))
        self.assertEqual(self.ask("connect 10.77.0.1/p0 b", flags=flags), ["ok"])
        listed, taken = self.ask("list", ("connect", 1, 9), flags=flags)
        self.assertEqual(listed, "circuit 10.77.0.1/p0 b\nok")
        self.assertIn("belongs to 10.77.0.1/p0", taken)
        self.refuses_flags(":2: this repeats", "--ports",
                           self.file(f"a {self.fibres[0]}\nb {self.fibres[0]}\n"))
        self.refuses_flags(":1: expected LABEL", "--ports", self.file("a\n"))
        self.refuses_flags("names no port", "--ports", self.file("# none\n"))
        self.refuses_flags("--timeout must be", "--timeout", "0")


class Polatis(Both, unittest.TestCase):
    program, mock, fibres = "polatis", mocks.Polatis, ("1 30", "2 27")
    look, make, part = "conn:stat", "conn:add", "conn:sub"

    def login(self):
        return []

    def test_one_command_for_a_batch(self):
        self.ask(("connect", 1, 2), ("connect", 3, 4))
        self.assertIn(":oxc:swit:conn:add (@1,2,3,4),(@26,25,28,27);*opc?", self.switch.commands)

    def test_half_a_circuit_is_undone(self):
        self.switch.faults = {"conn:add": ["half", "refuse"]}
        self.assertRegex(self.ask(("connect", 1, 2))[0], "^error")
        self.assertEqual(self.switch.beams, {})

    def test_a_beam_in_one_direction_is_busy(self):
        self.switch.beams = {9: 25}
        self.assertEqual(self.ask("list", ("connect", 1, 2)),
                         ["ok", "error 1 is in another circuit"])

    def test_ports_out_of_service(self):
        self.switch.states = {1: "D", 27: "F"}
        self.assertEqual(self.ask(("connect", 1, 2), ("connect", 4, 3)),
                         ["error 1: the switch's port 1 is disabled",
                          "error 3: the switch's port 27 has failed"])


class Calient(Both, unittest.TestCase):
    program, mock, fibres = "calient", mocks.Calient, ("1.1.1", "2.3.6")
    look, make, part = "RTRV-CRS", "ACT-CRS", "CANC-CRS"

    def login(self):
        return ["--user", "ann",
                "--password-file", self.file(f"\ufeff{mocks.Calient.password}\r\n")]

    def test_passwords(self):
        self.refuses_flags("world-readable", "--password-file", self.file("x", 0o644))
        self.refuses_flags("just the password", "--password-file", self.file("x;DLT-CRS"))
        self.refuses_flags("--user and --group take", "--user", "a:b")
        self.switch.password = "another"
        self.assertEqual(self.ask("hello 1"), ["error cannot log in as ann: the switch says no"])
        self.assertEqual(len(self.switch.commands), 1)

    def logins(self):
        return sum("ACT-USER" in command for command in self.switch.commands)

    def test_a_refused_login_is_not_repeated(self):
        self.switch.password = "another"
        for reply in self.ask("hello 1", "list", ("connect", 1, 2), ("connect", 3, 4)):
            self.assertRegex(reply, "^error cannot log in")
        self.assertEqual(self.logins(), 1)

    def test_waits_for_its_login_to_become_active(self):
        self.switch.login_seconds = 0.7
        self.assertEqual(self.ask("hello 1", ("connect", 1, 2)), ["ok", "ok"])
        self.assertEqual(self.logins(), 1)

    def test_already_logged_in_is_a_success(self):
        self.switch.knows_user = True
        self.assertEqual(self.ask("hello 1", ("connect", 1, 2)), ["ok", "ok"])
        self.holds((1, 2))

    def test_a_connection_without_light_is_undone(self):
        self.switch.dark = {self.p[1]}
        self.assertEqual(self.ask(("connect", 1, 2), ("connect", 3, 4)),
                         ["error the switch reports that the connection passes no light", "ok"])
        self.assertEqual(set(self.switch.connections), {"1.1.3-1.1.4"})

    def test_a_connection_that_loses_its_light_frees_its_ports(self):
        for a, group in (1, "RENET"), (3, "RENET"), (5, "OTHERS"):
            self.switch.join(self.p[a], self.p[a + 1], group)
            self.switch.dark.add(self.p[a])
        replies = self.ask("list", ("connect", 2, 7), ("disconnect", 3, 4), ("connect", 6, 8))
        self.assertEqual(replies, ["ok", "ok", "ok", f"error {self.p[6]} is in another circuit"])
        self.assertEqual(set(self.switch.connections), {"1.1.2-1.1.7", "1.1.5-1.1.6"})

    def test_ports_with_letters(self):
        self.switch.join("10.13a.1", "10.13b.1")
        self.switch.join("TAP_7", self.p[1])
        self.assertEqual(
            self.ask("hello 1", "list", "connect 10.13a.2 10.13.2", "connect 10.13a.1 1.1.2",
                     ("connect", 1, 2)),
            ["ok", "circuit 10.13a.1 10.13b.1\nok", "ok", "error 10.13a.1 is in another circuit",
             "error 1.1.1 is in another circuit"])
        self.assertIn("10.13a.2-10.13.2", self.switch.connections)

    def test_clears_only_its_own_leftovers(self):
        self.switch.join(self.p[1], self.p[2], "RENET", state="UMA")
        self.switch.join(self.p[4], self.p[5], state="UMA")
        self.switch.join(self.p[7], self.p[8], "RENET", "1WAY")
        replies = self.ask("list", ("connect", 1, 3), ("connect", 4, 6), ("disconnect", 7, 8))
        self.assertEqual([r.split()[0] for r in replies], ["ok", "ok", "error", "error"])
        self.assertEqual(set(self.switch.connections),
                         {"1.1.1-1.1.3", "1.1.4-1.1.5", "1.1.7>1.1.8"})


if __name__ == "__main__":
    unittest.main()
