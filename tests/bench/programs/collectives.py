# SPDX-License-Identifier: GPL-2.0
"""Prints the seconds that a round of a collective takes. Each rank contributes BYTES.

usage: collectives.py allreduce|alltoall BYTES ROUNDS
"""
import sys
from array import array

from mpi4py import MPI


def main(name: str, size: str, rounds: str) -> None:
    world = MPI.COMM_WORLD
    share = int(size) // array("i").itemsize // world.size
    out = array("i", [world.rank]) * share * world.size
    into = array("i", [-1]) * len(out)
    if name == "allreduce":
        collective, right = world.Allreduce, array("i", [sum(range(world.size))]) * len(out)
    else:
        collective, right = world.Alltoall, array("i")
        for rank in range(world.size):
            right += array("i", [rank]) * share

    def run() -> float:
        collective(out, into)
        assert into == right, "the result is wrong"
        world.Barrier()
        return MPI.Wtime()

    # Open MPI makes its connections in the first round.
    start = run()
    ends = [run() for _ in range(int(rounds))]
    if not world.rank:
        print((ends[-1] - start) / len(ends))


if __name__ == "__main__":
    main(*sys.argv[1:])
