#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A policy for --policy-command: a maximum-weight matching for each port in turn."""
import json
import sys
from collections import Counter
from typing import Any

from networkx import Graph, max_weight_matching

LOYALTY = 1.5  # A circuit that moves is dark for a while, so those that exist have a lead.


def choose(state: dict[str, Any]) -> list[list[str]]:
    present = Counter(frozenset(circuit) for circuit in state["circuits"])
    want: Counter[frozenset[str]] = Counter()
    for flow in state["demand"]:
        want[frozenset((flow["src"], flow["dst"]))] += flow["want"]
    chosen: Counter[frozenset[str]] = Counter()
    for _ in range(min(host["ports"] for host in state["hosts"])):
        graph = Graph()
        for pair in sorted(want.keys() | present.keys(), key=sorted):
            lead = LOYALTY if chosen[pair] < present[pair] else 1
            if chosen[pair] < 15:
                gain = lead * (want[pair] + 15) / (chosen[pair] + 1)
                graph.add_edge(*sorted(pair), weight=int(gain))
        chosen.update(frozenset(pair) for pair in max_weight_matching(graph))
    return [sorted(pair) for pair in chosen.elements()]


for line in sys.stdin:
    print(json.dumps({"circuits": choose(json.loads(line))}), flush=True)
