"""Tables as LaTeX that needs no package, is all ASCII, and is cut to fit a page of one column."""

import functools
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator

from plp_data.model.errors import printable
from plp_data.report.markup import Bold, Table, unique_slug

# What a page of the class article holds at 10, 11 and 12 pt: ems in each size, and lines beside a caption.
_PAGE_WIDTHS, _PAGE_LINES = {"footnotesize": 38.5, "scriptsize": 42.0}, 34
_PADDING, _NARROWEST_HEADING = 0.7, 3.0
_BOLD_WIDTH = 1.16  # as a multiple of the plain width
_NAME_WIDTHS = (16.0, 13.0, 10.0, 7.5, 6.5, 5.5)  # tried in turn, for the fewest parts
_CHAR_WIDTHS = {
    0.28: ".,:;!'[]|il",
    0.34: " -fj",
    0.4: "()rstI",
    0.45: "cez",
    0.5: "0123456789/ago",
    0.56: "bdhknpquvxy",
    0.84: "%+=_mwABCDEFGHJKLNOPQRSTUVXYZ",
}

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma"
_GREEK += " tau upsilon varphi chi psi omega"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_SIGNS = "le ge ne approx times div pm cdot infty rightarrow leftarrow surd in sum partial ell mu phi"
_MATH = {
    char: f"\\{name}"
    for chars, names in [
        (map(chr, range(0x3B1, 0x3CA)), _GREEK),
        ("ΓΔΘΛΞΠΣΥΦΨΩ", _CAPITALS),
        ("≤≥≠≈\u00d7÷±·∞→←√∈∑∂\u2113\u00b5ϕ", _SIGNS),
    ]
    for char, name in zip(chars, names.split(), strict=True)
}
_MATH |= {"\u03bf": "o", "\u2212": "-", "°": r"^\circ"}
_MATH |= {char: f"^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_MATH |= {char: f"_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_LETTERS = dict(zip("ßæÆœŒøØłŁ\u0131", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"], strict=True))
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SPELLINGS = (
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {
        char: f"${{}}{math_text}$" if math_text[0] in "^_" else f"${math_text}$"
        for char, math_text in _MATH.items()
    }
    | {char: f"\\{name}{{}}" for char, name in _LETTERS.items()}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": "{`}",
        "\u2018": "{`}",
        "\u2019": "{'}",
        "“": "{``}",
        "”": "{''}",
        "\u2013": r"\textendash{}",
        "—": r"\textemdash{}",
        "…": r"\dots{}",
        # After the \\ that ends a row, these would be read as its options.
        "[": "{[}",
        "*": "{*}",
    }
)


def _spelled(char: str) -> str:
    if char.isascii() or char in _SPELLINGS:
        return _SPELLINGS.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    # pdfLaTeX has no glyph for it, and its number keeps different names different.
    return f"{{[}}U+{ord(char):04X}]"


def _plain(words: str) -> str:
    return unicodedata.normalize("NFC", printable(words))


def latex_text(words: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(map(_spelled, _plain(words))))


@functools.cache
def _char_width(char: str) -> float:
    if "U+" in _spelled(char):
        return 5.6
    return next((width for width, chars in _CHAR_WIDTHS.items() if char in chars), 1.1)


def _width(text: str) -> float:
    """An upper estimate for Computer Modern, in ems."""
    return sum(map(_char_width, text)) * (_BOLD_WIDTH if isinstance(text, Bold) else 1)


def _wrapped(text: str, room: float) -> list[str]:
    lines = [""]
    for word in re.findall(r"[^ /=,]*[ /=,]|[^ /=,]+", _plain(text)):
        for piece in [word] if _width(word.rstrip()) <= room else word:
            if lines[-1] and _width((lines[-1] + piece).rstrip()) > room:
                lines.append("")
            lines[-1] += piece
    return [Bold(line.strip()) if isinstance(text, Bold) else line.strip() for line in lines]


Column = list[list[str]]  # the lines of its heading, then those of each cell


def _column_width(column: Column) -> float:
    return _PADDING + max(_width(line) for cell in column for line in cell)


def _columns(table: Table, numeric: list[bool], name_width: float, page_width: float) -> list[Column]:
    columns: list[Column] = []
    for i, heading in enumerate(table.header):
        room = math.inf if numeric[i] else name_width
        if not numeric[i] and i == len(numeric) - 1:  # a last column of prose takes what is left
            room = max(room, page_width - _PADDING - sum(map(_column_width, columns)) - 0.01)
        cells = [_wrapped(row[i], room) for row in table.rows]
        longest_word = min(max(map(_width, heading.split(" "))), 7.5)
        room = max(_column_width(cells) - _PADDING, _NARROWEST_HEADING, longest_word)
        columns.append([_wrapped(heading, room), *cells])
    return columns


def _batches(sizes: dict[int, float], room: float) -> list[list[int]]:
    batches: list[list[int]] = [[]]
    for index, size in sizes.items():
        if batches[-1] and sum(sizes[i] for i in batches[-1]) + size > room:
            batches.append([])
        batches[-1].append(index)
    return batches


def _parts(table: Table, columns: list[Column], page_width: float) -> list[tuple[list[int], list[int]]]:
    """The columns after the keys, and the rows, of each part."""
    widths = dict(enumerate(map(_column_width, columns)))
    room = page_width - sum(widths.pop(i) for i in range(table.keys))
    heights = {row: float(max(len(cells[row]) for cells in columns)) for row in range(len(table.rows) + 1)}
    lines = _PAGE_LINES - heights.pop(0)
    return [(across, down) for across in _batches(widths, room) for down in _batches(heights, lines)]


def _floats(table: Table, labels: set[str]) -> Iterator[str]:
    numeric = table.numeric
    has_bold = any(isinstance(cell, Bold) for row in table.rows for cell in row)
    explanation = table.caption + (" The best values are bold." if has_bold else "")
    layouts = []
    for size, page_width in _PAGE_WIDTHS.items():
        for name_width in _NAME_WIDTHS:
            columns = _columns(table, numeric, name_width, page_width)
            layouts.append((_parts(table, columns, page_width), columns, size))
    parts, columns, size = min(layouts, key=lambda layout: len(layout[0]))
    for number, (across, down) in enumerate(parts, 1):
        shown = [*range(table.keys), *across]
        sides = ["r" if numeric[i] else "l" for i in shown]
        head, *body = (
            " & ".join(
                _cell(columns[i][row], side, heading=not row) for i, side in zip(shown, sides, strict=True)
            )
            + " \\\\\n"
            for row in [0, *down]
        )
        title = table.title + (f" ({number} of {len(parts)})" if len(parts) > 1 else "")
        caption = latex_text(f"{title}. {explanation}" if number == 1 else f"{title}.")
        yield (
            f"\\begin{{table}}[htbp]\n\\centering\n\\caption{{{caption}}}\n"
            f"\\label{{tab:{unique_slug(table.title, labels)}}}\n"
            f"\\smallskip\\{size}\\setlength{{\\tabcolsep}}{{{_PADDING / 2}em}}\n"
            f"\\begin{{tabular}}{{{''.join(sides)}}}\n\\hline\n{head}\\hline\n"
            f"{''.join(body)}\\hline\n\\end{{tabular}}\n\\end{{table}}\n"
        )


def _cell(lines: list[str], side: str, *, heading: bool) -> str:
    spelled = [
        f"\\textbf{{{latex_text(one)}}}" if isinstance(one, Bold) else latex_text(one) for one in lines
    ]
    text = "\\\\".join(spelled)
    if len(lines) == 1:
        return text
    return f"\\begin{{tabular}}[{'b' if heading else 't'}]{{@{{}}{side}@{{}}}}{text}\\end{{tabular}}"


def latex(tables: Iterable[Table]) -> str:
    labels: set[str] = set()
    floats = [text for table in tables for text in _floats(table.with_bold(), labels)]
    # LaTeX can hold back only so many floats.
    return "\n".join(text + "\\clearpage\n" * (i % 16 == 0) for i, text in enumerate(floats, 1))
