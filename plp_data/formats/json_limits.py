"""This module refuses JSON that is too deep or too long before parsing it takes far more memory."""

from collections.abc import Iterator

import numpy as np

from plp_data.model.errors import LimitError
from plp_data.model.limits import MAX_DEPTH, MAX_ORDERS, MAX_PRODUCTS

_CHUNK = 1 << 22
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"'))
_STEP = np.zeros(256, dtype=np.int8)
_STEP[list(b"[{")], _STEP[list(b"]}")] = 1, -1
# An order takes two braces and four commas.
_MAX_MARKS = 7 * (MAX_ORDERS + MAX_PRODUCTS)


def check_json_size(text: str) -> None:
    skeleton = bytearray()
    for marks in _marks_outside_strings(text):
        skeleton += marks
        if len(skeleton) > _MAX_MARKS:
            break
    codes = np.frombuffer(skeleton, dtype=np.uint8)
    # Steps are of 1, so the depth passes the limit before int8 can wrap.
    depths = _STEP[codes].cumsum(dtype=np.int8)
    if depths.max(initial=0) > MAX_DEPTH and depths[: np.argmax(depths > MAX_DEPTH)].min() >= 0:
        raise LimitError(f"the JSON is nested past the limit of {MAX_DEPTH} levels; flatten it")
    if len(skeleton) > _MAX_MARKS or _has_overlong_collection(codes, depths):
        raise LimitError(f"the file holds more entries than the limit of {MAX_ORDERS:,} orders allows")


def _marks_outside_strings(text: str) -> Iterator[bytes]:
    in_string, escape = False, b""
    for start in range(0, len(text), _CHUNK):
        chunk = escape + text[start : start + _CHUNK].encode(errors="replace")
        if b"\\" in chunk:
            chunk = chunk.replace(b"\\\\", b"").replace(b'\\"', b"")
        escape = b"\\" if chunk.endswith(b"\\") else b""
        pieces = chunk.translate(None, _NOT_STRUCTURE).replace(b'""', b"").split(b'"')
        yield b"".join(pieces[in_string::2])
        in_string ^= len(pieces) % 2 == 0


def _has_overlong_collection(codes: np.ndarray, depths: np.ndarray) -> bool:
    """Return whether a list or object has more entries than an instance may have orders.

    Only the top-level value and its direct members are counted, as orders and assignments stand there.
    """
    if len(codes) < MAX_ORDERS:
        return False
    commas = codes == ord(",")
    for depth in (1, 2):
        separators = commas & (depths == depth)
        if np.count_nonzero(separators) >= MAX_ORDERS:
            ends = np.flatnonzero(depths < depth)
            before_each_end = np.searchsorted(np.flatnonzero(separators), [0, *ends, len(codes)])
            if np.diff(before_each_end).max() >= MAX_ORDERS:
                return True
    return False
