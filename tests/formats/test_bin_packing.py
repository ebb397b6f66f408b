import csv

import numpy as np
import pytest
from hypothesis import given
from support import OUTSIDE_FILES, needs_outside_files

from plp_data import Instance, evaluate, read_instance
from plp_data.formats.bin_packing import read_packings
from plp_data.strategies import perfect_cases
from reference_solver import solve
from reference_solver.hybrid.packing import pack

OUTSIDE = OUTSIDE_FILES / "binpacking"
ORLIB = "2\n one \n 0.3 2 1\n0.1\n0.2\n two\n 10 1 1\n7\n"


@pytest.mark.parametrize(
    ("text", "options", "demands", "capacity"),
    [
        (ORLIB, ["--name", "one"], [1, 2], 3),
        (ORLIB, ["--name", "two"], [7], 10),
        ("3\r\n10\r\n5\r\n5\r\n2\r\n\r\n", [], [5, 5, 2], 10),
        ("2\n10\n5\t2\n2\t1\n", [], [5, 5, 2], 10),
    ],
)
def test_each_layout_is_read_exactly(run, tmp_path, text, options, demands, capacity):
    (tmp_path / "items").write_bytes(text.encode())
    assert run("import", "binpacking", "items", "--bins", 2, "-o", "x.json", *options).code == 0
    instance = read_instance("x.json")
    assert (instance.demands.tolist(), instance.capacity, instance.n) == (demands, capacity, 2)


@pytest.mark.parametrize(
    ("text", "code", "cause"),
    [
        (ORLIB, 2, '"one", "two"'),
        ("3\n10\n5\n5\n", 3, "truncated"),
        ("1\n10\n5\n5\n", 3, "line 4"),
        ("2\n10\n5\n-5\n", 3, "line 4"),
        ("1\n10\n5 99999999999\n", 3, "limit"),
    ],
)
def test_faults_are_named(run, tmp_path, text, code, cause):
    (tmp_path / "items").write_text(text)
    outcome = run("import", "binpacking", "items", "--bins", 2)
    assert outcome.code == code
    assert cause in outcome.err


@pytest.mark.slow
def test_hybrid_packs_triplets_that_fill_every_bin_exactly():
    rng = np.random.default_rng(1)
    large = rng.integers(380, 491, 20)
    small = rng.integers(250, (1000 - large) // 2 + 1)
    demands = rng.permutation([*large, *small, *(1000 - large - small)])
    assert solve(Instance(periods=20, capacity=1000, demands=demands), iterations=1000).status == "optimal"


@given(perfect_cases(tightness="tight", max_orders=12))
@pytest.mark.slow
def test_packing_finds_a_plan_where_every_capacity_must_be_filled(case):
    assert evaluate(case.instance, pack(case.instance, 60, lambda: False) + 1).feasible


@needs_outside_files
@pytest.mark.slow
def test_no_claim_contradicts_a_published_optimum():
    with (OUTSIDE / "optima.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    for row in rows[:60:10] + rows[60:]:
        packing = read_packings((OUTSIDE / row["file"]).read_text(), row["instance"])[row["instance"]]
        assert len(packing.sizes) == int(row["items"])
        enough, too_few = (packing.instance("", int(row["optimum"]) - less) for less in (0, 1))
        assert solve(enough, time_limit=0.3).status != "infeasible"
        assert not solve(too_few, time_limit=0.3).score.feasible
