# SPDX-License-Identifier: GPL-2.0
"""A ReNet on Mininet: hosts with circuit ports, a fixed network, and renetd running."""
import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from ipaddress import IPv4Network
from typing import IO, Any, Optional, Sequence

from mininet.net import Mininet
from mininet.node import Node, Switch

NETWORK = IPv4Network("10.77.0.0/16")
MAX_HOSTS = 1024
MAX_PORTS = 64
MAX_CABLES = 9999
JOIN_SECONDS = 120
LEAVE_SECONDS = 10
PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


class LabError(Exception):
    """The lab cannot be had as it was asked for."""


def _bits(name: str, rate: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)([kmgt]?)(bit|bps)", str(rate).lower())
    bits = match and float(match[1]) * PREFIXES[match[2]] * (8 if match[3] == "bps" else 1)
    if not bits or not 8e3 <= bits <= 1e12:
        raise LabError(f"{name} must be a rate from 8kbit to 1tbit, such as 10mbit, not {rate!r}")
    return int(bits)


def _check_whole(name: str, value: int, least: int, most: int) -> None:
    if not isinstance(value, int) or not least <= value <= most:
        raise LabError(f"{name} must be a whole number from {least} to {most}, not {value!r}")


def _check_system() -> None:
    if os.geteuid():
        raise LabError("a lab needs root")
    for program in "renetd", "renetctl", "renet-switch-panel", "tc", "nsenter", "setpriv":
        if not shutil.which(program):
            raise LabError(f"{program} is not on the PATH")
    if not os.path.isdir("/sys/module/renet") and subprocess.run(
            "modprobe renet", shell=True, capture_output=True).returncode:
        raise LabError('the module does not load; "renetctl doctor" says why, '
                       'and "make lab" runs a lab in a virtual machine')


def _batch(node: Node, program: str, lines: Sequence[str]) -> None:
    process = node.popen([program, "-batch", "-"], stdin=subprocess.PIPE, text=True)
    _, errors = process.communicate("\n".join(lines) + "\n")
    if process.returncode:
        raise LabError(f"{program} failed on {node.name}: {errors.strip()}")


def _shape(node: Node, rates: dict[str, int], fair: bool) -> None:
    lines = []
    for device, bits in rates.items():
        lines.append(f"qdisc add dev {device} root handle 1: tbf rate {bits} "
                     f"burst {max(bits // 2000, 4000)} latency 50ms")
        if fair:
            lines.append(f"qdisc add dev {device} parent 1:1 fq_codel")
    _batch(node, "tc", lines)


class _Box(Switch):
    """A switch in a namespace of its own, so that nothing of the lab is in the machine's."""

    def __init__(self, name: str, **params: Any) -> None:
        super().__init__(name, **{**params, "inNamespace": True, "dpid": "1"})

    def start(self, controllers: Any) -> None:
        pass


class Lab(Mininet):
    """Hosts h1, h2... at 10.77.0.1 and up, of which h1 coordinates. Use it in a with statement.

    Times are in ms, and rates as tc writes them. renetd has more flags for every renetd.
    """

    def __init__(self, hosts: int = 4, ports: int = 2, port_rate: str = "10mbit",
                 fixed_rate: str = "10mbit", switch_delay: int = 10, link_up: int = 0,
                 renetd: Sequence[str] = ()) -> None:
        _check_whole("hosts", hosts, 2, MAX_HOSTS)
        _check_whole("ports", ports, 1, MAX_PORTS)
        _check_whole("hosts times ports", hosts * ports, 2, MAX_CABLES)
        _check_whole("the switch delay", switch_delay, 0, 600000)
        _check_whole("the link-up time", link_up, 0, 600000)
        self._port_rate = _bits("the port rate", port_rate)
        self._fixed_rate = _bits("the fixed rate", fixed_rate)
        _check_system()
        self._size, self._ports = hosts, ports
        self._panel = f"renet-switch-panel --delay {switch_delay} --link-up {link_up}"
        self._extra = list(renetd)
        self._processes: list["subprocess.Popen[bytes]"] = []
        self._logs: dict[str, IO[bytes]] = {}
        self._key = tempfile.TemporaryFile()
        subprocess.run(["renetctl", "genkey"], stdout=self._key, check=True)
        checked = subprocess.run([*self._command("true"), "--check"],
                                 capture_output=True, text=True)
        if checked.returncode:
            raise LabError(checked.stderr.strip())
        super().__init__(controller=None, switch=_Box, ipBase=str(NETWORK), build=False)

    def __enter__(self) -> "Lab":
        self.start()
        return self

    def __exit__(self, *exception: Any) -> None:
        self.stop()

    def _command(self, driver: str) -> list[str]:
        return ["renetd", "--config", "/dev/null", "--network", str(NETWORK),
                "--coordinator", str(NETWORK[1]),
                "--key-file", f"/proc/{os.getpid()}/fd/{self._key.fileno()}",
                *(f"--port=p{port}" for port in range(self._ports)), "--switch-driver", driver,
                f"--port-rate={self._port_rate}bit", f"--fixed-rate={self._fixed_rate}bit",
                *self._extra]

    def _cable(self) -> None:
        fixed, optical = self.addSwitch("fixed"), self.addSwitch("optical")
        fair = not optical.pexec("tc qdisc add dev lo root fq_codel")[2]
        bridge, labels = ["link add br0 up type bridge"], []
        for number in range(1, self._size + 1):
            host = self.addHost(f"h{number}")
            self.addLink(host, fixed, intfName1="eth0", intfName2=host.name)
            bridge.append(f"link set {host.name} master br0")
            for port in range(self._ports):
                self.addLink(host, optical, intfName1=f"p{port}", intfName2=f"{host.name}p{port}")
                labels.append(f"link set {host.name}p{port} alias {NETWORK[number]}/p{port}")
            _shape(host, {"eth0": self._fixed_rate,
                          **{f"p{port}": self._port_rate for port in range(self._ports)}}, fair)
        _batch(fixed, "ip", bridge)
        _shape(fixed, {host.name: self._fixed_rate for host in self.hosts}, fair)
        _batch(optical, "ip", labels)

    def _spawn(self, command: Sequence[str], **streams: Any) -> "subprocess.Popen[bytes]":
        """It ends with this process, however that does."""
        process = subprocess.Popen(["setpriv", "--pdeathsig", "TERM", *command],
                                   stdin=subprocess.DEVNULL, start_new_session=True, **streams)
        self._processes.append(process)
        return process

    def _start_daemons(self) -> None:
        command = self._command(f"nsenter --net=/proc/{self['optical'].pid}/ns/net {self._panel}")
        for host in self.hosts:
            log = self._logs[host.name] = tempfile.TemporaryFile("a+b")
            self._spawn(["nsenter", f"--net=/proc/{host.pid}/ns/net", *command],
                        stdout=log, stderr=log)
        deadline = time.monotonic() + JOIN_SECONDS
        while self._members() < self._size:
            ended = [h.name for h, p in zip(self.hosts, self._processes) if p.poll() is not None]
            if ended or time.monotonic() > deadline:
                name = (ended or ["h1"])[0]
                raise LabError(f"the hosts did not join; the log of {name}:\n{self.log(name)}")
            time.sleep(0.1)

    def _members(self) -> int:
        try:
            return len(self.renetctl("nodes"))
        except LabError:
            return 0

    def start(self) -> None:
        """Returns once every host has joined."""
        try:
            self._cable()
            super().start()
            self._start_daemons()
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """Also ends whatever was left running on a host."""
        for process in self._processes:
            process.terminate()
        while self._processes:
            process = self._processes.pop()
            try:
                process.wait(LEAVE_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self._end_strays()
        super().stop()
        for parts in self.hosts, self.switches, self.links:
            parts.clear()

    def _end_strays(self) -> None:
        def namespace(pid: Any) -> Optional[int]:
            try:
                return os.stat(f"/proc/{pid}/ns/net").st_ino
            except OSError:
                return None

        shells = {node.pid for node in self.hosts + self.switches}
        ours = {namespace(pid) for pid in shells} - {None, namespace("self")}
        for pid in (int(name) for name in os.listdir("/proc") if name.isdigit()):
            if pid not in shells and namespace(pid) in ours:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    def renetctl(self, *arguments: str, host: str = "h1") -> Any:
        """What renetctl --json says on that host."""
        process = self[host].popen(["renetctl", "--json", *arguments], text=True)
        output, errors = process.communicate()
        if process.returncode:
            raise LabError(errors.strip())
        return json.loads(output)

    def log(self, host: str = "h1") -> str:
        """What its renetd has logged. That of h1 has the policy command's standard error."""
        self._logs[host].seek(0)
        return self._logs[host].read().decode(errors="replace")

    def web(self, port: int = 8474) -> str:
        """Starts the live view on this machine's loopback, and returns its URL."""
        process = self._spawn(["renetctl", "web", f"--port={port}",
                               f"--netns=/proc/{self['h1'].pid}/ns/net"],
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        line = process.stdout.readline().decode().strip() if process.stdout else ""
        if not line.startswith("http://"):
            raise LabError(line)
        return line
