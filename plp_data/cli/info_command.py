"""plp-data info"""

from fractions import Fraction
from typing import Any

import numpy as np

from plp_data.cli.options import AsJson, InstanceArgument, open_instance
from plp_data.cli.output import lower_bound_text, print_fields, print_json, print_table
from plp_data.evaluation.bounds import Bound, closed_form_bound
from plp_data.formats.book_columns import source_in_brief
from plp_data.formats.json_text import json_text
from plp_data.formats.objectives import objective_document
from plp_data.formats.score_report import capacity_json
from plp_data.model.checks import Capacity
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints, decimal_text

_SHOWN_PRODUCTS = 25


def command(instance: InstanceArgument, as_json: AsJson = False) -> None:
    """Describe an instance: sizes, targets, capacities, a quick lower bound and hash.

    Example: plp-data info instance.json
    """
    problem = open_instance(instance)
    bound = closed_form_bound(problem)
    facts = _facts(problem, bound)
    if as_json:
        print_json(facts)
    else:
        _print_facts(problem, facts, bound)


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


def _capacity_text(capacity: Capacity, total: int, periods: int) -> str:
    if capacity is None:
        return "unlimited"
    use = (
        f" ({float(min(Fraction(total, periods) / capacity, Fraction(10**9))):.0%} used)" if capacity else ""
    )
    return f"{decimal_text(capacity)}{use}"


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
        ("target", f"{facts['target']:.9g} a period"),
        ("capacity", _capacity_text(instance.capacity, instance.total_demand, instance.n)),
        ("objective", instance.objective),
        ("infeasible", bound.infeasible)
        if bound.infeasible
        else ("lower bound", lower_bound_text(bound.value)),
        ("sha256", instance.sha256),
    ]
    if facts["source"]:
        fields.append(("source", json_text(facts["source"])))
    print_fields(fields)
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
