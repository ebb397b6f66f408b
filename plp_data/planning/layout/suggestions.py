"""Shows the columns that could have a role, for the error that none was found."""

from plp_data.model.errors import shown
from plp_data.planning.layout import contents
from plp_data.planning.layout.columns import HINTED, Columns, candidates, column_setting, name_words
from plp_data.planning.layout.sample import column_cells
from plp_data.planning.layout.vocabulary import known_headers
from plp_data.tables.cells.words import words
from plp_data.tables.delimited import Row

_SHOWN_COLUMNS = 4
_SHOWN_VALUES = 3
_FEW_ROWS = 20  # among more, some product would repeat


def likely_columns(role: str, columns: Columns, sample: list[Row]) -> str:
    """Return a line for each likely column, with a few values and the option to paste. It may be empty."""
    names = columns.header.cells if columns.header else []
    width = min(max((len(row.cells) for row in sample), default=0), 200)
    cells = {p: column_cells(sample, p) for p in range(width) if p not in columns.positions.values()}
    fitting = [position for position in cells if _fits(role, cells[position])]
    fitting.sort(key=lambda p: _doubts(role, names[p][:200] if p < len(names) else "", cells[p]))
    lines = []
    for position in fitting[:_SHOWN_COLUMNS]:
        values = ", ".join(map(shown, list(dict.fromkeys(filter(None, cells[position])))[:_SHOWN_VALUES]))
        name = shown(names[position]) if any(names[position : position + 1]) else f"column {position + 1}"
        lines.append(f"\n  - {name}, with {values}: {column_setting(role, names, position)}")
    return "".join(lines)


def _fits(role: str, cells: list[str]) -> bool:
    if role == "demand":
        is_all_zero = not any(cell.strip("0.,") for cell in cells)
        return contents.are_quantities(cells) and not (is_all_zero or contents.are_dates(cells, digits=False))
    return contents.are_dates(cells) if role == "due" else contents.are_names(cells)


def _doubts(role: str, name: str, cells: list[str]) -> tuple[bool, ...]:
    """Return what speaks against a column, the weightiest first."""
    known, found = known_headers()[role], name_words(name)
    phrase, filled = " ".join(found), list(filter(None, cells))
    distinct, is_demand = len(set(filled)), role == "demand"
    others = [other for other in known_headers() if other != role]
    is_code = not set(found).isdisjoint(words("headers.identifier"))
    return (
        not known.hints.search(phrase) and not any(candidates([word], role) for word in found),
        any(c.tier != HINTED for other in others for c in candidates([name], other)),
        distinct == 1,
        bool(known.unless.search(phrase)),
        known.companions.keys().isdisjoint(found) or (is_demand and is_code),
        contents.are_line_numbers(cells),
        contents.are_quantities(cells) != is_demand,
        is_demand and (is_code or not contents.are_names(cells)),  # prices have cents
        role == "product" and distinct == len(filled) > _FEW_ROWS,
    )
