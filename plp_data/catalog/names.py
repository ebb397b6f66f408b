"""The names of sets and members become names of files, so they must be harmless on every system."""

import re
import unicodedata

from plp_data.model.errors import InputError, shown

_LONGEST = 120
_NAME = re.compile(rf"[A-Za-z0-9][A-Za-z0-9_.=+,-]{{0,{_LONGEST - 1}}}")
_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9]|lpt[0-9])(?=\.|$)", re.IGNORECASE)
# Windows drops a final dot, and the other endings mark the files that lie beside an instance.
_ENDING = re.compile(r"\.(solution|certificate|)$", re.IGNORECASE)


def check_name(text: object, what: str) -> None:
    if not isinstance(text, str) or not _NAME.fullmatch(text):
        raise InputError(
            f"{what}: {shown(text)} cannot be a file's name on every system; begin with a letter or a digit, "
            f"and use at most {_LONGEST} letters, digits and signs out of _ . = + , -"
        )
    if _DEVICE.match(text):
        raise InputError(f"{what}: Windows reserves the name {shown(text)}; choose another")
    if ending := _ENDING.search(text):
        raise InputError(f"{what}: {shown(text)} may not end in {shown(ending[0])}; choose another name")


def safe_stem(text: str) -> str:
    """Return a valid name that resembles the text. Different texts may get the same one."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    stem = re.sub(r"[^A-Za-z0-9_.=+,-]+", "-", letters).strip("_.=+,-")[: _LONGEST - 10].rstrip(".")
    return _ENDING.sub(r"-\1", _DEVICE.sub(r"\1_", stem) if _DEVICE.match(stem) else stem) or "instance"
