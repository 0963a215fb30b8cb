# SPDX-License-Identifier: GPL-2.0
"""A ReNet on Mininet: hosts with circuit ports, a fixed network, and renetd running."""
from .checks import LabError
from .lab import MAX_CABLES, MAX_HOSTS, MAX_PORTS, MODES, NETWORK, Lab
from .replay import Replay
from .workload import Workload

__all__ = ["Lab", "LabError", "MAX_CABLES", "MAX_HOSTS", "MAX_PORTS", "MODES", "NETWORK",
           "Replay", "Workload"]
