# SPDX-License-Identifier: GPL-2.0
"""The lab itself: its hosts, its cables and its daemons."""
import contextlib
import json
import os
import signal
import subprocess
import tempfile
import time
from ipaddress import IPv4Network
from typing import IO, Any, Callable, Optional, Sequence

from mininet.net import Mininet

from . import ecmp
from .checks import LabError, check_system, check_whole, parse_rate
from .nodes import Box, Cable, batch, lay, shape

NETWORK = IPv4Network("10.77.0.0/16")
MODES = ("off", "ecmp", "renet")
MAX_HOSTS = 1024
MAX_PORTS = 64
MAX_CABLES = 9999
MAX_DELAY = 600000
JOIN_SECONDS = 120
LEAVE_SECONDS = 10
POLL_SECONDS = 0.1


def _reap(process: "subprocess.Popen[bytes]") -> None:
    try:
        process.wait(LEAVE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Lab(Mininet):
    """Hosts h1, h2... at 10.77.0.1 and up, of which h1 coordinates. Use it in a with statement.

    Times are in ms, and rates as tc writes them. renetd has more flags for every renetd.
    In the mode "off" the ports stay dark, and in "ecmp" they are cabled once. Neither runs renetd.
    """

    def __init__(self, hosts: int = 4, ports: int = 2, port_rate: str = "10mbit",
                 fixed_rate: str = "10mbit", switch_delay: int = 10, link_up: int = 0,
                 renetd: Sequence[str] = (), mode: str = "renet") -> None:
        if mode not in MODES:
            raise LabError(f"the mode must be off, ecmp or renet, not {mode!r}")
        check_whole("hosts", hosts, 2, MAX_HOSTS)
        check_whole("ports", ports, 1, MAX_PORTS)
        check_whole("hosts times ports", hosts * ports, 2, MAX_CABLES)
        check_whole("the switch delay", switch_delay, 0, MAX_DELAY)
        check_whole("the link-up time", link_up, 0, MAX_DELAY)
        self._port_rate = parse_rate("the port rate", port_rate)
        self._fixed_rate = parse_rate("the fixed rate", fixed_rate)
        check_system(mode)
        # Mininet's popen(shell=True) runs this, and services and containers do not set it.
        os.environ["SHELL"] = os.environ.get("SHELL") or "/bin/bash"
        self.mode = mode
        self._dark_seconds = (switch_delay + link_up) / 1000
        self._size, self._ports = hosts, ports
        self._panel = f"renet-switch-panel --delay {switch_delay} --link-up {link_up}"
        self._extra = list(renetd)
        self._processes: list["subprocess.Popen[bytes]"] = []
        self._daemons: dict[str, "subprocess.Popen[bytes]"] = {}
        self._logs: dict[str, IO[bytes]] = {}
        self._key = tempfile.TemporaryFile()
        if mode == "renet":
            self._prepare_daemons()
        super().__init__(controller=None, switch=Box, ipBase=str(NETWORK), build=False)

    def _prepare_daemons(self) -> None:
        subprocess.run(["renetctl", "genkey"], stdout=self._key, check=True)
        checked = subprocess.run([*self._command("true"), "--check"],
                                 capture_output=True, text=True)
        if checked.returncode:
            raise LabError(checked.stderr.strip())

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
            cables = [self.addLink(host, fixed, cls=Cable, intfName1="eth0", intfName2=host.name)]
            bridge.append(f"link set {host.name} master br0 up")
            for port in range(self._ports):
                far = f"{host.name}p{port}"
                cables.append(self.addLink(host, optical, cls=Cable, intfName1=f"p{port}",
                                           intfName2=far))
                labels.append(f"link set {far} alias {NETWORK[number]}/p{port} up")
            lay(host, cables)
            shape(host, {"eth0": self._fixed_rate,
                         **{f"p{port}": self._port_rate for port in range(self._ports)}}, fair)
        batch(fixed, "ip", bridge)
        shape(fixed, {host.name: self._fixed_rate for host in self.hosts}, fair)
        batch(optical, "ip", labels)

    def _spawn(self, command: Sequence[str], **streams: Any) -> "subprocess.Popen[bytes]":
        """It ends with this process, however that does."""
        process = subprocess.Popen(["setpriv", "--pdeathsig", "TERM", *command],
                                   stdin=subprocess.DEVNULL, start_new_session=True, **streams)
        self._processes.append(process)
        return process

    def _launch(self, host: str) -> None:
        command = self._command(f"nsenter --net=/proc/{self['optical'].pid}/ns/net {self._panel}")
        log = self._logs[host]
        # The coordinator works for all hosts, and would get only one host's share of a busy CPU.
        first = ["nice", "-n", "-10"] if host == "h1" else []
        self._daemons[host] = self._spawn(
            [*first, "nsenter", f"--net=/proc/{self[host].pid}/ns/net", *command],
            stdout=log, stderr=log)

    def _await(self, done: Callable[[], bool], failure: str, host: str = "h1",
               seconds: float = JOIN_SECONDS) -> None:
        deadline = time.monotonic() + seconds
        while True:
            # A daemon that has only just started does not answer yet.
            with contextlib.suppress(LabError):
                if done():
                    return
            ended = [name for name, daemon in self._daemons.items() if daemon.poll() is not None]
            if ended or time.monotonic() > deadline:
                name = (ended or [host])[0]
                raise LabError(f"{failure}; the log of {name}:\n{self.log(name)}")
            time.sleep(POLL_SECONDS)

    def _start_daemons(self) -> None:
        for host in self.hosts:
            self._logs[host.name] = tempfile.TemporaryFile("a+b")
            self._launch(host.name)
        self._await(lambda: len(self.renetctl("nodes")) >= self._size, "the hosts did not join")

    def _check_host(self, host: str) -> None:
        if self.mode != "renet":
            raise LabError(f"no renetd runs in the mode {self.mode}")
        if host not in self._logs:
            raise LabError(f"the lab has no host {host!r}")

    def _runs(self, host: str) -> bool:
        return host in self._daemons and self._daemons[host].poll() is None

    def _forget_ended(self) -> None:
        """A user may have killed a daemon by hand, which is no reason to stop waiting."""
        self._daemons = {name: daemon for name, daemon in self._daemons.items() if self._runs(name)}

    def stop_renetd(self, host: str, kill: bool = False) -> None:
        """The host leaves in good order or, with kill, as if its renetd had crashed."""
        self._check_host(host)
        if not self._runs(host):
            raise LabError(f"the renetd of {host} is not running")
        daemon = self._daemons.pop(host)
        daemon.send_signal(signal.SIGKILL if kill else signal.SIGTERM)
        _reap(daemon)
        self._processes.remove(daemon)

    def start_renetd(self, host: str) -> None:
        """Returns once the host has joined or, while h1 is stopped, once its renetd answers."""
        self._check_host(host)
        if self._runs(host):
            raise LabError(f"the renetd of {host} is running already")
        self._forget_ended()
        self._launch(host)
        self._await(lambda: self.renetctl("status", host=host)["state"] == "joined" or
                    not self._runs("h1"), f"{host} did not join", host)

    def restart_renetd(self, host: str, kill: bool = False) -> None:
        self.stop_renetd(host, kill)
        self.start_renetd(host)

    def _settled(self) -> bool:
        before = self.renetctl("status")["coordinator"]
        if before["unsettled"]:
            return False
        tables = (self.renetctl("status", host=host)["table"] for host in self._daemons)
        return (all(table["links_up"] == table["links"] for table in tables) and
                self.renetctl("status")["coordinator"]["link_changes"] == before["link_changes"])

    def settle(self) -> None:
        """Returns once every circuit that is planned has been made, and both its hosts use it."""
        if self.mode != "renet":
            return
        self._forget_ended()
        if not self._runs("h1"):
            raise LabError("the renetd of h1, which coordinates, is not running")
        # A circuit that is in the way has to be parted first, and may be dark itself.
        self._await(self._settled, "the circuits did not settle",
                    seconds=JOIN_SECONDS + 2 * self._dark_seconds)

    def start(self) -> None:
        """Returns once every host has joined."""
        try:
            self._cable()
            super().start()
            if self.mode == "renet":
                self._start_daemons()
            elif self.mode == "ecmp":
                ecmp.install(self["optical"], self.hosts, self._ports, self._port_rate,
                             self._fixed_rate)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        """Also ends whatever was left running on a host."""
        for process in self._processes:
            process.terminate()
        while self._processes:
            _reap(self._processes.pop())
        self._daemons.clear()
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
        self._check_host(host)
        self._logs[host].seek(0)
        return self._logs[host].read().decode(errors="replace")

    def web(self, port: int = 8474) -> str:
        """Starts the live view on this machine's loopback, and returns its URL."""
        self._check_host("h1")
        process = self._spawn(["renetctl", "web", f"--port={port}",
                               f"--netns=/proc/{self['h1'].pid}/ns/net"],
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        line = process.stdout.readline().decode().strip() if process.stdout else ""
        if not line.startswith("http://"):
            raise LabError(line)
        return line
