"""A solution is a plan together with what its author claims about it."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from plp_data.model.errors import InputError, shown
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints, exact, frozen_ints
from plp_data.model.objective import Objective
from plp_data.model.plans import checked_periods, in_instance_order, periods_of

STATUSES = ("optimal", "feasible", "infeasible", "unknown")

# A Fraction claims to be exact; a Decimal or a PrintedWhole remembers how many digits were written.
Claim = Fraction | Decimal | None


class PrintedWhole(Fraction):
    """A claim such as 2 or 0.000000 calculates as a Fraction, but may be rounded like any decimal."""

    digits: Decimal

    def __reduce__(self) -> tuple[Any, ...]:
        return as_claim, (self.digits,)

    def __copy__(self) -> "PrintedWhole":
        return self

    def __deepcopy__(self, memo: Any) -> "PrintedWhole":
        return self


def as_claim(value: object) -> Claim:
    if value is None:
        return None
    number = exact(value)
    if isinstance(value, Fraction) or (isinstance(value, str) and "/" in value):
        return number
    digits = Decimal(value if isinstance(value, int) else str(value))
    if number.denominator != 1:
        return digits
    claim = PrintedWhole(number)
    claim.digits = digits
    return claim


def printed_digits(claim: Fraction | Decimal) -> Decimal | None:
    """Return the decimal that was written, or None for a claim that is exact."""
    if isinstance(claim, PrintedWhole):
        return claim.digits
    return claim if isinstance(claim, Decimal) else None


def _named_claim(name: str, value: object) -> Claim:
    try:
        return as_claim(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _as_objective(value: object) -> Claim:
    return _named_claim("objective", value)


def _as_lower_bound(value: object) -> Claim:
    return _named_claim("lower_bound", value)


def _optional_periods(values: Sequence[int] | Ints | None) -> Ints | None:
    return None if values is None else frozen_ints(checked_periods(values))


def _period_bytes(periods: Ints | None) -> bytes | None:
    return None if periods is None else periods.tobytes()


@attrs.frozen
class Solution:
    """A solution holds a plan and its author's claims. Nothing trusts them; `check_claims` checks them.

    Attributes:
        periods: `periods[j]` is the period, counted from 1, of order `ids[j]`. None if there is no plan.
        ids: The orders' ids. Without them, `periods` follows the instance's orders.
        instance: The name of the instance that the plan is for.
        instance_sha256: That instance's `sha256`. Scoring against another instance is then refused.
        status: "optimal", "feasible", "infeasible" (no feasible plan exists) or "unknown".
        objective: The claimed objective. A `Fraction`, or text such as "1/3", claims to be exact; any other
            number may be rounded.
        lower_bound: A value that no feasible plan is claimed to beat, in the same forms.
        scored_with: The objective that the claims are about, if the solution says so.
        solver: Any JSON value that describes how the plan was found.

    Raises:
        InputError: A value is malformed, or there is no plan and the status is neither "infeasible" nor
            "unknown".

    Example:
        >>> Solution([1, 2, 2], ids=("a", "b", "c"), status="feasible").assignment
        {'a': 1, 'b': 2, 'c': 2}
    """

    periods: Ints | None = attrs.field(default=None, converter=_optional_periods, eq=_period_bytes)
    ids: tuple[str, ...] | None = attrs.field(default=None, kw_only=True, repr=False)
    instance: str | None = attrs.field(default=None, kw_only=True)
    instance_sha256: str | None = attrs.field(default=None, kw_only=True, repr=False)
    status: str | None = attrs.field(default=None, kw_only=True)
    objective: Claim = attrs.field(default=None, kw_only=True, converter=_as_objective)
    lower_bound: Claim = attrs.field(default=None, kw_only=True, converter=_as_lower_bound)
    scored_with: Objective | None = attrs.field(default=None, kw_only=True)
    solver: Any = attrs.field(default=None, kw_only=True, hash=False)

    def __attrs_post_init__(self) -> None:
        if self.status is not None and self.status not in STATUSES:
            raise InputError(f"status: expected one of {', '.join(STATUSES)}, got {shown(self.status)}")
        if self.periods is None and self.status not in ("infeasible", "unknown"):
            raise InputError('there is no assignment; only the status "infeasible" or "unknown" needs none')
        if self.ids is not None and (self.periods is None or len(self.ids) != len(self.periods)):
            raise InputError("ids: expected one for each entry of periods")

    @classmethod
    def for_instance(cls, instance: Instance, plan: "Plan | None", **claims: Any) -> "Solution":
        """Make a solution that names its instance and its orders, ready for `write_solution`.

        Args:
            instance: The instance that the plan is for.
            plan: A `Solution`, a list or array of periods, or `{order id: period}`. None if there is no plan.
            **claims: The constructor's `status`, `objective`, `lower_bound`, `scored_with` and `solver`.

        Returns:
            The solution, with its periods in the sequence of the instance's orders.

        Raises:
            InputError: The plan does not fit the instance, or a claim is malformed.

        Example:
            >>> Solution.for_instance(Instance(periods=2, demands=[4, 4]), [2, 1], objective=0).assignment
            {'1': 2, '2': 1}
        """
        return cls(
            None if plan is None else plan_periods(instance, plan),
            ids=None if plan is None else instance.ids,
            instance=instance.name or None,
            instance_sha256=instance.sha256,
            **claims,
        )

    @property
    def assignment(self) -> dict[str, int] | list[int] | None:
        """Return the plan as `{order id: period}`, as a list if there are no ids, or None without a plan."""
        if self.periods is None:
            return None
        periods: list[int] = self.periods.tolist()
        return periods if self.ids is None else dict(zip(self.ids, periods, strict=True))


Plan = Solution | Sequence[int] | np.ndarray[Any, Any] | Mapping[str, int] | Mapping[int, int]


def plan_periods(instance: Instance, plan: Plan) -> Ints:
    """Return the period of each of the instance's orders, given any form of plan."""
    if not isinstance(plan, Solution):
        return periods_of(instance, plan)
    if plan.periods is None:
        raise InputError(f'the solution has the status "{plan.status}" and no plan to score')
    if plan.instance_sha256 and plan.instance_sha256.strip().lower() != instance.sha256:
        raise InputError("this solution is for another instance; to score it even so, pass its .periods")
    return in_instance_order(instance, plan.ids, plan.periods)
