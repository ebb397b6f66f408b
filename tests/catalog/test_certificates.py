import gzip
import json
import math
import runpy
import shutil
from fractions import Fraction

import attrs
import numpy as np
import pytest
from support import ROOT

from plp_data import Instance, load
from plp_data.catalog import verification
from plp_data.catalog.certificates import read_certificate
from plp_data.catalog.checksums import SUMS, read_sums, sums_chunks
from plp_data.catalog.folder import Dataset
from plp_data.catalog.selection import SETS, bundled
from plp_data.catalog.updating import record_bound
from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.exact import solve_exactly
from reference_solver import clock
from reference_solver.bounds import bound_in_steps, by_period, by_product
from reference_solver.bounds.certificates import proven_by
from reference_solver.bounds.relaxation import BestBound
from reference_solver.highs import GrowingLp

NAME = "small/01"
CERTIFICATE = "01.certificate.json.gz"
HAIR = Fraction(1, 10**30)


@pytest.fixture(scope="module")
def proof():
    instance = load(NAME)
    best = BestBound(closed_form_bound(instance))
    by_product.bound_by_product(instance, best, clock.Clock(math.inf))
    return best.bound.value, best.certificate


@pytest.fixture
def root(tmp_path, proof):
    """A set whose bound is that of `proof`, and has no certificate."""
    root = shutil.copytree(ROOT / "datasets" / "small", tmp_path / "copy")
    (root / CERTIFICATE).unlink()
    sums = {name: value for name, value in read_sums(root / SUMS).items() if name != CERTIFICATE}
    (root / SUMS).write_bytes(b"".join(sums_chunks(sums)))
    rewrite(root, lower_bound=proof[0], status="best known", bound_by="an earlier search")
    return root


def rewrite(root, **changes):
    records = Dataset(root).read_records()
    records[NAME] = attrs.evolve(records[NAME], **changes)
    Dataset(root).commit(records, {})


def record(root, value, certificate):
    return record_bound(
        Dataset(root), Dataset(root).read_records(), NAME, value, certificate, "a later search"
    )[0]


@pytest.fixture
def verify(run, root):
    return lambda *more: run("dataset", "verify", NAME, "--bounds", "--datasets", root, *more)


def test_a_certificate_proves_its_bound_without_an_lp_and_not_a_hair_more(verify, root, proof, monkeypatch):
    assert record(root, *proof) == "certified"
    monkeypatch.delattr(GrowingLp, "__init__")
    outcome = verify()
    assert (outcome.code, outcome.err) == (0, f"note: the sets were read from {root}\n")
    rewrite(root, lower_bound=proof[0] + HAIR)
    outcome = verify()
    assert outcome.code == 1 and "1e-30 below the recorded bound" in outcome.out


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (lambda duals: {"duals": {key: [0] * len(duals[key]) for key in duals}}, "below the recorded"),
        (lambda duals: {"duals": {key: duals[key][1:] for key in duals}}, "are needed"),
        (lambda duals: {"duals": {key: [-(2**63), *duals[key][1:]] for key in duals}}, "too large"),
        (lambda _: {"duals": {"total": [2**63]}}, "greater than the maximum"),
        (lambda _: {"duals": {"total": [0.5]}}, "not of type"),
        (lambda _: {"duals": {"product 99": [1]}}, "no use for"),
        (lambda _: {"method": "trust"}, "no method"),
        (lambda _: {"method": by_period.METHOD}, "one list"),
        (lambda _: {"shortfall": "1/1000"}, "more than rounding"),
        (lambda _: {"shortfall": "1" * 9000}, "shortfall"),
    ],
)
def test_a_tampered_certificate_fails(verify, root, proof, changes, fault):
    record(root, *proof)
    path = root / CERTIFICATE
    document = json.loads(gzip.decompress(path.read_bytes()))
    path.write_text(json.dumps(document | changes(document["duals"])))
    outcome = verify()
    assert outcome.code == 1 and fault in outcome.out


def test_a_shortfall_is_allowed_exactly_and_reported(verify, root, proof):
    above = proof[0] + Fraction(1, 10**10)
    rewrite(root, lower_bound=above)
    assert record(root, *proof) == "certified"
    assert Dataset(root).read_records()[NAME].lower_bound == above
    outcome = verify("--json")
    assert (outcome.code, outcome.json["within_rounding"]) == (0, [NAME]) and "fell short" in outcome.err
    rewrite(root, lower_bound=above + HAIR)
    assert verify().code == 1


def test_an_optimum_gets_no_shortfall(verify, root, proof, monkeypatch):
    above = proof[0] + HAIR
    rewrite(root, lower_bound=above)
    record(root, *proof)
    rewrite(root, best=above, status="optimal")
    monkeypatch.setattr(verification, "PROOF_STEPS", 1)
    assert "not proven again" in verify().out


def test_a_bound_rises_but_never_falls_nor_passes_a_plan(root, proof):
    value, certificate = proof
    before = Dataset(root).read_records()[NAME]
    assert record(root, value - Fraction(1, 10**7), certificate) == "not better"
    assert record(root, before.best + HAIR, certificate) == "contradiction"
    assert (Dataset(root).read_records()[NAME], read_certificate(Dataset(root), NAME)) == (before, None)
    assert [record(root, v, certificate) for v in (value, value - HAIR)] == ["certified", "not better"]
    assert record(root, before.best, certificate) == "recorded"
    changes = {"status": "optimal", "lower_bound": before.best, "bound_by": "a later search"}
    assert Dataset(root).read_records()[NAME] == attrs.evolve(before, **changes)


def test_without_a_certificate_the_search_counts_steps(verify, monkeypatch):
    outcome = verify("--json")
    assert (outcome.code, outcome.json["searched"]) == (0, [NAME]) and "1,000,000 steps" in outcome.err
    monkeypatch.setattr(verification, "PROOF_STEPS", 5)
    assert "not proven again in 5 steps" in verify().out


def test_a_search_may_end_short_by_rounding_only(verify, root, proof, monkeypatch):
    monkeypatch.setattr("reference_solver.bounds.bound_in_steps", lambda *_: Bound(proof[0], "a search"))
    rewrite(root, lower_bound=proof[0] + Fraction(1, 10**8))
    outcome = verify("--json")
    assert (outcome.code, outcome.json["within_rounding"]) == (0, [NAME])
    rewrite(root, lower_bound=proof[0] + Fraction(1, 10**8) + HAIR)
    assert "ended 1e-08 below" in verify().out


def test_a_budget_in_steps_gets_as_far_on_a_slow_machine(monkeypatch):
    instance = load(NAME)
    usual = bound_in_steps(instance, lambda _: False, 1000)
    hours = iter(range(0, 10**12, 3600))
    monkeypatch.setattr(clock.time, "perf_counter", lambda: next(hours))
    assert bound_in_steps(instance, lambda _: False, 1000) == usual
    assert usual.value > closed_form_bound(instance).value


def test_a_single_product_cannot_be_counted_again_as_the_total():
    instance = Instance(periods=2, demands=[6, 6, 5])
    duals = np.zeros(2, dtype=np.int64)
    honest = proven_by(instance, Certificate(by_product.METHOD, {"product 1": duals}))
    assert honest == solve_exactly(instance).optimum
    with pytest.raises(BadCertificate):
        proven_by(instance, Certificate(by_product.METHOD, {"product 1": duals, "total": duals}))


@pytest.mark.slow
def test_the_shipped_certificates_prove_their_bounds(run):
    """The three smallest; `dataset verify --bounds` takes minutes for all."""
    names = [n for each in map(bundled, SETS) for n in each.read_records() if read_certificate(each, n)]
    names = sorted(names, key=lambda name: load(name).k)[:3]
    assert len(names) == 3
    assert run("dataset", "verify", "tiny/01", *names, "--bounds").code == 0


def test_the_manual_and_the_readme_have_the_figures_of_the_registry():
    for path, text in runpy.run_path(ROOT / "tools" / "dataset_tables.py")["refreshed_pages"]().items():
        assert path.read_text("utf-8") == text, "run python tools/dataset_tables.py --write"
