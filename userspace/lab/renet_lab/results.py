# SPDX-License-Identifier: GPL-2.0
"""A replay's results in the forms of "renetctl flowsim", and in the workload's own units."""
import math
from typing import IO, Any, Optional, Sequence

from .workload import Schedule, Workload

SIZE_LIMITS = (1e4, 1e5, 1e6, 1e7, 1e8, math.inf)
TIMELINE_BINS = 128


def _completion(times: Sequence[float]) -> dict[str, Any]:
    """Percentiles are by nearest rank."""
    times, count = sorted(times), len(times)
    if not count:
        return dict.fromkeys(("mean", "p50", "p99"))
    return {"mean": sum(times) / count, "p50": times[(count - 1) // 2],
            "p99": times[(99 * count - 1) // 100]}


def _by_size(done: Sequence[tuple[int, float]]) -> list[dict[str, Any]]:
    classes = []
    for above, most in zip((-1, *SIZE_LIMITS), SIZE_LIMITS):
        times = [time for size, time in done if above < size <= most]
        classes.append({**_completion(times), "max_bytes": most if most < math.inf else None,
                        "flows": len(times)})
    return classes


def _iterations(count: int, last_ends: dict[int, Optional[float]]) -> dict[str, Any]:
    times, before = [], 0.0
    for iteration in range(1, count + 1):
        end = last_ends.get(iteration, before)
        if end is None:
            break
        times.append(max(end - before, 0))
        before = max(end, before)
    later = times[len(times) // 2:]
    return {"count": len(times), "times": times, "first": times[0] if times else None,
            "steady": sum(later) / len(later) if later else None}


def _timeline(arrivals: Sequence[tuple[float, float, float]], makespan: float) -> dict[str, Any]:
    step = makespan / TIMELINE_BINS
    rates = [0.0] * TIMELINE_BINS
    for start, end, size in arrivals:
        for at in range(int(start / step), min(int(end / step) + 1, TIMELINE_BINS)):
            part = min(end, (at + 1) * step) - max(start, at * step)
            rates[at] += 8 * size / step * (part / (end - start) if end > start else 1)
    return {"step": step, "throughput": rates}


def summarise(workload: Workload, schedule: Schedule,
              arrivals: Sequence[tuple[float, float, float]], until: float) -> dict[str, Any]:
    done = [(workload.steps[number].bytes, schedule.ends[number] - start)
            for number, start in schedule.starts.items() if number in schedule.ends]
    last_ends = schedule.last_ends()
    cut = None in last_ends.values() and until < math.inf
    makespan = until if cut else max(schedule.ends.values(), default=0)
    size = round(math.fsum(size for _, _, size in arrivals))
    results = {"flows": len(done), "unfinished": len(workload.flows) - len(done), "bytes": size,
               "cut": cut, "makespan": makespan,
               "fct": _completion([time for _, time in done]), "fct_by_size": _by_size(done),
               "throughput": 8 * size / makespan if makespan else 0,
               "timeline": _timeline(arrivals, makespan or 1)}
    if workload.iterations:
        results["iterations"] = _iterations(workload.iterations, last_ends)
    return results


def write_completions(workload: Workload, schedule: Schedule, out: IO[str]) -> None:
    def text(time: Optional[float]) -> str:
        return "" if time is None else f"{time:.9f}"

    print("flow,bytes,start,finish", file=out)
    for _, _, number in sorted((schedule.starts.get(number, math.inf), step.flow, number)
                               for number, step in enumerate(workload.steps) if step.flow):
        step = workload.steps[number]
        print(step.flow, step.bytes, text(schedule.starts.get(number)),
              text(schedule.ends.get(number)), sep=",", file=out)


def with_unit(value: float, unit: str) -> str:
    for prefix in "", "k", "M", "G":
        if value < 999.5:
            return f"{value:.3g} {prefix}{unit}"
        value /= 1000
    return f"{value:.3g} T{unit}"


def print_text(results: dict[str, Any]) -> None:
    def seconds(time: Optional[float]) -> str:
        return "-" if time is None else f"{time:.4g} s"

    rows = {"flows finished": results["flows"], "flows unfinished": results["unfinished"],
            "bytes": with_unit(results["bytes"], "B"), "makespan": seconds(results["makespan"])}
    if "iterations" in results:
        for which in "first", "steady":
            rows[f"{which} iteration"] = seconds(results["iterations"][which])
    for which, time in results["fct"].items():
        rows[f"completion, {which}"] = seconds(time)
    rows |= {"throughput": with_unit(results["throughput"], "bit/s"),
             "hops per byte": f"{results['hops_per_byte']:.2f}",
             "on the fixed network": f"{results['fixed_share']:.0%}",
             "circuits set up": results["circuit_changes"]}
    for name, value in rows.items():
        print(f"{name:22}{value}")
