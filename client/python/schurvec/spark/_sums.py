"""Sums of doubles that are the same bits in any order."""

import functools
import math
import operator
import sys

from pyspark.sql import Column
from pyspark.sql import functions as F

_BITS_OF_A_LONG = 62  # One is the sign, and one is to spare.


class ExactSum:
    """An aggregate for terms of at least 0, which no partitioning or retry can change.

    Spark adds doubles in the order in which they arrive. This cuts each term into a few digits of
    a fixed-point number instead, and adds those as integers. Unlike sorting the terms, that lets
    each task add up its own share of a hub.

    Args:
        high_bit: Every sum is below two to this power.
        low_bit: What a term has below two to this power may be lost.
        most_terms: In one sum.
    """

    def __init__(self, high_bit: int, low_bit: int, most_terms: int) -> None:
        least_normal = sys.float_info.min_exp - 1
        digit_bits = _BITS_OF_A_LONG - most_terms.bit_length()
        bits = [high_bit - _BITS_OF_A_LONG]
        while bits[-1] > max(low_bit, least_normal):
            bits.append(bits[-1] - digit_bits)
        self._units = [math.ldexp(1, max(bit, least_normal)) for bit in bits]

    def __call__(self, term: Column) -> Column:
        """The sum of `term` over a group. Nulls count as 0."""
        remainders = [term, *(term % unit for unit in self._units[:-1])]
        parts = (
            F.coalesce(F.sum((remainder / unit).cast("long")), F.lit(0)) * unit
            for remainder, unit in zip(remainders, self._units)
        )
        return functools.reduce(operator.add, parts)
