"""Writing a run: its paths, what they put on each node and edge, and its proof."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skewflow.progress import progress_bar
from skewflow.solving.frames import ObjectArray, decimals_of
from skewflow.solving.options import Groups
from skewflow.solving.solution import Solution
from skewflow.store import incidence
from skewflow.store.graph import Graph
from skewflow.store.parts import BATCH_ITEMS, Batch, number, numbers, spans, split
from skewflow.store.roots import write_root
from skewflow.store.run_schema import FLOWS, LENGTHS, PAIRS, PATHS, TERMINALS, VISITS
from skewflow_solver.arrays import Int64Array
from skewflow_solver.tally import PathBatch

_LENGTHS_A_NODE = 10_000


def write_run(graph: Graph, key: str, id: int, version_id: int, solution: Solution) -> None:
    properties = run_properties(solution) | {"version_id": version_id}
    with progress_bar("Storing", None, "rows") as advance:
        batches = run_batches(solution, solution.problem.terminals.groups)
        write_root(graph, key, id, properties, batches, advance)


def run_properties(solution: Solution) -> dict[str, Any]:
    multiflow, paths = solution.multiflow, solution.multiflow.paths
    return {
        **solution.headline(),
        "value": number(multiflow.total, solution.scale),
        "value_exact": f"{solution.value:f}",
        "upper_bound": number(*solution.upper_bound.as_integer_ratio()),
        "upper_bound_exact": f"{solution.upper_bound:f}",
        "scale": number(solution.scale, 1),
        "path_count": None if paths is None else len(paths.amount),
        "step_count": None if paths is None else len(paths.steps),
        "total": str(multiflow.total),
        "denominator": str(multiflow.denominator),
        "bound": str(multiflow.proof.bound),
    }


def run_batches(solution: Solution, groups: Groups) -> Iterator[Batch]:
    """All of a run's rows. `groups` gives each terminal's nodes.

    Nodes are visited before edges are loaded, so that the root always leads to every load.
    """
    names = np.array(solution.network.names.to_pylist(), np.object_)
    yield from _terminals(solution, groups, names)
    yield from _lengths(solution.multiflow.proof.member_lengths())
    if solution.multiflow.paths is not None:
        for paths in solution.path_batches(BATCH_ITEMS // 2):
            yield _paths(solution, names, paths)
        yield from _pairs(solution)
        for nodes in incidence.by_node(solution.problem.arrays, solution.path_arrays):
            yield Batch(VISITS, {"node": nodes.items.tolist(), **_carried(solution, nodes)})
        yield from _flows(solution)


def _amounts(solution: Solution, units: Int64Array, name: str = "amount") -> dict[str, list[Any]]:
    return {name: numbers(units, solution.scale), f"{name}_units": units.tolist()}


def _carried(solution: Solution, lists: incidence.PathLists) -> dict[str, list[Any]]:
    return _amounts(solution, lists.amount) | {"paths": lists.paths}


def _paths(solution: Solution, names: ObjectArray, paths: PathBatch) -> Batch:
    columns = {
        "number": list(range(paths.first, paths.first + len(paths.amount))),
        **_amounts(solution, paths.amount),
        "source": [solution.terminals[terminal] for terminal in paths.source.tolist()],
        "target": [solution.terminals[terminal] for terminal in paths.target.tolist()],
        "nodes": split(names[paths.nodes].tolist(), paths.first_node),
        "edges": split(paths.edges.tolist(), paths.first_edge),
        "backward": split(paths.backward.tolist(), paths.first_edge),
    }
    return Batch(PATHS, columns)


def _pairs(solution: Solution) -> Iterator[Batch]:
    for pairs in incidence.by_pair(solution.problem.arrays, solution.path_arrays):
        source, target = np.divmod(pairs.items, len(solution.terminals))
        ends = {"source": source.tolist(), "target": target.tolist()}
        yield Batch(PAIRS, ends | _carried(solution, pairs))


def _flows(solution: Solution) -> Iterator[Batch]:
    network = solution.network
    for edges, _, paths in incidence.by_edge(solution.problem.arrays, solution.path_arrays):
        columns = {
            "edge": edges.tolist(),
            "source": network.source[edges].tolist(),
            "target": network.target[edges].tolist(),
            **_amounts(solution, solution.load_units[edges], "load"),
            "capacity": numbers(network.capacity[edges], 10**network.decimals),
            "saturated": solution.saturated[edges].tolist(),
            "paths": paths,
        }
        yield Batch(FLOWS, columns)


def _terminals(solution: Solution, groups: Groups, names: ObjectArray) -> Iterator[Batch]:
    network, cuts, unit = solution.network, solution.cut_tally, 10**solution.problem.decimals
    for span in spans(cuts.first_node + 3 * cuts.first_edge):
        first_node = cuts.first_node[span.start : span.stop + 1]
        first_edge = cuts.first_edge[span.start : span.stop + 1]
        nodes = cuts.nodes[first_node[0] : first_node[-1]]
        edges = cuts.edges[first_edge[0] : first_edge[-1]]
        columns: dict[str, list[Any]] = {
            "number": list(range(span.start, span.stop)),
            "name": list(solution.terminals[span]),
            "nodes": [list(groups[name]) for name in solution.terminals[span]],
            **_terminal_amounts(solution, span),
            "cut_capacity": numbers(cuts.capacity[span], unit),
            "cut_capacity_exact": [f"{c:f}" for c in decimals_of(cuts.capacity[span], unit)],
            "cut_nodes": split(names[nodes].tolist(), first_node),
            "cut_edges": split(edges.tolist(), first_edge),
            "cut_sources": split(names[network.source[edges]].tolist(), first_edge),
            "cut_targets": split(names[network.target[edges]].tolist(), first_edge),
        }
        yield Batch(TERMINALS, columns)


def _terminal_amounts(solution: Solution, span: slice) -> dict[str, list[Any]]:
    if solution.multiflow.paths is None:
        return dict.fromkeys(("amount", "amount_units"), [None] * (span.stop - span.start))
    return _amounts(solution, solution.pair_tally.by_terminal(len(solution.terminals))[span])


def _lengths(lengths: Int64Array | None) -> Iterator[Batch]:
    if lengths is not None:
        for first in range(0, len(lengths), _LENGTHS_A_NODE):
            part = lengths[first : first + _LENGTHS_A_NODE].tolist()
            yield Batch(LENGTHS, {"first_edge": [first], "lengths": [part]})
