"""This module gives each order its period from the last plan, and holds those that must stay there."""

from plp_data.model.errors import counted, shown
from plp_data.model.instance import Instance, calendar_arguments, period_name
from plp_data.model.numbers import fraction_text
from plp_data.model.option_names import option
from plp_data.model.problem import problem_data
from plp_data.model.source import LAST_PLAN, LastPlan, with_record
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions, ReplanOptions
from plp_data.planning.replan.matching import matched, some_orders


def replanned(instance: Instance, replan: ReplanOptions, plant: PlantOptions, findings: Findings) -> Instance:
    """Return the instance with its previous periods and frozen orders."""
    match, freeze = matched(instance, replan, plant, findings), replan.freeze
    previous = match.previous
    frozen = {order: period for order, period in enumerate(previous) if period and period <= freeze}
    findings.warn_all(_warnings_about_freezing(instance, frozen))
    given = calendar_arguments(instance)
    earliest, latest = (given.get(key, [None] * instance.k) for key in ("earliest", "latest"))
    windows = {instance.ids[order]: (earliest[order] or 0, latest[order] or 0) for order in frozen}
    for order, period in frozen.items():
        earliest[order] = latest[order] = period
    source = with_record(instance.source, LAST_PLAN, LastPlan(match.gone, match.outside, windows))

    if freeze:
        ends = dict.fromkeys(period_name(instance, period) for period in (1, freeze))
        noun = "periods" if freeze > 1 else "period"
        findings.choose("frozen", f"{counted(len(frozen), 'order')}, in {noun} {' to '.join(ends)}")
    if replan.objective:
        findings.choose("stability", fraction_text(replan.objective.stability))
    return instance.replace(earliest=earliest, latest=latest, previous=previous, source=source)


def _warnings_about_freezing(instance: Instance, frozen: dict[int, int]) -> list[str]:
    limits = problem_data(instance).limits
    clashes: dict[str, list[str]] = {}
    for order, period in frozen.items():
        for clash, holds in (
            ("past the deadline", period > instance.latest[order]),
            ("before the release", period < instance.earliest[order]),
            (
                f"in period {shown(period_name(instance, period))}, which is now closed",
                not (limits[-1, period - 1] and limits[instance.product_indices[order], period - 1]),
            ),
        ):
            if holds:
                clashes.setdefault(clash, []).append(instance.ids[order])
    return [
        f"{option('freeze')} keeps {some_orders(ids)} {clash}; edit the last plan, or freeze fewer periods"
        for clash, ids in clashes.items()
    ]
