# SPDX-License-Identifier: GPL-2.0
"""The command renet-lab."""
import argparse
import io
import json
import math
import os
import signal
import sys
from typing import Any

from .checks import LabError
from .lab import MODES, Lab
from .prompt import prompt
from .replay import Replay
from .results import print_text
from .workload import Workload

HINTS = {
    "off": 'Try "pingall" or "h1 ping h2".',
    "ecmp": 'Try "pingall" or "h1 ip route".',
    "renet": 'Try "pingall", "h1 renetctl topology" or "py print(net.log())".',
}


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number above 0, not {text!r}")


def _add_network_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mode", choices=MODES, default="renet",
        help="the fixed network alone, static circuits with multipath routes, or ReNet (renet)")
    add("--ports", "--degree", type=int, default=2, metavar="K",
        help="the circuit ports of each host (2)")
    add("--port-rate", default="10mbit", metavar="RATE", help="of a port, as in tc (10mbit)")
    add("--fixed-rate", default="10mbit", metavar="RATE",
        help="of a host's link to the fixed network (10mbit)")
    add("--switch-delay", type=int, default=10, metavar="MS", help="to make a circuit (10)")
    add("--link-up", type=int, default=0, metavar="MS", help="for its ports to find the light (0)")
    add("--web", type=int, nargs="?", const=8474, metavar="PORT", help="serve the live view (8474)")


def _run_prompt(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="renet-lab", allow_abbrev=False,
        description="Start a ReNet on Mininet, and give Mininet's prompt.",
        epilog='"renet-lab replay FILE" runs a workload instead; see "renet-lab replay --help".')
    parser.add_argument("--hosts", type=int, default=4, metavar="N", help="how many hosts (4)")
    _add_network_flags(parser)
    parser.add_argument("renetd", nargs="*", metavar="-- RENETD-FLAG",
                        help="for every host's renetd")
    flags = vars(parser.parse_args(arguments))
    port = flags.pop("web")
    print(f"Starting {flags['hosts']} hosts...", flush=True)
    with Lab(**flags) as lab:
        if port is not None:
            print("The live view:", lab.web(port))
        print(HINTS[lab.mode], flush=True)
        prompt(lab)


def _parse_replay(arguments: list[str]) -> tuple[dict[str, Any], list[str]]:
    parser = argparse.ArgumentParser(
        prog="renet-lab replay", usage="%(prog)s FILE [OPTION]... [-- RENETD-FLAG...]",
        allow_abbrev=False,
        description="Send the flows of FILE over TCP in a lab, and report as renetctl flowsim "
        "does. Give the rates of the network in question; the lab shrinks them, and the flows.",
        epilog='FILE is any workload that flowsim reads. "renetctl steps --help" lists the flags '
        "that say how to read it.")
    add = parser.add_argument
    add("--hosts", type=int, metavar="N", help="all hosts, if some have no flow in FILE")
    _add_network_flags(parser)
    add("--lab-rate", default="10mbit", metavar="RATE",
        help="the most that a link of the lab may carry (10mbit)")
    add("--slow-down", type=_positive, default=1, metavar="X",
        help="take X times as long, with flows X times as large (1)")
    add("--until", type=_positive, default=math.inf, metavar="SECONDS",
        help="stop then, whatever is left")
    add("--completions", metavar="FILE", help="write each flow's start and finish as CSV")
    add("--json", action="store_true", help="print the results as JSON")
    split = arguments.index("--") if "--" in arguments else len(arguments)
    flags, reading = parser.parse_known_args(arguments[:split])
    if not reading:
        parser.error("name the file of a workload")
    return {**vars(flags), "renetd": arguments[split + 1:]}, reading


def _check_output(path: str, inputs: list[str]) -> None:
    """Before the replay, which may be long."""
    exists = os.path.exists(path)
    if exists and any(os.path.exists(name) and os.path.samefile(name, path) for name in inputs):
        raise LabError(f"{path} is the workload itself")
    if os.path.isdir(path) or not os.access(path if exists else os.path.dirname(path) or ".",
                                            os.W_OK):
        raise LabError(f"cannot write {path}")


def _run_replay(arguments: list[str]) -> None:
    flags, reading = _parse_replay(arguments)
    port, until, path, as_json = map(flags.pop, ("web", "until", "completions", "json"))
    if path is not None:
        _check_output(path, reading)
    replay = Replay(Workload(reading), **flags)
    print(replay.describe(until), file=sys.stderr)
    replay.warn_of_small_flows()
    completions = io.StringIO()
    with replay:
        if port is not None:
            print("The live view:", replay.lab.web(port), file=sys.stderr)
        results = replay.run(until, completions)
    if as_json:
        print(json.dumps(results, indent=2))
    else:
        print_text(results)
    if path is not None:
        with open(path, "w") as out:
            out.write(completions.getvalue())
    if replay.failures:
        raise LabError(f"{len(replay.failures)} flows broke; the first was {replay.failures[0]}")


def main() -> None:
    arguments = sys.argv[1:]
    for ending in signal.SIGTERM, signal.SIGHUP:
        signal.signal(ending, lambda number, frame: sys.exit(128 + number))
    try:
        if "replay" in arguments[:(*arguments, "--").index("--")]:
            arguments.remove("replay")
            _run_replay(arguments)
        else:
            _run_prompt(arguments)
    except (LabError, OSError) as error:
        sys.exit(f"renet-lab: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
