#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""renetctl web in headless Chromium. Screenshots are left in build/web."""
import http.client
import math
import os
import shutil
import socket
import subprocess
import tempfile
import unittest
import urllib.parse
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains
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
        WebDriverWait(self.browser, 90, 0.2).until(
            lambda _: all(word in self.part(name).text for word in words), f"no {words} in {name}")

    def click_host(self, place, count):
        ring = self.part("ring")
        radius = min(ring.size["width"] / 2 - 100, ring.size["height"] / 2 - 34)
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

    def test_a_thousand_hosts_with_markup_in_their_names(self):
        self.open(self.url)
        self.shows("summary", "<img src=x", "1000 hosts")
        self.shows("ring-scale", "of 12000 links")
        self.shoot("thousand")
        self.click_host(500, 1000)
        self.shows("details", "The ego-tree of 10.77.2.1", "<img src=x")
        self.assertEqual(self.part("src").get_property("value"), "10.77.2.1")
        self.assert_quiet_and_local(self.url)
        self.part("dst").send_keys("10.77.0.1\n")
        WebDriverWait(self.browser, 30).until(
            lambda _: self.part("details").text.startswith("<img"))
        self.assertEqual((self.browser.title, self.browser.find_elements("tag name", "img")),
                         ("ReNet", []))
        self.web.stdin.close()
        self.assertEqual(self.web.wait(10), 0)
        self.shows("trouble", "does not answer")


class Live(Page):
    def test_a_lab(self):
        hosts = 16 if os.environ.get("RENET_EXHAUSTIVE") else 10
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = str(spare.getsockname()[1])
        guest = self.enterContext(subprocess.Popen(
            [HERE.parent / "lab/vm", port, "--output", folder, "--", HERE / "guest.py", port,
             str(hosts)], text=True, stdout=subprocess.PIPE))
        for name in "end", "kill":
            self.addCleanup((folder / name).touch)
        url = guest.stdout.readline().strip()
        self.open(url)
        self.shows("summary", f"{hosts} hosts", "policy throughput")
        self.shows("details", "10.77.0.2 → 10.77.0.3")
        self.shows("ring-scale", "full", "hub")
        WebDriverWait(self.browser, 90).until(lambda _: all(
            self.colours(name) for name in ("ring", "heat", "throughput", "hops", "changes")))
        WebDriverWait(self.browser, 90).until(lambda _: self.browser.execute_script(
            "return performance.now()") > 1000 * float(os.environ.get("RENET_WATCH", 0)))
        self.shoot("lab")
        self.click_host(1, hosts)
        self.shows("details", "The ego-tree of 10.77.0.2")
        self.shoot("tree")
        self.click_host(2, hosts)
        self.shows("details", "10.77.0.2 →", "→ 10.77.0.3", "Its ways", "the fixed network, weight")
        self.shoot("ways")
        self.assert_quiet_and_local(url)
        (folder / "kill").touch()
        self.shows("trouble", "No news from the coordinator", "renetd is not running")
        self.shoot("gone")
        (folder / "end").touch()
        self.assertEqual(guest.wait(300), 0)


if __name__ == "__main__":
    unittest.main()
