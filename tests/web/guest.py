#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""usage: guest.py PORT HOSTS. A lab for test_page.py, which steers it by files."""
import os
import subprocess
import sys
import time

from renet_lab import Lab


def wait_for(name):
    for _ in range(3000):
        if name in os.listdir(os.environ["RENET_OUTPUT"]):
            return
        time.sleep(0.2)
    sys.exit(f"no {name}")


port, count = map(int, sys.argv[1:])
with Lab(count, 3, "500kbit", "500kbit", renetd=["--timeout=30000", "--probe-misses=10"]) as lab:
    subprocess.run(["ip", "-batch", "-"], check=True, text=True,
                   input="".join(f"netns attach {h.name} {h.pid}\n" for h in lab.hosts))
    hub = [f"2-{i}" for i in range(3, 11)] * 2
    pairs = [f"{i}-{i + 3}" for i in range(11, count - 2) for _ in range(i - 9)]
    with subprocess.Popen(["traffic", "tcp", *hub, *pairs], stdout=subprocess.DEVNULL) as traffic:
        print(lab.web(port), flush=True)
        wait_for("kill")
        traffic.kill()
    subprocess.run(["pkill", "-KILL", "-x", "renetd"], check=True)
    wait_for("end")
