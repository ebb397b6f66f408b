"""Puts realistic bugs into the C++ starter, one at a time, and shows which `check --thorough` catches.

Usage: python -m benchmarks.checker.starter_bugs [--seeds 1] [--only NUMBER...]. Needs g++.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from plp_data import write_starter
from plp_data.testing import CheckFailed, check_solver

# Each bug replaces pieces of the source.
BUGS = {
    "pairs counted in a `short`": {
        "p.k > 1 ? weights[2] / (p.k * (p.k - 1.0) / 2)": "p.k > 1 ? weights[2] / short(p.k * (p.k - 1) / 2)",
    },
    "totals summed in an `int`": {
        "p.total.back() += order.demand;": "p.total.back() = int(p.total.back() + order.demand);",
    },
    "the claim is a running `float` sum of changes": {
        "Int inversions = 0;": "Int inversions = 0;\n    float running = 0;",
        "if (change <= Cost{0, 0}) return;": (
            "if (change <= Cost{0, 0}) { plan.running += change.second; return; }"
        ),
        "    Best best;\n": "    Best best;\n    plan.running = plan.cost().second;\n",
        "cost = plan.cost();": "cost = {plan.cost().first, plan.running};",
    },
    "the plan goes through a buffer of 8,192 bytes": {
        "#include <vector>": "#include <vector>\n#include <sstream>\n#include <cstdio>",
        "write_solution(out, best);": (
            "std::ostringstream text; write_solution(text, best); char buffer[8192];"
            'std::snprintf(buffer, sizeof buffer, "%s", text.str().c_str()); out << buffer;'
        ),
    },
    "at most 3,999 orders: `<` for `<=` at a maximum of 4,000": {
        "    double weights[3];": "    if (!(p.k < 4000)) p.k = 3999;\n    double weights[3];",
    },
    "products without orders count in m": {"used += p.total[row] > 0;": "used++;"},
    "a capacity of 0 is taken for none": {"p.capacity[row] >= 0 &&": "p.capacity[row] > 0 &&"},
    "priorities kept as `float`": {
        "order.product--;": "order.product--; order.priority = float(order.priority);",
    },
    "a period's count of less urgent orders kept in a byte": {
        "added += place(i) - list.begin();": "added += (unsigned char)(place(i) - list.begin());",
    },
    "`infeasible` claimed when the search finds no feasible plan": {'"unknown"': '"infeasible"'},
}


def build(edits: dict[str, str], folder: Path) -> str:
    """Compile the starter with these edits, and return the command that runs it."""
    write_starter("cpp", folder, overwrite=True)
    source = folder / "solver.cpp"
    text = source.read_text("utf-8")
    for old, new in edits.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    source.write_text(text, "utf-8")
    subprocess.run(["g++", "-std=c++17", "-O2", "-o", folder / "solver", source], check=True)
    return f'"{folder / "solver"}" {{instance_txt}} {{solution}} {{time_limit}} {{seed}}'


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--only", type=int, nargs="+", default=range(1, len(BUGS) + 1))
    options = parser.parse_args()
    print("| | Bug | Caught | Reported as |\n|---|---|---|---|")
    for number in options.only:
        name, edits = list(BUGS.items())[number - 1]
        failures = []
        with tempfile.TemporaryDirectory() as folder:
            command = build(edits, Path(folder))
            for seed in range(options.seeds):
                try:
                    check_solver(command, thorough=True, seed=seed)
                except CheckFailed as failure:
                    failures.append(f"{failure.kind} (k = {failure.instance.k})")
        print(
            f"| {number} | {name} | {len(failures)} of {options.seeds} | {', '.join(failures)} |", flush=True
        )


if __name__ == "__main__":
    main()
