import csv
import json
import shlex
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import attrs
import pytest
from support import ROOT

from plp_data import (
    InputError,
    bench,
    features,
    generate_custom,
    load,
    read_campaign,
    write_instance,
    write_report,
)
from plp_data.catalog.folder import Manifest
from plp_data.catalog.writing import NewMember, write_dataset
from plp_data.evaluation.features import FEATURES

DEALER = shlex.join([sys.executable, "-S", "-c", "print([1, 2] * 6)"])
CASE = generate_custom(k=12, n=2, m=2, utilisation=0.55, seed=1)


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def own_set(**factors):
    members = [NewMember("one", CASE, factors=factors)]
    return write_dataset(
        Path("mine"), Manifest("mine", factors=tuple(factors)), members, readme=lambda *_: ""
    )


def test_rows_carry_factors_and_features_after_the_campaign_has_moved():
    own_set(utilisation=0.55, demand="=lots", seed=7)
    [row] = bench("./mine", DEALER, "out")
    measured = features(CASE.instance)
    assert measured["utilisation"] != 0.55
    assert {name: row[name] for name in FEATURES} == measured | {"utilisation": 0.55}
    assert (row["demand"], row["seed"], row["factor_seed"]) == ("=lots", 1, 7)
    shutil.rmtree("mine")
    shutil.move("out", "moved")
    assert read_campaign("moved") == [row]
    [stored] = csv.DictReader(Path("moved/results.csv").read_text().splitlines())
    assert list(stored) == list(row) and stored["demand"] == "'=lots"
    assert "| =lots | 1 | 1 |" in write_report("moved", path="x.md", by="demand")[0].read_text()


def test_a_campaign_has_its_sets_records_and_takes_up_better_ones():
    dataset = own_set()
    record = dataset.read_records()["mine/one"]
    [before] = bench("./mine", DEALER, "out")
    assert before["best_known"] == float(record.best)
    bound = Fraction(int(min(record.best, before["objective"]) * 1024), 1024)
    assert bound > before["lower_bound"]
    dataset.commit({"mine/one": attrs.evolve(record, lower_bound=bound)}, {})
    [after] = bench("./mine", DEALER, "out")
    assert after == before | {"lower_bound": bound} == read_campaign("out")[0]
    assert f"{1 - bound / after['objective']:.2%}" in write_report("out", path="x.md")[0].read_text()
    [other] = bench("./mine", DEALER, "other", weights=(1, 0, 0))
    assert other["best_known"] is None and other["lower_bound"] == other["closed_form_bound"] < bound


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_campaign_gains_the_features_of_bundled_instances(version):
    row = read_campaign(ROOT / "tests" / "fixtures" / f"plp-campaign-{version}")[0]
    assert {name: row[name] for name in FEATURES} == features(load(row["instance"]))


def test_other_features_are_blank_until_bench_is_repeated():
    write_instance(CASE.instance, "x.json")
    [row] = bench("x.json", DEALER, "out")
    Path("out/instances.json").unlink()
    assert read_campaign("out") == [row | dict.fromkeys(FEATURES.keys() - {"k", "n", "m"})]
    assert "| 12 | 1 | 1 |" in write_report("out", path="x.md", by="k")[0].read_text()
    assert bench("x.json", DEALER, "out") == [row]


@pytest.mark.parametrize(
    "damage",
    [{"features": {"k": "1"}}, {"factors": {"k": float("nan")}}, {"factors": 3}, {"lower_bound": -1}],
)
def test_a_damaged_description_is_named_with_its_cure(damage):
    shutil.copytree(ROOT / "tests" / "fixtures" / "plp-campaign-2", "out")
    spec = json.loads(Path("out/campaign.json").read_text())["instances"][0]
    entry = {"instance": spec, "factors": {}, "features": {}} | damage
    Path("out/instances.json").write_text(json.dumps([entry]))
    with pytest.raises(InputError, match=r"instances\.json.*delete the file"):
        read_campaign("out")
