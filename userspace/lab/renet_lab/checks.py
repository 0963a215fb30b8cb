# SPDX-License-Identifier: GPL-2.0
"""What a lab asks of its arguments and of the machine."""
import os
import re
import shutil
import subprocess
import sys

MIN_RATE = 8e3
PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
BYTES = r"(?i:bps|bytes?/s(?:ec)?)|B/s(?:ec)?"
BITS = r"(?i:bits?(?:/s(?:ec)?)?)|b/s(?:ec)?|(?<=[KMGT])b|(?i:(?<=[kmgt])(?:b?e|ige?|))"


class LabError(Exception):
    """The lab cannot be had as it was asked for."""


def warn(text: str) -> None:
    print(f"renet-lab: warning: {text}", file=sys.stderr)


def parse_rate(name: str, rate: str) -> int:
    """In bit/s, from the spellings that renetctl takes. As in tc, bps stands for bytes."""
    match = re.fullmatch(rf"([0-9]+(?:\.[0-9]+)?) ?((?i:[kmgt]?))(?:({BYTES})|{BITS})", str(rate))
    bits = match and float(match[1]) * PREFIXES[match[2].lower()] * (8 if match[3] else 1)
    if not match or not bits or not MIN_RATE <= bits <= 1e12:
        raise LabError(f"{name} must be a rate from 8kbit to 1tbit, such as 10mbit, not {rate!r}")
    if match[3] and match[3].lower() == "bps" and match[3] != "Bps":
        warn(f"as in tc, {rate} counts bytes, so {name} is {bits / 1e6:g}mbit; "
             f"if bits are meant, write {bits / 8e6:g}mbit")
    return int(bits)


def check_whole(name: str, value: int, least: int, most: int) -> None:
    if not isinstance(value, int) or not least <= value <= most:
        raise LabError(f"{name} must be a whole number from {least} to {most}, not {value!r}")


def check_programs(*programs: str) -> None:
    for program in programs:
        if not shutil.which(program):
            raise LabError(f"{program} is not on the PATH")


def check_system(mode: str) -> None:
    if os.geteuid():
        raise LabError("a lab needs root")
    check_programs("tc", "nsenter", "setpriv")
    if mode != "off":
        check_programs("renet-switch-panel")
    if mode != "renet":
        return
    check_programs("renetd", "renetctl")
    if not os.path.isdir("/sys/module/renet") and subprocess.run(
            "modprobe renet", shell=True, capture_output=True).returncode:
        raise LabError('the module does not load; "renetctl doctor" says why, '
                       'and "make lab" runs a lab in a virtual machine')
