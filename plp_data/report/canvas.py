"""What all pictures share: their style, labels that stay text, and output that is the same every time."""

import io
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import findfont, get_font

from plp_data.model.errors import printable

# Without reds, which mark violations.
_TAB20 = matplotlib.colormaps["tab20"]
COLOURS = [_TAB20(i) for i in (0, 2, 4, 8, 10, 12, 16, 18, 1, 3, 5, 9, 11, 13, 17, 19)]
COLOURS += [matplotlib.colormaps["tab20b"](i) for i in (0, 4, 8, 16)]
GREY, RED, INK = "#b4bac2", "#d7191c", "#1c2430"
GRID = "#e6e9ee"
COLUMN_INCHES = 3.3  # fits a column of the usual two-column layouts

# Their numbers have no common divisor, so that a pair of a marker and a dash is slow to recur.
_MARKERS = "os^DvP*X<>"
_DASHES: list[Any] = ["-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (8, 2)), (0, (2, 2.5))]
_DASHES += [(0, (4, 1.2, 1, 1.2, 1, 1.2))]

_STYLE: Any = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "plp-data",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "image.origin": "lower",
    "image.aspect": "auto",
    "image.interpolation": "nearest",
    "legend.frameon": False,
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
}
_PAPER_STYLE: Any = {"font.size": 8, "lines.linewidth": 1.1, "lines.markersize": 4}
_NO_METADATA = {
    "svg": ["Date", "Creator", "Format", "Type"],
    "pdf": ["CreationDate", "Creator", "Producer"],
    "png": ["Software"],
}


@contextmanager
def styled(paper_form: str | None = None) -> Iterator[None]:
    """Use our style, whatever the user's matplotlibrc says. `paper_form` is "pdf" or "svg" for a paper."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        if paper_form:
            matplotlib.rcParams.update(_PAPER_STYLE | {"savefig.format": paper_form})
        warnings.filterwarnings("ignore", message="Glyph")
        yield


def colour_of(place: int) -> Any:
    return COLOURS[place % len(COLOURS)]


def marker_style(place: int) -> dict[str, Any]:
    return {"color": colour_of(place), "marker": _MARKERS[place % len(_MARKERS)]}


def line_style(place: int) -> dict[str, Any]:
    """Return a colour, a marker and a dash, of which the last two tell lines apart in grey."""
    return marker_style(place) | {"linestyle": _DASHES[place % len(_DASHES)]}


def is_narrow(figure: Figure | SubFigure) -> bool:
    return isinstance(figure, Figure) and figure.get_figwidth() <= COLUMN_INCHES


def label(name: str, most: int = 28) -> str:
    text = printable(name)
    if matplotlib.rcParams["savefig.format"] == "pdf":
        # A PDF cannot borrow glyphs from its reader's fonts, and numbers keep different names different.
        font = get_font(findfont("DejaVu Sans"))
        text = "".join(char if font.get_char_index(ord(char)) else f"[U+{ord(char):04X}]" for char in text)
    # The end stays, since that is where the labels of one solver's settings differ.
    return text if len(text) <= most else f"{text[: most // 2]}…{text[most // 2 + 1 - most :]}"


def add_legend(
    axes: Any, handles: Sequence[Any], names: Sequence[str], columns: int = 1, notes: Sequence[str] = ()
) -> None:
    """Put a legend beside the axes, or below them in a narrow figure, which grows to hold it."""
    texts = [label(name) + note for name, note in zip(names, notes or [""] * len(names), strict=True)]
    if not texts:
        return
    # Names are set afterwards, because Matplotlib hides those that begin with an underscore.
    blanks, figure = ["x"] * len(texts), axes.figure
    if is_narrow(figure):
        columns = min(max(52 // (max(map(len, texts)) + 9), 1), len(texts))
        figure.set_figheight(figure.get_figheight() + 0.17 * math.ceil(len(texts) / columns))
        spacing = {"handlelength": 3, "columnspacing": 1, "handletextpad": 0.4, "borderpad": 0}
        legend = figure.legend(handles, blanks, loc="outside lower center", ncols=columns, **spacing)
    else:
        legend = axes.legend(handles, blanks, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set_text(text)


def picture_bytes(figure: Figure, form: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=110, metadata=dict.fromkeys(_NO_METADATA[form]))
    return buffer.getvalue()


def inline_svg(figure: Figure) -> str:
    text = picture_bytes(figure, "svg").decode()
    # Inside HTML the namespaces are implied.
    return re.sub(r' xmlns(:xlink)?="[^"]*"', "", text[text.index("<svg") :], count=2)
