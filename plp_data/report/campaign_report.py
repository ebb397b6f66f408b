"""What a report on campaigns holds, in whatever form it is written."""

from collections.abc import Sequence
from typing import NamedTuple

from plp_data.model.errors import InputError
from plp_data.report.campaign_tables import all_tables, conditions_table, difference_table
from plp_data.report.markup import Table
from plp_data.report.merging import Difference, Source, differing_conditions, merge, separate_objectives
from plp_data.report.summary import Summary, summarise


class Part(NamedTuple):
    """The runs under one objective, which `suffix` names in titles if there are other parts."""

    suffix: str
    summary: Summary

    @property
    def tables(self) -> list[Table]:
        return [table._replace(title=table.title + self.suffix) for table in all_tables(self.summary)]


class CampaignReport(NamedTuple):
    title: str
    differences: list[Difference]
    lead: list[Table]
    parts: list[Part]

    @property
    def tables(self) -> list[Table]:
        return [*self.lead, *(table for part in self.parts for table in part.tables)]


def campaign_report(sources: Sequence[Source]) -> CampaignReport:
    names = ", ".join(source.name for source in sources)
    differences, parts = list(differing_conditions(sources)), []
    for objective in separate_objectives(sources):
        suffix, summary = f" ({objective})" if objective else "", summarise(merge(sources, objective))
        differences += [(what + suffix, how) for what, how in summary.differences]
        if summary.instances:
            parts.append(Part(suffix, summary))
    if not parts and len(sources) == 1:
        raise InputError("no instance has a run of every solver yet; resume the campaign", file=names)
    if not parts:
        found = " ".join(how for _, how in differences)
        cure = "Run the solvers on the same instances, or report on the folders one by one"
        raise InputError(f"no instance has a run of every solver. {found} {cure}", file=names)
    lead = [table for table in (conditions_table(sources), difference_table(differences)) if table.rows]
    return CampaignReport(f"Benchmark: {names}", differences, lead, parts)
