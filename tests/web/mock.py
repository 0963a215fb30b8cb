#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""usage: mock.py RENETCTL. Serves the live view of made-up answers; needs a /run of its own.

They are those of the previous release, with markup wherever there is text.
"""
import json
import os
import random
import socketserver
import subprocess
import sys
import threading

MARKUP = "<img src=x onerror=document.title='run'>"
rng = random.Random(1)
nodes = [f"10.77.{i // 250}.{i % 250 + 1}" for i in range(999)] + [MARKUP]
pairs = sorted({tuple(sorted(rng.sample(range(1000), 2))) for _ in range(20000)},
               key=lambda pair: rng.random())
ANSWERS = {
    "status": {},
    "traffic": dict(
        network=MARKUP, policy="weighted", epoch=1, seconds=1, link_changes=0, nodes=nodes,
        hubs=[500], links=[[*p, 10**9 // (i + 1), 0, 1, True] for i, p in enumerate(pairs[:12000])],
        demand=[[*p, 10**9 // (i + 1)] for i, p in enumerate(pairs)],
        throughput=1e10, fixed_network=1e9, hops=2.1),
    "tree": dict(owner=nodes[500], large=True, positions=[
        dict(key=key, host=key, depth=1 + (i % 8 > 0)) for i, key in enumerate(nodes[936:])]),
}


class Renetd(socketserver.StreamRequestHandler):
    def handle(self):
        answer = ANSWERS.get(json.loads(self.rfile.readline())["query"], {"error": MARKUP})
        self.wfile.write(json.dumps(answer).encode() + b"\n")


subprocess.run(["mount", "-t", "tmpfs", "run", "/run"], check=True)
os.mkdir("/run/renet")
namespace = os.stat("/proc/self/ns/net").st_ino
server = socketserver.UnixStreamServer(f"/run/renet/{namespace}-ipv4.sock", Renetd)
threading.Thread(target=server.serve_forever, daemon=True).start()
with subprocess.Popen([sys.argv[1], "-4", "web", "--port=0"]) as web:
    sys.stdin.read()
    web.terminate()
sys.exit(web.returncode)
