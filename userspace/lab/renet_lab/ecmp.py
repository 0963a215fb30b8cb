# SPDX-License-Identifier: GPL-2.0
"""What a user would build without ReNet: ports cabled once, and Linux's multipath routes.

Hosts are numbered from 0 here. A wiring gives, for each host, the far end of each lit port.
"""
import os
import random
import subprocess
from typing import Sequence

from mininet.node import Node

from .checks import LabError
from .nodes import batch, feed

# The same effort as the simulator's baseline of this name.
GRAPHS = 16
RELAY_TABLE = 100
MAX_WEIGHT = 256
HASH_POLICY = "net/ipv4/fib_multipath_hash_policy"

Wiring = list[dict[int, tuple[int, int]]]


def _random_wiring(hosts: int, ports: int, chance: random.Random) -> Wiring:
    """A ring for each two ports, and a matching for an odd one."""
    wiring: Wiring = [{} for _ in range(hosts)]
    for port in range(0, ports, 2):
        order = chance.sample(range(hosts), hosts)
        if port + 1 < ports:
            pairs, far = zip(order, order[1:] + order[:1]), port + 1
        else:
            pairs, far = zip(order[::2], order[1::2]), port
        for a, b in pairs:
            wiring[a][port], wiring[b][far] = (b, far), (a, port)
    return wiring


def _reach(wiring: Wiring) -> list[list[int]]:
    """For 0, 1, 2... hops, the hosts within that many of each host, as the bits of a number."""
    levels = [[1 << host for host in range(len(wiring))]]
    while True:
        wider = list(levels[-1])
        for host, ends in enumerate(wiring):
            for peer, _ in ends.values():
                wider[host] |= levels[-1][peer]
        if wider == levels[-1]:
            return levels
        levels.append(wider)


def _total_distance(wiring: Wiring) -> int:
    """A pair with no path counts as further apart than any other."""
    hosts = len(wiring)
    beyond = [sum(hosts - bin(near).count("1") for near in level) for level in _reach(wiring)]
    return sum(beyond) + hosts * beyond[-1]


def best_wiring(hosts: int, ports: int) -> Wiring:
    chance = random.Random(1)
    return min((_random_wiring(hosts, ports, chance) for _ in range(GRAPHS)), key=_total_distance)


def shortest_ports(wiring: Wiring) -> list[dict[int, list[int]]]:
    """For each host and each destination that circuits reach, the ports that lead there soonest."""
    tables: list[dict[int, list[int]]] = [{} for _ in wiring]
    levels = _reach(wiring)
    for nearer in levels[:-1]:
        for host, ends in enumerate(wiring):
            for port, (peer, _) in ends.items():
                fresh = nearer[peer] & ~nearer[host]
                while fresh:
                    destination = fresh.bit_length() - 1
                    fresh ^= 1 << destination
                    tables[host].setdefault(destination, []).append(port)
    return tables


def _patch(optical: Node, hosts: Sequence[Node], wiring: Wiring) -> None:
    with optical.popen(["renet-switch-panel"], stdin=subprocess.PIPE, stderr=subprocess.STDOUT,
                       text=True, bufsize=1) as panel:
        for host, ends in enumerate(wiring):
            for port, (peer, far) in ends.items():
                if host > peer:
                    continue
                print(f"1 connect {hosts[host].IP()}/p{port} {hosts[peer].IP()}/p{far}",
                      file=panel.stdin)
                reply = panel.stdout.readline()
                if reply != "1 ok\n":
                    raise LabError(f"the switch did not make a circuit: {reply.strip()}")


def _sysctls(ports: Sequence[int]) -> list[str]:
    """Shell commands, since a minimal system has no sysctl program."""
    lines = [f"echo 1 >/proc/sys/{name}" for name in ("net/ipv4/ip_forward", HASH_POLICY)]
    for device in "all", "eth0", *(f"p{port}" for port in ports):
        lines += [f"echo 0 >/proc/sys/net/ipv4/conf/{device}/{name}"
                  for name in ("rp_filter", "arp_ignore", "arp_filter", "send_redirects")]
    return lines


def install(optical: Node, hosts: Sequence[Node], ports: int, port_rate: int,
            fixed_rate: int) -> None:
    """A source hashes over the fixed network too. A relay keeps a packet on the circuits."""
    if not os.path.exists(f"/proc/sys/{HASH_POLICY}"):
        raise LabError("the mode ecmp needs a kernel with CONFIG_IP_ROUTE_MULTIPATH")
    wiring = best_wiring(len(hosts), ports)
    _patch(optical, hosts, wiring)
    port_weight, fixed_weight = (max(round(MAX_WEIGHT * rate / max(port_rate, fixed_rate)), 1)
                                 for rate in (port_rate, fixed_rate))
    chance = random.Random(1)
    for host, ends, table in zip(hosts, wiring, shortest_ports(wiring)):
        lines = [f"rule add iif p{port} lookup {RELAY_TABLE}" for port in ends]
        for destination, choices in table.items():
            address = hosts[destination].IP()
            # All namespaces hash alike, so hosts that listed their ports alike would choose alike.
            chance.shuffle(choices)
            hops = " ".join(f"nexthop via {hosts[ends[port][0]].IP()} dev p{port} onlink "
                            f"weight {port_weight}" for port in choices)
            lines += [f"route add {address} table {RELAY_TABLE} {hops}",
                      f"route add {address} src {host.IP()} {hops} "
                      f"nexthop via {address} dev eth0 onlink weight {fixed_weight}"]
        feed(host, ["sh", "-e"], _sysctls(list(ends)))
        batch(host, "ip", lines)
