#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Flows on given paths, in SimGrid. Rates are in bytes a second.

usage: peer.py FIXED-RATE CSV    prints the mean completion time on the fixed network
"""
import collections
import csv
import sys

import simgrid

Net = collections.namedtuple("Net", "hosts degree port_rate fixed_rate")
Flow = collections.namedtuple("Flow", "start size src dst last ports")

# With these, SimGrid's links are shared max-min fairly and nothing more.
PLAIN = ["--cfg=network/model:CM02", "--cfg=network/crosstraffic:0",
         "--cfg=network/TCP-gamma:0", "--cfg=maxmin/precision:1e-12",
         "--cfg=surf/precision:1e-12", "--cfg=contexts/stack-size:256",
         "--log=root.thresh:critical"]


def links_of(flow):
    names = [f"port{port}" for port in flow.ports]
    if flow.last != flow.dst:
        names += [f"up{flow.last}", f"down{flow.dst}"]
    return tuple(names)


def run_simgrid(net, flows):
    """A route joins two hosts, so each path has two hosts of its own."""
    engine = simgrid.Engine(["simgrid"] + PLAIN)
    zone = simgrid.NetZone.create_full_zone("all")
    links, ends, finish = {}, {}, [None] * len(flows)
    paths = sorted({links_of(flow) for flow in flows})
    for name in sorted({name for path in paths for name in path}):
        rate = net.port_rate if name.startswith("port") else net.fixed_rate
        links[name] = zone.create_link(name, rate).set_latency(0).seal()
    for i, path in enumerate(paths):
        ends[path] = [zone.create_host(f"{end}{i}", 1).seal() for end in "ab"]
    for path, (a, b) in ends.items():
        zone.add_route(a.netpoint, b.netpoint, None, None,
                       [simgrid.LinkInRoute(links[name]) for name in path], False)
    zone.seal()

    def send(index):
        flow = flows[index]
        simgrid.Comm.sendto(*ends[links_of(flow)], flow.size)
        finish[index] = simgrid.Engine.clock

    def start_each():
        for index, flow in enumerate(flows):
            simgrid.this_actor.sleep_until(flow.start)
            simgrid.Actor.create("send", ends[links_of(flow)][0], send, index)

    simgrid.Actor.create("start", ends[paths[0]][0], start_each)
    engine.run()
    return finish


def main(rate, path):
    with open(path) as file:
        flows = [Flow(float(row["time"]), int(row["bytes"]), row["src"], row["dst"],
                      row["src"], []) for row in csv.DictReader(file)]
    finish = run_simgrid(Net(0, 0, 0, float(rate)), flows)
    print(sum(end - flow.start for flow, end in zip(flows, finish)) / len(flows))


if __name__ == "__main__":
    main(*sys.argv[1:])
