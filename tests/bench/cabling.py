# SPDX-License-Identifier: GPL-2.0
"""The guest's half of cabling.bench."""
import argparse
import random
import re
import signal
import statistics
import tempfile

from renet_lab import MODES, Replay, Workload
from renet_lab.checks import parse_rate

SIZES = 20000, 300000
SHORT_BYTES = 2000
SHORT_PER_SECOND = 10
IDLE_SECONDS = 6
PINGED_PAIRS = 6


def arrivals(chance, flags, per_second, seconds, sizes):
    time = 0
    while time < seconds:
        yield time, *chance.sample(range(flags.hosts), 2), chance.randint(*sizes)
        time += chance.expovariate(per_second)


def workload(rows):
    with tempfile.NamedTemporaryFile("w", suffix=".csv") as file:
        print("time,src,dst,bytes", file=file)
        for row in sorted(rows):
            print("%.6f,n%d,n%d,%d" % row, file=file, flush=True)
        return Workload([file.name])


def run_with_pings(replay, pairs, seconds, slow_down):
    """The results, and the round trips in ms of the pings that were sent meanwhile."""
    hosts = replay.lab.hosts
    pings = [hosts[a].popen(f"ping -n -i {slow_down / 5} -w {seconds * slow_down} {hosts[b].IP()}",
                            text=True) for a, b in pairs]
    results = replay.run()
    assert not results["unfinished"], replay.failures
    for ping in pings:
        ping.send_signal(signal.SIGINT)
    return results, [float(time) / slow_down for ping in pings
                     for time in re.findall(r"time=([\d.]+)", ping.communicate()[0])]


def explain(lab):
    print(lab.log(), flush=True)
    for command in "renetctl history", "renetctl stats", "renetctl table":
        print(lab["h1"].pexec(command)[0], flush=True)
    print(lab["h1"].pexec("ps -e -o times,comm --sort -times")[0][:200], flush=True)


def measure(mode, flags):
    chance = random.Random(flags.seed)
    bits = parse_rate("--rate", flags.rate)
    capacity = flags.hosts * bits / 8
    idle, busy = ([*arrivals(chance, flags, SHORT_PER_SECOND, seconds, (SHORT_BYTES,) * 2)]
                  for seconds in (IDLE_SECONDS, flags.seconds))
    busy += arrivals(chance, flags, flags.load * capacity / statistics.mean(SIZES), flags.seconds,
                     SIZES)
    pairs = [chance.sample(range(flags.hosts), 2) for _ in range(PINGED_PAIRS)]
    with Replay(workload(idle), flags.hosts, flags.ports, flags.rate, flags.rate,
                flags.switch_delay, mode=mode, lab_rate=f"{bits // flags.slow_down}bit",
                slow_down=flags.slow_down) as replay:
        calm, calm_pings = run_with_pings(replay, pairs, IDLE_SECONDS, flags.slow_down)
        replay.workload = workload(busy)
        loaded, loaded_pings = run_with_pings(replay, pairs, flags.seconds, flags.slow_down)
        if flags.explain and mode == "renet":
            explain(replay.lab)
    short, *transfers = (sizes for sizes in loaded["fct_by_size"] if sizes["flows"])
    return {"transfers, mean ms": 1000 * sum(s["mean"] * s["flows"] for s in transfers) /
            sum(s["flows"] for s in transfers),
            "all flows, p99 ms": 1000 * loaded["fct"]["p99"],
            "loaded: 2 kB, mean ms": 1000 * short["mean"],
            "loaded: 2 kB, median ms": 1000 * short["p50"],
            "loaded: ping, mean ms": statistics.mean(loaded_pings),
            "loaded: ping, median ms": statistics.median(loaded_pings),
            "idle: 2 kB, median ms": 1000 * calm["fct"]["p50"],
            "idle: ping, median ms": statistics.median(calm_pings),
            "hops per byte": loaded["hops_per_byte"], "fixed share": loaded["fixed_share"],
            "circuits set up": loaded["circuit_changes"], "guest's CPU, busy": loaded["cpu_busy"]}


def main():
    parser = argparse.ArgumentParser()
    for name, default in dict(hosts=24, ports=4, rate="1mbit", switch_delay=3000, load=1.0,
                              seconds=40, slow_down=1, seed=1, modes=",".join(MODES)).items():
        parser.add_argument("--" + name.replace("_", "-"), type=type(default), default=default,
                            help=f"({default})")
    parser.add_argument("--explain", action="store_true",
                        help="also print the coordinator's log, history, counters and table")
    flags = parser.parse_args()
    print(f"Cabling: {flags.hosts} hosts of {flags.ports} ports, links of {flags.rate}, a switch "
          f"of {flags.switch_delay} ms; {flags.seconds} s of transfers of 20 to 300 kB, at "
          f"{flags.load} of the fixed network's capacity; slowed down {flags.slow_down} times",
          flush=True)
    columns = {mode: measure(mode, flags) for mode in flags.modes.split(",")}
    peers = [mode for mode in columns if mode != "renet" and "renet" in columns]
    print(f"{'':24}", *(f"{name:>11}" for name in (*columns, *(f"renet/{p}" for p in peers))))
    for row in next(iter(columns.values())):
        values = [column[row] for column in columns.values()]
        if row.endswith("ms"):
            values += [columns["renet"][row] / columns[peer][row] for peer in peers]
        print(f"{row:24}", *(f"{value:11.2f}" for value in values))


main()
