# SPDX-License-Identifier: GPL-2.0
"""The lab's switches, and how the devices of any node are set up."""
import subprocess
from typing import Any, Sequence

from mininet.link import Link
from mininet.node import Node, Switch

from .checks import LabError


class Box(Switch):
    """A switch in a namespace of its own, so that nothing of the lab is in the machine's."""

    # Mininet's prompt asks every node that a command names for this.
    controlIntf = None

    def __init__(self, name: str, **params: Any) -> None:
        super().__init__(name, **{**params, "inNamespace": True, "dpid": "1"})

    def start(self, controllers: Any) -> None:
        pass


class Cable(Link):
    """A veth pair that lay() makes. Mininet itself would start eleven programs for each."""

    def __init__(self, node1: Node, node2: Node, addr1: str, addr2: str, **params: Any) -> None:
        super().__init__(node1, node2, up=None, **params)
        self.intf1.mac, self.intf2.mac = addr1, addr2

    @classmethod
    def makeIntfPair(cls, *names: Any, **params: Any) -> None:
        pass

    def stop(self) -> None:
        """It ends with its namespaces."""


def lay(host: Node, cables: Sequence[Cable]) -> None:
    """The first end of each is the host's, and comes up. The other ends stay down."""
    batch(host, "ip", [f"link add {near.name} address {near.mac} up type veth "
                       f"peer name {far.name} address {far.mac} netns {far.node.pid}"
                       for near, far in ((cable.intf1, cable.intf2) for cable in cables)])


def feed(node: Node, command: list[str], lines: Sequence[str]) -> None:
    process = node.popen(command, stdin=subprocess.PIPE, text=True)
    _, errors = process.communicate("\n".join(lines) + "\n")
    if process.returncode:
        raise LabError(f"{command[0]} failed on {node.name}: {errors.strip()}")


def batch(node: Node, program: str, lines: Sequence[str]) -> None:
    feed(node, [program, "-batch", "-"], lines)


def shape(node: Node, rates: dict[str, int], fair: bool) -> None:
    lines = []
    for device, bits in rates.items():
        lines.append(f"qdisc add dev {device} root handle 1: tbf rate {bits} "
                     f"burst {max(bits // 2000, 4000)} latency 50ms")
        if fair:
            lines.append(f"qdisc add dev {device} parent 1:1 fq_codel")
    batch(node, "tc", lines)
