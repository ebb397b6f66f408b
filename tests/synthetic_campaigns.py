"""Campaigns made up of records, without running a solver."""

import json
import random

import attrs

from plp_data.campaigns.folder import run_name
from plp_data.campaigns.records import FORMAT, Campaign, InstanceSpec, RunRecord, SolverSpec
from plp_data.report.merging import Source

AWKWARD = ["α=0.9", "α=0.95", "sa cooling=0.995 moves=12,40 start_temperature=0.25", "[x]_1^2 & 50% #$~\\{}"]
AWKWARD += ["*Müller ≤ Łódź--é", "求解器 🚀", "WWWWMMMMWWWWMMMMWWWWMMMM", '"q" <b>|!`', "hybrid", "-"]


def record(result, **fields):
    """From (violations, objective), None for no plan, or a dict of fields with that under "result"."""
    if isinstance(result, dict):
        fields |= result
        result = fields.pop("result")
    violations, objective = result or (None, None)
    usual = dict.fromkeys(field.name for field in attrs.fields(RunRecord) if field.default is attrs.NOTHING)
    usual |= {"k": 1, "n": 1, "m": 1, "seconds": 1, "lower_bound": 0, "version": "v", "trace": ()}
    usual |= {"outcome": "plan" if result else "no plan", "feasible": violations == 0}
    usual |= {"violation_count": violations} | dict.fromkeys(("objective", "g1", "g2", "g3"), objective)
    return RunRecord(**usual | fields)


def source(results, name="a", *, limit=1, objective="absolute", hashes=None, machine="here"):
    """From {solver: [for each instance, [for each seed, a result]]}."""
    first = next(iter(results.values()))
    hashes = hashes or {str(i): str(i) for i in range(len(first))}
    campaign = Campaign(
        instances=tuple(InstanceSpec(name, sha256, objective) for name, sha256 in hashes.items()),
        solvers=tuple(SolverSpec(label, "ours", label) for label in results),
        seeds=len(first[0]),
        time_limit=limit,
        iterations=None,
        zero_based=False,
    )
    runs = {
        (i, place, seed): record(result, solver=label, instance=list(hashes)[i], seed=seed, machine=machine)
        for place, (label, instances) in enumerate(results.items())
        for i, seeds in enumerate(instances)
        for seed, result in enumerate(seeds, 1)
    }
    return Source(name, campaign, runs)


def save(made, parent):
    files = {"campaign.json": {"format": FORMAT} | attrs.asdict(made.campaign)}
    files |= {
        f"runs/{run_name(made.campaign, *key)}.json": attrs.asdict(run) for key, run in made.runs.items()
    }
    for name, document in files.items():
        (path := parent / made.name / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(document), "utf-8")


def large(labels=AWKWARD, name="large", instances=50, seeds=2, **settings):
    rng = random.Random(name)

    def run(place, i):
        best, fields = i % 5 * 0.05, {"trace_source": "solver" if place % 3 == 1 else "clock"}
        if place > 6 and rng.random() < 0.1:
            return {"result": None, "outcome": "crash", "detail": "File /a_very/long" + "_path" * 40}
        excess = max(rng.gauss(place + 0.5, 2), 0) ** 2 / 1000
        times = sorted(0.05 * (place + 1) * 15 ** rng.random() for _ in range(5))
        violations = rng.randrange(30) * (place == 9 and i % 3 == 0)
        trace = tuple((time, violations, best + excess + (4 - j) ** 3 / 200) for j, time in enumerate(times))
        fields |= {"trace": trace, "best_known": best, "lower_bound": best * 0.9, "seconds": 9.9}
        if place == 3:
            fields |= {
                "seconds": 12.5,
                "overrun": 2.5,
                "false_claim": "optimal: 0.1 < 0.2" if i == 7 else None,
            }
        return fields | {"result": (violations, best + excess)}

    results = {
        label: [[run(place, i) for _ in range(seeds)] for i in range(instances)]
        for place, label in enumerate(labels)
    }
    hashes = {f"random_large/test/{i:04}": str(i) for i in range(instances)}
    return source(results, name, **{"limit": 10, "hashes": hashes} | settings)
