import random
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

import pyarrow as pa
import pytest

from skewflow.formats.tables.numbers import parse_number, parse_numbers


def listed(*amounts):
    return "from,to,demand\n" + "".join(f"p,{n},{each}\n" for n, each in enumerate(amounts))


@pytest.mark.parametrize(
    ("written", "factor", "read", "is_rounded"),
    [
        ("0.1 0.2 inf", "3", "0.3 0.6 inf", False),
        ("0.123456789012345", None, "0.123456789012345", False),
        ("4 2.9999999999999996 inf", None, "4 2.99999999999999 inf", True),
        ("0.30000000000000004", None, "0.3", True),
        ("1 1e-300", None, "1", True),
        ("1234567890123456789 1", None, "1234567890123456789 1", False),
        ("1234567890123456789 1.5 0.4", None, "1234567890123456789 1", True),
        ("1e30 2e30", "1e-29", "10 20", False),
        ("1e-40", "1e40", "1", False),
        ("3", "0.3333333333333333", "0.999999999999999", True),
    ],
)
def test_amounts(demands, written, factor, read, is_rounded):
    found = demands(listed(*written.split()), factor=factor)
    assert [*found.pairs.values()] == [*map(Decimal, read.split())]
    assert ("rounded" in found.notes) == is_rounded


def test_a_demand_that_rounds_to_nothing_is_counted(demands):
    assert "become 0 are left out: 1." in demands(listed(1, "1e-20")).notes


def test_the_diagonal_does_not_cause_rounding(demands):
    assert "rounded" not in demands(listed("0.001") + "p,p,1e30\n").notes


@pytest.mark.parametrize(
    ("amounts", "factor"), [([2**61, 2**61], None), ([2**61], "2"), (["1e99"], None)]
)
def test_too_large_a_total(refused, amounts, factor):
    assert "2^62" in refused(listed(*amounts), factor=factor)


@pytest.mark.parametrize("seed", range(20))
def test_floats_against_fractions(demands, small_blocks, seed):
    draw = random.Random(seed)
    form = draw.choice(["{!r}", "{:.18e}", "{:.6E}", "{:.25f}"])
    written = [form.format(draw.random() * 10 ** draw.randint(-12, 6)) for _ in range(60)]
    exact = [Fraction(each) * Fraction("1.07") for each in written]
    scale = 10 ** (15 - len(str(int(sum(exact)))))
    rounded = [Fraction((ceil if seed % 2 else floor)(each * scale), scale) for each in exact]
    pairs = demands(listed(*written), factor="1.07", up=seed % 2).pairs
    assert [Fraction(pairs[f"p>{n}"]) for n in range(60)] == rounded


@pytest.mark.parametrize("most", [0, 3, 20, 400])
def test_a_column_of_floats_reads_as_its_cells_do(most):
    draw = random.Random(most)
    cells = ["0e-9", "5.", "7E+2", "0.000", "9999999999999999999e-399"]
    cells += [repr(draw.random() * 10 ** draw.randint(-40, 40)) for _ in range(200)]
    units, decimals = parse_numbers(pa.array(cells), most, None)
    singly = [parse_number(cell, most) for cell in cells]
    assert decimals == max(places for _, places in singly)
    assert units.tolist() == [whole * 10 ** (decimals - places) for whole, places in singly]
