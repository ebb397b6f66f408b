"""Tables as HTML, Markdown and LaTeX, with every name kept as plain text."""

import html
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from plp_data.model.errors import printable

_FIGURE = re.compile(r"-|[0-9][0-9.,e+%() -]*")
_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the \\ that ends a row, these would be read as its options.
    "[": "{[}",
    "*": "{*}",
}
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430 }
body { max-width: 1100px; margin: 2em auto; padding: 0 1em }
h1 { font-size: 1.6em; overflow-wrap: anywhere }
h2 { font-size: 1.15em; margin: 1.8em 0 .2em }
p { color: #4d5866; margin: .2em 0 .7em; overflow-wrap: anywhere }
div { overflow-x: auto }
svg { max-width: 100%; height: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25em .8em; border-bottom: 1px solid #dde2e8; text-align: left }
.figure { text-align: right }
"""


class Table(NamedTuple):
    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]

    def figures(self) -> list[bool]:
        """Which columns hold numbers."""
        return [
            bool(i) and all(_FIGURE.fullmatch(row[i]) for row in self.rows) for i in range(len(self.header))
        ]


def escaped(text: str) -> str:
    return html.escape(printable(text))


def html_section(title: str, caption: str, markup: str) -> str:
    return f"<h2>{escaped(title)}</h2>\n<p>{escaped(caption)}</p>\n<div>{markup}</div>"


def html_table(table: Table) -> str:
    classes = [' class="figure"' * is_figure for is_figure in table.figures()]

    def line(tag: str, cells: Sequence[str]) -> str:
        parts = (f"<{tag}{kind}>{escaped(cell)}</{tag}>" for kind, cell in zip(classes, cells, strict=True))
        return f"<tr>{''.join(parts)}</tr>\n"

    body = line("th", table.header) + "".join(line("td", row) for row in table.rows)
    return html_section(table.title, table.caption, f"<table>\n{body}</table>")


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
    def line(cells: Iterable[str]) -> str:
        return (
            "| "
            + " | ".join(re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", printable(cell)) for cell in cells)
            + " |\n"
        )

    return "\n".join(
        f"## {table.title}\n\n{table.caption}\n\n{line(table.header)}"
        + "|" + "".join("--:|" if is_figure else "---|" for is_figure in table.figures()) + "\n"
        + "".join(map(line, table.rows))
        for table in tables
    )  # fmt: skip


def latex(tables: Iterable[Table]) -> str:
    def text(words: str) -> str:
        return "".join(_LATEX.get(char, char) for char in printable(words))

    def line(cells: Iterable[str]) -> str:
        return " & ".join(map(text, cells)) + " \\\\\n"

    def block(table: Table) -> str:
        columns = "".join("r" if is_figure else "l" for is_figure in table.figures())
        return (
            f"\\begin{{table}}\n\\centering\n\\caption{{{text(table.title)}. {text(table.caption)}}}\n"
            f"\\begin{{tabular}}{{{columns}}}\n\\hline\n{line(table.header)}\\hline\n"
            f"{''.join(map(line, table.rows))}\\hline\n\\end{{tabular}}\n\\end{{table}}\n"
        )

    return "\n".join(map(block, tables))
