"""The quick way to split text without quotes agrees with the csv module."""

import random

from plp_data.tables.delimited import _rows, _unquoted_rows


def test_both_ways_give_the_same_rows():
    draw = random.Random(1)
    for _ in range(3000):
        text = "".join(draw.choices("ab,;\t \n\r\xa0\f\u2028", [9, 9, 4, 2, 1, 2, 3, 1, 0.2, 0.2, 0.2], k=12))
        separator = draw.choice(",;\t")
        assert list(_unquoted_rows(text, separator)) == list(_rows(text, separator)), (text, separator)
