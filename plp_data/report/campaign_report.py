"""What a report on campaigns holds, in whatever form it is written."""

from collections.abc import Sequence
from typing import NamedTuple

from plp_data.model.errors import InputError
from plp_data.report.campaign_tables import all_tables, conditions_table, difference_table
from plp_data.report.levels import Grouping, group_by, known_name, level_tables
from plp_data.report.markup import Table
from plp_data.report.merging import Difference, Source, differing_conditions, merge, separate_objectives
from plp_data.report.summary import Summary, summarise

_OVERVIEW_TABLES = 4  # these come before the pictures


class Part(NamedTuple):
    """The runs under one objective, which `suffix` names in titles if there are other parts."""

    suffix: str
    summary: Summary
    overview: list[Table]
    details: list[Table]
    groupings: list[Grouping]

    @property
    def tables(self) -> list[Table]:
        by_level = [table for grouping in self.groupings for table in self.tables_of(grouping)]
        return [*self.overview, *by_level, *self.details]

    def tables_of(self, grouping: Grouping) -> list[Table]:
        return _titled(level_tables(self.summary, grouping), self.suffix)


def _titled(tables: list[Table], suffix: str) -> list[Table]:
    return [table._replace(title=table.title + suffix) for table in tables]


def _part(suffix: str, summary: Summary, by: Sequence[str]) -> Part:
    tables = _titled(all_tables(summary), suffix)
    groupings = [group_by(name, summary.descriptions) for name in by]
    return Part(suffix, summary, tables[:_OVERVIEW_TABLES], tables[_OVERVIEW_TABLES:], groupings)


class CampaignReport(NamedTuple):
    title: str
    differences: list[Difference]
    lead: list[Table]
    parts: list[Part]

    @property
    def tables(self) -> list[Table]:
        return [*self.lead, *(table for part in self.parts for table in part.tables)]


def campaign_report(sources: Sequence[Source], by: Sequence[str] = ()) -> CampaignReport:
    names = ", ".join(source.name for source in sources)
    differences, summaries = list(differing_conditions(sources)), {}
    for objective in separate_objectives(sources):
        suffix, summary = f" ({objective})" if objective else "", summarise(merge(sources, objective))
        differences += [(what + suffix, how) for what, how in summary.differences]
        if summary.instances:
            summaries[suffix] = summary
    if not summaries and len(sources) == 1:
        raise InputError("no instance has a run of every solver yet; resume the campaign", file=names)
    if not summaries:
        found = " ".join(how for _, how in differences)
        cure = "Run the solvers on the same instances, or report on the folders one by one"
        raise InputError(f"no instance has a run of every solver. {found} {cure}", file=names)
    descriptions = [one for summary in summaries.values() for one in summary.descriptions]
    factors = list(dict.fromkeys(known_name(name, descriptions) for name in by))
    parts = [_part(suffix, summary, factors) for suffix, summary in summaries.items()]
    lead = [table for table in (conditions_table(sources), difference_table(differences)) if table.rows]
    return CampaignReport(f"Benchmark: {names}", differences, lead, parts)
