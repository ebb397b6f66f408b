"""Print the registry's certified gaps, and the sizes of the test splits beside the paper's.

With --write, they replace the tables in docs/results.md and the figures in the README.
"""

import argparse
import re
import statistics
from collections.abc import Sequence
from pathlib import Path

from plp_data.catalog.certificates import lacks_certificate
from plp_data.catalog.registry import Record
from plp_data.catalog.selection import SETS, bundled, select

ROOT = Path(__file__).parent.parent
STATUSES = ("optimal", "best known", "infeasible", "open")
# Minimum, maximum, mean and standard deviation of k, n and m, from Vass, Lackner and Musliu (2020).
PAPER = {
    "perfect": ("R2", (105, 3896, 1595.86, 954.09), (4, 78, 39.50, 22.48), (1, 19, 8.82, 5.50)),
    "random": ("R3", (112, 3991, 2076.76, 1207.02), (4, 77, 39.26, 22.04), (1, 19, 9.04, 5.48)),
    "small": ("R4", (34, 98, 61.20, 19.70), (7, 18, 10.90, 4.04), (1, 4, 2.80, 1.03)),
    "industrial-like": ("R1", (79, 1585, 307.19, 412.56), (20, 20, 20, 0), (4, 8, 6.93, 1.24)),
}


def size_cell(low: int, high: int, mean: float, deviation: float) -> str:
    return f"{low} to {high}, {mean:.1f} ± {deviation:.1f}"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    first, *others = ("| " + " | ".join(map(str, cells)) + " |\n" for cells in (header, *rows))
    return first + "|" + "---|" * len(header) + "\n" + "".join(others)


def size_table() -> str:
    rows = []
    for name in SETS:
        sizes = [[recipe.size(size) for recipe in select(f"{name}:test").recipes] for size in "knm"]
        cells = (size_cell(min(s), max(s), statistics.mean(s), statistics.stdev(s)) for s in sizes)
        rows.append([f"`{name}`", *cells])
        if name in PAPER:
            rows.append([f"the paper's {PAPER[name][0]}", *(size_cell(*each) for each in PAPER[name][1:])])
    return table(("Test split", "k", "n", "m"), rows)


def records_by_set() -> dict[str, list[Record]]:
    return {name: list(map(bundled(name).record, select(f"{name}:test").recipes)) for name in SETS}


def gaps_of(records: list[Record]) -> tuple[list[float], list[float]]:
    """Return the relative and the absolute gaps of the instances that have a plan."""
    absolute = [float(record.best - record.lower_bound) for record in records if record.best is not None]
    return [record.gap for record in records if record.gap is not None], absolute


def summary(gaps: list[float], style: str) -> list[str]:
    """Return the median, the mean and the largest. Only 0 is shown as 0."""
    least = {".1%": "0.1%", ".4f": "0.0001"}[style]
    figures = (statistics.median(gaps), statistics.mean(gaps), max(gaps))
    return [
        f"< {least}" if gap and f"{gap:{style}}" == f"{0:{style}}" else f"{gap:{style}}" for gap in figures
    ]


def status_table() -> str:
    rows = []
    for name, records in records_by_set().items():
        counts = [sum(record.status == status for record in records) for status in STATUSES]
        rows.append(
            [f"`{name}`", *counts, sum(lacks_certificate(bundled(name), record) for record in records)]
        )
    return table(("Test split", *map(str.capitalize, STATUSES), "Bounds that lack a certificate"), rows)


def gap_table() -> str:
    rows = []
    for name, records in records_by_set().items():
        gaps, absolute = gaps_of(records)
        if any(gaps):
            wide = f"{sum(gap > 0.5 for gap in gaps)} of {len(gaps)}"
            rows.append([f"`{name}`", *summary(gaps, ".1%"), wide, *summary(absolute, ".4f")])
    relative = ("Median gap", "Mean", "Largest", "Above 50%")
    return table(("Test split", *relative, "Median absolute gap", "Mean", "Largest"), rows)


def with_current_gaps(readme: str) -> str:
    """Return the README with the registry's gaps in the passage on `random:test`, however that is worded.

    A figure is known by the word before it. A percentage is a relative gap, and a decimal an absolute one.
    """
    passages = [text for text in re.split(r"\n\n|\n- ", readme) if "`random:test`" in text and "gap" in text]
    if len(passages) != 1:
        raise SystemExit(f"README.md needs one passage on the gaps of `random:test`, but has {len(passages)}")
    gaps, absolute = gaps_of(records_by_set()["random"])
    passage = re.sub(rf"\d+(?= of (the )?{len(gaps)}\b)", str(sum(gap > 0.5 for gap in gaps)), passages[0])
    for number, figures in (
        (r"\d+\.\d%", summary(gaps, ".1%")),
        (r"\d\.\d{4}", summary(absolute, ".4f")),
    ):
        for word, figure in zip(("median", "mean", "maximum|largest"), figures, strict=True):
            passage = re.sub(rf"(\b(?:{word})\b[^\d<]*)(?:< )?{number}", rf"\g<1>{figure}", passage)
    return readme.replace(passages[0], passage)


def replaced(text: str, pattern: str, new: str) -> str:
    text, count = re.subn(pattern, lambda _: new, text)
    if count != 1:
        raise SystemExit(f"expected one place for this, but found {count}:\n{new}")
    return text


def refreshed_pages() -> dict[Path, str]:
    """Return the new text of each page. A table is found by its first two headings."""
    manual, readme = ROOT / "docs" / "results.md", ROOT / "README.md"
    text = manual.read_text("utf-8")
    for new in (status_table(), gap_table(), size_table()):
        text = replaced(text, re.escape("|".join(new.split("|")[:3])) + r"(\|.*\n)+", new)
    return {manual: text, readme: with_current_gaps(readme.read_text("utf-8"))}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    if parser.parse_args().write:
        for path, text in refreshed_pages().items():
            path.write_text(text, "utf-8", newline="\n")
    print(status_table(), gap_table(), size_table(), sep="\n")
