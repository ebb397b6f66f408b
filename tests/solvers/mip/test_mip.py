import gzip
import itertools
import os
import random
import signal
import subprocess
import sys
from fractions import Fraction

import highspy
import pulp
import pytest
from support import FIVE_ORDERS, as_instance, case_name, cases, naive_score

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.model.errors import LimitError, ParameterError
from plp_data.model.instance import Instance, Product
from plp_data.model.objective import Objective
from reference_solver import solve, write_model
from reference_solver.mip.backends import CBC, checked_backend

FIVE = as_instance(FIVE_ORDERS)
INSTALLED_CBC = [name for name in pulp.listSolvers(onlyAvailable=True) if name in CBC]
needs_cbc = pytest.mark.skipif(not INSTALLED_CBC, reason="CBC is not installed")


def optimum(instance):
    plans = itertools.product(range(1, instance.n + 1), repeat=instance.k)
    scores = (naive_score(instance, plan) for plan in plans)
    return min((score[-1] for score in scores if not score[0]), default=None)


def awkward(seed):
    draw = random.Random(seed)
    k, n, m = draw.choice([1, 2, 3, 4, 5, 5, 6]), draw.choice([1, 2, 3, 3]), draw.randint(1, 3)
    base, spread = draw.choice([(0, 3), (0, 20), (0, 1000), (0, 10**5), (99_990, 9), (10**12 - 9, 9)])
    demands = [base + draw.randint(1, spread) for _ in range(k)]

    def capacity():
        tight = max(*demands, sum(demands) // n) + draw.choice([0, 0.5, spread // 2, min(demands)])
        return 0 if draw.random() < 0.02 else draw.choice([None, tight])

    weights = [draw.choice([0, 1, 1, 1, "1/3", 1000, "1e-12"]) for _ in range(3)]
    return Instance(
        periods=n,
        demands=demands,
        priorities=[draw.randint(-1, 2) for _ in demands],
        product_indices=[draw.randrange(m) for _ in demands],
        products=[Product(f"P{index}", capacity()) for index in range(m)],
        capacity=capacity(),
        objective=Objective(draw.choice(["absolute", "squared"]), weights),
    )


def hard():
    draw = random.Random(1)
    demands = [draw.randint(1, 999) for _ in range(60)]
    return Instance(periods=12, demands=demands, priorities=[draw.randint(0, 99) for _ in demands])


@pytest.fixture
def in_worker(tmp_path, monkeypatch):
    """Replaces Highs.run in the worker process; `real` is the original."""

    def replace(*lines):
        body = "".join(f"    {line}\n" for line in lines)
        head = "import highspy, os, time\nreal = highspy.Highs.run\ndef run(self):\n"
        (tmp_path / "sitecustomize.py").write_text(f"{head}{body}highspy.Highs.run = run\n")
        monkeypatch.syspath_prepend(tmp_path)

    return replace


@pytest.mark.parametrize("case", cases("optima"), ids=case_name)
def test_known_optima(case):
    result = solve(as_instance(case["instance"]), "mip")
    if case["optimum"] is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.score.exact) == ("optimal", Fraction(case["optimum"]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_claims_agree_with_brute_force(seed):
    instance = awkward(seed)
    result, best = solve(instance, "mip"), optimum(instance)
    assert result.score.feasible == (best is not None)
    if best is not None:
        assert result.lower_bound <= best
    if instance.demands.max() <= 1000:
        assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("scale", [1, 10**11])
def test_squared_form_at_any_scale(scale):
    demands = [scale * demand for demand in (9, 7, 7, 4, 2, 1)]
    instance = Instance(periods=3, demands=demands, priorities=range(6), objective=Objective("squared"))
    result = solve(instance, "mip")
    assert (result.status, result.score.exact) == ("optimal", optimum(instance))


def test_no_proof_where_floats_cannot_tell():
    result = solve(Instance(periods=2, demands=[10**12, 10**12 - 1, 10**12 - 3]), "mip")
    assert (result.status, result.lower_bound) == ("feasible", 0)
    assert "floating point" in result.notes[0]


@pytest.mark.parametrize("limit", [{"time_limit": 1.5}, {"time_limit": 0}, {"iterations": 0}])
def test_a_limit_is_never_optimal(limit):
    result = solve(hard(), "mip", **limit)
    assert result.status == "feasible"
    assert result.lower_bound < result.score.exact


def test_a_back_end_that_overruns_is_killed_and_its_plans_are_kept(in_worker, tmp_path):
    record = tmp_path / "pid"
    in_worker(f"open({str(record)!r}, 'w').write(str(os.getpid()))", "real(self)", "time.sleep(600)")
    instance = Instance(periods=2, demands=[5, 4, 3, 3, 3], priorities=[5, 1, 4, 3, 2])
    result = solve(instance, "mip", time_limit=3, start=[1] * 5)
    assert result.score.exact == optimum(instance)
    with pytest.raises(ProcessLookupError):
        os.kill(int(record.read_text()), 0)


def test_ctrl_c_stops_the_back_end(in_worker):
    in_worker(f"os.kill({os.getpid()}, {signal.SIGINT:d})", "time.sleep(600)")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert solve(hard(), "mip").interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_crash_is_reported(in_worker):
    in_worker("os._exit(9)")
    result = solve(hard(), "mip")
    assert result.status == "feasible"
    assert "died" in result.notes[0]


def test_a_claim_that_a_plan_contradicts_is_withheld(in_worker):
    in_worker("self.addRow(1, 1, 0, [], [])", "real(self)")
    result = solve(hard(), "mip")
    assert (result.status, result.lower_bound) == ("feasible", closed_form_bound(hard()).value)
    assert "withheld" in result.notes[0]


def test_back_ends_by_name():
    with pytest.raises(ParameterError, match="not a PuLP solver; available here: .*HiGHS"):
        solve(FIVE, "mip", backend="nonesuch")
    assert solve(FIVE, "mip", backend="highs").status == "optimal"


@needs_cbc
@pytest.mark.parametrize("name", ["CBC", "cbc", *map(str.lower, INSTALLED_CBC)])
def test_cbc_by_any_of_its_names(name):
    result = solve(FIVE, "mip", backend=name)
    assert (result.status, result.score.exact) == ("optimal", optimum(FIVE))


@needs_cbc
def test_cbc_in_a_temporary_folder_with_a_space(tmp_path, monkeypatch):
    folder = tmp_path / "Jürgen's temporary files"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.chdir(tmp_path)
    result = solve(FIVE, "mip", backend="CBC")
    assert (result.status, result.score.exact) == ("optimal", optimum(FIVE))
    assert list(tmp_path.rglob("*")) == [folder]


def test_a_missing_cbc_names_the_install_command(monkeypatch):
    monkeypatch.setattr(pulp.LpSolver_CMD, "executable", staticmethod(lambda command: None))
    with pytest.raises(ParameterError, match=r'not installed \(pip install "pulp\[cbc\]"'):
        checked_backend("CBC", None)


def test_a_model_too_large_is_refused():
    with pytest.raises(LimitError, match="use the solver sa"):
        solve(Instance(periods=80, demands=[1] * 4000, priorities=range(4000)), "mip")


def test_the_caller_loads_no_solver_library():
    code = (
        "import sys, plp_data, reference_solver as r\n"
        "r.solve(plp_data.Instance(periods=2, demands=[3, 2, 2]), 'mip')\n"
        "print({'numba', 'pulp', 'highspy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("kind", ["absolute", "squared"])
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_the_exported_optimum_is_the_true_one(run, five, tmp_path, ending, kind):
    facts = run("export", five, "-o", f"model.{ending}", "--objective", kind, "--json").json
    highs = highspy.Highs()
    highs.readModel(str(tmp_path / f"model.{ending}"))
    highs.run()
    expected = float(optimum(FIVE.replace(objective=Objective(kind))))
    assert highs.getObjectiveValue() / facts["objective_factor"] == pytest.approx(expected)


def test_export_refuses_an_unknown_ending(run, five):
    assert ".lp, .mps" in run("export", five, "-o", "model.doc").err


def test_write_model_writes_what_export_does(run, five, tmp_path):
    facts = run("export", five, "-o", "command.lp", "--json").json
    written = write_model(FIVE, str(tmp_path / "model.lp.gz"))
    assert gzip.decompress((tmp_path / "model.lp.gz").read_bytes()) == (tmp_path / "command.lp").read_bytes()
    assert written == (facts["variables"], facts["constraints"], facts["objective_factor"], True)
    large = Instance(periods=2, demands=[10**9, 1])
    with pytest.raises(ParameterError, match="command.lp exists"):
        write_model(large, tmp_path / "command.lp", overwrite=False)
    assert not write_model(large, tmp_path / "command.lp").precise
    with pytest.raises(ParameterError, match="ending in .lp or .mps"):
        write_model(FIVE, tmp_path / "model.txt")


@pytest.mark.parametrize(("demands", "periods"), [([10**12, 1], 3), ([10**12 - 1] * 3, 2)])
def test_an_overload_is_proven_however_large_the_demands(demands, periods):
    assert (
        solve(Instance(periods=periods, demands=demands, capacity=10**12 - 1), "mip").status == "infeasible"
    )
