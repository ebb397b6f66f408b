"""Read and write a set's SHA256SUMS, in the form that `sha256sum -c` takes."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from plp_data.formats.files import Content, read_bytes
from plp_data.model.errors import InputError

SUMS = "SHA256SUMS"
_LINE = re.compile(rb"([0-9a-f]{64}) [ *](?:\./)?([ -~]+)")


def file_sum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while chunk := stream.read(1 << 20):
            digest.update(chunk)
    return digest.hexdigest()


def has_sum(path: Path, expected: str) -> bool:
    """Return whether the file has this hash, or had it before a checkout gave its lines Windows' endings."""
    if file_sum(path) == expected:
        return True
    is_text = path.suffix != ".gz"
    return is_text and hashlib.sha256(read_bytes(path).replace(b"\r\n", b"\n")).hexdigest() == expected


def read_sums(path: Path) -> dict[str, str]:
    """Return the hashes by the names of their files. A name is a stranger's text, and not a path to open."""
    sums: dict[str, str] = {}
    for number, line in enumerate(read_bytes(path).splitlines(), start=1):
        if not (match := _LINE.fullmatch(line)) or match[2].decode() in sums:
            fault = f"line {number}: expected a hash and the name of a further file; restore the file"
            raise InputError(fault, file=str(path))
        sums[match[2].decode()] = match[1].decode()
    return sums


def sums_chunks(sums: Mapping[str, str]) -> Content:
    return [f"{sums[name]}  {name}\n".encode() for name in sorted(sums)]
