# SPDX-License-Identifier: GPL-2.0
"""Mininet's prompt, with the lab's own command."""
import os
import sys
from typing import Any, Callable

from mininet.cli import CLI

from .checks import LabError
from .lab import Lab


class Prompt(CLI):
    def onecmd(self, line: str) -> Any:
        """Some of Mininet's commands fail on switches without OpenFlow. The lab outlives that."""
        try:
            return super().onecmd(line)
        except LabError as error:
            print(f"*** {error}", file=sys.stderr)
        except Exception as error:
            print(f"*** {line.strip()}: {type(error).__name__}: {error}", file=sys.stderr)
        return None

    def do_renetd(self, line: str) -> None:
        """Stop, kill, start or restart the renetd of a host.
           Usage: renetd stop|kill|start|restart HOST"""
        lab: Lab = self.mn
        actions: dict[str, Callable[[str], None]] = {
            "stop": lab.stop_renetd, "kill": lambda host: lab.stop_renetd(host, kill=True),
            "start": lab.start_renetd, "restart": lab.restart_renetd}
        words = line.split()
        if len(words) != 2 or words[0] not in actions:
            raise LabError("usage: renetd stop|kill|start|restart HOST")
        actions[words[0]](words[1])


def prompt(lab: Lab) -> None:
    if sys.stdin.isatty():
        Prompt(lab)
    else:
        # Mininet would give the lines that follow to whichever program is running.
        Prompt(lab, stdin=os.fdopen(os.pipe()[0]), script="/dev/stdin")
