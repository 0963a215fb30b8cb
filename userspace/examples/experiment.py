#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""How fast do six TCP connections run between two hosts that have two circuit ports?"""
import json

from renet_lab import Lab

with Lab(hosts=4, ports=2, port_rate="1mbit", fixed_rate="1mbit", switch_delay=20) as lab:
    server = lab["h2"].popen("iperf3 --server --forceflush")
    server.stdout.readline()
    report = json.loads(lab["h1"].cmd("iperf3 --json --parallel 6 --time 8 --client 10.77.0.2"))
    print(f"{report['end']['sum_received']['bits_per_second'] / 1e6:.2f} Mbit/s")
    print(lab.renetctl("topology")["links"])
