"""Messages name an option as their reader would write it: a keyword in Python, a flag on the command line.

The name is chosen when the message is composed, so no finished message is ever searched or rewritten.
Call `option` and `setting` where the message is made, and never in a module's constant.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from plp_data.model.errors import shown

_as_flags = ContextVar("as_flags", default=False)

# Every other flag is its keyword with hyphens, and is turned off by a leading "no-".
_IRREGULAR_FLAGS = {"from_date": "--from", "kind": "--objective", "overwrite": "--force"}
_IRREGULAR_OPPOSITES = {"day_first": "--month-first"}


@contextmanager
def naming_flags() -> Iterator[None]:
    """Make the messages that are composed inside this block name flags in place of keywords."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)


def option(keyword: str) -> str:
    """Return an option's name: `max_lot` for a Python caller, and `--max-lot` for a command."""
    if not _as_flags.get():
        return keyword
    return _IRREGULAR_FLAGS.get(keyword) or "--" + keyword.replace("_", "-")


def setting(keyword: str, value: str | int | list[str], *, typed: str | None = None) -> str:
    """Return an option with its value: `decimal="comma"` in Python, and `--decimal comma` for a command.

    True gives the bare flag, and False its opposite. `typed` is the value as it is written on a command
    line, for one that needs quotes there.
    """
    if not _as_flags.get():
        return f"{keyword}={shown(value) if isinstance(value, str) else value}"
    if value is True:
        return option(keyword)
    if value is False:
        return _IRREGULAR_OPPOSITES.get(keyword) or option(f"no_{keyword}")
    return f"{option(keyword)} {value if typed is None else typed}"
