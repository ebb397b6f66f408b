"""A campaign's pictures, on one page with its tables or as files for a paper."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from plp_data.model.errors import counted
from plp_data.report import run_pictures
from plp_data.report.campaign_report import CampaignReport, Part
from plp_data.report.canvas import COLUMN_INCHES, inline_svg, picture_bytes, styled
from plp_data.report.instance_pictures import draw_levels, draw_winners, mapped_places
from plp_data.report.levels import Grouping
from plp_data.report.markup import html_page, html_section, html_table, unique_slug
from plp_data.report.summary import Summary

_ALL_INSTANCES = "Every instance with a reference counts for every solver, solved or not."
_OWN_WORD = "Curves with hollow markers rest on the solver's own word."


class Picture(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Any, Summary], bool]  # onto axes; False if there is nothing to show

    def figure(self, summary: Summary, size: tuple[float, float]) -> Figure | None:
        figure = Figure(figsize=size, layout="constrained")
        return figure if self.draw(figure.subplots(), summary) else None


def campaign_page(report: CampaignReport) -> str:
    with styled():
        sections = [section for part in report.parts for section in _sections(part)]
    return html_page(report.title, [], [*map(html_table, report.lead), *sections])


def figure_files(report: CampaignReport) -> dict[str, bytes]:
    """Return each picture as PDF and SVG, as wide as a paper's column, by the name of its file."""
    files: dict[str, bytes] = {}
    taken: set[str] = set()
    for part in report.parts:
        by_level = [_level_picture(part.summary, grouping) for grouping in part.groupings]
        for picture in [*_pictures(part.summary), *by_level]:
            stem = unique_slug(picture.title + part.suffix, taken)
            for form in ("pdf", "svg"):
                with styled(form):
                    if figure := picture.figure(part.summary, (COLUMN_INCHES, 2.3)):
                        files[f"{stem}.{form}"] = picture_bytes(figure, form)
    return files


def _sections(part: Part) -> Iterator[str]:
    summary = part.summary
    size = 9.5, max(3.6, 1.4 + 0.2 * len(summary.solvers))  # the legend has to fit

    def drawn(picture: Picture) -> Iterator[str]:
        if figure := picture.figure(summary, size):
            yield html_section(picture.title + part.suffix, picture.caption, inline_svg(figure))

    yield from map(html_table, part.overview)
    for picture in _pictures(summary):
        yield from drawn(picture)
    for grouping in part.groupings:
        yield from drawn(_level_picture(summary, grouping))
        yield from map(html_table, part.tables_of(grouping))
    yield from map(html_table, part.details)


def _pictures(summary: Summary) -> list[Picture]:
    on_all = f"{_ALL_INSTANCES} {summary.reference_text}"
    unmapped = len(summary.instances) - len(mapped_places(summary))
    lacking = f" The map lacks {counted(unmapped, 'instance')}; repeat the bench command to store features."
    return [
        Picture(
            "Excess over the reference",
            "One point for each of the n instances. Boxes show the quartiles. "
            f"{summary.shared_text} {summary.reference_text}",
            run_pictures.draw_boxes,
        ),
        Picture(
            "Performance profile",
            "The share of instances solved feasibly to within a difference. Differences, unlike ratios, "
            f"exist where the optimum is 0. {on_all}",
            run_pictures.draw_profile,
        ),
        Picture(
            "Convergence",
            "At each time, the median over all runs and instances, once that is feasible: of an even number, "
            f"the worse of the middle two. {_OWN_WORD} {on_all}",
            run_pictures.draw_convergence,
        ),
        Picture(
            "Times to targets",
            "The share of all pairs of a run and a target that is reached by each time. The targets are "
            f"those of the anytime results. {_OWN_WORD} {on_all}",
            run_pictures.draw_targets,
        ),
        Picture(
            "Map of the instances",
            "Each point is an instance, marked by the solver whose median run is best on it. Hollow points "
            "are ties. Instances with similar features lie close together: the axes are the first two "
            "principal components of the standardised features. Each axis gives its share of the variance, "
            f"and the features that rise (+) or fall (\u2212) most along it.{lacking if unmapped else ''}",
            draw_winners,
        ),
    ]


def _level_picture(summary: Summary, grouping: Grouping) -> Picture:
    caption = (
        f"The mean excess over the reference at each level. {grouping.text}{summary.shared_text} "
        "If an instance is unsolved, a second panel shows the share of each level that a solver has solved."
    )
    return Picture(f"Results by {grouping.name}", caption, partial(draw_levels, grouping=grouping))
