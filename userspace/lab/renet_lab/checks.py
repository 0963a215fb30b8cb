# SPDX-License-Identifier: GPL-2.0
"""What a lab asks of its arguments and of the machine."""
import os
import re
import shutil
import subprocess
import sys

PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


class LabError(Exception):
    """The lab cannot be had as it was asked for."""


def warn(text: str) -> None:
    print(f"renet-lab: warning: {text}", file=sys.stderr)


def parse_rate(name: str, rate: str) -> int:
    """In bit/s. As in tc, and unlike everywhere else, bps stands for bytes."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt]?)(?i:(bit|bit/s|bps|be|)|(?-i:b/s))",
                         re.sub("[KMGT]", lambda prefix: prefix[0].lower(), str(rate)))
    in_bytes = match and (match[3] or "").lower() == "bps"
    bits = match and float(match[1]) * PREFIXES[match[2]] * (8 if in_bytes else 1)
    if not bits or not 8e3 <= bits <= 1e12:
        raise LabError(f"{name} must be a rate from 8kbit to 1tbit, such as 10mbit, not {rate!r}")
    if in_bytes:
        warn(f"{name} {rate} is read as tc reads it, in bytes: {bits / 1e6:g} Mbit/s, "
             f"not {bits / 8e6:g} Mbit/s")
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
