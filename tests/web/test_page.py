#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""renetctl web in headless Chromium. Screenshots are left in build/web."""
import http.client
import math
import os
import re
import shutil
import socket
import statistics
import subprocess
import tempfile
import time
import unittest
import urllib.parse
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("B", "build")).resolve()


class Page(unittest.TestCase):
    def open(self, url):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless disable-gpu disable-quic no-first-run disable-background-networking "
                     "disable-component-update disable-sync no-proxy-server").split():
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                        options=options)
        self.addCleanup(self.browser.quit)
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", dict(
            width=1280, height=760, deviceScaleFactor=1, mobile=False))
        self.browser.get(url)

    def part(self, name):
        return self.browser.find_element("id", name)

    def shows(self, name, *words):
        self.until(lambda: all(word in self.text(name) for word in words), f"no {words} in {name}")

    def run_script(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def text(self, name):
        """With what is scrolled out of sight."""
        return self.part(name).get_property("innerText")

    def until(self, condition, what=""):
        return WebDriverWait(self.browser, 90, 0.2).until(lambda _: condition(), what)

    def refreshes(self, count):
        self.run_script("performance.clearResourceTimings()")
        self.until(lambda: count < self.run_script(
            "return performance.getEntriesByType('resource')"
            ".filter(entry => entry.name.includes('/traffic')).length"))

    def delivered(self):
        number, prefix = re.match(r"([\d.]+) (.?)bit/s", self.text("throughput-now")).groups()
        return float(number) * 1000 ** " kMGT".index(prefix or " ")

    def type_hosts(self, src, dst=""):
        for name, value in ("dst", ""), ("src", src), ("dst", dst):
            self.part(name).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, value, "\n")

    def click_host(self, place, count, margin=60):
        ring = self.part("ring")
        radius = min(ring.size["width"] / 2 - margin, ring.size["height"] / 2 - 34)
        angle = 2 * math.pi * place / count
        x, y = round(radius * math.sin(angle)), round(-radius * math.cos(angle))
        ActionChains(self.browser).move_to_element_with_offset(ring, x, y).click().perform()

    def colours(self, name):
        """How many a canvas has that are not grey."""
        return self.browser.execute_script("""
            const c = arguments[0], seen = new Set();
            const d = c.getContext('2d').getImageData(0, 0, c.width, c.height).data;
            for (let i = 0; i < d.length; i += 4)
                if (d[i + 3] > 200 && Math.abs(d[i] - d[i + 2]) > 60)
                    seen.add(d[i] << 8 | d[i + 2]);
            return seen.size""", self.part(name))

    def shoot(self, name):
        (BUILD / "web").mkdir(exist_ok=True)
        self.browser.save_screenshot(str(BUILD / "web" / f"{name}.png"))

    def assert_quiet_and_local(self, url):
        self.assertEqual([m for m in self.browser.get_log("browser") if m["level"] == "SEVERE"], [])
        loaded = self.browser.execute_script(
            "return performance.getEntriesByType('resource').map(entry => entry.name)")
        self.assertTrue(loaded and all(name.startswith(url) for name in loaded), loaded)


class Mocked(Page):
    def setUp(self):
        self.web = self.enterContext(subprocess.Popen(
            ["unshare", "--map-root-user", "--mount", HERE / "mock.py", BUILD / "renetctl"],
            text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        self.url = self.web.stdout.readline().strip()

    def test_guards(self):
        url = urllib.parse.urlsplit(self.url)
        self.assertRegex(self.url, "^http://127.0.0.1:[0-9]+/[0-9a-f]{32}/$")
        for method, path, host, status in [
            ("GET", url.path, url.netloc, 200), ("GET", url.path + "traffic", "localhost:1", 200),
            ("GET", "/", url.netloc, 403), ("GET", "/traffic", url.netloc, 403),
            ("GET", "/" + "0" * 32 + "/traffic", url.netloc, 403),
            ("GET", url.path, "renet.invalid", 403), ("GET", url.path, "localhost.invalid", 403),
            ("GET", url.path, "127.0.0.1:1@renet.invalid", 403),
            ("GET", url.path + "cabling", url.netloc, 404),
            ("GET", url.path + "../index.html", url.netloc, 404),
            ("POST", url.path + "traffic", url.netloc, 501),
        ]:
            with self.subTest(method=method, path=path, host=host):
                connection = http.client.HTTPConnection(url.netloc, timeout=10)
                connection.request(method, path, headers={"Host": host})
                self.assertEqual(connection.getresponse().status, status)
                connection.close()
        listening = subprocess.check_output(["ss", "-Hltn", f"sport = {url.port}"], text=True)
        self.assertEqual([line.split()[3] for line in listening.splitlines()], [url.netloc])

    def test_an_older_coordinator_with_markup_in_its_answers(self):
        self.open(self.url)
        self.shows("summary", "<img src=x", "1000 members")
        self.shows("ring-scale", "of 12000 links")
        self.shows("notices", "an older release")
        self.shows("throughput-now", "10 Gbit/s")
        self.click_host(500, 1000, margin=100)
        self.shows("details", "The ego-tree of 10.77.2.1", "Busiest partners", "<img src=x")
        # A host has about one pixel of the ring.
        self.assertIn(self.part("src").get_property("value"),
                      ("10.77.1.250", "10.77.2.1", "10.77.2.2"))
        self.assert_quiet_and_local(self.url)
        self.part("dst").send_keys("10.77.0.1\n")
        WebDriverWait(self.browser, 30).until(
            lambda _: self.part("details").text.startswith("<img"))
        self.assertEqual((self.browser.title, self.browser.find_elements("tag name", "img")),
                         ("ReNet", []))
        self.web.stdin.close()
        self.assertEqual(self.web.wait(10), 0)
        self.shows("trouble", "does not answer")


class Loopback(unittest.TestCase):
    def test_it_starts_where_all_other_addresses_are_ipv6(self):
        script = 'ip link set lo up && ip address add fd00::1/64 dev lo && exec "$0" -4 web'
        with subprocess.Popen(["unshare", "--map-root-user", "--net", "sh", "-c", script,
                               BUILD / "renetctl"], text=True, stdout=subprocess.PIPE) as web:
            url = web.stdout.readline()
            web.terminate()
        self.assertRegex(url, "^http://127.0.0.1:8474/")


class Crowd(Page):
    """The figures follow from crowd.c."""

    def start(self, *command):
        process = self.enterContext(subprocess.Popen(
            command, text=True, bufsize=1, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        self.addCleanup(process.terminate)
        return process

    def setUp(self):
        self.crowd = self.start(
            "unshare", "--map-root-user", "--mount", "sh", "-c",
            'mount -t tmpfs run /run && echo && exec "$0" 1000 "$1"',
            BUILD / "web/crowd", HERE / "switch")
        self.crowd.stdout.readline()
        self.assertTrue((BUILD / "web/crowd").exists(), "run make web-check")
        self.renetctl = ["nsenter", f"--target={self.crowd.pid}", "--user", "--mount",
                         "--preserve-credentials", BUILD / "renetctl", "-4"]
        self.url = self.start(*self.renetctl, "web", "--port=0").stdout.readline().strip()

    def check_the_past_is_there(self):
        """The chart reaches further back than the page's own life."""
        self.refreshes(8)
        self.browser.refresh()
        self.shows("throughput-now", "Tbit/s")
        self.assertGreater(self.run_script("""
            const c = arguments[0], columns = new Set();
            const d = c.getContext('2d').getImageData(0, 0, c.width, c.height).data;
            for (let i = 0; i < d.length; i += 4)
                if (d[i + 3] > 200 && d[i + 2] - d[i] > 100) columns.add(i / 4 % c.width);
            return columns.size""", self.part("throughput")), 30)

    def check_focus_and_text_are_kept(self):
        button = self.part("details").find_element(
            "css selector", '[data-key="Busiest partners"] button')
        self.run_script("arguments[0].focus()", button)
        self.refreshes(2)
        self.assertEqual(self.browser.switch_to.active_element, button)
        self.run_script("[...arguments[0].querySelectorAll('button')].pop().focus()",
                        self.part("details"))
        self.refreshes(2)
        self.assertTrue(self.run_script("return arguments[0].contains(document.activeElement)",
                                        self.part("details")))
        for name in "details", "summary":
            chosen = self.run_script("getSelection().selectAllChildren(arguments[0]);"
                                     "return String(getSelection())", self.part(name))
            self.refreshes(2)
            self.assertEqual(self.run_script("return String(getSelection())"), chosen)
        self.run_script("getSelection().removeAllRanges()")

    def test_a_thousand_hosts(self):
        self.open(self.url)
        self.shows("summary", "1000 members", "25% on the fixed network", "gain about 2.1")
        self.until(lambda: abs(self.delivered() / (250 * 20e9 + 78e9) - 1) < 0.02)
        self.browser.get_log("browser")  # It may have asked before the coordinator was there.
        self.check_the_past_is_there()
        self.assert_quiet_and_local(self.url)
        self.shoot("thousand")

        self.type_hosts(".1.246")
        in_order = r"Links.*lane 0.*partners.*0\.48\s+12 Gbit/s.*0\.44\s+11 Gbit/s"
        self.until(lambda: re.search(in_order, self.text("details"), re.S))
        self.browser.refresh()
        self.shows("details", "127.1.1.246 is", "Busiest partners")
        self.shoot("thousand-host")
        self.check_focus_and_text_are_kept()

        self.crowd.stdin.write("down 4\nlose 9\n")
        self.type_hosts("0.5")
        self.shows("details", "127.1.0.5 is", "127.1.0.5/p")
        self.shows("notices", "127.1.0.10 is lost")
        self.shows("ring-scale", "a cross is lost")
        self.shoot("thousand-trouble")
        for command in "topology", "nodes", "status":
            self.assertRegex(subprocess.check_output([*self.renetctl, command], text=True),
                             r"down at 127\.1\.0\.5\b")


class Live(Page):
    def check_throughput(self, folder):
        """Against what iperf3's receiver got in the same seconds."""
        self.type_hosts(".3", ".4")
        (folder / "measure").touch()
        self.until((folder / "measuring").exists)
        shown = []
        while not (folder / "stop").exists() and len(shown) < 1000:
            shown.append(self.delivered())
            time.sleep(0.2)
        self.shows("details", "Its ways", "fixed network, weight")
        self.shoot("ways")
        self.until((folder / "measured").exists)
        received = float(self.until((folder / "measured").read_text))
        print(f"the page: {statistics.mean(shown):.0f} bit/s; iperf3: {received:.0f} bit/s")
        self.assertAlmostEqual(statistics.mean(shown) / received, 1, delta=0.1)

    def test_a_lab(self):
        hosts = 16 if os.environ.get("RENET_EXHAUSTIVE") else 8
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = str(spare.getsockname()[1])
        guest = self.enterContext(subprocess.Popen(
            [HERE.parent / "lab/vm", port, "--output", folder, "--", HERE / "guest.py", port,
             str(hosts)], text=True, stdout=subprocess.PIPE))
        for name in "end", "kill", "cut", "measure":
            self.addCleanup((folder / name).touch)
        url = guest.stdout.readline().strip()
        self.open(url)
        self.shows("summary", f"{hosts} members", "policy throughput")
        self.shows("details", "10.77.0.2 → 10.77.0.3")
        self.shows("ring-scale", "full", "green is pinned", "a ring is drained")
        self.shows("notices", "pin: 10.77.0.1 and 10.77.0.5, 1 circuit",
                   "drain: 10.77.0.1, port p2")
        WebDriverWait(self.browser, 90).until(lambda _: all(
            self.colours(name) for name in ("ring", "heat", "throughput", "hops", "changes")))
        WebDriverWait(self.browser, 90).until(lambda _: self.browser.execute_script(
            "return performance.now()") > 1000 * float(os.environ.get("RENET_WATCH", 0)))
        self.shoot("lab")
        self.click_host(1, hosts)
        self.shows("details", "10.77.0.2 is", "Links", "lane 0", "Busiest partners")
        self.shoot("host")
        self.click_host(2, hosts)
        self.shows("details", "10.77.0.2 →", "→ 10.77.0.3", "delivering")
        self.assert_quiet_and_local(url)
        self.check_throughput(folder)
        (folder / "cut").touch()
        self.shows("notices", "down at 10.77.0.3")
        self.type_hosts("3")
        self.shows("details", "10.77.0.3 is", "down at 10.77.0.3")
        self.shoot("down")
        (folder / "kill").touch()
        self.shows("trouble", "No news from the coordinator", "renetd is not running")
        self.shoot("gone")
        (folder / "end").touch()
        self.assertEqual(guest.wait(300), 0)


if __name__ == "__main__":
    unittest.main()
