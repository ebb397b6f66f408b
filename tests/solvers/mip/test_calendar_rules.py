"""The MIP proves the true optimum under calendar rules, and so do the models that it writes."""

import hashlib
import random
from fractions import Fraction
from itertools import combinations

import highspy
import pulp
import pytest
from support import FIVE_ORDERS, as_instance, cases, optimum_by_enumeration, plans_within_windows

from plp_data import Instance, LimitError, Objective, Product, evaluate
from reference_solver import solve, write_model
from reference_solver.mip.backends import CBC, checked_backend
from reference_solver.mip.model import Model
from reference_solver.mip.rounds import Rounds
from reference_solver.mip.scaling import common_unit
from reference_solver.mip.task import MipTask

HAS_CBC = any(name in CBC for name in pulp.listSolvers(onlyAvailable=True))
BACKENDS = ["HiGHS", pytest.param("CBC", marks=pytest.mark.skipif(not HAS_CBC, reason="no CBC"))]


def twins(seed, sizes=(3, 9), share_sizes=(1, 5, 50), weights=(0, 1, 1, 1, "1/3", 5)):
    """Few kinds of order, whose copies differ in their windows or previous periods."""
    draw = random.Random(seed)
    k, n, size, unit = draw.randint(2, 5), draw.randint(2, 4), draw.choice(sizes), draw.choice([1, 1, 6])
    kinds = [(unit * draw.randint(1, size), draw.randrange(2)) for _ in range(draw.randint(1, 3))]
    demands, products = zip(*draw.choices(kinds, k=k), strict=True)
    share_size, total = draw.choice(share_sizes), sum(demands)
    shares = [draw.randint(0, share_size) for _ in range(n)]

    def sometimes(chance, value, otherwise=None):
        return value if draw.random() < chance else otherwise

    def capacity():
        limits = [draw.choice([None, 0, max(demands), draw.randint(0, total), total - 1]) for _ in range(n)]
        return sometimes(0.35, limits, sometimes(0.2, draw.randint(total // n, total)))

    narrow, planned = draw.choice([0, 0.3, 0.8]), draw.choice([0, 0.5, 1])
    windows = [sometimes(narrow, sorted(draw.choices(range(1, n + 1), k=2)), (1, n)) for _ in demands]
    return Instance(
        periods=n,
        demands=demands,
        priorities=[draw.randrange(3) for _ in demands] if draw.random() < 0.7 else [0] * k,
        product_indices=products,
        products=[Product("A", capacity()), Product("B", None)],
        capacity=capacity(),
        shares=sometimes(0.7 * any(shares), shares),
        earliest=[first for first, _ in windows],
        latest=[last for _, last in windows],
        previous=[sometimes(planned, draw.randint(1, n)) for _ in demands],
        objective=Objective(
            ("absolute", "squared")[seed % 2], draw.choices(weights, k=3), draw.choice(weights)
        ),
    )


def claims(instance, backend="HiGHS"):
    """The best feasible score, the bound, and whether infeasibility is claimed: by the MIP alone."""
    said = []
    task = MipTask(instance, (instance.earliest - 1).tolist(), checked_backend(backend, None), 60, None, 0)
    Rounds(task, lambda *message: said.append(message)).solve()
    scores = [evaluate(instance, [slot + 1 for slot in slots]) for kind, slots in said if kind == "plan"]
    assert not any(score.outside_window for score in scores)
    best = min((score.exact for score in scores if score.feasible), default=None)
    bound = max((value for kind, value in said if kind == "bound"), default=0)
    return best, bound, any(kind == "infeasible" for kind, _ in said)


def assert_proves(instance, optimum, backend):
    best, bound, infeasible = claims(instance, backend)
    assert (best, infeasible) == (optimum, optimum is None)
    assert infeasible or bound == optimum


def file_optimum(instance, path):
    factor, highs = write_model(instance, path).objective_factor, highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return None if highs.getModelStatus().name == "kInfeasible" else highs.getObjectiveValue() / factor


@pytest.mark.slow
def test_the_independent_optima():
    for case in cases("dated"):
        optimum = case["optimum"] and Fraction(case["optimum"])
        assert_proves(as_instance(case["instance"]), optimum, "HiGHS")


@pytest.mark.parametrize("backend", BACKENDS)
def test_proofs_agree_with_enumeration(backend):
    for instance in map(twins, range(30)):
        assert_proves(instance, optimum_by_enumeration(instance), backend)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("seed", [196, 307])
def test_infeasible_models_on_which_cbc_has_a_segmentation_fault(backend, seed):
    assert_proves(twins(seed), optimum_by_enumeration(twins(seed)), backend)


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_a_written_model_has_the_true_optimum(tmp_path, ending):
    for instance in map(twins, range(30, 50)):
        optimum = optimum_by_enumeration(instance)
        expected = None if optimum is None else pytest.approx(float(optimum), abs=1e-6)
        assert file_optimum(instance, tmp_path / f"model.{ending}") == expected


def test_terms_keep_the_steps_and_ceilings_that_proofs_rest_on():
    for instance in map(twins, range(50, 90)):
        model = Model(instance, common_unit(instance))
        plans = list(plans_within_windows(instance))
        plans = random.Random(0).sample(plans, min(len(plans), 12))
        table = [[term.value([period - 1 for period in plan]) for term in model.terms] for plan in plans]
        for plan, values in zip(plans, table, strict=True):
            total = sum(term.weight * value for term, value in zip(model.terms, values, strict=True))
            assert total == evaluate(instance, plan).exact
        for term, values in zip(model.terms, zip(*table, strict=True), strict=True):
            assert max(values) <= term.most
            assert not any((one - other) % term.step for one, other in combinations(values, 2))


@pytest.mark.parametrize("rule", [{"earliest": [2, 1, 1], "latest": [2, 1, 2]}, {"previous": [2, 1, 1]}])
def test_twins_with_other_promises_may_stand_in_either_sequence(rule):
    assert_proves(Instance(periods=2, demands=[3, 3, 1], **rule), Fraction(2, 7), "HiGHS")


@pytest.mark.parametrize("start", [None, [1, 2, 3]])
def test_promises_that_cannot_be_kept_show_as_overload(start):
    instance = Instance(periods=3, demands=[2, 2, 2], capacity=3, earliest=[2, 2, 2])
    result = solve(instance, "mip", start=start)
    assert (result.status, result.score.outside_window) == ("infeasible", 0)


def test_huge_shares_get_a_plan_but_no_proof(tmp_path):
    instance = Instance(
        periods=3, demands=[5, 4, 3, 3], priorities=[1, 2, 3, 4], shares=[10**9, 1, 10**9 - 1]
    )
    result, optimum = solve(instance, "mip"), optimum_by_enumeration(instance)
    assert (result.status, result.score.objective) == ("feasible", pytest.approx(float(optimum)))
    assert "the shares are too large" in result.notes[0]
    assert not write_model(instance, tmp_path / "model.lp").precise


def test_only_choices_within_windows_become_variables(tmp_path):
    instance = Instance(periods=3, demands=[1, 2], priorities=[2, 1], earliest=[1, 2], latest=[2, 3])
    names = [column.name for column in Model(instance, 1).columns if column.name[0] in "xz"]
    assert names == ["x_1_1", "x_1_2", "x_2_2", "x_2_3"]
    with pytest.raises(LimitError, match="use the solver hybrid"):
        write_model(Instance(periods=900, demands=[1] * 900, earliest=[2] * 900), tmp_path / "model.lp")


@pytest.mark.parametrize(
    ("kind", "digest"), [("absolute", "1f05f23f323b601c"), ("squared", "b5cc9cfa6dcd7ef4")]
)
def test_the_papers_model_keeps_its_bytes(tmp_path, kind, digest):
    write_model(as_instance(FIVE_ORDERS).replace(objective=Objective(kind)), tmp_path / "model.lp")
    assert hashlib.sha256((tmp_path / "model.lp").read_bytes()).hexdigest()[:16] == digest
