"""This module defines the command `plp-data info`."""

import statistics
import sys
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from plp_data.catalog.members import is_set, members_of
from plp_data.cli.help_groups import OUTPUT
from plp_data.cli.options import AsJson, open_instance, option
from plp_data.cli.output import lower_bound_text, print_fields, print_json, print_table
from plp_data.cli.progress import progress_bar
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.features import FEATURES, Features, features
from plp_data.formats.files import bare_name
from plp_data.formats.instances import DATED_FORMAT, format_of
from plp_data.formats.json_text import json_text
from plp_data.formats.objectives import objective_document
from plp_data.formats.score_report import capacity_json
from plp_data.model.checks import Capacities
from plp_data.model.errors import ParameterError
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import Ints, decimal_text
from plp_data.model.problem import SHARES, problem_data
from plp_data.model.source import frozen_orders, source_in_brief
from plp_data.tables.writing import csv_chunks

_SHOWN_PRODUCTS, _SHOWN_PERIODS = 25, 60
_MOST_SIDE_BY_SIDE = 5
_CALENDAR_RULES = (
    "{frozen} frozen, {with_latest} with a deadline, {with_earliest} with a release, "
    "{with_previous} from the last plan"
)


def command(
    instance: Annotated[
        str,
        typer.Argument(
            metavar="INSTANCE|SET",
            help="Give a file, a bundled name such as random/0951, or - for standard input. To describe many "
            "instances, give a set such as random:test or a folder.",
        ),
    ],
    as_json: AsJson = False,
    as_csv: Annotated[
        bool, option("Print the features as CSV, with a row for each instance.", "--csv", group=OUTPUT)
    ] = False,
) -> None:
    """Describe an instance, or list the features of a set.

    The description of an instance has its sizes, target loads, capacities, a quick lower bound and its hash.
    Features are numbers such as the utilisation and the spread of demands; --csv and --json give them for one
    instance too.

    Example: plp-data info instance.json
    Example: plp-data info random:test --csv
    """
    if as_json and as_csv:
        raise ParameterError("--json and --csv both print to standard output; drop one")
    if is_set(instance):
        _print_set(_features_of_set(instance), as_json, as_csv)
        return
    problem = open_instance(instance)
    if as_csv:
        # A file's row is named as it is among those of its folder.
        name = bare_name(instance) if Path(instance).is_file() else problem.name
        _print_csv({name: features(problem)})
        return
    bound = closed_form_bound(problem)
    facts = _facts(problem, bound)
    if as_json:
        print_json(facts | {"features": features(problem)})
    else:
        _print_facts(problem, facts, bound)


def _features_of_set(selector: str) -> dict[str, Features]:
    members, table = members_of(selector), {}
    with progress_bar("info", len(members), remaining=True) as update:
        for done, member in enumerate(members):
            update(done, member.name)
            table[member.name] = features(member.load())
    return table


def _print_csv(table: dict[str, Features]) -> None:
    rows = [(name, *found.values()) for name, found in table.items()]
    sys.stdout.buffer.writelines(csv_chunks([("instance", *FEATURES), *rows]))


def _print_set(table: dict[str, Features], as_json: bool, as_csv: bool) -> None:
    if as_csv:
        _print_csv(table)
    elif as_json:
        print_json([{"instance": name, **found} for name, found in table.items()])
    elif len(table) <= _MOST_SIDE_BY_SIDE:
        rows = [(name, *(_feature_text(found[name]) for found in table.values())) for name in FEATURES]
        print_table(rows, ("feature", *table))
    else:
        _print_summary(list(table.values()))


def _print_summary(instances: list[Features]) -> None:
    rows = []
    for name in FEATURES:
        values = [value for found in instances if (value := found[name]) is not None]
        figures = (summary(values) if values else None for summary in (min, statistics.median, max))
        rows.append((name, *map(_feature_text, figures), len(values)))
    print_table(rows, ("feature", "lowest", "median", "highest", "instances"))
    print(f"\n--csv gives a row for each of the {len(instances):,} instances.")


def _feature_text(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.0f}" if 1000 <= value < 1e15 else f"{value:.4g}"


def _value_range(values: Ints) -> dict[str, int]:
    distinct = np.unique(values)
    return {"min": int(distinct[0]), "max": int(distinct[-1]), "distinct": len(distinct)}


def _facts(instance: Instance, bound: Bound) -> dict[str, Any]:
    counts = np.bincount(instance.product_indices, minlength=len(instance.products)).tolist()
    totals = instance.product_demands.tolist()
    return {
        "name": instance.name,
        "k": instance.k,
        "n": instance.n,
        "m": instance.m,
        "total_demand": instance.total_demand,
        "target": float(instance.target),
        "capacity": capacity_json(instance.capacity),
        **({"calendar": _calendar_facts(instance)} if format_of(instance) == DATED_FORMAT else {}),
        "demands": _value_range(instance.demands),
        "priorities": _value_range(instance.priorities),
        "objective": objective_document(instance.objective),
        **bound.json_fields(),
        "infeasible_because": bound.infeasible,
        "source": source_in_brief(instance),
        "instance_sha256": instance.sha256,
        "products": [
            {
                "name": product.name,
                "orders": count,
                "total_demand": total,
                "target": total / instance.n,
                "capacity": capacity_json(product.capacity),
            }
            for product, count, total in zip(instance.products, counts, totals, strict=True)
        ],
    }


def _capacity_text(capacity: Capacities, total: int, periods: int) -> str:
    if isinstance(capacity, tuple):
        given = [entry for entry in capacity if entry is not None]
        if len(set(capacity)) == 1:
            return _capacity_text(capacity[0], total, periods)
        if len(given) < periods:
            return f"{decimal_text(min(given))} to unlimited"
        return f"{decimal_text(min(given))} to {decimal_text(max(given))}{_use(total, sum(given))}"
    if capacity is None:
        return "unlimited"
    return f"{decimal_text(capacity)}{_use(total, periods * capacity)}"


def _use(total: int, room: int | Fraction) -> str:
    return f" ({float(min(Fraction(total) / room, Fraction(10**9))):.0%} used)" if room else ""


def _calendar_facts(instance: Instance) -> dict[str, Any]:
    data = problem_data(instance)
    frozen = frozen_orders(instance)
    return {
        "labels": instance.labels,
        "shares": instance.shares.tolist(),
        "frozen": int(frozen.sum()),
        "with_earliest": int((~frozen & (data.earliest > 0)).sum()),
        "with_latest": int((~frozen & (data.latest < instance.n - 1)).sum()),
        "with_previous": int((data.previous >= 0).sum()),
    }


def _print_calendar(instance: Instance) -> None:
    data, slots = problem_data(instance), range(min(instance.n, _SHOWN_PERIODS))
    due = np.zeros(instance.n, dtype=np.int64)
    np.add.at(due, data.latest, instance.demands)
    rows = [
        (
            *(period_name(instance, slot + 1), instance.shares[slot], f"{float(data.target(-1, slot)):.9g}"),
            *(_capacity_text(data.capacity(-1, slot), 0, 0), due[slot]),
        )
        for slot in slots
    ]
    print()
    print_table(rows, ("period", "share", "target", "capacity", "demand due"))
    if instance.n > _SHOWN_PERIODS:
        print(f"... and {instance.n - _SHOWN_PERIODS:,} more")


def _print_facts(instance: Instance, facts: dict[str, Any], bound: Bound) -> None:
    unused = len(instance.products) - instance.m
    fields = [
        ("name", instance.name or "(none)"),
        ("orders (k)", instance.k),
        ("periods (n)", instance.n),
        ("products (m)", f"{instance.m}" + (f", and {unused} without orders" if unused else "")),
        ("demands", "{min} to {max}, {distinct} distinct".format(**facts["demands"])),
        ("priorities", "{min} to {max}, {distinct} distinct".format(**facts["priorities"])),
        ("total demand", instance.total_demand),
        (
            "target",
            f"{facts['target']:.9g} a period"
            + (" on average" if SHARES in problem_data(instance).rules else ""),
        ),
        ("capacity", _capacity_text(instance.capacity, instance.total_demand, instance.n)),
        *([("orders", _CALENDAR_RULES.format(**facts["calendar"]))] if "calendar" in facts else []),
        ("objective", instance.objective),
        ("infeasible", bound.infeasible)
        if bound.infeasible
        else ("lower bound", lower_bound_text(bound.value)),
        ("sha256", instance.sha256),
    ]
    if facts["source"]:
        fields.append(("source", json_text(facts["source"])))
    print_fields(fields)
    if "calendar" in facts:
        _print_calendar(instance)
    print()
    rows = [
        (
            *(product.name, row["orders"], row["total_demand"], f"{row['target']:.9g}"),
            _capacity_text(product.capacity, row["total_demand"], instance.n),
        )
        for product, row in zip(instance.products[:_SHOWN_PRODUCTS], facts["products"], strict=False)
    ]
    print_table(rows, ("product", "orders", "demand", "target", "capacity"))
    if len(instance.products) > _SHOWN_PRODUCTS:
        print(f"... and {len(instance.products) - _SHOWN_PRODUCTS:,} more; --json lists all")
