"""What all pictures share: their style, labels that stay text, and output that is the same every time."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from plp_data.model.errors import printable

# Without reds, which mark violations.
_TAB20 = matplotlib.colormaps["tab20"]
COLOURS = [_TAB20(i) for i in (0, 2, 4, 8, 10, 12, 16, 18, 1, 3, 5, 9, 11, 13, 17, 19)]
COLOURS += [matplotlib.colormaps["tab20b"](i) for i in (0, 4, 8, 16)]
GREY, RED, INK = "#b4bac2", "#d7191c", "#1c2430"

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
}


@contextmanager
def styled() -> Iterator[None]:
    """Our style, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", message="Glyph")
        yield


def colour_of(place: int) -> Any:
    return COLOURS[place % len(COLOURS)]


def label(name: str, most: int = 28) -> str:
    text = printable(name)
    # The end stays, since that is where the labels of one solver's settings differ.
    return text if len(text) <= most else f"{text[: most // 2]}…{text[most // 2 + 1 - most :]}"


def add_legend(
    axes: Any, handles: Sequence[Any], names: Sequence[str], columns: int = 1, notes: Sequence[str] = ()
) -> None:
    # Names are set afterwards, because Matplotlib hides those that begin with an underscore.
    legend = axes.legend(handles, ["x"] * len(names), loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    for text, name, note in zip(legend.get_texts(), names, notes or [""] * len(names), strict=True):
        text.set_text(label(name) + note)


def picture_bytes(figure: Figure, form: str) -> bytes:
    buffer = io.BytesIO()
    metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"]) if form == "svg" else {"Software": None}
    figure.savefig(buffer, format=form, dpi=110, metadata=metadata)
    return buffer.getvalue()


def inline_svg(figure: Figure) -> str:
    text = picture_bytes(figure, "svg").decode()
    # Inside HTML the namespaces are implied.
    return re.sub(r' xmlns(:xlink)?="[^"]*"', "", text[text.index("<svg") :], count=2)
