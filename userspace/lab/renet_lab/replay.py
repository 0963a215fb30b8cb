# SPDX-License-Identifier: GPL-2.0
"""Runs a workload in a lab whose links are slower than those of the network in question.

Rates and sizes shrink by one factor, so every flow takes as long as it would have.
"""
import math
import sys
from collections import Counter
from typing import IO, Any, Optional, Sequence

from .checks import MIN_RATE, LabError, check_whole, parse_rate, warn
from .counters import Counters
from .lab import MAX_DELAY, MAX_HOSTS, Lab
from .results import summarise, with_unit, write_completions
from .sender import Scale, Sender
from .workload import Workload

# Below some twenty packets, a flow's time is that of its round trips and not of its bytes.
SMALL_FLOW_BYTES = 30000
# Traffic comes in bursts, so a machine that is busier on average delays it by itself.
MOST_CPU = 0.6
# The defaults of renetd's timers in ms, which a slow-down stretches with everything else.
TIMERS = {"report-interval": 100, "probe-interval": 200, "timeout": 3000, "grace": 30000}
MAX_SLOW_DOWN = 1000


class Replay:
    """Use it in a with statement. The rates are those of the network in question."""

    def __init__(self, workload: Workload, hosts: Optional[int] = None, ports: int = 2,
                 port_rate: str = "10mbit", fixed_rate: str = "10mbit", switch_delay: int = 10,
                 link_up: int = 0, renetd: Sequence[str] = (), mode: str = "renet",
                 lab_rate: str = "10mbit", slow_down: float = 1) -> None:
        hosts = workload.hosts if hosts is None else hosts
        if workload.hosts > min(hosts, MAX_HOSTS):
            raise LabError(f"the workload has {workload.hosts} hosts, but the lab "
                           f"{'takes at most' if hosts > MAX_HOSTS else 'is to have'} "
                           f"{min(hosts, MAX_HOSTS)}")
        if not 1 <= slow_down <= MAX_SLOW_DOWN:
            raise LabError(f"the slow-down must be from 1 to {MAX_SLOW_DOWN}, not {slow_down}")
        check_whole("the switch delay", switch_delay, 0, MAX_DELAY)
        check_whole("the link-up time", link_up, 0, MAX_DELAY)
        rates = parse_rate("the port rate", port_rate), parse_rate("the fixed rate", fixed_rate)
        shrink = min(parse_rate("the lab's rate", lab_rate) / max(rates), 1)
        self._port_rate, self._fixed_rate = (round(rate * shrink) for rate in rates)
        if min(self._port_rate, self._fixed_rate) < MIN_RATE:
            raise LabError("the slower link would run below 8kbit in the lab; raise --lab-rate")
        self.workload, self._scale = workload, Scale(shrink * slow_down, slow_down)
        if max(switch_delay, link_up) * slow_down > MAX_DELAY:
            raise LabError(f"slowed down, the switch would take over {MAX_DELAY // 1000} s")
        self._setting = {"mode": mode, "hosts": hosts, "degree": ports, "port_rate": rates[0],
                         "fixed_rate": rates[1], "switch_delay": switch_delay / 1000,
                         "link_up": link_up / 1000, "load": 1.0, "rate_scale": shrink,
                         "slow_down": slow_down}
        self._host_rate = self._fixed_rate + (ports * self._port_rate if mode != "off" else 0)
        self.failures: list[str] = []
        timers = [f"--{name}={round(ms * slow_down)}" for name, ms in TIMERS.items()
                  if slow_down > 1]
        self.lab = Lab(hosts, ports, f"{self._port_rate}bit", f"{self._fixed_rate}bit",
                       round(switch_delay * slow_down), round(link_up * slow_down),
                       [*timers, *renetd], mode)

    def __enter__(self) -> "Replay":
        """As in flowsim, the first flow finds the network standing."""
        self.lab.start()
        try:
            self.lab.settle()
        except BaseException:
            self.lab.stop()
            raise
        return self

    def __exit__(self, *exception: Any) -> None:
        self.lab.stop()

    def describe(self, until: float = math.inf) -> str:
        """What is about to happen, for one who may have asked for more than they can wait for."""
        load: Counter[tuple[str, int]] = Counter()
        for flow in self.workload.flows:
            load["from", flow.src] += flow.bytes
            load["to", flow.dst] += flow.bytes
        least = max(8 * max(load.values(), default=0) * self._scale.bytes / self._host_rate,
                    max(step.delay for step in self.workload.steps) * self._scale.time)
        return (f"Replaying {len(self.workload.flows)} flows at {self._scale.bytes:.3g} times "
                f"their size, on ports of {with_unit(self._port_rate, 'bit/s')} and a fixed "
                f"network of {with_unit(self._fixed_rate, 'bit/s')}. That takes at least "
                f"{min(least, until * self._scale.time):.0f} s.")

    def warn_of_small_flows(self) -> None:
        sizes = sorted(flow.bytes * self._scale.bytes for flow in self.workload.flows)
        half = sum(sizes) / 2
        for size in sizes:
            half -= size
            if half <= 0 < size < SMALL_FLOW_BYTES and self._scale.bytes < 1:
                enough = min(math.ceil(self._scale.time * SMALL_FLOW_BYTES / size), MAX_SLOW_DOWN)
                warn(f"half the bytes are in flows that shrink to {with_unit(size, 'B')} or less, "
                     f"too few packets to keep their times; try --slow-down {enough}")
            if half <= 0:
                return

    def _policy(self) -> str:
        if self.lab.mode == "renet":
            return str(self.lab.renetctl("status")["policy"])
        return "fixed" if self.lab.mode == "off" else "ecmp"

    def _links(self, used: Counters, payload: int, makespan: float) -> dict[str, Any]:
        seconds = makespan * self._scale.time or math.inf
        load, kind = max((8 * count / seconds /
                          (self._port_rate if kind == "port" else self._fixed_rate), kind)
                         for (kind, _, _), count in used.links.items())
        fixed = min(used.share("uplink", payload), 1)
        return {"hops_per_byte": max(used.share("port", payload) + fixed, 1), "fixed_share": fixed,
                "busiest_link": {"kind": kind, "load": load}, "circuit_changes": used.circuits}

    def run(self, until: float = math.inf, completions: Optional[IO[str]] = None) -> dict[str, Any]:
        """Returns what flowsim --json would."""
        shown, on_terminal = -1, sys.stderr.isatty()

        def show_progress(now: float) -> None:
            nonlocal shown
            if on_terminal and int(now * self._scale.time) > shown:
                shown = int(now * self._scale.time)
                print(f"\r{shown} s, {len(sender.schedule.starts)} flows begun\033[K",
                      end="\r", file=sys.stderr)

        sender = Sender(self.lab.hosts, self.workload, self._scale)
        before = Counters(self.lab)
        sender.run(until, show_progress)
        if on_terminal:
            print("\033[K", end="", file=sys.stderr, flush=True)
        used = Counters(self.lab)
        used.subtract(before)
        busy = 1 - used.idle_ticks / max(used.ticks, 1)
        if busy > MOST_CPU:
            warn(f"the machine was {busy:.0%} busy, which slows flows; "
                 "try a lower --lab-rate, with a higher --slow-down")
        self.failures = sender.failures
        if completions:
            write_completions(self.workload, sender.schedule, completions)
        results = summarise(self.workload, sender.schedule, sender.arrivals, until)
        return {"policy": self._policy(), **self._setting, **results,
                **self._links(used, sender.payload, results["makespan"]), "cpu_busy": busy,
                **self.workload.reading}
