"""What CBC is told, and what becomes of its crashes."""

import subprocess

import pulp
import pytest
from support import FIVE_ORDERS, as_instance

from plp_data import Instance
from reference_solver.mip.backends import CBC, checked_backend
from reference_solver.mip.rounds import Rounds
from reference_solver.mip.task import MipTask

pytestmark = pytest.mark.skipif(not set(CBC) & set(pulp.listSolvers(onlyAvailable=True)), reason="no CBC")
FIVE = as_instance(FIVE_ORDERS)


def run_cbc(instance, said, seed=0):
    task = MipTask(instance, (instance.earliest - 1).tolist(), checked_backend("CBC", None), 60, None, seed)
    Rounds(task, said.__setitem__).solve()
    return said


@pytest.fixture
def crashing(monkeypatch):
    def crash(*_):
        raise pulp.PulpSolverError("Error while trying to execute")

    monkeypatch.setattr("reference_solver.mip.backends._solve_with_cbc", crash)


def test_after_a_crash_the_proof_of_infeasibility_names_highs(crashing):
    said = run_cbc(Instance(periods=3, demands=[2, 2, 2], capacity=3, earliest=[2, 2, 2]), {})
    assert said["infeasible"] == "HiGHS proved the MIP infeasible"
    assert "ended without an answer" in said["note"]


def test_a_crash_on_a_feasible_model_is_a_failure_and_proves_nothing(crashing):
    said = {}
    with pytest.raises(RuntimeError, match="CBC ended without an answer; try the back end HiGHS"):
        run_cbc(FIVE, said)
    assert not {"infeasible", "bound"} & set(said)


@pytest.mark.parametrize(("seed", "told"), [(7, ["7", "7"]), (2**31 + 5, ["5", "5"]), (0, []), (2**31, [])])
def test_the_seed_reaches_cbc_but_never_as_0_which_means_the_time_of_day(monkeypatch, seed, told):
    commands, real = [], subprocess.Popen
    monkeypatch.setattr("subprocess.Popen", lambda words, **how: commands.append(words) or real(words, **how))
    assert run_cbc(FIVE, {}, seed)["bound"] > 0
    words = commands[-1]
    assert [
        words[words.index(name) + 1] for name in ("-randomSeed", "-randomCbcSeed") if name in words
    ] == told
