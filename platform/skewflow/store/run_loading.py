"""Loading a run's demands, multiflow and proofs back into arrays."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from skewflow.network.exact import Numbers
from skewflow.network.network import node_numbers
from skewflow.progress import progress_bar
from skewflow.solving.demands import PairDemands
from skewflow.solving.problem import Problem
from skewflow.store.graph import Graph
from skewflow.store.parts import BATCH_ITEMS, DamageError, Part, placement, whole_numbers
from skewflow.store.roots import ROOT
from skewflow.store.run_schema import COST_LENGTHS, LENGTHS
from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.multiflow import Multiflow, Paths, no_paths
from skewflow_solver.network import INNER, UNLIMITED
from skewflow_solver.proofs import PROOFS, Cost

_PATHS = """
MATCH (p:Path) USING INDEX SEEK p:Path(run_id, number)
WHERE p.run_id = $id AND $first <= p.number < $stop
    AND EXISTS { (p)<-[:HAS_PATH]-(root) WHERE root.key = $key }
WITH p ORDER BY p.number
RETURN collect(p.number), collect(p.amount_units), collect(p.edges), collect(p.backward)"""

_CUTS = f"{ROOT} MATCH (root)-[:HAS_TERMINAL]->(t) RETURN t.number, coalesce(t.cut_nodes, [])"


_DEMANDS = f"""{ROOT}
MATCH (root)-[:HAS_TERMINAL]->(s)-[d:DEMANDS]->(t)
RETURN collect(s.number), collect(t.number), collect(coalesce(d.demand_units, {UNLIMITED}))"""


def read_demands(graph: Graph, root: Mapping[str, Any], digest: str) -> PairDemands:
    """The demands under this root, which must have the `digest` that the catalogue recorded."""
    [columns] = graph.rows(_DEMANDS, key=root["key"])
    source, target, units = map(whole_numbers, columns)
    if len(source) == len(target) == len(units):
        [decimals] = whole_numbers([root.get("demand_decimals")]).tolist()
        order = np.lexsort((target, source))
        one, other = (end[order].astype(np.int32) for end in (source, target))
        demands = PairDemands(one, other, Numbers(units[order], decimals))
        if demands.digest == digest:
            return demands
    raise DamageError("its demands no longer have the digest in the catalogue")


def read_multiflow(graph: Graph, root: Mapping[str, Any], problem: Problem) -> Multiflow:
    """The multiflow under this root, which answers `problem`."""
    try:
        total, denominator = int(root["total"]), int(root["denominator"])
        if denominator < 1:
            raise ValueError
        bound, region = Fraction(root["bound"]), _region(graph, root, problem)
        lengths = partial(_lengths, graph, root, problem, LENGTHS)
        proof = PROOFS[root["proof"]].rebuilt(bound, region, lengths)
        paths = None if problem.options.value_only else _paths(graph, root, problem)
        factor = Fraction(root["factor_fraction"]) if problem.options.objective == "scale" else None
        cost = None if problem.options.cost is None else _cost(graph, root, problem)
        return Multiflow(paths, total, denominator, proof, root["method"], factor, cost)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        raise DamageError("a property is missing, or has the wrong type") from None


def _cost(graph: Graph, root: Mapping[str, Any], problem: Problem) -> Cost:
    amount, bound, weight = map(Fraction, root["cost_fractions"])
    return Cost(amount, bound, _lengths(graph, root, problem, COST_LENGTHS), weight)


def _paths(graph: Graph, root: Mapping[str, Any], problem: Problem) -> Paths:
    count = root["path_count"]
    if not count:
        return no_paths()
    width = max(count * BATCH_ITEMS // (2 * (count + root["step_count"])), 1)
    chunks = []
    with progress_bar("Loading", count, "paths") as advance:
        for first in range(0, count, width):
            span = {"id": root["id"], "key": root["key"], "first": first, "stop": first + width}
            [[numbers, amount, edges, backward]] = graph.rows(_PATHS, **span)
            sizes = list(map(len, edges))
            flat = whole_numbers(list(chain.from_iterable(edges)))
            if sizes != list(map(len, backward)) or not all(sizes):
                raise DamageError("a path's edges do not match its directions")
            if ((flat < 0) | (flat >= problem.network.edge_count)).any():
                raise DamageError("a path has an edge that the network lacks")
            steps = 2 * flat + np.fromiter(chain.from_iterable(backward), np.bool_)
            chunks.append((*map(whole_numbers, (numbers, amount, sizes)), steps.astype(np.int32)))
            advance(len(numbers))
    numbers, amount, lengths, steps = map(np.concatenate, zip(*chunks, strict=True))
    placement("paths", count, numbers, amount, lengths)
    return Paths(amount, np.concatenate([[0], np.cumsum(lengths)]), np.asarray(steps, np.int32))


def _region(graph: Graph, root: Mapping[str, Any], problem: Problem) -> Int32Array:
    rows = graph.rows(_CUTS, key=root["key"])
    terminals = whole_numbers([terminal for terminal, _ in rows])
    placement("terminals", len(problem.terminals.names), terminals)
    if not root.get("has_cuts", True):
        return problem.terminals.by_node
    nodes = node_numbers(problem.network, [name for _, names in rows for name in names])
    if (nodes < 0).any():
        raise DamageError("a cut has a node that the network lacks")
    region = np.full(problem.network.node_count, INNER, np.int32)
    region[nodes] = np.repeat(terminals, [len(names) for _, names in rows])
    return region


def _lengths(graph: Graph, root: Mapping[str, Any], problem: Problem, part: Part) -> Int64Array:
    rows = graph.rows(f"{ROOT} {part.read}", key=root["key"])
    lengths = whole_numbers([length for _, some in rows for length in some])
    nodes = 0 if problem.options.node_capacity is None else problem.network.node_count
    if len(lengths) != problem.network.edge_count + nodes:
        raise DamageError(
            f"its proof does not give each edge{' and node' if nodes else ''} a length"
        )
    return lengths.copy()
