"""These functions read and write the objective as files and options give it."""

import re
from collections.abc import Sequence
from typing import Any

from plp_data.formats.json_text import check_object
from plp_data.model.errors import Faults, InputError, shown
from plp_data.model.numbers import Number, json_number
from plp_data.model.objective import DEFAULT_OBJECTIVE, DEFAULT_STABILITY, Objective

# The same pattern as in the published schemas.
NUMBER_IN_TEXT = re.compile(r"^[0-9]+(\.[0-9]+|/0*[1-9][0-9]*)?$")


def check_number_text(value: object) -> None:
    if isinstance(value, str) and not NUMBER_IN_TEXT.match(value):
        raise InputError(f'expected a number, or a fraction such as "1/3", got {shown(value)}')


def objective_from_document(document: Any, place: str, faults: Faults) -> Objective:
    if check_object(document, place, (), ("kind", "weights", "stability"), faults):
        with faults.at(place):
            weights = document.get("weights", list(DEFAULT_OBJECTIVE.weights))
            if not isinstance(weights, list):
                raise InputError(f"weights: expected a list of three, got {shown(weights)}")
            stability = document.get("stability", DEFAULT_STABILITY)
            for weight in (*weights, stability):
                check_number_text(weight)
            return Objective(document.get("kind", DEFAULT_OBJECTIVE.kind), weights, stability)
    return DEFAULT_OBJECTIVE


def objective_document(objective: Objective) -> dict[str, Any]:
    own = {} if objective.stability == DEFAULT_STABILITY else {"stability": json_number(objective.stability)}
    return {"kind": objective.kind, "weights": [json_number(weight) for weight in objective.weights], **own}


def chosen_objective(own: Objective, kind: str | None, weights: str | Sequence[Number] | None) -> Objective:
    """Return the objective `own`, with its kind and weights replaced where the user gave others."""
    weights = weights.split(",") if isinstance(weights, str) else weights
    return Objective(
        own.kind if kind is None else kind, own.weights if weights is None else weights, own.stability
    )
