"""The scorecard says how well a solver did in a check, beside our greedy on the same instances."""

import hashlib
import pkgutil
from collections.abc import Sequence
from fractions import Fraction
from statistics import fmean
from typing import Any, NamedTuple

from plp_data.evaluation.claims import Knowledge
from plp_data.evaluation.score import Score, evaluate
from plp_data.formats.scorecards import GROUPS, Outcome
from plp_data.model.instance import Instance
from plp_data.model.numbers import gap_text
from plp_data.model.problem import UNLIMITED, problem_data
from plp_data.strategies.parts import with_capacities
from plp_data.tables.writing import aligned_lines
from plp_data.testing.solver_check import FLOAT_NOISE


class Entry(NamedTuple):
    """An entry is one instance that has a feasible plan, with the score of the solver's plan, if any."""

    instance: Instance
    optimum: Fraction | None
    score: Score | None

    @property
    def key(self) -> str:
        """Return a name for the instance together with its objective, which its own hash leaves out."""
        return hashlib.sha256(f"{self.instance.sha256} {self.instance.objective}".encode()).hexdigest()[:16]

    @property
    def value(self) -> Fraction | None:
        """Return the objective, or None without a feasible plan."""
        return self.score.exact if self.score is not None and self.score.feasible else None


class Scorecard:
    """This collects the solver's first answer to each instance, by the group that the instance is of."""

    def __init__(self) -> None:
        self.entries: dict[str, dict[str, Entry]] = {group: {} for group in GROUPS}

    def record(self, group: str, instance: Instance, known: Knowledge, score: Score | None) -> None:
        """Note an answer, if the instance is known to have a feasible plan."""
        if known.feasible or known.best is not None:
            entry = Entry(instance, known.best if known.best == known.lower_bound else None, score)
            self.entries[group].setdefault(entry.key, entry)

    def outcomes(self) -> list[Outcome]:
        return [
            Outcome(group, key, entry.instance.k, _rounded(entry.optimum), _rounded(entry.value))
            for group, entries in self.entries.items()
            for key, entry in entries.items()
        ]

    def rows(self) -> list[dict[str, Any]]:
        """Return the figures of the solver and of greedy for each group of instances."""
        rows = []
        for group, entries in self.entries.items():
            if theirs := list(entries.values()):
                ours = [entry._replace(score=_greedy_score(entry.instance)) for entry in theirs]
                rows += [_figures(group, "yours", theirs, ours), _figures(group, "greedy", ours, theirs)]
        return rows


def _greedy_score(instance: Instance) -> Score:
    """Return the score of greedy's plan. It knows no calendar rules, so it plans as if there were none."""
    solve = pkgutil.resolve_name("reference_solver:solve")  # this package knows our solvers only by name
    plain, data = instance, problem_data(instance)
    if data.rules:
        plain = with_capacities(
            instance, [None if limit == UNLIMITED else limit for limit in data.row_limits.tolist()]
        )
        plain = plain.replace(shares=None, earliest=None, latest=None, previous=None)
    return evaluate(instance, solve(plain, "greedy").solution.periods)


def _rounded(value: Fraction | None) -> float | None:
    return None if value is None else float(value)


def _figures(group: str, solver: str, own: Sequence[Entry], rival: Sequence[Entry]) -> dict[str, Any]:
    pairs = [(e.value, e.optimum) for e in own if e.value is not None and e.optimum is not None]
    gaps = [float(1 - optimum / value) for value, optimum in pairs if value > optimum + FLOAT_NOISE]
    return {
        "group": group,
        "solver": solver,
        "instances": len(own),
        "feasible": sum(entry.value is not None for entry in own),
        "known_optima": sum(entry.optimum is not None for entry in own),
        "optimal": len(pairs) - len(gaps),
        "mean_gap": fmean(gaps) if gaps else None,
        "better": sum(
            one.value is not None and (other.value is None or one.value + FLOAT_NOISE < other.value)
            for one, other in zip(own, rival, strict=True)
        ),
    }


def scorecard_lines(rows: Sequence[dict[str, Any]]) -> list[str]:
    """Return the rows as a table with its heading, or nothing if there are none."""
    header = ("instances", "solver", "feasible plan", "met the optimum", "mean gap otherwise", "better plan")
    table = [
        (
            row["group"],
            row["solver"],
            f"{row['feasible']} of {row['instances']}",
            f"{row['optimal']} of {row['known_optima']}" if row["known_optima"] else "-",
            "-" if row["mean_gap"] is None else gap_text(row["mean_gap"]),
            f"{row['better']} of {row['instances']}",
        )
        for row in rows
    ]
    heading = "scorecard, on the instances that are known to have a feasible plan:"
    return ["", heading, *aligned_lines([header, *table])] if rows else []
