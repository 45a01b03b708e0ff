"""A solution's paths as JSON, a batch at a time."""

import json
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.cli.output import RawJson
from skewflow.network.amounts import decimal_text
from skewflow.solving.solution import Solution
from skewflow_solver.arrays import Int64Array


def path_objects(solution: Solution) -> Iterator[RawJson]:
    """The paths as JSON objects, many to a piece, for `print_json` to join into one list."""
    names = pa.array([json.dumps(name) for name in solution.network.names.to_pylist()])
    for batch in solution.path_batches():
        distinct, place = np.unique(batch.amount, return_inverse=True)
        amounts = pa.array([decimal_text(units, solution.scale) for units in distinct.tolist()])
        objects = pc.binary_join_element_wise(
            '\n{"amount": ',
            amounts.take(place),
            ', "nodes": [',
            _joined(names.take(batch.nodes), batch.first_node),
            '], "edges": [',
            _joined(pc.cast(pa.array(batch.edges), pa.string()), batch.first_edge),
            "]}",
            "",
        )
        yield RawJson(", ".join(objects.to_pylist()))


def _joined(items: pa.Array, first: Int64Array) -> pa.Array:
    return pc.binary_join(pa.ListArray.from_arrays(first.astype(np.int32), items), ", ")
