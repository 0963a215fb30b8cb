# SPDX-License-Identifier: GPL-2.0
"""What the tests of the readers share."""
import json
import os
import subprocess
import tempfile
import unittest

RENETCTL = os.path.abspath(os.environ.get("B", "build") + "/renetctl")
HERE = os.path.dirname(os.path.abspath(__file__))
GB = 10**9
# A gigabyte takes a second.
HARDWARE = "--policy fixed --degree 1 --port-rate 8gbit --fixed-rate 8gbit".split()


def renetctl(*arguments, text=""):
    return subprocess.run([RENETCTL, *arguments], input=text, text=True, capture_output=True,
                          timeout=120)


class Case(unittest.TestCase):
    """A workload is a text, or else the path in its `path` argument."""

    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())

    def json_of(self, command, text, flags, path, warning):
        done = renetctl(command, path, "--json", *flags, text=text)
        self.assertEqual(done.returncode, 0, done.stderr)
        if warning:
            self.assertIn(warning, done.stderr)
        else:
            self.assertEqual(done.stderr, "")
        return json.loads(done.stdout)

    def flows(self, text="", *flags, path="-", warning=None):
        """(delay, source, destination, bytes) of each flow."""
        got = self.json_of("steps", text, flags, path, warning)
        return [(round(s["delay"], 9), got["hosts"][s["src"]], got["hosts"][s["dst"]], s["bytes"])
                for s in got["steps"] if "flow" in s]

    def takes(self, seconds, text="", path="-", flags=()):
        got = self.json_of("flowsim", text, [*HARDWARE, *flags], path, None)
        self.assertAlmostEqual(got["makespan"], seconds, delta=1e-6)
        return got

    def refused(self, words, text="", *flags, path="-"):
        done = renetctl("steps", path, *flags, text=text)
        self.assertEqual((done.returncode, done.stdout), (1, ""), done.stderr)
        self.assertIn(words, done.stderr)
