"""Project instances onto the plane in which their features differ most, and draw them there.

Nothing here knows of runs, so a script can map the instances of several sets:

    projection = project([plp_data.features(instance) for instance in instances])
    draw_map(axes, projection, [Group("ours", range(50), marker_style(0)), ...])
"""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from plp_data.campaigns.descriptions import is_number
from plp_data.report.canvas import add_legend, is_narrow, label

_LOGARITHM_FROM = 10  # the ratio of a positive feature's largest value to its smallest
_NOISE = 1e-9
# A feature that a generator holds fixed still varies a little, which standardising would blow up.
_CONSTANT_WITHIN = 0.01
_NAMED_FEATURES = 3


class Axis(NamedTuple):
    """A principal component, with its share of the variance and its features' weights, heaviest first."""

    share: float
    weights: dict[str, float]

    @property
    def text(self) -> str:
        if not self.weights:
            return "no further differences"
        heaviest = list(self.weights.items())[:_NAMED_FEATURES]
        named = [
            f"{'+' if weight > 0 else chr(0x2212)}{label(name)}"
            for name, weight in heaviest
            if abs(weight) >= abs(heaviest[0][1]) / 2
        ]
        return f"{self.share:.0%}, mostly {', '.join(named)}"


class Projection(NamedTuple):
    points: Any  # an array with a row of two coordinates for each instance
    axes: tuple[Axis, Axis]
    features: list[str]  # those that differ between the instances


class Group(NamedTuple):
    """Instances that are drawn alike. `style` has keywords of Matplotlib's `plot`."""

    name: str
    places: Sequence[int]
    style: Mapping[str, Any]


def project(rows: Sequence[Mapping[str, Any]]) -> Projection:
    """Return the first two principal components of the standardised features, given for each instance.

    A missing value counts as the feature's mean, and a constant feature is left out. An axis along which
    nothing differs has no weights, and every coordinate on it is 0.
    """
    names = dict.fromkeys(name for row in rows for name in row)
    scaled = {name: _standardised([row.get(name) for row in rows]) for name in names}
    columns = {name: column for name, column in scaled.items() if column.any()}
    points, axes = np.zeros((len(rows), 2)), [Axis(0.0, {}), Axis(0.0, {})]
    if columns:
        matrix = np.column_stack(list(columns.values()))
        _, spreads, directions = np.linalg.svd(matrix, full_matrices=False)
        shares = spreads**2 / (spreads**2).sum()
        for i in np.flatnonzero(shares[:2] > _NOISE):
            # Rounding keeps features of equal weight in their order, and so fixes the axis's direction.
            order = np.argsort(-np.abs(directions[i]).round(6), kind="stable")
            direction = directions[i] * np.sign(directions[i][order[0]])
            points[:, i] = matrix @ direction
            axes[i] = Axis(float(shares[i]), {list(columns)[j]: float(direction[j]) for j in order})
    return Projection(points, (axes[0], axes[1]), list(columns))


def _standardised(values: Sequence[Any]) -> Any:
    """Return the values with mean 0 and variance 1, or zeros if they hardly differ."""
    known, result = np.array([is_number(value) for value in values]), np.zeros(len(values))
    numbers = np.array([value for value in values if is_number(value)], dtype=float)
    if len(numbers) and np.ptp(numbers) > _CONSTANT_WITHIN * np.abs(numbers).max():
        # Otherwise the few largest instances would take the whole axis.
        if 0 < _LOGARITHM_FROM * numbers.min() <= numbers.max():
            numbers = np.log(numbers)
        result[known] = (numbers - numbers.mean()) / numbers.std()
    return result


def draw_map(axes: Any, projection: Projection, groups: Sequence[Group]) -> None:
    """Draw each group's instances as points, with a legend that counts them."""
    narrow = is_narrow(axes.figure)
    size = (4.5 if narrow else 6.5) * (1 if len(projection.points) <= 200 else 0.6)
    if narrow:  # room for the names on both axes
        axes.figure.set_figheight(axes.figure.get_figheight() + 0.9)
    handles = []
    for group in groups:
        # Small groups lie on top, where large ones cannot hide them.
        layer = 3 - len(group.places) / (len(projection.points) + 1)
        style = {"linestyle": "none", "markersize": size, "zorder": layer, **group.style}
        handles += axes.plot(*projection.points[list(group.places)].T, **style)
    for axis, drawn in zip(projection.axes, (axes.xaxis, axes.yaxis), strict=True):
        drawn.set_label_text(textwrap.fill(axis.text, 120 if drawn is axes.xaxis and not narrow else 36))
        if not axis.weights:
            drawn.set_ticks([])
    axes.margins(0.06)
    counts = [f" ({len(group.places):,})" for group in groups]
    add_legend(axes, handles, [group.name for group in groups], notes=counts)
