#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Sizes, times and rates, as people write them."""
import unittest

from reading import Case, renetctl


def two_flows(heading, first, second, delimiter=","):
    """Each of the three is a time and a size."""
    rows = [(heading[0], "src", "dst", heading[1]), (first[0], "a", "b", first[1]),
            (second[0], "b", "c", second[1])]
    return "".join(delimiter.join(row) + "\n" for row in rows)


class Tables(Case):
    def second(self, text, *flags, **more):
        delay, _, _, size = self.flows(text, *flags, **more)[1]
        return delay, size

    def test_a_heading_gives_the_unit_of_time(self):
        for heading, seconds in [
                ("time_msec", 3e-3), ("Time (ms)", 3e-3), ("startMillis", 3e-3), ("t_us", 3e-6),
                ("timestamp [µs]", 3e-6), ("time in nanoseconds", 3e-9), ("timeusec", 3e-6),
                ("time/min", 180), ("ms_time", 3e-3), ("start_hours", 10800), ("timestamps", 3)]:
            with self.subTest(heading):
                self.assertEqual(self.second(two_flows((heading, "bytes"), "01", "31")),
                                 (seconds, 1))

    def test_a_heading_gives_the_unit_of_size(self):
        for heading, size in [
                ("size_mb", 8e6), ("Size (KiB)", 8192), ("sizeGB", 8e9), ("kbytes", 8e3),
                ("MB", 8e6), ("flow size in megabytes", 8e6), ("size_bits", 1), ("Mbit", 1e6),
                ("volume_gb", 8e9), ("length [B]", 8), ("bytes_sent", 8)]:
            with self.subTest(heading):
                self.assertEqual(self.second(two_flows(("time", heading), "08", "08")), (0, size))

    def test_a_chosen_column_keeps_its_unit(self):
        self.assertEqual(self.second(two_flows(("seen_ms", "load_kb"), "01", "23"),
                                     "--time", "seen_ms", "--size", "4"), (0.002, 3000))
        self.assertEqual(self.second("0 a b 1\n2 b c 3\n", "--columns", "time_us,src,dst,size_mb"),
                         (2e-6, 3e6))

    def test_columns_can_make_a_job(self):
        self.takes(2, "a,,1,2,1\nb,a,2,3,1\n", flags=("--columns", "id,after,src,dst,size_gb"))

    def test_a_row_gives_units(self):
        for units in "ms,,,MB", "[ms],-,-,[MB]", "msec,name,name,Mbyte":
            with self.subTest(units):
                self.assertEqual(self.second(f"time,src,dst,bytes\n{units}\n0,1,2,1\n5,2,3,2\n"),
                                 (0.005, 2e6))
        self.refused('line 2: the size "pkts" is not in a known unit',
                     "time,src,dst,size\ns,,,pkts\n0,1,2,1\n")

    def test_a_cell_overrules_its_column(self):
        for delimiter in ",;\t ":
            self.assertEqual(self.second(two_flows(("time (ms)", "size [kB]"), "01",
                                                   ("2 s", "35 MB"), delimiter)), (2, 35e6))
        self.assertEqual(self.flows('{"src": 1, "dst": 2, "size_kb": "1.5MiB"}')[0][3], 3 << 19)
        self.assertEqual([f[3] for f in self.flows("MB,a,b\na,0,2\nb,3 kB,0\n")], [2e6, 3e3])

    def test_decimal_commas_and_groups_of_digits(self):
        for cells, expected in [(("0,25", "1.500"), (0.25, 1500)), (("1,5e3", "2"), (1500, 2)),
                                (("1.234,5", "1 000 000"), (1234.5, 1e6)),
                                (("1,234.5", "1,500"), (1234.5, 1500)),
                                (("2", "1'500"), (2, 1500))]:
            with self.subTest(cells):
                self.assertEqual(self.second(two_flows(("time", "bytes"), "01", cells, ";")),
                                 expected)
        self.refused('the size "1,2,3"', "src;dst;bytes\n1;2;1,2,3\n")

    def test_dates(self):
        for date in ["2024-03-01 10:01:00 UTC", "2024/03/01 11:01 GMT+0100", "01.03.2024 10:01:00",
                     "1-Mar-2024 10:01 AM", "2024-03-01 10:01:00,0 +0000 UTC"]:
            with self.subTest(date):
                self.assertEqual(self.second(two_flows(
                    ("time", "bytes"), ("2024-03-01T10:00:00Z", "1"), (date, "1"), ";")), (60, 1))
        self.refused('the time "01/03/2024 10:00"', "time,src,dst,bytes\n01/03/2024 10:00,1,2,3\n")

    def test_what_is_unclear_is_said(self):
        for heading, cells, flags, warning in [
                (("time", "size_Mb"), "12", (), "may mean bits"),
                (("time_ticks", "bytes"), "12", (), '"time_ticks" is not taken for the time'),
                (("seconds", "bytes"), "12", (), "choose it with --time"),
                (("time (cycles)", "bytes"), "12", ("--time", "1"), "read as seconds"),
                (("time", "bytes"), ("1,500", "2"), (), "may separate thousands")]:
            with self.subTest(warning):
                self.flows(two_flows(heading, "01", cells, ";"), *flags, warning=warning)
        self.refused('"size_pkts" is not taken for the size', "src,dst,size_pkts\n1,2,3\n")
        self.refused('the time "5 m"', "time,src,dst,bytes\n5 m,1,2,3\n")
        self.flows("time,src,dst,bytes\n45352.25,1,2,3\n45352.5,1,2,3\n", warning="time_days")
        self.flows("src,dst,bytes\nh1:5001,h2:80,5\n", warning="one port of a host")

    def test_what_surrounds_the_numbers_is_left_out(self):
        for text in ["Monday,,\n,a,b\na,0,2\nb,3,0\n", ",a,b\na,0,2\nb,3,0\nTotal,3,2\n",
                     "sep=;\nk;a;b;All\na;0;2;2\nb;3;0;3\nAll;3;2;5\n",
                     "```csv\nsrc dst bytes\na\u00a0b 2\nb a\u00a03\n```\n"]:
            with self.subTest(text):
                self.assertEqual(self.flows(text), [(0, "a", "b", 2), (0, "b", "a", 3)])

    def test_sizes_that_are_all_zero(self):
        self.refused("all its sizes are zero", "src,dst,bytes\n1,2,0\n2,3,0\n")
        self.refused("all its sizes are missing", "src,dst,bytes\n1,2,NA\n")

    def test_hpcc_is_read_up_to_its_count(self):
        flows = self.flows("1\n" + "1 2 3 100 5 2.0\n" * 3, "--format", "hpcc",
                           warning="announces 1 flows, so 2 more rows are left out")
        self.assertEqual(len(flows), 1)

    def test_python_dictionaries(self):
        self.assertEqual(self.flows(
            "{'src': 'it\\'s', 'dst': \"b\", 'bytes': np.int64(5), 'ok': True, 'at': (1, 2)},\n"
            "{'src': 'a \"b\"', 'dst': 'True', 'bytes': 1e3, 'ok': None}\n"),
            [(0, "it's", "b", 5), (0, 'a "b"', "True", 1000)])


class Flags(Case):
    def sizes(self, text):
        return renetctl("gen", "poisson", "--sizes", "/dev/stdin", "--flows", "99", text=text)

    def test_a_distribution_has_units(self):
        for text in ["10K,0.5\n1000000,1\n", "size_kb,cdf\n10,0.5\n1000,1\n",
                     "size;share\nkB;%\n10;50\n1000;100\n", "10 kB 50%\n1 MB 100%\n",
                     "# size (MB) cdf\n0.01 0.5\n1 1\n", "Size in MB;CDF\n0,01;0,5\n1;1\n",
                     "cdf,note,kbytes\n-,,-\n0.5,a,10\n1,,1000\n"]:
            with self.subTest(text):
                done = self.sizes(text)
                self.assertEqual(done.stderr, "")
                self.assertEqual({row.split(",")[3] for row in done.stdout.split()[1:]},
                                 {"10000", "1000000"})

    def test_a_doubtful_distribution_is_told_so(self):
        for text, words in [("10X,0.5\n20,1\n", "line 1: expected a size"),
                            ("size,cdf\nn/a,0.5\n20,1\n", "line 2: expected a size"),
                            ("size (packets),cdf\n1,1\n", "read as bytes"),
                            ("0,0.5\n0,1\n", "all its sizes are zero")]:
            self.assertIn(words, self.sizes(text).stderr)

    def test_a_rate_that_may_surprise_gets_both_readings(self):
        for rate, readings in [("10Gbps", ["80gbit", "10gbit"]), ("100", ["100bit", "100gbit"]),
                               ("25000", ["25kbit", "25gbit"]), ("10GBps", []), ("25GbE", []),
                               ("100bit", []), ("1000000000", [])]:
            with self.subTest(rate):
                done = renetctl("gen", "poisson", "--flows", "1", "--rate", rate)
                self.assertEqual((done.returncode, bool(done.stderr)), (0, bool(readings)))
                for reading in readings:
                    self.assertIn(reading, done.stderr)


if __name__ == "__main__":
    unittest.main()
