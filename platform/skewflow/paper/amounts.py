"""The numbers that callers give and get, and the whole units behind them."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import TypeAlias

import numpy as np

from skewflow.errors import InputError
from skewflow.network.amounts import to_decimal
from skewflow_solver import CAPACITY_LIMIT, Int64Array, exact_sum

Amount: TypeAlias = int | Decimal
Number: TypeAlias = int | Decimal | Fraction | float


def amount_of(units: int, scale: int) -> Amount:
    return to_decimal(units, scale) if units % scale else units // scale


def units_of(numbers: Iterable[Number]) -> tuple[Int64Array, int]:
    """Whole units, and how many of them make 1. A float counts as the decimal that it prints as."""
    if isinstance(numbers, np.ndarray) and numbers.dtype.kind == "i" and numbers.ndim == 1:
        if (numbers < 0).any():
            _exact(numbers.min())
        return within_limit(numbers.astype(np.int64)), 1
    exact = [_exact(number) for number in numbers]
    scale = lcm(*{number.denominator for number in exact})
    units = [min(n.numerator * (scale // n.denominator), CAPACITY_LIMIT) for n in exact]
    return within_limit(np.array(units, np.int64)), scale


def within_limit(units: Int64Array, factor: int = 1) -> Int64Array:
    """`units`, once it is sure that `factor` times their total is below 2^62."""
    if exact_sum(units[units > 0]) * factor >= CAPACITY_LIMIT:
        raise InputError("The amounts, in their least common unit, total 2^62 or more. Scale down.")
    return units


def _exact(number: Number) -> int | Fraction:
    try:
        exact = number if type(number) is int else Fraction(str(number))
    except ValueError:
        exact = -1
    if exact < 0 or pow(10, exact.denominator.bit_length(), exact.denominator):
        raise InputError(f"An amount is {number}. Give a finite decimal number, from 0 up.")
    return exact
