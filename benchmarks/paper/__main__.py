"""Redo the experiments of Vass, Lackner and Musliu (2020), and print the tables of docs/paper.md."""

import argparse
from pathlib import Path

from benchmarks.measure import print_machine
from benchmarks.paper.heuristics import cooling, gaps, perfect, ranking, tuning, weightings
from benchmarks.paper.mip import mip
from benchmarks.paper.runs import SCALES, Runner

PARTS = {part.__name__: part for part in (tuning, cooling, weightings, ranking, gaps, perfect, mip)}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--scale", choices=SCALES, default="small", help="by default small")
    parser.add_argument("--workers", type=int, default=2, help="runs at a time; by default 2")
    parser.add_argument(
        "--journal", type=Path, help="keeps finished heuristic runs; delete it when a solver changes"
    )
    arguments = parser.parse_args()
    if unknown := [part for part in arguments.parts if part not in PARTS]:
        parser.error(f"no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if arguments.workers < 1:
        parser.error("--workers must be at least 1")
    scale, runner = SCALES[arguments.scale], Runner(arguments.workers, arguments.journal)
    print_machine()
    print(f"{scale}: {len(scale.instances())} test instances")
    for part in arguments.parts or PARTS:
        print(f"\n## {part}\n", flush=True)
        PARTS[part](scale, runner)


if __name__ == "__main__":
    main()
