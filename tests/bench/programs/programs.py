# SPDX-License-Identifier: GPL-2.0
"""Times real programs in a lab of each mode. programs.bench runs it in a guest.

usage: programs.py [NAME...]
"""
import filecmp
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable

from renet_lab import NETWORK, Lab

HOSTS, PORTS, RATE = 4, 4, "2mbit"
FILE_BYTES = 6_000_000
MPI_BYTES, MPI_ROUNDS = 1_000_000, 3
PATIENCE = 180
# A title, the lab's mode, and what stands before each program.
COLUMNS = [("off", "off", []), ("ecmp", "ecmp", []), ("ReNet", "renet", []),
           ("ReNet, run", "renet", ["renetctl", "run", "--"])]


class Bench:
    def __init__(self, lab: Lab, prefix: list[str], folder: Path) -> None:
        self.lab, self.prefix, self.folder = lab, prefix, folder

    def command(self, host: str, *words: str) -> list[str]:
        return ["nsenter", f"--net=/proc/{self.lab[host].pid}/ns/net", *self.prefix, *words]

    def run(self, *words: str) -> str:
        return subprocess.run(self.command("h1", *words), check=True, timeout=PATIENCE,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True).stdout

    def copy(self, words: Callable[[list[str]], list[str]]) -> float:
        """From h1 to an sshd on h2. The time includes the login."""
        key, file, copy = (self.folder / name for name in ("key", "file", "copy"))
        peer = self.lab["h2"].IP()
        options = ["-F", "/dev/null", "-i", str(key), "-o", "BatchMode=yes",
                   "-o", "KexAlgorithms=curve25519-sha256",
                   "-o", f"UserKnownHostsFile={self.folder}/known_hosts"]
        (self.folder / "known_hosts").write_text(f"* {key.with_suffix('.pub').read_text()}")
        copy.unlink(missing_ok=True)
        with subprocess.Popen(self.command("h2", "/usr/sbin/sshd", "-De", "-f",
                                           f"{self.folder}/sshd_config")) as sshd:
            try:
                self.run("ssh", *options, "-o", "ConnectionAttempts=60", "-s", peer, "sftp")
                took = self.timed(*words(options), str(file), f"{peer}:{copy}")
            finally:
                sshd.terminate()
        assert filecmp.cmp(file, copy, shallow=False), "the copy differs"
        return took

    def timed(self, *words: str) -> float:
        start = time.monotonic()
        self.run(*words)
        return time.monotonic() - start

    def collective(self, name: str) -> float:
        """One rank on each host. Open MPI's launcher enters a namespace in place of ssh."""
        launcher = self.folder / "launcher"
        cases = "".join(f"{host.IP()}) pid={host.pid} ;; " for host in self.lab.hosts)
        launcher.write_text(f'#!/bin/sh\ncase $1 in {cases}esac\nhost=$1; shift\n'
                            'exec nsenter --net=/proc/$pid/ns/net unshare --uts '
                            'sh -c "hostname h${host##*.}; $*"\n')
        launcher.chmod(0o755)
        settings = {"plm_rsh_agent": str(launcher), "pml": "ob1", "btl": "tcp,self",
                    "btl_tcp_if_include": str(NETWORK), "oob_tcp_if_include": str(NETWORK),
                    "mpi_yield_when_idle": "1", "rtc": "^hwloc"}
        return float(self.run(
            "mpirun", "--allow-run-as-root", "--bind-to", "none",
            *(word for item in settings.items() for word in ("--mca", *item)),
            "--host", ",".join(host.IP() for host in self.lab.hosts),
            sys.executable, str(Path(__file__).with_name("collectives.py")),
            name, str(MPI_BYTES), str(MPI_ROUNDS)))


PROGRAMS: dict[str, Callable[[Bench], float]] = {
    "scp": lambda bench: bench.copy(lambda options: ["scp", *options]),
    "rsync": lambda bench: bench.copy(
        lambda options: ["rsync", "-e", shlex.join(["ssh", *options])]),
    "allreduce": lambda bench: bench.collective("allreduce"),
    "alltoall": lambda bench: bench.collective("alltoall"),
}


def prepare(folder: Path) -> None:
    """One key, made for this run, serves the host and the user."""
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / "key"],
                   check=True)
    (folder / "file").write_bytes(os.urandom(FILE_BYTES))
    (folder / "sshd_config").write_text(
        f"HostKey {folder}/key\nAuthorizedKeysFile {folder}/key.pub\nStrictModes no\n"
        "PasswordAuthentication no\nPermitUserRC no\nPidFile none\nLogLevel ERROR\n"
        "Subsystem sftp internal-sftp\n")
    os.makedirs("/run/sshd", exist_ok=True)


def measure(name: str, mode: str, prefix: list[str], folder: Path) -> float:
    # Ranks that wait keep the guest's one CPU busy, which must not look like a fault.
    patient = ["--probe-misses=15", "--timeout=120000", "--grace=600000"]
    with Lab(hosts=HOSTS, ports=PORTS, port_rate=RATE, fixed_rate=RATE, mode=mode,
             renetd=patient if mode == "renet" else ()) as lab:
        lab.settle()
        return PROGRAMS[name](Bench(lab, prefix, folder))


def main() -> None:
    print(f"Programs: seconds, and how many times as fast as off; {HOSTS} hosts, "
          f"{PORTS} ports and the fixed network at {RATE} each")
    print(f"A copy has {FILE_BYTES:,} bytes, and a rank gives {MPI_BYTES:,} to a collective")
    print(f"{'program':10}" + "".join(f"{column[0]:>14}" for column in COLUMNS), flush=True)
    with tempfile.TemporaryDirectory() as temporary:
        prepare(Path(temporary))
        for name in sys.argv[1:] or PROGRAMS:
            times = [measure(name, mode, prefix, Path(temporary)) for _, mode, prefix in COLUMNS]
            print(f"{name:10}" + "".join(f"{took:7.1f} ({times[0] / took:4.2f})" for took in times),
                  flush=True)


if __name__ == "__main__":
    main()
