"""Subtotals and totals, found by what a row lacks, by what it adds up to and by what it says."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from plp_data.model.errors import InputError
from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns
from plp_data.planning.layout.header import Body, without
from plp_data.planning.values.quantities import decimal_mark, read_number

# What a cell says: nothing but "total"; "total" among other words; or a name and a count, as in "Shelf (2)".
TOTAL, MENTION, COUNT = "total", "mention", "count"

_PLAIN = (
    r"(?:sub|sous|grand|gran)[- ]?(?:total[es]?|totaal)|(?:zwischen|gesamt|end|teil)(?:summe|ergebnis)"
    r"|subtotais|eindtotaal|zw\.?-?summe|総計|合計|小計|合计|小计|总计|итого|всего"
)
_WORDS = (
    rf"{_PLAIN}|total(?:s|es?|t)?|totaux|totaal|sum(?:me|men|a|ma)?|somme|somma|(?:ins)?gesamt|ergebnis"
    r"|result|razem|celkem|toplam|σ|∑"
)
_FILLER = r"overall|report|final|net|page|general|général|generale|complessivo|geral|all|qty|quantity"
_ONLY_TOTAL = re.compile(
    rf"\*+|\W*(?:(?:{_FILLER}) )?(?:{_WORDS})(?: (?:{_FILLER}))?\W*(?:\([0-9]+\))?", re.IGNORECASE
)
_MENTION = re.compile(rf"^\*+ |\b(?:{_WORDS})\b(?: (?:for|of|für|pour|de)\b)?", re.IGNORECASE)
_PLAIN_MENTION = re.compile(rf"\b(?:{_PLAIN})\b|\b(?:total|summe) (?:for|für)\b", re.IGNORECASE)
_COUNT = re.compile(r"\s\([0-9]+\)$")
_STEMS = ("tot", "sum", "som", "gesamt", "ergebnis", "result", "razem", "celkem", "toplam", "*", ")")
_NUMBER = re.compile(r"[-+−]?[0-9.,](?:[0-9.,'’\s]*[0-9])?(?:[eE][-+]?[0-9]+)?")
_PRECISION = 10**6
# A total of carried pages repeats load that is already counted.
_CARRIED = re.compile(
    r"\W*((carried|brought) (forward|over)|übertrag|à reporter|suma y sigue)\W*", re.IGNORECASE
)


def total_label(cell: str) -> str:
    if len(cell) > 200:
        return ""
    if _ONLY_TOTAL.fullmatch(cell) or _CARRIED.fullmatch(cell):
        return TOTAL
    return MENTION if _MENTION.search(cell) else COUNT if _COUNT.search(cell) else ""


def rough_amounts(cells: list[str], mark: str | None) -> list[int | None]:
    """Quantities in millionths, without their units. They serve to find sums; the values are read later."""
    numbers = {}
    for cell in set(cells):
        bare = cell[:200].strip("* ")
        if (match := _NUMBER.match(bare)) and not any(map(str.isdigit, bare[match.end() : -1])):
            numbers[cell] = cell if match[0] == cell else match[0]
        elif (match := _NUMBER.search(bare)) and match.end() == len(bare) and match.start() < 5:
            numbers[cell] = match[0]
    try:
        mark = decimal_mark((("", number) for number in numbers.values()), mark)
    except InputError:
        mark = "."
    amounts: dict[str, int] = {}
    for cell, text in numbers.items():
        if len(text) < 19 and text.isascii() and text.isdigit():
            amounts[cell] = int(text) * _PRECISION
        elif (number := read_number(text, mark)) is not None or (
            number := read_number(text, ",")
        ) is not None:
            amounts[cell] = round(number * _PRECISION) or int(number > 0)
    return list(map(amounts.get, cells))


class _Suspect(NamedTuple):
    label: str
    name: str  # the labelled cell without its label: "Bolt" of "Bolt Total"
    keys: tuple[str, ...]  # id, product and further cells; blank where the label stands
    is_sure: bool  # by its words and gaps alone
    is_complete: bool = False

    @property
    def pattern(self) -> tuple[object, ...]:
        return self.label, *map(bool, self.keys)


class _Run(NamedTuple):
    """Rows next to a suspect that add up to its quantity: `seen[start:stop]`, the nearest last."""

    seen: list[int]
    start: int
    stop: int

    def __iter__(self) -> Iterator[int]:
        return map(self.seen.__getitem__, range(self.stop - 1, self.start - 1, -1))

    @property
    def size(self) -> int:
        return self.stop - self.start


def lines_of_totals(
    body: Body, columns: Columns, amounts: list[int | None], others: Collection[int], findings: Findings
) -> dict[int, str]:
    """By index, the rows that sum up others. `others` are known to be no orders.

    No single sign is enough: a product may be called "Total Care", an order may happen to equal the sum of
    those above it, and an order's further lines lack its number and date.
    """
    keys = _key_columns(body, columns)
    suspects = _suspects(body, keys, amounts, others)
    if not suspects:
        _doubt_bare_sums(body, keys, amounts, others, findings)
        return {}
    search = _Search(keys, [amount or 0 for amount in amounts], suspects)
    sure = [index for index, suspect in suspects.items() if suspect.is_sure]
    gone = {*others, *sure}
    search.by_blocks([index for index in range(len(amounts)) if index not in gone])
    search.by_products([index for index in range(len(amounts)) if index not in gone])
    # Inner totals drop out first, on whichever side they stand, so that outer ones add up.
    for step in (1, -1, 1):
        indices = [i for i in range(len(amounts))[::step] if i not in others and i not in search.runs]
        search.by_runs(indices)
    totals, guessed, kept = search.verdicts()
    if unproven := [index for index in sure if index not in search.runs]:
        findings.warn(
            f"{body.named(unproven)}: left out as a total, but the rows above or below do not add up to it; "
            "check that the export is complete"
        )
    rest = sum(amounts[i] or 0 for i in without(list(range(len(amounts))), {*gone, *totals}))
    if doubled := [i for i in sure if 2 * (amounts[i] or 0) == rest and len(sure) == 1]:
        findings.warn(
            f"{body.named(doubled)}: the other rows add up to twice this total, as if subtotals stand among "
            "them; export the list without subtotals, and a pivot table in tabular form"
        )
    _doubt_bare_sums(body, keys, amounts, {*gone, *totals}, findings)
    if guessed:
        findings.warn(
            f"{body.named(guessed)}: left out as a total, being the sum of the rows next to it; "
            "if it is an order, fill in its blank cells"
        )
    if kept:
        findings.warn(
            f"{body.named(kept)}: read as an order, but may be a total of other rows; "
            "if so delete it, and if not fill in its blank cells"
        )
    return dict.fromkeys([*sure, *totals], "a line of totals")


def _doubt_bare_sums(
    body: Body, keys: list[list[str]], amounts: list[int | None], others: Collection[int], findings: Findings
) -> None:
    """Where rows have only a product and a quantity, a total under an unknown label lacks nothing."""
    if any(keys[0]) or any(map(any, keys[2:])):
        return
    indices = without(list(range(len(amounts))), others)
    sums = [0, *accumulate(amounts[index] or 0 for index in indices)]
    places = defaultdict(list)
    for place, index in enumerate(indices):
        places[keys[1][index]].append(place)
    for own in places.values():
        # Each row of this name sums the rows since the last such, or up to the next, and none is left over.
        for cuts in ([0, *(place + 1 for place in own)], [*own, len(indices)]):
            if cuts[0] == 0 and cuts[-1] == len(indices) > 2 * len(own) + 1:
                blocks = zip(own, pairwise(cuts), strict=True)
                if all(
                    0 < sums[end] - sums[start] == 2 * (sums[p + 1] - sums[p]) for p, (start, end) in blocks
                ):
                    findings.warn(
                        f"{body.named([indices[place] for place in own])}: read as an order, but it is the "
                        "sum of the rows next to it; if it is a total, delete it"
                    )


def _key_columns(body: Body, columns: Columns) -> list[list[str]]:
    """The id, the product, and what else an order has and a total lacks."""
    positions = columns.positions
    further = [positions[role] for role in ("due", "priority") if role in positions]
    if not further and "id" not in positions:
        sample = body.rows[:200]
        for position in range(min(max(len(row.cells) for row in sample), 8)):
            filled = sum(any(row.cells[position : position + 1]) for row in sample)
            if position not in positions.values() and 2 * filled >= len(sample):
                further.append(position)
    return [body.column(position) for position in (positions.get("id"), positions.get("product"), *further)]


def _labels(cells: list[str]) -> dict[str, str]:
    text = "\n".join(cells).lower()
    # Looking for one letter is far quicker than for a word, and most codes lack it.
    if text.isascii() and not any(
        stem[0] in text and stem in text for stem in (*_STEMS, "carried", "brought")
    ):
        return {}
    return {cell: label for cell in set(cells) if (label := total_label(cell))}


def _marked(
    body: Body, keys: list[list[str]], gappy: set[int], names: set[str]
) -> dict[int, tuple[str, str]]:
    """By index, a row's plainest label and its cell. `names` are products, which only sound like labels."""
    labels: dict[str, str] = {}
    indices: set[int] = set()
    for column in keys if any(key is body.column(0) for key in keys) else (body.column(0), *keys):
        if found := _labels(column):
            labels |= found
            indices.update(index for index, cell in enumerate(column) if cell in found)
    if found := _labels([cell for index in gappy for cell in body.rows[index].cells]):
        labels |= found
        indices |= gappy
    marked = {}
    for index in indices:
        cells = [cell for cell in (keys[1][index], keys[0][index], *body.rows[index].cells) if cell in labels]
        if index in gappy:
            cells = [cell for cell in cells if cell not in names or labels[cell] == TOTAL]
        if cells:
            cell = min(cells, key=lambda cell: labels[cell] != TOTAL)
            marked[index] = cell, labels[cell]
    return marked


def _group_name(cell: str, label: str, names: set[str]) -> tuple[str, str]:
    """The label and what is left without it, which is a product's name if it can be."""
    readings = [(COUNT, _COUNT.sub("", cell))] if _COUNT.search(cell) else []
    for match in _MENTION.finditer(cell):
        readings.append((MENTION, (cell[: match.start()] + cell[match.end() :]).strip(" :-–*")))
    if label == TOTAL:
        return label, ""
    return next((reading for reading in readings if reading[1] in names), (label, readings[-1][1]))


def _suspects(
    body: Body, keys: list[list[str]], amounts: list[int | None], others: Collection[int]
) -> dict[int, _Suspect]:
    """The rows that lack a key cell or carry a label."""
    ids, products = keys[:2]
    present = [column for column in keys if any(column)]
    gappy = {index for column in present if not all(column) for index, cell in enumerate(column) if not cell}
    names = {name for index, name in enumerate(products) if index not in gappy} if gappy else set(products)
    marked = _marked(body, keys, gappy, names)
    suspects = {}
    for index in sorted(gappy | marked.keys()):
        order, product = ids[index], products[index]
        cell, label = marked.get(index, ("", ""))
        # A numbered row with a product is an order; its customer may well be called Total.
        if index in others or not amounts[index] or (product and order and cell not in (order, product)):
            continue
        cells = tuple([column[index] for column in keys])
        if not label:
            suspects[index] = _Suspect("", "", cells, False)
            continue
        is_gappy, is_numbered = index in gappy or len(present) < 2, order not in ("", cell)
        if not is_gappy and (label == COUNT or cell not in cells or (is_numbered and label != TOTAL)):
            continue
        label, name = _group_name(cell, label, names)
        if label == TOTAL:
            lacks_order = is_gappy and (cell in cells or cell[0] == "*" or not product)
        else:
            lacks_order = label == MENTION and index in gappy and (not product or name in names)
        is_sure = bool(_PLAIN_MENTION.search(cell)) or (lacks_order and not is_numbered)
        cells = tuple("" if key == cell else key for key in cells)
        suspects[index] = _Suspect(label, name, cells, is_sure, is_complete=not is_gappy)
    return suspects


class _Search:
    """Looks for the rows that each suspect sums up."""

    def __init__(self, keys: list[list[str]], amounts: list[int], suspects: dict[int, _Suspect]) -> None:
        self.keys, self.amounts, self.suspects = keys, amounts, suspects
        self.has_ids, self.has_products = any(keys[0]), any(keys[1])
        self.runs: dict[int, _Run | None] = {}
        self.proven: set[int] = set()
        self.strangers: list[int] = []  # add up, but under a product of their own
        self.patterns: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for index, suspect in suspects.items():
            self.patterns[suspect.pattern].append(index)

    def by_blocks(self, indices: list[int]) -> None:
        """Rows of one pattern are totals, whatever they say, if each sums the block up to the next."""
        for members in self.patterns.values():
            among = {index for index in members if not self.suspects[index].is_sure}
            if len(among) < 2 or 2 * len(among) > len(indices):
                continue
            # Other patterns with as many gaps may be totals of another level.
            gaps = self.suspects[members[0]].keys.count("")
            rows = [
                i
                for i in indices
                if i in among or i not in self.suspects or self.suspects[i].keys.count("") < gaps
            ]
            if any(self._heads_blocks(rows[::step], among) for step in (1, -1)):
                self.runs |= dict.fromkeys(among)
                self.proven |= among

    def by_products(self, indices: list[int]) -> None:
        """A summary above or below the orders: for every product, a row of only its name and its sum."""
        bare = {
            i for i, s in self.suspects.items() if s.keys[1] and sum(map(bool, s.keys)) == 1 and not s.label
        }
        if len(bare) < 2 or bare not in (set(indices[: len(bare)]), set(indices[-len(bare) :])):
            return
        loads: dict[str, list[int]] = defaultdict(list)
        for index in without(indices, bare):
            loads[self.keys[1][index]].append(self.amounts[index])
        parts = {index: loads.pop(self.keys[1][index], []) for index in bare}
        add_up = not loads and all(sum(parts[index]) == self.amounts[index] for index in bare)
        if add_up and any(len(part) > 1 for part in parts.values()):
            self.runs |= dict.fromkeys(bare)
            self.proven |= bare

    def _heads_blocks(self, indices: Sequence[int], among: set[int]) -> bool:
        products = self.keys[1]
        ordered = {products[index] for index in indices if index not in among} - {""}
        total = size = longest = 0
        block: set[str] = set()
        for index in indices:
            if index not in among:
                total, size = total + self.amounts[index], size + 1
                block.add(products[index])
            # A row that names an ordered product can be the total of that product only.
            elif total == self.amounts[index] and (
                products[index] not in ordered or block <= {products[index], ""}
            ):
                total, size, longest, block = 0, 0, max(longest, size), set()
            else:
                return False
        return longest > 1 and not size

    def by_runs(self, indices: list[int]) -> None:
        """Each suspect against the rows that come just before it in `indices`."""
        seen: list[int] = []
        total, starts = 0, {0: 0}
        for index in indices:
            amount = self.amounts[index]
            if suspect := self.suspects.get(index):
                start = starts.get(total - amount)
                if start is not None and self._sums_up(index, suspect, run := _Run(seen, start, len(seen))):
                    self.runs[index] = run
                    continue
                if suspect.is_sure:
                    continue
            if amount:
                seen.append(index)
                total += amount
                starts[total] = len(seen)

    def _sums_up(self, index: int, suspect: _Suspect, run: _Run) -> bool:
        order, product, *further = suspect.keys
        ids, products = self.keys[:2]
        if suspect.is_sure:
            return True
        if suspect.label:
            is_named = all(suspect.name in (products[i], ids[i]) for i in run)
            is_bare = not any(suspect.keys) and (self.has_ids or bool(further))
            # A further line of one order is bare too.
            is_bare = is_bare and (len({ids[i] for i in run} - {""}) > 1 or not self.has_ids)
            if is_named or (run.size > 1 and (suspect.label == TOTAL or is_bare)):
                self.proven.add(index)
            elif suspect.is_complete and suspect.label == MENTION:
                self.strangers += [index] * (run.size > 1)
                return False
            return True
        if not order and not product and self.has_ids and self.has_products:
            # Its date may be the week's, which none of the orders need have.
            if run.size > 1 or not any(further):
                self.proven.add(index)
            return True
        # What a total still says is what its rows have in common.
        for key, column in zip(suspect.keys, self.keys, strict=True):
            if key and not (all(column[i] in (key, "") for i in run) and self._has(column, key, index, run)):
                if not order and not any(further) and run.size > 1 and all(ids[i] for i in run):
                    self.strangers.append(index)
                return False
        if run.size > 1 and (not product or len({ids[i] for i in run} - {""}) > 1):
            self.proven.add(index)
        return True

    def _has(self, column: list[str], key: str, index: int, run: _Run) -> bool:
        """An order's lines may leave their common cells to its total above."""
        return any(column[i] == key for i in run) or (
            run.seen[run.start] > index and bool(self.keys[0][index])
        )

    def verdicts(self) -> tuple[list[int], list[int], list[int]]:
        """The totals; those of them that are a guess; and the doubtful rows that stay orders."""
        totals, guessed, kept = [], [], []
        strangers = set(self.strangers)
        for members in self.patterns.values():
            summing = [index for index in members if index in self.runs]
            first = self.suspects[members[0]]
            is_backed = any(index in self.proven or self.suspects[index].is_sure for index in summing)
            are_all = len(summing) == len(members)
            # One chance sum among many rows with the same gaps is no total.
            is_usual = 2 * len(summing) > len(members)
            for index in members:
                suspect, run = self.suspects[index], self.runs.get(index)
                if suspect.is_sure:
                    continue
                if index not in self.runs:
                    is_odd = index in strangers and (len(members) == 1 or is_usual)
                    says_total = suspect.label in (TOTAL, MENTION) and not any(suspect.keys) and self.has_ids
                    if is_odd or says_total or (is_backed and is_usual):
                        kept.append(index)
                elif (is_backed and is_usual) or (
                    index in self.proven and (first.label or not any(first.keys))
                ):
                    totals.append(index)
                    if len(members) == 1 and not first.label and first.keys[1]:
                        guessed.append(index)
                elif (
                    run
                    and are_all
                    and (len(members) > 1 + bool(first.keys[1]) or (run.size > 1 and not first.label))
                ):
                    totals.append(index)
                    guessed.append(index)
                elif run and (run.size > 1 or (are_all and len(members) > 1)):
                    kept.append(index)
        # A bare number is refused later, for want of a product.
        kept = [
            i for i in kept if self.suspects[i].label or any(self.suspects[i].keys) or not self.has_products
        ]
        return totals, sorted(guessed), sorted(kept)
