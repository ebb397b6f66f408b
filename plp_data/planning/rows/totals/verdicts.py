"""Decides about each suspect that its label alone does not settle. The first rule that applies wins.

A suspect is judged together with its peers, the suspects of the same shape, since a report writes all its
totals alike. A suspect to which no rule applies is an order.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from plp_data.planning.rows.totals.labels import Label
from plp_data.planning.rows.totals.sums import Book, Fit, Sum
from plp_data.planning.rows.totals.suspects import Suspect


class Verdict(Enum):
    TOTAL = auto()
    PROBABLE_TOTAL = auto()  # The row is left out, with a warning.
    DOUBTFUL_ORDER = auto()  # The row is kept, with a warning.


class Peers(NamedTuple):
    """All suspects of one shape, the one being judged included."""

    size: int
    all_add_up: bool
    most_add_up: bool
    one_convinces: bool
    words_are_first: set[bool]  # This says where the convincing ones have their word for "total".


class Case(NamedTuple):
    """All that the rules know about one suspect."""

    suspect: Suspect
    peers: Peers
    convinces: bool
    sums_several_rows: bool  # This counts only the run of rows next to it.
    has_foreign_name: bool
    book_has_ids: bool
    book_shows_gaps: bool  # With a single key column, which the label fills, it does not.


def lone_product_sum(case: Case) -> bool:
    """A single convincing sum that names a product and has no label is probably a total.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Bolt,30
        ,Bolt,70                        <- total, with a warning
    """
    return case.convinces and case.peers.size == 1 and not case.suspect.label and bool(case.suspect.product)


def unconfirmed_name(case: Case) -> bool:
    """Where no gap can show, a sum among totals is only probably one if it names none of its rows.

    Example:
        Product,Quantity
        Bolt,40
        Bolt,30
        Total Bolt,70                   <- total
        Total Screws,70                 <- total, with a warning
    """
    is_named = case.suspect.label is Label.MENTION and not case.book_shows_gaps
    return is_named and not case.convinces and case.peers.most_add_up and case.peers.one_convinces


def name_in_another_form(case: Case) -> bool:
    """Such a sum is a doubtful order if its word for "total" stands elsewhere than in the convincing ones.

    Example:
        Product,Quantity
        Bolt,40
        Bolt,30
        Bolt Total,70                   <- total
        Total Care,70                   <- order, with a warning
    """
    return case.suspect.word_is_first not in case.peers.words_are_first and unconfirmed_name(case)


def sum_among_totals(case: Case) -> bool:
    """A sum is a total if most of its peers add up, and at least one of them convinces.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Bolt,30
        ,Bolt,70                        <- total
        3,Nut,15
        ,Nut,15                         <- total
        4,Pin,8
    """
    return case.peers.most_add_up and case.peers.one_convinces


def convincing_sum(case: Case) -> bool:
    """A convincing sum with a label, or with nothing but its quantity, is a total whatever its peers are.

    Example:
        Product,Quantity
        Total Care,5
        Bolt,40
        Bolt,30
        Bolt Total,70                   <- total
        Sum Light,9
    """
    return case.convinces and (case.suspect.label is not None or case.suspect.is_blank)


def all_peers_add_up(case: Case) -> bool:
    """A sum that may be chance is probably a total if all its peers add up too.

    It takes two peers, or three if they name products. A sum of several rows that has no label needs none.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        1,,40                           <- total, with a warning
        2,Nut,15
        2,,15                           <- total, with a warning
    """
    are_enough = case.peers.size >= (3 if case.suspect.product else 2)
    return case.peers.all_add_up and (are_enough or (case.sums_several_rows and not case.suspect.label))


def possible_chance_sum(case: Case) -> bool:
    """Any other sum is a doubtful order if it sums several rows, or if it has peers that all add up.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        ,Bolt,40                        <- order, with a warning
        2,Nut,15
        ,Nut,15                         <- order, with a warning
    """
    return case.sums_several_rows or (case.peers.all_add_up and case.peers.size > 1)


def sum_under_foreign_name(case: Case) -> bool:
    """A row that would add up but for its name is a doubtful order, if it has no peers or most add up.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Bolt,30
        ,Screws,70                      <- order, with a warning
    """
    return case.has_foreign_name and (case.peers.size == 1 or case.peers.most_add_up)


def label_without_sum(case: Case) -> bool:
    """Among numbered orders, a row that has only a quantity and a word for "total" is a doubtful order.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Nut,30
        ,Total week 1,99                <- order, with a warning
    """
    return case.suspect.label in (Label.TOTAL, Label.MENTION) and case.suspect.is_blank and case.book_has_ids


def odd_one_out(case: Case) -> bool:
    """A row that does not add up is a doubtful order if most of its peers are totals.

    Example:
        Order,Product,Quantity
        1,Bolt,40
        2,Bolt,30
        ,Bolt,70                        <- total
        3,Nut,15
        ,Nut,15                         <- total
        4,Pin,8
        ,Pin,9                          <- order, with a warning
    """
    return case.peers.most_add_up and case.peers.one_convinces


_Rules = tuple[tuple[Callable[[Case], bool], Verdict], ...]
_IF_IT_ADDS_UP: _Rules = (
    (lone_product_sum, Verdict.PROBABLE_TOTAL),
    (name_in_another_form, Verdict.DOUBTFUL_ORDER),
    (unconfirmed_name, Verdict.PROBABLE_TOTAL),
    (sum_among_totals, Verdict.TOTAL),
    (convincing_sum, Verdict.TOTAL),
    (all_peers_add_up, Verdict.PROBABLE_TOTAL),
    (possible_chance_sum, Verdict.DOUBTFUL_ORDER),
)
_IF_IT_DOES_NOT: _Rules = (
    (sum_under_foreign_name, Verdict.DOUBTFUL_ORDER),
    (label_without_sum, Verdict.DOUBTFUL_ORDER),
    (odd_one_out, Verdict.DOUBTFUL_ORDER),
)


def judge(book: Book, sums: dict[int, Sum], foreign: set[int]) -> dict[int, Verdict]:
    """Return the verdict on each suspect to which a rule applies, by its index."""
    verdicts = {}
    for shape in book.shapes():
        fits = [sums[index].fit for index in shape if index in sums]
        convincing = [book.suspects[i] for i in shape if i in sums and sums[i].fit is Fit.CONVINCING]
        peers = Peers(
            size=len(shape),
            all_add_up=len(fits) == len(shape),
            most_add_up=2 * len(fits) > len(shape),
            one_convinces=bool(convincing),
            words_are_first={suspect.word_is_first for suspect in convincing},
        )
        for index in shape:
            suspect, found = book.suspects[index], sums.get(index)
            if suspect.is_labelled_total:
                continue
            run = found.run if found else None
            case = Case(
                suspect,
                peers,
                convinces=found is not None and found.fit is Fit.CONVINCING,
                sums_several_rows=run is not None and run.has_several_rows,
                has_foreign_name=index in foreign,
                book_has_ids=book.keys.has_ids,
                book_shows_gaps=book.keys.show_gaps,
            )
            for rule, verdict in _IF_IT_ADDS_UP if found else _IF_IT_DOES_NOT:
                if rule(case):
                    verdicts[index] = verdict
                    break
    return verdicts
