# SPDX-License-Identifier: GPL-2.0
"""A workload as "renetctl steps" lists it, and the order in which its steps may run."""
import heapq
import json
import math
import subprocess
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, Iterator, Optional, Sequence

from .checks import LabError, check_programs

# Each takes about half a kilobyte here, and a flow takes a connection's time.
MAX_STEPS = 2000000


@dataclass
class Step:
    """It is ready when need steps have ended. Its delay passes, and then its flow is sent."""
    delay: float
    need: int
    flow: int = 0  # from 1, or 0 if it sends nothing
    src: int = 0
    dst: int = 0
    bytes: int = 0
    processor: int = 0
    iteration: int = 0
    turnstile: bool = False
    followers: list[int] = field(default_factory=list)


class Workload:
    def __init__(self, arguments: Sequence[str]) -> None:
        """The arguments are a file, and any flags that say how to read it."""
        check_programs("renetctl")
        with subprocess.Popen(["renetctl", "steps", "--json", *arguments], text=True,
                              stdout=subprocess.PIPE) as lister:
            lines = []
            for line in lister.stdout or ():
                lines.append(line)
                if len(lines) > MAX_STEPS:
                    lister.kill()
                    raise LabError(f"a replay takes at most {MAX_STEPS} flows and computations")
        if lister.returncode:
            raise LabError("the workload cannot be read")
        listing = json.loads("".join(lines))
        self.hosts = len(listing["hosts"])
        self.iterations: int = listing["iterations"]
        self.reading: dict[str, Any] = {key: listing[key] for key in ("input", "skipped")
                                        if key in listing}
        known = Step.__dataclass_fields__
        self.steps = [Step(**{key: value for key, value in step.items() if key in known})
                      for step in listing["steps"]]
        for number, step in enumerate(listing["steps"]):
            for awaited in step["after"]:
                self.steps[awaited].followers.append(number)
        self.flows = [step for step in self.steps if step.flow]


class Schedule:
    """One run through a workload, by the rules of userspace/job/run.c. Times are its own."""

    def __init__(self, workload: Workload) -> None:
        self._steps = workload.steps
        self._got = [0] * len(self._steps)
        self._free_at: dict[int, float] = defaultdict(float)
        self._due: list[tuple[float, int]] = []
        self.starts: dict[int, float] = {}
        self.ends: dict[int, float] = {}
        for number, step in enumerate(self._steps):
            if not step.need and not step.turnstile:
                self._make_ready(number, 0)

    def _make_ready(self, number: int, now: float) -> None:
        step = self._steps[number]
        due = max(now, self._free_at[step.processor]) + step.delay
        if step.processor:
            self._free_at[step.processor] = due
        heapq.heappush(self._due, (due, number))

    def _reach(self, number: int, now: float) -> None:
        step = self._steps[number]
        self._got[number] += 1
        if not step.turnstile:
            if self._got[number] == step.need:
                self._make_ready(number, now)
        elif self._got[number] <= len(step.followers):
            self._reach(step.followers[self._got[number] - 1], now)

    def end(self, number: int, now: float) -> None:
        self.ends[number] = now
        for follower in self._steps[number].followers:
            self._reach(follower, now)

    def next_time(self) -> float:
        return self._due[0][0] if self._due else math.inf

    def take(self, now: float) -> Iterator[int]:
        """The flows that are due. Each counts from when it was, however late it is taken."""
        while self._due and self._due[0][0] <= now:
            due, number = heapq.heappop(self._due)
            if self._steps[number].flow:
                self.starts[number] = due
                yield number
            else:
                self.end(number, due)

    def last_ends(self) -> dict[int, Optional[float]]:
        """When each iteration ended, or None if it has not. Steps of no iteration are in 0."""
        last: dict[int, Optional[float]] = {}
        for number, step in enumerate(self._steps):
            if not step.turnstile:
                before, end = last.get(step.iteration, 0), self.ends.get(number)
                last[step.iteration] = None if before is None or end is None else max(before, end)
        return last
