"""An objective says how deviations count, and what weight each goal has."""

from collections.abc import Iterable
from fractions import Fraction

import attrs

from plp_data.model.errors import InputError, ParameterError, shown
from plp_data.model.numbers import Number, exact, fraction_text

KINDS = ("absolute", "squared")
WEIGHT_DIGITS = 60
DEFAULT_STABILITY = Fraction(1, 4)


def checked_weight(value: Number, name: str = "weights") -> Fraction:
    try:
        weight = exact(value)
    except InputError as error:
        raise ParameterError(f"{name}: {error}") from None
    if weight < 0:
        raise ParameterError(f"{name}: expected 0 or more, got {shown(value)}")
    if max(weight.numerator, weight.denominator) >= 10**WEIGHT_DIGITS:
        raise ParameterError(f"{name}: {shown(value)} is past the limit of {WEIGHT_DIGITS} digits")
    return weight


def _stability(value: Number) -> Fraction:
    return checked_weight(value, "stability")


def _weights(values: Iterable[Number]) -> tuple[Fraction, Fraction, Fraction]:
    given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
    if len(given) != 3:
        raise ParameterError(f"weights: expected three, for g1, g2 and g3, got {shown(values)}")
    return checked_weight(given[0]), checked_weight(given[1]), checked_weight(given[2])


@attrs.frozen(repr=False)
class Objective:
    """Minimise ``a1·g1 + a2·g2 + a3·g3 + stability·g4``, with g1 and g2 `absolute` or `squared`.

    Attributes:
        kind: "absolute" or "squared": how a load's deviation from its target counts.
        weights: a1, a2 and a3, for level total load, level product loads and few inversions; 1, 1 and 1/3 by
            default. Give numbers of 0 or more, or text such as "1/3". They are kept as fractions.
        stability: The weight of g4, the fraction of orders that leave their `previous` period; 1/4 by
            default.

    Raises:
        ParameterError: The kind is unknown, or the weights are not three numbers of 0 or more.

    Example:
        >>> print(Objective("squared", (1, 2, "1/3")))
        squared, weights 1, 2, 1/3
    """

    kind: str = "absolute"
    weights: tuple[Fraction, Fraction, Fraction] = attrs.field(
        default=_weights((1, 1, "1/3")), converter=_weights
    )
    stability: Fraction = attrs.field(default=DEFAULT_STABILITY, converter=_stability)

    def __attrs_post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ParameterError(
                f'the objective\'s kind: expected "absolute" or "squared", got {shown(self.kind)}'
            )

    def __str__(self) -> str:
        own = f", stability {fraction_text(self.stability)}" if self.stability != DEFAULT_STABILITY else ""
        return f"{self.kind}, weights {', '.join(map(fraction_text, self.weights))}{own}"

    def __repr__(self) -> str:
        own = f", stability={self.stability!r}" if self.stability != DEFAULT_STABILITY else ""
        return f"Objective(kind={self.kind!r}, weights={self.weights!r}{own})"


DEFAULT_OBJECTIVE = Objective()
