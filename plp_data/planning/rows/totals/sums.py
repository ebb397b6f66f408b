"""Looks for the rows that each suspect is the sum of."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from plp_data.planning.layout.header import without
from plp_data.planning.rows.totals.labels import Label
from plp_data.planning.rows.totals.suspects import KeyColumns, Suspect


class Book(NamedTuple):
    """What the search for sums knows of an order book. Rows are named by their indices."""

    keys: KeyColumns
    amounts: list[int]
    suspects: dict[int, Suspect]

    def shapes(self) -> list[list[int]]:
        """Return the suspects in groups of one shape."""
        groups = defaultdict(list)
        for index, suspect in self.suspects.items():
            groups[suspect.shape].append(index)
        return list(groups.values())


class Fit(Enum):
    """How well a suspect's other cells suit the rows whose sum it is."""

    CONVINCING = auto()  # Chance would hardly explain the sum.
    POSSIBLE = auto()  # Nothing speaks against a total, but the sum may be chance.
    FOREIGN = auto()  # The suspect has a name of its own, so it does not count as their sum.


@dataclass(frozen=True, slots=True)
class Run:
    """Consecutive rows next to a suspect that add up to its quantity. They are `passed[start:stop]`."""

    passed: list[int]
    start: int
    stop: int
    is_below_suspect: bool

    def __iter__(self) -> Iterator[int]:
        """Yield the indices, the nearest first."""
        return map(self.passed.__getitem__, range(self.stop - 1, self.start - 1, -1))

    @property
    def has_several_rows(self) -> bool:
        return self.stop - self.start > 1

    def spans_several_orders(self, keys: KeyColumns) -> bool:
        return len({keys.ids[index] for index in self} - {""}) > 1


class Sum(NamedTuple):
    """What was found about a suspect whose quantity is the sum of other rows."""

    fit: Fit
    run: Run | None = None  # The sum of a block, or in a summary, has no run.


def find_sums(book: Book, left_out: Collection[int]) -> tuple[dict[int, Sum], set[int]]:
    """Return the sums by their suspects, and the suspects that add up only under a foreign name."""
    rows = without(list(range(len(book.amounts))), left_out)
    undecided = without(
        rows, {index for index, suspect in book.suspects.items() if suspect.is_labelled_total}
    )
    sums = dict.fromkeys(
        [*block_sums(book, undecided), *product_summary(book, undecided)], Sum(Fit.CONVINCING)
    )
    foreign = set()
    # Inner totals drop out first, on whichever side they stand, so that outer ones add up.
    for direction in (1, -1, 1):
        for index, found in _adjacent_sums(book, without(rows, sums)[::direction]):
            if found.fit is Fit.FOREIGN:
                foreign.add(index)
            else:
                sums[index] = found
    return sums, foreign


def block_sums(book: Book, rows: list[int]) -> list[int]:
    """Suspects of one shape are convincing sums if they cut the book into blocks, and each sums its block.

    Example:
        Order,Product,Quantity
        ,Screws,70                      <- total
        1,Bolt,40
        2,Pin,30
        ,Others,39                      <- total
        3,Nut,15
        4,Rod,24
    """
    found: list[int] = []
    for shape in book.shapes():
        candidates = {index for index in shape if not book.suspects[index].is_labelled_total}
        if len(candidates) < 2 or 2 * len(candidates) > len(rows):
            continue
        # Other shapes with as many gaps may be totals of another level.
        gaps = book.suspects[shape[0]].keys.count("")
        level = [
            index
            for index in rows
            if index in candidates or index not in book.suspects or book.suspects[index].keys.count("") < gaps
        ]
        if any(_each_ends_its_block(book, level[::direction], candidates) for direction in (1, -1)):
            found += candidates
    return found


def product_summary(book: Book, rows: list[int]) -> list[int]:
    """Rows above or below all orders are convincing sums if they hold just each product's name and sum.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Nut,15
        3,Bolt,30
        ,Bolt,70                        <- total
        ,Nut,15                         <- total
    """
    summary = {
        index
        for index, suspect in book.suspects.items()
        if suspect.product and sum(map(bool, suspect.keys)) == 1 and not suspect.label
    }
    if len(summary) < 2 or summary not in (set(rows[: len(summary)]), set(rows[-len(summary) :])):
        return []
    unsummed: dict[str, list[int]] = defaultdict(list)
    for index in without(rows, summary):
        unsummed[book.keys.products[index]].append(book.amounts[index])
    parts = {index: unsummed.pop(book.keys.products[index], []) for index in summary}
    all_add_up = not unsummed and all(sum(parts[index]) == book.amounts[index] for index in summary)
    return list(summary) if all_add_up and any(len(part) > 1 for part in parts.values()) else []


def labelled_run(suspect: Suspect, run: Run, keys: KeyColumns) -> Fit | None:
    """A labelled row is a convincing sum of the rows next to it if its label names their product or order.

    Next to several rows, it is also enough that it says only "Total", or is otherwise blank.

    Example:
        Product,Quantity
        Bolt,40
        Bolt,30
        Bolt Total,70                   <- total
        Nut,15
    """
    names_the_run = all(suspect.group in (keys.products[index], keys.ids[index]) for index in run)
    # A further line of one order is blank too, so the run must hold more than one order.
    is_blank = suspect.is_blank and (run.spans_several_orders(keys) if keys.has_ids else bool(keys.further))
    if names_the_run or (run.has_several_rows and (suspect.label is Label.TOTAL or is_blank)):
        return Fit.CONVINCING
    if not suspect.has_gap and suspect.label is Label.MENTION:
        return Fit.FOREIGN if run.has_several_rows else None
    return Fit.POSSIBLE


def nameless_run(suspect: Suspect, run: Run) -> Fit | None:
    """A row with neither number nor product, where orders have both, is a convincing sum of those next to it.

    It may have a date, such as its week's, that none of them has. It then takes several rows to convince.

    Example:
        Order,Product,Quantity,Due date
        1,Bolt,40,2027-01-05
        2,Nut,30,2027-01-07
        ,,70,2027-01-10                 <- total
    """
    return Fit.CONVINCING if run.has_several_rows or suspect.is_blank else Fit.POSSIBLE


def run_with_common_cells(suspect: Suspect, run: Run, keys: KeyColumns) -> Fit | None:
    """A row with a gap is the sum of the rows next to it only if they share what it still says.

    The sum is convincing if they are several orders, or if they are several rows and it names no product.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        1,Nut,30
        1,,70                           <- total
        2,Pin,5
    """
    order, product, *further = suspect.keys
    # An order's lines may leave their common cells to its total above.
    heads_its_lines = run.is_below_suspect and bool(order)
    are_common = all(
        all(column[index] in (key, "") for index in run)
        and (heads_its_lines or any(column[index] == key for index in run))
        for key, column in zip(suspect.keys, keys.all, strict=True)
        if key
    )
    if not are_common:
        has_only_a_product = not order and not any(further)
        sums_numbered_rows = has_only_a_product and run.has_several_rows and all(keys.ids[i] for i in run)
        return Fit.FOREIGN if sums_numbered_rows else None
    if run.has_several_rows and (not product or run.spans_several_orders(keys)):
        return Fit.CONVINCING
    return Fit.POSSIBLE


def _adjacent_sums(book: Book, rows: list[int]) -> Iterator[tuple[int, Sum]]:
    """Yield each suspect whose quantity is the sum of the rows that come just before it in `rows`."""
    passed: list[int] = []
    running_sum, start_at_sum = 0, {0: 0}
    for index in rows:
        amount = book.amounts[index]
        if suspect := book.suspects.get(index):
            start = start_at_sum.get(running_sum - amount)
            if start is not None:
                run = Run(passed, start, len(passed), is_below_suspect=passed[start] > index)
                if fit := _fit(suspect, run, book.keys):
                    yield index, Sum(fit, run)
                    if fit is not Fit.FOREIGN:
                        continue
            if suspect.is_labelled_total:
                continue
        if amount:
            passed.append(index)
            running_sum += amount
            start_at_sum[running_sum] = len(passed)


def _fit(suspect: Suspect, run: Run, keys: KeyColumns) -> Fit | None:
    """Apply the one rule about runs that is meant for this kind of suspect."""
    if suspect.is_labelled_total:
        return Fit.CONVINCING
    if suspect.label:
        return labelled_run(suspect, run, keys)
    if keys.has_ids and keys.has_products and not any(suspect.keys[:2]):
        return nameless_run(suspect, run)
    return run_with_common_cells(suspect, run, keys)


def _each_ends_its_block(book: Book, rows: Sequence[int], candidates: set[int]) -> bool:
    """Tell whether each candidate is the sum of the rows since the last one, with no row left over."""
    products = book.keys.products
    ordered = {products[index] for index in rows if index not in candidates} - {""}
    block_sum = size = longest = 0
    block_products: set[str] = set()
    for index in rows:
        if index not in candidates:
            block_sum, size = block_sum + book.amounts[index], size + 1
            block_products.add(products[index])
        # A row that names an ordered product can be the total of that product only.
        elif block_sum == book.amounts[index] and (
            products[index] not in ordered or block_products <= {products[index], ""}
        ):
            block_sum, size, longest, block_products = 0, 0, max(longest, size), set()
        else:
            return False
    return longest > 1 and not size
