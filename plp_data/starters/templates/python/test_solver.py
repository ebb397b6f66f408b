"""Run with `pytest`. A failure shows the smallest instance found that has the fault."""

import sys
from pathlib import Path

from plp_data.testing import check_solver

SOLVER = Path(__file__).with_name("solver.py")
COMMAND = f'"{sys.executable}" "{SOLVER}" {{instance}} {{solution}} {{time_limit}} {{seed}}'


def test_tiny_instances():
    check_solver(COMMAND, examples=50)


def test_real_sizes_the_time_limit_and_the_seed():
    check_solver(COMMAND, examples=50, thorough=True, repeatable=True)
