"""Loading a run's demands, multiflow and proofs back into arrays."""

from fractions import Fraction
from functools import partial

import numpy as np
import pyarrow as pa

from skewflow.network.exact import Numbers
from skewflow.network.network import node_numbers
from skewflow.posing.demands import PairDemands
from skewflow.posing.problem import Problem
from skewflow.progress import progress_bar
from skewflow.store.parts import Batch, DamageError, units_read, whole_numbers
from skewflow.store.reading import Reader, Root
from skewflow.store.schema import COST_LENGTHS, DEMANDS, LENGTHS, PATHS, TERMINALS, Part
from skewflow_solver import INNER, PROOFS, Cost, Int32Array, Int64Array, Multiflow, Paths, no_paths


def read_demands(reader: Reader, root: Root, digest: str) -> PairDemands:
    """The demands under this root, which must have the `digest` that the catalogue recorded."""
    source, target, asked = reader.columns(root, DEMANDS, "source", "target", "demand_units")
    one, other = (whole_numbers(end).astype(np.int32) for end in (source, target))
    [decimals] = whole_numbers([root.get("demand_decimals")]).tolist()
    order = np.lexsort((other, one))
    demands = PairDemands(one[order], other[order], Numbers(units_read(asked)[order], decimals))
    if demands.digest != digest:
        raise DamageError("its demands no longer have the digest in the catalogue")
    return demands


def read_multiflow(reader: Reader, root: Root, problem: Problem) -> Multiflow:
    """The multiflow under this root, which answers `problem`."""
    try:
        total, denominator = int(root["total"]), int(root["denominator"])
        if denominator < 1:
            raise ValueError
        bound, region = Fraction(root["bound"]), _region(reader, root, problem)
        lengths = partial(_lengths, reader, root, problem, LENGTHS)
        proof = PROOFS[root["proof"]].rebuilt(bound, region, lengths)
        paths = None if problem.options.value_only else _paths(reader, root, problem)
        factor = Fraction(root["factor_fraction"]) if problem.options.objective == "scale" else None
        cost = None if problem.options.cost is None else _cost(reader, root, problem)
        return Multiflow(paths, total, denominator, proof, root["method"], factor, cost)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        raise DamageError("a property is missing, or has the wrong type") from None


def _cost(reader: Reader, root: Root, problem: Problem) -> Cost:
    amount, bound, weight = map(Fraction, root["cost_fractions"])
    return Cost(amount, bound, _lengths(reader, root, problem, COST_LENGTHS), weight)


def _paths(reader: Reader, root: Root, problem: Problem) -> Paths:
    chunks = []

    def take(batch: Batch) -> None:
        numbers, amount = (whole_numbers(batch.columns[k]) for k in ("number", "amount_units"))
        edges = pa.array(batch.columns["edges"], pa.list_(pa.int64()))
        backward = pa.array(batch.columns["backward"], pa.list_(pa.bool_()))
        sizes, flat = np.diff(edges.offsets), edges.values.to_numpy()
        if edges.offsets != backward.offsets or not sizes.all():
            raise DamageError("a path's edges do not match its directions")
        if flat.min() < 0 or flat.max() >= problem.network.edge_count:
            raise DamageError("a path has an edge that the network lacks")
        steps = 2 * flat + backward.values.to_numpy(zero_copy_only=False)
        chunks.append((numbers, amount, sizes, steps.astype(np.int32)))
        advance(batch.size)

    with progress_bar("Loading", root["path_count"], "paths") as advance:
        reader.read(root, PATHS, take, ["number", "amount_units", "edges", "backward"])
    if not chunks:
        return no_paths()
    numbers, amount, sizes, steps = map(np.concatenate, zip(*chunks, strict=True))
    if (numbers != np.arange(len(numbers))).any():
        raise DamageError("some of its paths have lost their number")
    return Paths(amount, np.append(0, np.cumsum(sizes, dtype=np.int64)), steps)


def _region(reader: Reader, root: Root, problem: Problem) -> Int32Array:
    terminals, cuts = reader.columns(root, TERMINALS, "number", "cut_nodes")
    if terminals != list(range(len(problem.terminals.names))):
        raise DamageError("its terminals are not those in the catalogue")
    if not root.get("has_cuts", True):
        return problem.terminals.by_node
    nodes = node_numbers(problem.network, [name for names in cuts for name in names or ()])
    if (nodes < 0).any():
        raise DamageError("a cut has a node that the network lacks")
    region = np.full(problem.network.node_count, INNER, np.int32)
    region[nodes] = np.repeat(terminals, [len(names or ()) for names in cuts])
    return region


def _lengths(reader: Reader, root: Root, problem: Problem, part: Part) -> Int64Array:
    rows = sorted(zip(*reader.columns(root, part, *part.columns), strict=True))
    lengths = whole_numbers([length for _, some in rows for length in some])
    nodes = 0 if problem.options.node_capacity is None else problem.network.node_count
    if len(lengths) != problem.network.edge_count + nodes:
        raise DamageError(
            f"its proof does not give each edge{' and node' if nodes else ''} a length"
        )
    return lengths.copy()
