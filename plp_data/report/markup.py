"""Tables as HTML and Markdown, with every name kept as plain text."""

import html
import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from plp_data.model.errors import printable
from plp_data.tables.writing import markdown_text

_FIGURE = re.compile(r"[0-9-][0-9.,e+%() -]*")
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430 }
body { max-width: 1150px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; overflow-wrap: anywhere }
h2 { font-size: 1.15em; margin: 1.8em 0 .2em }
p { color: #4d5866; margin: .2em 0 .7em; overflow-wrap: anywhere }
div { overflow-x: auto }
svg { max-width: 100%; height: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25em .55em; border-bottom: 1px solid #dde2e8; text-align: left }
.figure { text-align: right }
td { overflow-wrap: anywhere; min-width: 7.5em }
td.figure { min-width: 0; white-space: nowrap }
"""


class Ranked(str):
    """A cell that competes with those of other solvers. The lowest `standing` is best, and None never is."""

    standing: float | None


def ranked(text: str, standing: float | None) -> Ranked:
    cell = Ranked(text)
    cell.standing = None if standing == math.inf else standing
    return cell


class Bold(str):
    """A text that is set in bold."""


def _best_in_bold(line: Sequence[str]) -> list[str]:
    """Mark the best of the competing cells, and those that read the same. A lone cell has beaten nobody."""
    rivals = [cell for cell in line if isinstance(cell, Ranked)]
    standings = [(cell.standing, cell) for cell in rivals if cell.standing is not None]
    best = min(standings)[1] if standings and len(rivals) > 1 else None
    return [Bold(cell) if isinstance(cell, Ranked) and cell == best else cell for cell in line]


def unique_slug(title: str, taken: set[str]) -> str:
    """Return a name for a file or a LaTeX label that is not yet taken, and take it."""
    stem = slug = "-".join(re.findall("[a-z0-9]+", title.lower()))[:100]
    numbers = itertools.count(2)
    while slug in taken:
        slug = f"{stem}-{next(numbers)}"
    taken.add(slug)
    return slug


class Table(NamedTuple):
    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    keys: int = 1  # the first columns, which name a row
    solvers_across: bool = False  # cells compete within a row, and not within a column

    def with_bold(self) -> "Table":
        if self.solvers_across:
            return self._replace(rows=list(map(_best_in_bold, self.rows)))
        columns = map(_best_in_bold, zip(*self.rows, strict=True))
        return self._replace(rows=list(map(list, zip(*columns, strict=True))))

    @property
    def numeric(self) -> list[bool]:
        columns = range(len(self.header))
        return [i >= self.keys and all(_FIGURE.fullmatch(row[i]) for row in self.rows) for i in columns]

    def render(self, line: Callable[[list[str], list[bool]], str]) -> tuple[list[bool], str, str]:
        """Which columns hold numbers, the header and the body, with `line` writing each row."""
        numeric = self.numeric
        return numeric, line(self.header, numeric), "".join(line(row, numeric) for row in self.rows)


def escaped(text: str) -> str:
    return html.escape(printable(text))


def html_section(title: str, caption: str, markup: str) -> str:
    return f"<h2>{escaped(title)}</h2>\n<p>{escaped(caption)}</p>\n<div>{markup}</div>"


def html_table(table: Table) -> str:
    def line(cells: list[str], numeric: list[bool]) -> str:
        tag, classes = "th" if cells is table.header else "td", [' class="figure"' * n for n in numeric]
        texts = [f"<b>{escaped(cell)}</b>" if isinstance(cell, Bold) else escaped(cell) for cell in cells]
        parts = (f"<{tag}{kind}>{text}</{tag}>" for kind, text in zip(classes, texts, strict=True))
        return f"<tr>{''.join(parts)}</tr>\n"

    _, head, body = table.with_bold().render(line)
    return html_section(table.title, table.caption, f"<table>\n{head}{body}</table>")


def html_page(title: str, lead: Iterable[str], sections: Iterable[str]) -> str:
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<link rel="icon" href="data:,">',
            f"<title>{escaped(title)}</title><style>{_STYLE}</style></head><body>\n<h1>{escaped(title)}</h1>",
            *(f"<p>{escaped(line)}</p>" for line in lead),
            *sections,
            "</body></html>\n",
        ]
    )


def markdown(tables: Iterable[Table]) -> str:
    def line(cells: list[str], _: list[bool]) -> str:
        return "| " + " | ".join(map(markdown_text, cells)) + " |\n"

    def block(table: Table) -> str:
        numeric, head, body = table.render(line)
        rule = "".join("--:|" if right else "---|" for right in numeric)
        return f"## {markdown_text(table.title)}\n\n{markdown_text(table.caption)}\n\n{head}|{rule}\n{body}"

    return "\n".join(map(block, tables))
