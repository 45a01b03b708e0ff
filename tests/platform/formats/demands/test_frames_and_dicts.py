from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

PAIRS = {"1>2": 1.5, "2>0": 4}
ROWS = pd.DataFrame({"origin": [1, 2], "destination": [2.0, 0.0], "trips": [1.5, 4]})
PIVOT = ROWS.pivot_table(index="origin", columns="destination", values="trips")
SQUARE = np.array([[0, 0, 0], [0, 0, 1.5], [4, 0, 0]])
SOURCES = {
    "rows": ROWS,
    "filtered rows": ROWS.set_axis([7, 3]),
    "ends in the index": ROWS.set_index(["origin", "destination"]),
    "origins in the index": ROWS.set_index("origin"),
    "no header": pd.DataFrame([(1, 2, 1.5), (2, 0, 4)]),
    "objects": ROWS.assign(trips=[Fraction(3, 2), "4"]),
    "pivot": PIVOT,
    "pivot of objects": PIVOT.astype(object),
    "pivot with nulls": PIVOT.convert_dtypes(),
    "pivot with labels in a column": PIVOT.reset_index(),
    "margins": pd.crosstab(ROWS.origin, ROWS.destination, ROWS.trips, aggfunc="sum", margins=True),
    "array": pd.DataFrame(SQUARE),
    "larger array": pd.DataFrame(np.pad(SQUARE, (0, 2))),
    "pairs": {(1, 2): 1.5, (2, 0): Decimal(4)},
    "nested": {1: {2: "1.5", 1: 3}, 2.0: {0: np.int64(4)}, 5: {}},
}


@pytest.mark.parametrize("name", SOURCES)
def test_the_forms_of_a_frame_or_dict(demands, name):
    assert demands(SOURCES[name]).pairs == PAIRS


def test_a_frame_is_not_changed(demands):
    frame = ROWS.assign(trips=[Fraction(3, 2), 4])
    demands(frame)
    assert isinstance(frame.trips[0], Fraction)


def test_names(demands):
    read = demands({(0, 1): {" A\u030as ": float("inf")}, "idle": {}})
    assert read.pairs == {"(0, 1)>\u00c5s": Decimal("inf")}
    assert "idle" in read.table.names


def test_a_fraction_with_no_end_is_rounded_after_the_factor(demands):
    assert demands({("p", "q"): Fraction(1, 3)}, factor="3", up=True).pairs == {"p>q": 1}


def test_columns_by_name(demands, refused):
    frame = ROWS.set_axis(["home", "job", "people"], axis="columns").set_axis([7, 3])
    assert demands(frame, columns="home,job,people").pairs == PAIRS
    assert "no columns are recognised" in refused(frame)


def test_refusals(refused):
    assert "row 1: the demand is blank" in refused(ROWS.assign(trips=[1, None]))
    assert "row '1', column '2': the demand '-1.5' is negative" in refused(-PIVOT)
    assert "from 'p' to 'q': the demand '-1' is negative" in refused({("p", "q"): -1})
    assert "the key 'p' is not a pair" in refused({"p": 1})
    assert "no demand is above zero" in refused({})
    assert "there are no rows" in refused(ROWS[:0])
    assert "4 columns and no header" in refused(pd.DataFrame([(1, 2, 8, 9), (2, 3, 8, 9)]))
    assert "no columns" in refused(pd.DataFrame())
    assert "The demands are a list" in refused([("p", "q", 1)])
    for source in PIVOT, SOURCES["pairs"]:
        assert "--demand-columns does not apply" in refused(source, columns="trips")
