"""Group a campaign's instances by the levels of a factor or a feature, and give the results of each level."""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from plp_data.campaigns.descriptions import Description, Level, factor_names, is_number
from plp_data.model.errors import ParameterError, printable, shown, suggestion
from plp_data.report.campaign_tables import difference_text, median_gap, number_text, share_text
from plp_data.report.markup import Table, ranked
from plp_data.report.summary import Summary, distances, mean

# A set's author chose the values of a factor, so more of them stay apart than those of a feature.
_MOST_FACTOR_LEVELS, _MOST_FEATURE_LEVELS = 12, 6
_RANGES = 4


class Grouping(NamedTuple):
    name: str
    levels: list[tuple[str, list[int]]]  # each level's label, and the positions of its instances
    in_ranges: bool

    @property
    def text(self) -> str:
        if not self.in_ranges:
            return ""
        return f"The values of {self.name} are cut into ranges with about equal numbers of instances. "


def known_name(name: str, descriptions: Sequence[Description]) -> str:
    """Return the name of the factor or feature that a user means. It may be spelled as an option."""
    factors = factor_names(descriptions)
    valued = {key: None for one in descriptions for key, value in one.levels.items() if value is not None}
    features = [key for key in valued if key not in factors]
    spellings = [name, name.replace("-", "_")]
    for spelling in spellings:
        if spelling in factors or spelling in features:
            return spelling
    if any(spellings[1] in one.features for one in descriptions):
        fault = f"the feature {shown(name)} applies to none of the instances"
    else:
        fault = f"there is no factor or feature {shown(name)}{suggestion(name, [*factors, *features])}"
    known = f"the factors are {', '.join(factors)}, and " if factors else ""
    known += f"the features are {', '.join(features)}"
    if not all(one.is_complete for one in descriptions):
        known += "; repeat the bench command to add those that the folder lacks"
    raise ParameterError(f"{fault}; {printable(known)}")


def group_by(name: str, descriptions: Sequence[Description]) -> Grouping:
    """Return the levels: numbers in rising order, then other values, then the instances without a value."""
    numbers: dict[Any, list[int]] = defaultdict(list)
    others: dict[str, list[int]] = defaultdict(list)
    missing = []
    for place, description in enumerate(descriptions):
        if (value := description.levels.get(name)) is None:
            missing.append(place)
        elif is_number(value):
            numbers[value].append(place)
        else:
            others[_word(value)].append(place)
    values = sorted(numbers)
    is_factor = name in factor_names(descriptions)
    in_ranges = len(values) > (_MOST_FACTOR_LEVELS if is_factor else _MOST_FEATURE_LEVELS)
    spans = _quantile_ranges({v: len(numbers[v]) for v in values}) if in_ranges else [[v] for v in values]
    texts = _distinct_texts({end for span in spans for end in (span[0], span[-1])}, 15 if is_factor else 3)
    levels = []
    for span in spans:
        label = texts[span[0]] if len(span) == 1 else f"{texts[span[0]]} to {texts[span[-1]]}"
        levels.append((label, sorted(place for value in span for place in numbers[value])))
    levels += others.items()
    if missing:
        levels.append(("no value", missing))
    return Grouping(name, levels, in_ranges)


def _word(value: Level) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _quantile_ranges(counts: dict[float, int]) -> list[list[float]]:
    """Cut rising values into ranges. All instances with one value go where the middle one of them falls."""
    ranges, total = defaultdict(list), sum(counts.values())
    for (value, count), so_far in zip(counts.items(), accumulate(counts.values()), strict=True):
        ranges[_RANGES * (2 * so_far - count) // (2 * total)].append(value)
    return list(ranges.values())


def _distinct_texts(values: set[float], least_digits: int) -> dict[float, str]:
    """Write the numbers with as few digits as keep them apart."""
    for digits in range(least_digits, 17):
        texts = {value: _rounded(value, digits) for value in values}
        if len(set(texts.values())) == len(values):
            return texts
    return {value: repr(value) for value in values}


def _rounded(value: float, digits: int) -> str:
    return str(value) if isinstance(value, int) else f"{float(f'{value:.{digits}g}'):.15g}"


def within(summary: Summary, places: Sequence[int]) -> Summary:
    """Return the summary with its means restricted to these instances."""
    return summary._replace(shared=sorted(set(summary.shared).intersection(places)))


def mean_excess(summary: Summary, solver: str) -> float | None:
    return mean(excess for excess, _ in distances(summary, solver, summary.best))


def _mean_objective(summary: Summary, solver: str) -> float | None:
    return mean(summary.cells[solver][i].objective for i in summary.compared(solver))


def count_solved(summary: Summary, solver: str, places: Sequence[int]) -> int:
    return sum(summary.cells[solver][i].solved for i in places)


def level_tables(summary: Summary, grouping: Grouping) -> list[Table]:
    def table(
        title: str,
        caption: str,
        figure: Callable[[Summary, str], float | None],
        text: Callable[[float | None], str],
    ) -> Table:
        rows = []
        for label, places in grouping.levels:
            own = within(summary, places)
            values = [figure(own, solver) for solver in summary.solvers]
            cells = [ranked(text(value), value) for value in values]
            rows.append([label, str(len(places)), str(len(own.shared)), *cells])
        header = [grouping.name, "instances", "compared on", *summary.solvers]
        caption = f"{caption} {grouping.text}{summary.shared_text}"
        return Table(f"{title} by {grouping.name}", caption, header, rows, solvers_across=True)

    excess = f"The mean of the objective minus the reference. {summary.reference_text}"
    return [
        table("Objective", "The mean objective of the median runs.", _mean_objective, number_text),
        table("Excess", excess, mean_excess, difference_text),
        table("Gap", "The median of 1 - bound / objective.", median_gap, share_text),
        _solved_table(summary, grouping),
    ]


def _solved_table(summary: Summary, grouping: Grouping) -> Table:
    rows = []
    for label, places in grouping.levels:
        counts = [count_solved(summary, solver, places) for solver in summary.solvers]
        rows.append([label, str(len(places)), *(ranked(str(count), -count or None) for count in counts)])
    caption = f"The number of instances on which the median run is feasible. {grouping.text}".strip()
    header = [grouping.name, "instances", *summary.solvers]
    return Table(f"Solved by {grouping.name}", caption, header, rows, solvers_across=True)
