#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What renetctl flowsim tells people, on the terminal and in its page."""
import html.parser
import re
import subprocess
import tempfile
import unittest

from test_command import HARDWARE, MB, RENETCTL, Case, as_csv, flowsim, result, ring, scattered
from test_job import STEPS

RING = ring(8, 6, 10 * MB)


class Page(html.parser.HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.text = source, [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data + " "


class Report(Case):
    def page(self, flows, flags=""):
        with tempfile.NamedTemporaryFile("r") as out:
            done = flowsim(flows, f"{flags} --report {out.name}")
            self.assertEqual(done.returncode, 0, done.stderr)
            page = Page(out.read())
        self.assertNotRegex(page.source, r"(?i)(?<![a-z])(nan|inf)(?![a-z])")
        return page

    def test_it_opens_with_the_winner_and_its_factors(self):
        got = result(RING, "--baselines")
        times = {name: run["makespan"] for name, run in got["baselines"].items()}
        times = {"ReNet": got["makespan"], **times}
        for text in self.page(RING).text, flowsim(RING, "--baselines").stdout:
            winner, factor = re.search(r"finishes soonest on .*?(\w+), in .*?: ([\d.]+) "
                                       "times as fast as the fixed network", text).groups()
            self.near(times[winner], min(times.values()), 0.005)
            self.near(float(factor), times["fixed"] / times[winner], 0.005)
            factor = re.search(r"and ([\d.]+) times as fast as static cabling with ECMP", text)[1]
            self.near(float(factor), times["ecmp"] / times[winner], 0.005)
            self.assertIn("48 flows of 480 MB", text)
            self.assertRegex(text, r"ReNet\s+fixed\s")
            for name in times:
                self.assertRegex(text, name + r" +[A-Z]\w+ \w+ .{30}")

    def test_flows_that_keep_arriving_are_judged_by_their_mean(self):
        for flags in "--baselines", "--baselines --until 15.19":
            text = flowsim([(*f[:3], 1000) for f in scattered(1, 8, 100, 0.2)], flags).stdout
            self.assertRegex(text, r"Flows finish soonest on [\w ]+, in \S+ [mu]s on average")

    def test_a_cut_run_has_no_makespan(self):
        flags = "--until 2 --warm-up 1 --baselines"
        for text in self.page(RING, flags).text, flowsim(RING, flags).stdout:
            self.assertIn("cut off by --until at 2 s", text)
            self.assertIn("warm-up of 1 s", text)
            self.assertRegex(text, r"makespan\s+unfinished\s+unfinished")
            self.assertIn("carries the most", text)
        self.assertNotIn("cut off", self.page(RING, "--until 1000").text)

    def test_a_network_that_finished_beats_those_that_were_cut_off(self):
        text = flowsim(RING, "--policy fixed --baselines --until 50 --warm-up 49").stdout
        self.assertRegex(text, r"finishes soonest on .*: over [\d.]+ times as fast as the fixed")
        self.assertIn("fixed had not finished by the cut-off", text)

    def test_it_says_what_was_left_out(self):
        flows = as_csv(RING) + "0,3,3,5\n0,1,2,<b>\n"
        page = self.page(flows, "--skip-bad-rows --policy weighted --sweep 1,4")
        self.assertIn("1 row of the input was skipped: from a host to itself", page.text)
        self.assertIn("1 row of the input was skipped: unreadable", page.text)
        self.assertIn("refused degree 1", page.text)
        self.assertIn("By degree: makespan", page.text)
        self.assertNotIn("b", page.tags)

    def test_lines_that_coincide_each_have_their_stripes(self):
        source = self.page([(0, 1, 2, MB)], "--degree 1 --fixed-rate 1gbit").source
        stripes = re.findall(r"clip-path='url\(#(\w+)\)'", source)
        shapes = dict(re.findall(r"<clipPath id='(\w+)'><path d='(.*?)'", source))
        self.assertIn("Distribution of completion times", source)
        self.assertEqual(len({shapes[name] for name in stripes}),
                         1 + len(result([(0, 1, 2, MB)], "--baselines")["baselines"]))

    def test_a_job_with_seeds(self):
        page = self.page(STEPS, "--seeds 3 --bound --sweep-load 1,2")
        for words in "Steady iteration", "intervals, from 3 seeds", "No scheme ends the job":
            self.assertIn(words, page.text)

    def test_flows_without_bytes(self):
        self.assertIn("level with", self.page([(0, 1, 2, 0), (1, 1, 2, 1)], "--degree 1").text)

    def test_the_name_of_the_trace_stays_text(self):
        name = "<script>&'.csv"
        with tempfile.TemporaryDirectory() as folder:
            with open(f"{folder}/{name}", "w") as trace:
                trace.write(as_csv(RING[::-1] + [(-1, 1, 2, 3)]))
            command = [RENETCTL, "flowsim", name, *HARDWARE.split(), "--report"]
            done = subprocess.run(command + [name], cwd=folder, text=True, capture_output=True)
            self.assertIn("would overwrite the trace", done.stderr)
            subprocess.run(command + ["page"], cwd=folder, capture_output=True, check=True)
            with open(f"{folder}/page") as file:
                page = Page(file.read())
        self.assertIn("Check the input: " + name, page.text)
        self.assertNotIn("script", page.tags)


if __name__ == "__main__":
    unittest.main()
