"""Read and write plp-certificate/1 files, which lie beside an instance and prove its recorded bound again."""

from fractions import Fraction
from typing import NamedTuple

from plp_data.catalog.folder import Dataset
from plp_data.catalog.registry import Record, check_against_schema
from plp_data.evaluation.bounds.certificate import Certificate
from plp_data.formats.files import Content, read_bytes
from plp_data.formats.json_text import check_format, json_text, parse_json
from plp_data.model.errors import InputError, in_file
from plp_data.model.numbers import exact, fraction_text, frozen_ints
from plp_data.tables.text import decode

FORMAT = "plp-certificate/1"
# Two searches that both run to their end may differ by about this much, as they round their duals.
MAX_SHORTFALL = Fraction(1, 10**8)


class StoredCertificate(NamedTuple):
    """This is a certificate as stored. `shortfall` is how much less it proves than the registry records."""

    certificate: Certificate
    shortfall: Fraction


def lacks_certificate(dataset: Dataset, record: Record) -> bool:
    """Return whether a record needs a certificate and has none.

    A bound from the closed form or from exhaustive search needs none.
    """
    needs_one = not record.bound_by.startswith(("closed form", "exhaustive search"))
    return needs_one and not dataset.path(dataset.certificate_file(record.name)).exists()


def certificate_chunks(stored: StoredCertificate) -> Content:
    (method, duals), shortfall = stored.certificate, fraction_text(stored.shortfall)
    document = {"format": FORMAT, "method": method, "shortfall": shortfall, "duals": dict(duals)}
    return [f"{json_text(document)}\n".encode()]


def read_certificate(dataset: Dataset, name: str) -> StoredCertificate | None:
    if not (path := dataset.path(dataset.certificate_file(name))).exists():
        return None
    with in_file(str(path)):
        document = parse_json(decode(read_bytes(path)))
        check_format(document, FORMAT)
        check_against_schema(document, "certificate")
        try:
            shortfall = exact(document["shortfall"])
        except InputError as error:
            raise InputError(f"shortfall: {error}; restore the file") from None
        if shortfall > MAX_SHORTFALL:
            raise InputError("shortfall: it is more than rounding explains; restore the file")
    duals = {key: frozen_ints(values) for key, values in document["duals"].items()}
    return StoredCertificate(Certificate(document["method"], duals), shortfall)
