# SPDX-License-Identifier: GPL-2.0
"""What the devices of a lab have carried, and how busy that kept the machine."""
from collections import Counter
from pathlib import Path

from .lab import Lab

# Ethernet, IPv4, and TCP with timestamps.
HEADER_BYTES = 66


class Counters:
    """Since the lab began. Subtract an earlier reading from a later one."""

    def __init__(self, lab: Lab) -> None:
        # By kind, which is port, uplink or downlink, then host and device.
        self.links: Counter[tuple[str, str, str]] = Counter()
        self.segments = 0
        for host in lab.hosts:
            self._read_host(host.name, Path(f"/proc/{host.pid}/net"))
        self.circuits = 0
        if lab.mode == "renet":
            counters = lab.renetctl("status")["coordinator"]["counters"]
            self.circuits = sum(c["value"] for c in counters if c["name"] == "circuit_connects")
        ticks = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
        self.ticks, self.idle_ticks = sum(ticks), ticks[3] + ticks[4]

    def _read_host(self, host: str, folder: Path) -> None:
        for line in (folder / "dev").read_text().splitlines()[2:]:
            device, *numbers = line.replace(":", " ").split()
            if device == "eth0":
                self.links["downlink", host, device] = int(numbers[0])
                self.links["uplink", host, device] = int(numbers[8])
            elif device.startswith("p"):
                self.links["port", host, device] = int(numbers[8])
        names, values = (line.split() for line in (folder / "snmp").read_text().splitlines()
                         if line.startswith("Tcp:"))
        self.segments += int(values[names.index("OutSegs")])

    def subtract(self, earlier: "Counters") -> None:
        self.links.subtract(earlier.links)
        self.segments -= earlier.segments
        self.circuits -= earlier.circuits
        self.ticks -= earlier.ticks
        self.idle_ticks -= earlier.idle_ticks

    def share(self, kind: str, payload: int) -> float:
        """What links of that kind carried, over what the hosts' TCP gave them to carry."""
        carried = sum(count for key, count in self.links.items() if key[0] == kind)
        return carried / max(payload + HEADER_BYTES * self.segments, 1)
