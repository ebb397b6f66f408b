"""Runs the steps of the search for totals, and warns where a row may have been misjudged."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import accumulate, pairwise

from plp_data.planning.findings import Findings
from plp_data.planning.layout.columns import Columns
from plp_data.planning.layout.header import Body, without
from plp_data.planning.rows.totals.sums import Book, find_sums
from plp_data.planning.rows.totals.suspects import KeyColumns, find_suspects
from plp_data.planning.rows.totals.verdicts import Verdict, judge

_NO_SUM = (
    "left out as a total, but the rows above or below do not add up to it; check that the export is complete"
)
_HALF_THE_SUM = (
    "the other rows add up to twice this total, as if subtotals stand among them; "
    "export the list without subtotals, and a pivot table in tabular form"
)
_BARE_SUM = "read as an order, but it is the sum of the rows next to it; if it is a total, delete it"
_PROBABLE_TOTAL = "left out as a total, being the sum of the rows next to it; if it is an order,"
_DOUBTFUL_ORDER = "read as an order, but may be a total of other rows; if so delete it, and if not"


def find_totals(
    body: Body, columns: Columns, amounts: list[int | None], left_out: Collection[int], findings: Findings
) -> list[int]:
    """Return the indices of the totals. The rows in `left_out` are already known to be no orders."""

    def warn(indices: list[int], text: str) -> None:
        if indices:
            findings.warn(f"{body.named(indices)}: {text}")

    keys = KeyColumns(body, columns)
    book = Book(keys, [amount or 0 for amount in amounts], find_suspects(body, keys, amounts, left_out))
    sums, foreign = find_sums(book, left_out) if book.suspects else ({}, set())
    verdicts = judge(book, sums, foreign)
    labelled = [index for index, suspect in book.suspects.items() if suspect.is_labelled_total]
    totals = labelled + [index for index in verdicts if verdicts[index] is not Verdict.DOUBTFUL_ORDER]
    orders = without(list(range(len(amounts))), {*left_out, *totals})

    warn(without(labelled, sums), _NO_SUM)
    warn(hidden_subtotals(book, labelled, orders), _HALF_THE_SUM)
    for indices in bare_sums(book, orders):
        warn(indices, _BARE_SUM)
    # In a list of only names and quantities, a row has no blank cell to fill in.
    cure = "fill in its blank cells" if keys.show_gaps else "add a column of order numbers"
    probable = sorted(index for index in verdicts if verdicts[index] is Verdict.PROBABLE_TOTAL)
    warn(probable, f"{_PROBABLE_TOTAL} {cure}")
    doubtful = sorted(index for index in verdicts if verdicts[index] is Verdict.DOUBTFUL_ORDER)
    # A row of only a number needs no warning: it is refused later, for want of a product.
    refused = {
        index for index in doubtful if book.suspects[index].is_blank and not book.suspects[index].label
    }
    warn(without(doubtful, refused) if keys.has_products else doubtful, f"{_DOUBTFUL_ORDER} {cure}")
    return totals


def hidden_subtotals(book: Book, labelled: list[int], orders: list[int]) -> list[int]:
    """If the orders add up to twice the book's only labelled total, subtotals may hide among them.

    Example:
        Product,Quantity
        Screws,70
        Bolt,40
        Pin,30
        Others,39
        Nut,15
        Rod,24
        Grand Total,109                 <- total, with a warning
    """
    if len(labelled) == 1 and sum(book.amounts[index] for index in orders) == 2 * book.amounts[labelled[0]]:
        return labelled
    return []


def bare_sums(book: Book, orders: list[int]) -> Iterator[list[int]]:
    """In a book of only products and quantities, a name is doubtful if its rows sum up all the others.

    In such a book, a total under a label that we do not know shows no gap.

    Example:
        Product,Quantity
        Bolt,40
        Pin,30
        Nut,15
        Everything,85                   <- order, with a warning
    """
    if book.keys.has_ids or any(map(any, book.keys.further)):
        return
    running_sums = [0, *accumulate(book.amounts[index] for index in orders)]
    places_by_name = defaultdict(list)
    for place, index in enumerate(orders):
        places_by_name[book.keys.products[index]].append(place)
    for places in places_by_name.values():
        # The rows of this name end their blocks, or else begin them. Each must be half of its block.
        for cuts in ([0, *(place + 1 for place in places)], [*places, len(orders)]):
            covers_the_book = cuts[0] == 0 and cuts[-1] == len(orders) > 2 * len(places) + 1
            if covers_the_book and all(
                0 < running_sums[end] - running_sums[start] == 2 * book.amounts[orders[place]]
                for place, (start, end) in zip(places, pairwise(cuts), strict=True)
            ):
                yield [orders[place] for place in places]
