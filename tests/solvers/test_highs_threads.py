"""HiGHS fixes its thread count at first use, which must hinder neither the caller nor us."""

import subprocess
import sys

import pytest

SCRIPT = """
import highspy
from plp_data import Instance
from reference_solver import bound, solve

def own_model():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addCol(1, 3, 5, 0, [], [])
    assert highs.run() == highspy.HighsStatus.kOk and highs.getObjectiveValue() == 3

runs, real = [], highspy.Highs.run

def watched(highs):
    status = real(highs)
    runs.append((highs.getOptions().threads, status.name))
    return status

def ours():
    runs.clear()
    highspy.Highs.run = watched
    instance = Instance(periods=7, demands=[100 + 37 * j * j % 89 for j in range(17)], priorities=range(17))
    {call}
    highspy.Highs.run = real
    assert runs and all(threads == 1 and status != "kError" for threads, status in runs), runs

for step in (ours, own_model, ours, own_model):
    step()
"""


@pytest.mark.parametrize(
    "call",
    ["bound(instance, time_limit=1)", pytest.param("solve(instance, time_limit=3)", marks=pytest.mark.slow)],
)
def test_the_callers_model_has_two_threads_and_ours_one_in_either_sequence(call):
    done = subprocess.run([sys.executable, "-c", SCRIPT.format(call=call)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
