"""The paper's experiments on greedy, VND and annealing. Budgets are in moves, so load changes nothing."""

import tempfile
from collections.abc import Sequence

import numpy as np

import plp_data
from benchmarks.measure import print_header, print_row
from benchmarks.paper.runs import SMALL_SETS, Outcome, Runner, Scale, annealing
from plp_data.evaluation.wilcoxon import signed_rank_test

CLOSE_GAP = 0.1  # the paper trusts a bound only below this gap


def heuristic_outcomes(scale: Scale, runner: Runner, instances: Sequence[str]) -> dict[str, list[Outcome]]:
    options: dict[str, dict[str, float]] = {
        "greedy": {"seed": 1},
        "vnd": {"seed": 1},
        "sa": annealing(scale.moves),
    }
    return {solver: runner.outcomes(instances, solver, options[solver]) for solver in options}


def print_comparison(rows: dict[str, list[Outcome]], base: Sequence[Outcome]) -> None:
    """Compare each setting with the base, instance by instance."""
    print_header(
        "Setting", "Median ratio", "Quartiles", "Mean", "Worst", "Better, worse", "Violations", "Wilcoxon p"
    )
    for label, outcomes in rows.items():
        pairs = list(zip(outcomes, base, strict=True))
        ratios = [ours.objective / theirs.objective for ours, theirs in pairs if theirs.objective]
        differences = np.array([ours.penalised - theirs.penalised for ours, theirs in pairs])
        low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75])
        print_row(
            label,
            f"{median:.3f}",
            f"{low:.3f} to {high:.3f}",
            f"{np.mean(ratios):.3f}",
            f"{max(ratios):.2f}",
            f"{(differences < 0).sum()}, {(differences > 0).sum()}",
            f"{sum(ours.violations - theirs.violations for ours, theirs in pairs):+}",
            f"{signed_rank_test(differences.tolist()).p_value:.2g}",
        )


def _vary(scale: Scale, runner: Runner, settings: dict[str, dict[str, float]]) -> None:
    instances = scale.instances()
    settings = {**settings, "Only the seed changed": annealing(scale.moves, seed=2)}
    rows = {label: runner.outcomes(instances, "sa", options) for label, options in settings.items()}
    print_comparison(rows, runner.outcomes(instances, "sa", annealing(scale.moves)))


def tuning(scale: Scale, runner: Runner) -> None:
    """Tune in the paper's ranges, and compare the winner and its untuned setting with its tuned one."""
    untuned = annealing(scale.moves, moves_per_level=10**3, temperature=5.0, move_share=0.5)
    longest = annealing(scale.moves, moves_per_level=10**6)["moves_per_level"]
    ranges = {
        "temperature": "0.1..10.0:log",
        "moves_per_level": f"{untuned['moves_per_level']}..{longest}:log",
        "move_share": "0.0..1.0",
    }
    with tempfile.TemporaryDirectory() as folder:
        best = plp_data.tune(
            "random:train",
            "sa final_temperature=10",  # no start is hotter, so no schedule is fitted
            ranges,
            folder,
            default={name: untuned[name] for name in ranges},
            trials=scale.trials,
            instances=scale.training_instances,
            held_out=2,
            iterations=scale.moves,
            jobs=runner.workers,
        )["best"]
    print(f"Tuned {ranges} to {best}\n")
    ours = annealing(scale.moves, temperature=best["temperature"]) | best
    _vary(scale, runner, {"The paper's untuned": untuned, "Our tuned": ours})


def cooling(scale: Scale, runner: Runner) -> None:
    rates = (0.5, 0.75, 0.9, 0.99)
    _vary(scale, runner, {f"Cooling {rate}": annealing(scale.moves, cooling=rate) for rate in rates})


def weightings(scale: Scale, runner: Runner) -> None:
    shares = (0, 0.2, 0.6, 0.8, 1)
    _vary(scale, runner, {f"{share:.0%} moves": annealing(scale.moves, move_share=share) for share in shares})


def ranking(scale: Scale, runner: Runner) -> None:
    instances = scale.instances()
    best = [float(plp_data.best_known(plp_data.load(name)).best) for name in instances]
    rows = heuristic_outcomes(scale, runner, instances)
    print_header("Solver", "Median excess", "Mean", "Worst", "Invalid plans", "Better, worse than `sa`", "p")
    for solver, outcomes in rows.items():
        excess = np.array([outcome.objective for outcome in outcomes]) - best
        differences = np.array([a.penalised - b.penalised for a, b in zip(outcomes, rows["sa"], strict=True)])
        against = (
            f"{(differences < 0).sum()}, {(differences > 0).sum()}",
            f"{signed_rank_test(differences.tolist()).p_value:.2g}",
        )
        print_row(
            f"`{solver}`",
            *(f"{figure(excess):.3f}" for figure in (np.median, np.mean, np.max)),
            f"{sum(outcome.violations > 0 for outcome in outcomes)} of {len(outcomes)}",
            *(("", "") if solver == "sa" else against),
        )


def perfect(scale: Scale, runner: Runner) -> None:
    """Annealing runs its whole schedule here, at every scale."""
    print_header("Solver", "g1 %", "g2 %", "g3 %", "Valid %")
    for solver in ("greedy", "vnd", "sa"):
        outcomes = runner.outcomes(scale.instances(["perfect"]), solver, {"seed": 1})
        valid = [outcome.terms for outcome in outcomes if not outcome.violations]
        means = [f"{100 * mean:.2f}" for mean in np.mean(valid, axis=0)] if valid else ["none"] * 3
        print_row(f"`{solver}`", *means, f"{100 * len(valid) / len(outcomes):.0f}")


def gap_cells(gaps: Sequence[float]) -> list[str]:
    figures = (np.min, np.median, np.mean, np.max)
    return [f"{figure(gaps):.1%}" if gaps else "none" for figure in figures]


def print_gaps(rows: dict[str, list[Outcome]], bounds: Sequence[float]) -> None:
    print_header("Solver", "Valid plans", "Least gap", "Median", "Mean", "Largest")
    for solver, outcomes in rows.items():
        gaps = [
            1 - bound / outcome.objective if outcome.objective else 0
            for outcome, bound in zip(outcomes, bounds, strict=True)
            if not outcome.violations
        ]
        print_row(f"`{solver}`", f"{len(gaps)} of {len(outcomes)}", *gap_cells(gaps))


def gaps(scale: Scale, runner: Runner) -> None:
    """Print gaps to the registry's bounds, as a short MIP run proves too little. This ignores the stride."""
    names = scale._replace(stride=1).instances(SMALL_SETS)
    records = {name: plp_data.best_known(plp_data.load(name)) for name in names}
    bounds = {name: float(record.lower_bound) for name, record in records.items() if record.gap < CLOSE_GAP}
    print(f"{len(bounds)} of {len(names)} instances have a certified gap below {CLOSE_GAP:.0%}.\n")
    print_gaps(heuristic_outcomes(scale, runner, list(bounds)), list(bounds.values()))
