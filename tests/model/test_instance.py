import copy
import hashlib
import pickle
import struct
from fractions import Fraction

import pytest
from support import FIVE_ORDERS, as_instance

from plp_data import InputError, Instance, Objective, Order, ParameterError, Product

FIVE = as_instance(FIVE_ORDERS)


@pytest.mark.parametrize("instance", [FIVE, pickle.loads(pickle.dumps(FIVE)), copy.deepcopy(FIVE)])
def test_is_immutable_and_equal_to_its_copies(instance):
    assert instance == FIVE
    assert hash(instance) == hash(FIVE)
    with pytest.raises(AttributeError):
        instance.periods = 4
    for column in (instance.demands, instance.priorities, instance.product_indices):
        with pytest.raises(ValueError, match="WRITEABLE"):
            column.flags.writeable = True


def test_the_hash_is_the_one_that_the_schema_describes():
    numbers = [3, 5, 2, 5, 2**63 - 1, 8, 4, 3, 2, 6, 5, 5, 4, 3, 2, 1, 0, 1, 0, 1, 0]
    texts = b"".join(text.encode() + b"\xff" for text in "AB12345")
    assert FIVE.sha256 == hashlib.sha256(struct.pack("<21q", *numbers) + texts).hexdigest()
    assert FIVE.replace(name="other", source={"a": 1}).sha256 == FIVE.sha256


def test_rows_and_repr_rebuild_the_instance():
    assert FIVE.orders[1] == Order("2", 3, 4, "B")
    assert (
        Instance.from_orders(FIVE.orders, periods=3, capacity=8, products=FIVE.products, name=FIVE.name)
        == FIVE
    )
    assert eval(repr(FIVE), {"Instance": Instance, "Product": Product}) == FIVE


@pytest.mark.parametrize(
    "change", [{"demands": [1]}, {"periods": 0}, {"capacity": Fraction(1, 3)}, {"product_indices": [2] * 5}]
)
def test_the_constructor_checks_its_arguments(change):
    with pytest.raises(InputError):
        FIVE.replace(**change)


def test_weights_are_read_as_written():
    assert Objective(weights=(0.1, "2", "5/7")).weights == (Fraction(1, 10), 2, Fraction(5, 7))


@pytest.mark.parametrize("weights", [(1, 1), (1, 1, -1), (1, 1, "1/0"), (1, 1, "1e999999999"), (1, 1, True)])
def test_impossible_weights_are_refused(weights):
    with pytest.raises(ParameterError):
        Objective(weights=weights)
