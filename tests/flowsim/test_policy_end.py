#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What becomes of a policy command, and of its answers, when a run ends."""
import json
import tempfile
import unittest

from test_policy import always, run

NONE = always({"circuits": []})


class End(unittest.TestCase):
    def test_it_has_time_to_save_its_results(self):
        with tempfile.NamedTemporaryFile("r") as saved:
            done = run(f"{NONE}; echo bye; sleep 0.2; echo run >>{saved.name}",
                       "--until=1", "--sweep=1")
            self.assertEqual((done.returncode, saved.read()), (0, "run\nrun\n"))
        self.assertNotIn("warning", done.stderr)

    def test_one_that_stays_is_killed(self):
        for rest, timeout in ("sleep 60", 2000), ("yes", 60000):
            done = run(f"{NONE}; {rest}", "--until=0.3", f"--policy-timeout={timeout}")
            self.assertEqual(done.returncode, 0)
            self.assertIn("killed the policy command", done.stderr)

    def test_refused_answers_are_in_the_results(self):
        bad = always({"circuits": [["a", "x"]]})
        got = json.loads(run(f"read -r _; echo '{{\"circuits\": []}}'; {bad}", "--until=1").stdout)
        self.assertEqual(got["policy_answers"], 1)
        self.assertGreater(got["policy_refusals"], 5)
        self.assertIn('no host "x"', got["policy_first_refusal"])


if __name__ == "__main__":
    unittest.main()
