#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""usage: guest.py PORT HOSTS. A lab for test_page.py, which steers it by files."""
import json
import os
import subprocess
import sys
import time
from pathlib import Path

from renet_lab import Lab

FOLDER = Path(os.environ["RENET_OUTPUT"])
WARM_UP, SECONDS = 6, 16


def wait_for(name):
    for _ in range(3000):
        if name in os.listdir(FOLDER):
            return
        time.sleep(0.2)
    sys.exit(f"no {name}")


def measure(lab):
    """Eight streams overfill the queues, so more is sent than arrives."""
    server = lab["h4"].popen(["iperf3", "--server", "--one-off", "--json"])
    while ":5201" not in lab["h4"].cmd("ss -ltn") and server.poll() is None:
        time.sleep(0.2)
    client = lab["h3"].popen(["iperf3", "--client", "10.77.0.4", "--parallel", "8",
                              "--length", "8K", "--time", str(SECONDS + 4)])
    time.sleep(WARM_UP + 1)
    (FOLDER / "measuring").touch()
    time.sleep(SECONDS - WARM_UP)
    (FOLDER / "stop").touch()
    seconds = [each["sum"] for each in json.loads(server.communicate()[0])["intervals"]
               if WARM_UP <= each["sum"]["start"] + 0.5 < SECONDS]
    client.communicate()
    (FOLDER / "measured").write_text(
        str(8 * sum(s["bytes"] for s in seconds) / sum(s["seconds"] for s in seconds)))


port, count = map(int, sys.argv[1:])
with Lab(count, 3, "500kbit", "500kbit", renetd=["--timeout=30000", "--probe-misses=10"]) as lab:
    subprocess.run(["ip", "-batch", "-"], check=True, text=True,
                   input="".join(f"netns attach {h.name} {h.pid}\n" for h in lab.hosts))
    lab.renetctl("pin", "10.77.0.1", "10.77.0.5")
    lab.renetctl("drain", "p2")
    hub = [f"2-{i}" for i in range(3, count - 1)] * 2
    pairs = [f"{count - 1}-{count}"] * 4
    with subprocess.Popen(["traffic", "tcp", *hub, *pairs], stdout=subprocess.DEVNULL) as traffic:
        print(lab.web(port), flush=True)
        wait_for("measure")
        traffic.kill()
    measure(lab)
    wait_for("cut")
    lab.configLinkStatus("h3", "optical", "down")
    wait_for("kill")
    subprocess.run(["pkill", "-KILL", "-x", "renetd"], check=True)
    wait_for("end")
