"""Frames of Polars and Arrow go wherever those of pandas do."""

from decimal import Decimal

import polars as pl
import pyarrow as pa
import pytest

import skewflow
from skewflow.sweeps.options import SweepOptions

EDGES = {
    "source": [1, 2],
    "target": [2, 3],
    "capacity": [Decimal("2.5"), Decimal(9)],
    "km": [1.5, 2.0],
}
MAKERS = [pl.DataFrame, pa.table, pa.record_batch, lambda columns: pa.table(columns).to_reader()]


@pytest.mark.parametrize("make", MAKERS, ids=["polars", "table", "batch", "reader"])
def test_edges_nodes_demands_and_changes(make):
    solution = skewflow.solve(
        make(EDGES),
        nodes=make({"node": [1, 2, 3], "most": [None, 2, None]}),
        demands=make({"source": [1], "target": [3], "demand": [4]}),
        node_capacity="most",
        cost="km",
    )
    assert (solution.value, solution.cost) == (2, 7)
    assert solution.paths()["nodes"].tolist() == [[1, 2, 3]]
    changes = SweepOptions(changes=make({"edge": [0], "capacity": [3]})).changes
    assert changes.to_dict("list") == {"edge": [0], "capacity": [3]}


def test_categories_and_a_matrix_with_no_index():
    edges = pl.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "capacity": [3, 4]})
    matrix = pl.DataFrame({"from": ["a", "c"], "a": [0, 2], "c": [2, 0]})
    by_kind = edges.cast({"source": pl.Categorical, "target": pl.Enum(["b", "c"])})
    assert skewflow.solve(by_kind, demands=matrix).value == 3
    assert skewflow.solve(matrix, ["a", "c"]).value == 2


def test_a_lazy_frame_is_refused():
    with pytest.raises(skewflow.InputError, match="LazyFrame"):
        skewflow.solve(pl.LazyFrame(EDGES), [1, 3])
