"""Finding an order book's header row, and which column is which."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from plp_data.importing.quantities import looks_like_number
from plp_data.model.errors import InputError, ParameterError, shown, shown_some
from plp_data.tables.delimited import Row, column_key
from plp_data.tables.reading import HEAD_ROWS

NONE = "none"
# The earlier a name, the surer it is.
_NAMES = {
    "demand": """
        demand quantity orderquantity orderqty quantityordered qtyordered orderedquantity orderedqty qty
        unitquantity openquantity openqty orderitemquantity quantitytoproduce confirmedquantity unitssold
        menge auftragsmenge bestellmenge anzahl stuckzahl quantite cantidad quantita quantidade aantal
        units pieces pcs volume
    """,
    "product": """
        product productid productcode productnumber productno productkey sku stockcode itemid itemcode
        itemnumber itemno material materialnumber materialno matnr article articleno part partnumber
        partno artikel artikelnummer artikelnr item productname itemname producttype produkt produit
        producto prodotto produto itemtype articulo
    """,
    "priority": """
        priority orderpriority prio urgency prioritat priorite prioridad priorita prioridade
    """,
    "due": """
        due duedate datedue deadline deliverydate delivdate requestedshipdate requesteddeliverydate
        requireddate requesteddate promiseddate promisedate needbydate needby scheduleddate shipdate
        shipby liefertermin lieferdatum termin falligkeit echeance datedelivraison fechadeentrega
        orderdate invoicedate date datum
    """,
    "id": """
        id orderid order orderno ordernumber ordernr ordernum salesorderid salesorder salesordernumber
        salesdocument workorder purchaseorderid ponumber invoiceno invoice auftrag auftragsnummer
        auftragsnr bestellnummer commande pedido ordine job jobid reference name
    """,
}
USUAL_NAMES = {role: names.split() for role, names in _NAMES.items()}
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")


class Columns(NamedTuple):
    header: Row | None
    positions: dict[str, int]  # by role; a role that has no column is left out

    def describe(self, role: str) -> str:
        position = self.positions[role]
        named = self.header is not None and position < len(self.header.cells)
        return f"column {position + 1}" + (
            f", {shown(self.header.cells[position])}" if self.header and named else ""
        )


def plain_name(name: str) -> str:
    """Without case, punctuation, accents and a unit in brackets."""
    return column_key(unicodedata.normalize("NFKD", _UNIT.sub("", name[:200])))


def _named(cells: list[str], role: str, wanted: str | None) -> list[int]:
    """The positions of the surest name for a role, or of the name that the user gave."""
    if wanted is not None and (exact := [p for p, cell in enumerate(cells) if cell == wanted.strip()]):
        return exact
    keys = list(map(plain_name, cells[:1000]))
    for name in USUAL_NAMES[role] if wanted is None else filter(None, [plain_name(wanted)]):
        if name in keys:
            return [position for position, key in enumerate(keys) if key == name]
    return []


def _number(wanted: str | None) -> int | None:
    return int(wanted) if wanted is not None and re.fullmatch("[0-9]{1,6}", wanted) else None


def header_fit(row: Row, wanted: Mapping[str, str | None]) -> int:
    """How much a row looks like the header; the quantity and the product count most."""
    names = {
        role: None if _number(name) is not None or name == NONE else name for role, name in wanted.items()
    }
    found = [role for role, name in names.items() if _named(row.cells, role, name)]
    return sum({"demand": 4, "product": 3}.get(role, 1) for role in found)


def find_columns(rows: list[Row], wanted: Mapping[str, str | None], header_row: int | None) -> Columns:
    """`wanted` has a name, a number from 1, "none" or None for each role."""
    header = _header(rows, wanted, header_row)
    width = max(len(row.cells) for row in rows[: 2 * HEAD_ROWS])
    listed = f"the columns are {shown_some(header.cells, 30)}" if header else "the file has no header row"
    positions: dict[str, int] = {}
    for role, name in wanted.items():
        if name == NONE or (name is None and _is_settled(role, positions, wanted)):
            continue
        if (number := _number(name)) is not None:
            if not 1 <= number <= width:
                raise ParameterError(f"--{role}: expected a column from 1 to {width}, got {number}")
            positions[role] = number - 1
            continue
        found = _named(header.cells, role, name) if header else []
        if header and name is None and role in ("priority", "due", "id"):
            found = [position for position in found if _has_values(rows, header, position)]
        if len(found) > 1:
            both = " and ".join(str(position + 1) for position in found)
            raise InputError(
                f"columns {both} could each be the {role}; choose by number, as in --{role} {found[0] + 1}"
            )
        if found:
            positions[role] = found[0]
        elif name is not None:
            raise ParameterError(f"--{role}: there is no column {shown(name)}; {listed}")
    if lacking := [role for role in ("demand", "product") if role not in positions and wanted[role] != NONE]:
        options = " and ".join(f"--{role}" for role in lacking)
        single = " (--product none, if there is only one)" if "product" in lacking else ""
        raise InputError(
            f"found no column for the {' or the '.join(lacking)}: {listed}; "
            f"give a name or number with {options}{single}"
        )
    return Columns(header, positions)


def _has_values(rows: list[Row], header: Row, position: int) -> bool:
    return any(row.number > header.number and any(row.cells[position : position + 1]) for row in rows)


def _is_settled(role: str, positions: dict[str, int], wanted: Mapping[str, str | None]) -> bool:
    """Urgency comes from one column: a priority before a due date, unless the user chose."""
    if role == "priority":
        return wanted["due"] not in (None, NONE)
    return role == "due" and ("priority" in positions or wanted["priority"] == NONE)


def _header(rows: list[Row], wanted: Mapping[str, str | None], header_row: int | None) -> Row | None:
    if header_row is not None:
        header = next((row for row in rows if row.number == header_row), None)
        if header is None and header_row:
            raise ParameterError(
                f"--header-row: row {header_row} is blank or past the end; 0 means no header"
            )
        return header
    head = rows[:HEAD_ROWS]
    best = max(head, key=lambda row: header_fit(row, wanted))
    if (number := _number(wanted["demand"])) is None and header_fit(best, wanted) >= 4:
        return best
    # By shape: the last row of words above the first row of data.
    for position, row in enumerate(head):
        cells = row.cells if number is None else row.cells[max(number - 1, 0) : number]
        if sum(map(bool, row.cells)) > (number is None) and any(map(looks_like_number, cells)):
            above = head[position - 1] if position else None
            return None if above and _may_be_data(above, number) else above
    return best


def _may_be_data(row: Row, demand_column: int | None) -> bool:
    """A first row whose quantity is unusable is an order all the same, and must not vanish as a header."""
    lacks_quantity = demand_column is not None and not any(row.cells[demand_column - 1 : demand_column])
    return sum(map(bool, row.cells)) > 1 and (lacks_quantity or any(map(looks_like_number, row.cells)))
