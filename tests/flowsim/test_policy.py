#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""renetctl flowsim --policy-command, with programs good and bad."""
import json
import shlex
import subprocess
import unittest

from test_command import MB, RENETCTL, as_csv

FLOWS = [(0, "a", "b", 30 * MB)] * 3 + [(0, "c", "d", 1000)]


def run(command, *flags):
    return subprocess.run(
        [RENETCTL, "flowsim", "-", "--degree=2", "--port-rate=8mbit", "--fixed-rate=8mbit",
         "--json", "--policy-command", command, *flags],
        input=as_csv(FLOWS), text=True, capture_output=True, timeout=30)


def always(answer):
    """It shows each question on standard error."""
    text = answer if isinstance(answer, str) else json.dumps(answer)
    return f'while read -r line; do printf "%s\\n" "$line" >&2; echo {shlex.quote(text)}; done'


def questions(done):
    return [json.loads(line) for line in done.stderr.splitlines() if line.startswith("{")]


class Policy(unittest.TestCase):
    def makespan(self, done):
        self.assertEqual(done.returncode, 0, done.stderr[-500:])
        return json.loads(done.stdout)["makespan"]

    def test_the_question_and_parallel_circuits(self):
        done = run(always({"circuits": [["a", "b"], ["b", "a"]]}))
        self.assertAlmostEqual(self.makespan(done), 30, delta=0.5)
        asked = questions(done)
        self.assertEqual([q["round"] for q in asked[:3]], [1, 2, 3])
        self.assertEqual(asked[0]["circuits"], [])
        self.assertEqual(asked[0]["hosts"], [
            dict(name=name, ports=2, port_rate=8 * MB, fixed_rate=8 * MB) for name in "abcd"])
        self.assertEqual((asked[1]["dark"], asked[200]["dark"]), ([["a", "b"]] * 2, []))
        self.assertEqual(asked[200]["circuits"], [["a", "b"]] * 2)
        self.assertAlmostEqual(asked[200]["time"], 20.1, delta=0.01)
        demand = max(asked[200]["demand"], key=lambda d: d["rate"])
        self.assertEqual((demand["src"], demand["dst"], demand["flows"]), ("a", "b", 3))
        for key in "rate", "want":
            self.assertAlmostEqual(demand[key], 24 * MB, delta=MB)

    def test_routes_are_found_or_followed(self):
        chain = [["a", "c"], ["c", "b"]]
        self.assertAlmostEqual(self.makespan(run(always({"circuits": chain}))), 45, delta=2)
        done = run(always({"circuits": chain, "routes": [["a", "c", "b"]]}))
        self.assertAlmostEqual(self.makespan(done), 90, delta=1)
        self.assertAlmostEqual(json.loads(done.stdout)["hops_per_byte"], 2, delta=0.02)

    def test_an_answer_is_refused_whole(self):
        good = [["a", "b"]]
        for answer, reason in [
            ({"circuits": good * 3}, "circuits[2]: a has only 2 ports"),
            ({"circuits": good + [["c", "x"]]}, 'circuits[1]: there is no host "x"'),
            ({"circuits": good + [["c", "c"]]}, "it has c twice"),
            ({"circuits": good + [[2, 3]]}, "name is a string"),
            ({"circuits": good + [["c"]]}, "not a list of 2 hosts"),
            ({"circuits": good, "routes": [["a", "b", "c"]]},
             "routes[0]: no circuit joins b and c"),
            ({"circuits": good, "routes": good * 2}, "has a route already"),
            ({"circuits": good + [["b", "c"]], "routes": good + [["a", "b", "c"]]},
             "table of a has room for only 1 routes"),
            ({"circuits": good, "route": []}, "and nothing else"),
            (good, 'with the list "circuits"'),
            ("debugging", "not JSON"),
        ]:
            with self.subTest(reason=reason):
                done = run(always(answer), "--table-size=3")
                self.assertAlmostEqual(self.makespan(done), 90, delta=0.01)
                self.assertIn(reason, done.stderr.splitlines()[-1])
                self.assertIn(reason, questions(done)[1]["refused"])

    def test_a_program_that_fails_ends_the_run(self):
        for command, reason in [("exit 3", "it ended"), ("sleep 60", "no answer within 300 ms"),
                                ("yes", "more than one line"), ("cat /dev/zero", "longer than")]:
            with self.subTest(command=command):
                done = run(command, f"--policy-timeout={300 if 'sleep' in command else 20000}")
                self.assertEqual((done.returncode, done.stdout), (1, ""))
                self.assertIn(reason, done.stderr)
        self.assertIn("not both", run("true", "--policy=weighted").stderr)


if __name__ == "__main__":
    unittest.main()
