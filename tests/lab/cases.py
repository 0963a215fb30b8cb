#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""usage: cases.py FUNCTION [ARG...]. Cases of tests/net/lab.test.sh that use the Python API."""
import heapq
import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from renet_lab import Lab, LabError
from renet_lab.checks import parse_rate
from renet_lab.results import summarise, write_completions
from renet_lab.workload import Schedule, Workload

DATAGRAMS = """
import socket, sys
for port in range(2000, 2060):
    socket.socket(type=socket.SOCK_DGRAM).sendto(bytes(1000), (sys.argv[1], port))
"""

# No two flows share a link, so each takes a second for a gigabyte.
JOBS = {
    "turns.goal": """num_ranks 2
rank 0 {
a: calc 500000000
b: calc 250000000
c: calc 125000000 cpu 1
s: send 1000000000b to 1 tag 0
s requires b
s irequires c
}
rank 1 {
r: recv 1000000000b from 0 tag 0
d: calc 500000000
d requires r
}
""",
    "triggers.cm": """Nodes 10
Connections 5
Triggers 2
0->1 id 1 start 0 size 1000000000 send_done_trigger 1
2->3 id 2 start 0 size 2000000000 send_done_trigger 1
4->5 id 3 trigger 1 size 500000000 send_done_trigger 2
6->7 id 4 trigger 1 size 500000000 send_done_trigger 2
8->9 id 5 trigger 2 size 250000000
trigger id 1 multishot
trigger id 2 barrier count 2
""",
}


def sent(host):
    return {link["ifname"]: link["stats64"]["tx"]["bytes"]
            for link in json.loads(host.pexec("ip -j -s link")[0])}


def flows_by_device(lab, source, destination):
    """How many of 60 flows of one datagram leave each host by each device."""
    before = [sent(host) for host in lab.hosts]
    lab[source].pexec(["python3", "-S", "-c", DATAGRAMS, lab[destination].IP()])
    return {(host.name, device): flows for host, old in zip(lab.hosts, before)
            for device, now in sent(host).items()
            if (flows := (now - old[device]) // 1042) and host.name != destination}


def refused(words, call, *arguments):
    try:
        call(*arguments)
    except LabError as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"not refused: {words}")


def ports_stay_dark():
    with Lab(2, 1, "100mbit", "100mbit", mode="off") as lab:
        assert lab.pingAll() == 0
        assert flows_by_device(lab, "h1", "h2") == {("h1", "eth0"): 60}
        refused("no renetd runs", lab.stop_renetd, "h1")


def ecmp_hashes_flows():
    """In a ring of four, one host is two hops away by either port."""
    with Lab(4, 2, "100mbit", "100mbit", mode="ecmp") as lab:
        assert lab.pingAll() == 0
        for host in lab.hosts:
            host.cmd("ip rule add iif lo ipproto 1 blackhole")
        ways = []
        for destination in "h2", "h3", "h4":
            flows = flows_by_device(lab, "h1", destination)
            first = {device: n for (host, device), n in flows.items() if host == "h1"}
            relayed = {device: n for (host, device), n in flows.items() if host != "h1"}
            assert sum(first.values()) == 60 and "eth0" in first, flows
            assert relayed == {d: n for d, n in first.items() if d != "eth0" and len(first) == 3}
            ways.append(len(first))
        assert sorted(ways) == [2, 2, 3], ways


def daemons_stop_and_start():
    def members():
        return sum(node["connected"] for node in lab.renetctl("nodes"))

    with Lab(3, 2) as lab:
        lab.stop_renetd("h3")
        assert members() == 2 and lab.pingAll() == 0
        refused("is not running", lab.stop_renetd, "h3")
        lab.start_renetd("h3")
        assert members() == 3
        refused("running already", lab.start_renetd, "h3")
        lab.stop_renetd("h1", kill=True)
        lab.restart_renetd("h2")
        lab.start_renetd("h1")
        lab.restart_renetd("h2", kill=True)
        lab.restart_renetd("h3")
        lab.settle()
        assert members() == 3 and lab.pingAll() == 0


def rates_are_read_as_renetctl_reads_them():
    for rate in ("500kbit", "1.5MBIT", "10G", "10Gb", "100Gb/s", "10 Gbit/s", "25GbE", "1GigE",
                 "2GB/s", "10Gbps", "10GB", "10gb", "fast", "-1G"):
        model = subprocess.run(["renetctl", "flowsim", "-", "--json", "--degree=1",
                                "--policy=fixed", f"--port-rate={rate}", "--fixed-rate=1G"],
                               capture_output=True, input=b"time,src,dst,bytes\n0,a,b,1\n")
        if model.returncode:
            refused("must be a rate", parse_rate, "it", rate)
        else:
            assert parse_rate("it", rate) == json.loads(model.stdout)["port_rate"], rate


def run_without_packets(workload):
    schedule, ending = Schedule(workload), []
    while ending or schedule.next_time() < float("inf"):
        if ending and ending[0][0] <= schedule.next_time():
            schedule.end(*reversed(heapq.heappop(ending)))
            continue
        for step in schedule.take(schedule.next_time()):
            heapq.heappush(ending, (schedule.starts[step] + workload.steps[step].bytes / 1e9, step))
    return schedule


def steps_run_as_in_flowsim():
    for name, text in JOBS.items():
        with tempfile.TemporaryDirectory() as folder:
            job, times = Path(folder, name), Path(folder, "times.csv")
            job.write_text(text)
            model = json.loads(subprocess.check_output(
                ["renetctl", "flowsim", job, "--json", "--degree=1", "--policy=fixed",
                 "--port-rate=8G", "--fixed-rate=8G", "--completions", times]))
            workload, completions = Workload([str(job)]), io.StringIO()
            schedule = run_without_packets(workload)
            write_completions(workload, schedule, completions)
            assert completions.getvalue() == times.read_text(), completions.getvalue()
        results = summarise(workload, schedule, [], float("inf"))
        assert set(results) <= set(model)
        for key in "flows", "unfinished", "cut", "makespan", "fct", "fct_by_size":
            assert results[key] == model[key], (key, results[key], model[key])


globals()[sys.argv[1]](*sys.argv[2:])
