"""Writing a run: its paths, what they put on each node and edge, and its proof."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skewflow.network.amounts import ObjectArray, decimals_of
from skewflow.posing.options import Groups
from skewflow.progress import progress_bar
from skewflow.solving.solution import PLANNING_FIGURES, Solution
from skewflow.store import incidence, parts
from skewflow.store.graph import Graph
from skewflow.store.parts import (
    Batch,
    blanks,
    both_forms,
    number,
    numbers,
    spans,
    split,
    with_units,
)
from skewflow.store.planning_writing import planning_batches, planning_properties
from skewflow.store.schema import (
    COST_LENGTHS,
    FLOWS,
    LENGTHS,
    PAIRS,
    PATHS,
    TERMINALS,
    VISITS,
    Part,
)
from skewflow.store.writing import write_root
from skewflow_solver.arrays import Int64Array
from skewflow_solver.tally import PathBatch

_LENGTHS_A_NODE = 10_000


def write_run(graph: Graph, key: str, solution: Solution) -> None:
    with progress_bar("Storing", None, "rows") as advance:
        batches = run_batches(solution, solution.problem.terminals.groups)
        write_root(graph, key, run_properties(solution), batches, advance)


def run_properties(solution: Solution) -> dict[str, Any]:
    multiflow, paths = solution.multiflow, solution.multiflow.paths
    return {
        **solution.headline(),
        **_figures(solution),
        "scale": number(solution.scale, 1),
        "path_count": None if paths is None else len(paths.amount),
        "step_count": None if paths is None else len(paths.steps),
        "total": str(multiflow.total),
        "denominator": str(multiflow.denominator),
        "bound": str(multiflow.proof.bound),
        **planning_properties(solution),
    }


def _figures(solution: Solution) -> dict[str, Any]:
    """Each figure as a number and as exact text, or as None twice where it does not apply."""
    found: dict[str, Any] = {}
    for name in ("value", "upper_bound", *PLANNING_FIGURES):
        figure = getattr(solution, name)
        forms = both_forms(name, [] if figure is None else [figure])
        found |= {key: next(iter(cells), None) for key, cells in forms.items()}
    return found


def run_batches(solution: Solution, groups: Groups) -> Iterator[Batch]:
    """All of a run's rows. `groups` gives each terminal's nodes.

    Nodes are visited before edges are loaded, so that the root always leads to every load.
    """
    names = np.array(solution.network.names.to_pylist(), np.object_)
    yield from _terminals(solution, groups, names)
    yield from _lengths(LENGTHS, solution.multiflow.proof.member_lengths())
    if solution.multiflow.paths is not None:
        for paths in solution.path_batches(parts.BATCH_ITEMS // 2):
            yield _paths(solution, names, paths)
        yield from _pairs(solution)
        for nodes in incidence.by_node(solution.problem.arrays, solution.path_arrays):
            yield Batch(VISITS, {"node": nodes.items.tolist(), **_carried(solution, nodes)})
        yield from _flows(solution)
    if cost := solution.multiflow.cost:
        yield from _lengths(COST_LENGTHS, cost.lengths)
    yield from planning_batches(solution, names)


def _amounts(solution: Solution, units: Int64Array, name: str = "amount") -> dict[str, list[Any]]:
    return with_units(name, units, solution.scale)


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
    cuts = solution.cut_tally
    for span in spans(cuts.first_node + 3 * cuts.first_edge):
        columns: dict[str, list[Any]] = {
            "number": list(range(span.start, span.stop)),
            "name": list(solution.terminals[span]),
            "nodes": [list(groups[name]) for name in solution.terminals[span]],
            **_terminal_amounts(solution, span),
            **_cuts(solution, names, span),
        }
        yield Batch(TERMINALS, columns)


def _terminal_amounts(solution: Solution, span: slice) -> dict[str, list[Any]]:
    if solution.multiflow.paths is None:
        return blanks(span, "amount", "amount_units")
    return _amounts(solution, solution.pair_tally.by_terminal(len(solution.terminals))[span])


def _cuts(solution: Solution, names: ObjectArray, span: slice) -> dict[str, list[Any]]:
    if not solution.has_cuts:
        lists = ("cut_nodes", "cut_edges", "cut_sources", "cut_targets")
        return blanks(span, "cut_capacity", "cut_capacity_exact", *lists)
    network, cuts, unit = solution.network, solution.cut_tally, 10**solution.problem.decimals
    first_node = cuts.first_node[span.start : span.stop + 1]
    first_edge = cuts.first_edge[span.start : span.stop + 1]
    nodes = cuts.nodes[first_node[0] : first_node[-1]]
    edges = cuts.edges[first_edge[0] : first_edge[-1]]
    return {
        **both_forms("cut_capacity", decimals_of(cuts.capacity[span], unit)),
        "cut_nodes": split(names[nodes].tolist(), first_node),
        "cut_edges": split(edges.tolist(), first_edge),
        "cut_sources": split(names[network.source[edges]].tolist(), first_edge),
        "cut_targets": split(names[network.target[edges]].tolist(), first_edge),
    }


def _lengths(part: Part, lengths: Int64Array | None) -> Iterator[Batch]:
    if lengths is not None:
        for first in range(0, len(lengths), _LENGTHS_A_NODE):
            some = lengths[first : first + _LENGTHS_A_NODE].tolist()
            yield Batch(part, {"first_edge": [first], "lengths": [some]})
