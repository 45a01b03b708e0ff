"""Writing a run: its figures, its tables as the parts of `schema.py`, and its proof."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skewflow.network.amounts import Amounts
from skewflow.posing.options import Groups
from skewflow.progress import progress_bar
from skewflow.results import tables
from skewflow.results.columns import Column, Columns, Lists, row_count, taken
from skewflow.results.figures import FIGURES
from skewflow.results.planning import SHARE_PLACES
from skewflow.solving.solution import Solution
from skewflow.store import incidence, parts
from skewflow.store.graph import Graph
from skewflow.store.parts import Batch, batch_of, number, row_spans, spans, stored_cells
from skewflow.store.schema import (
    CAPS,
    COST_LENGTHS,
    DEMANDS,
    FLOWS,
    LENGTHS,
    LIMITS,
    PAIRS,
    PATHS,
    TERMINALS,
    VISITS,
    Part,
)
from skewflow.store.steps import place_batches, step_batches
from skewflow.store.writing import add_to_root, write_root
from skewflow_solver import UNLIMITED, Int64Array

STEPS_BY_DEFAULT = 100_000
COMPLETE = {"schema": 2}  # on a run that has all that `completing.py` gives an older one

_LENGTHS_A_NODE = 10_000


def write_run(graph: Graph, key: str, solution: Solution, steps: bool | None = None) -> None:
    """`steps` says whether each gets relationships of its own. By default they do if few."""
    paths = solution.multiflow.paths
    steps = paths is not None and (len(paths.steps) <= STEPS_BY_DEFAULT if steps is None else steps)
    with progress_bar("Storing", None, "rows") as advance:
        batches = run_batches(solution, solution.problem.terminals.groups, steps)
        write_root(graph, key, run_properties(solution) | {"has_steps": steps}, batches, advance)


def write_steps(graph: Graph, key: str, solution: Solution) -> None:
    """Give a stored run the relationships of its steps."""
    with progress_bar("Storing", None, "rows") as advance:
        add_to_root(graph, key, step_batches(solution), advance, {"has_steps": True})


def run_properties(solution: Solution) -> dict[str, Any]:
    """What the root holds. A property that does not apply is None, which stores nothing."""
    multiflow, demands = solution.multiflow, solution.problem.demands
    paths, factor, cost = multiflow.paths, multiflow.factor, multiflow.cost
    figures = {name: Amounts.of([getattr(solution, name)]) for name in FIGURES}
    forms = (form for name in FIGURES for form in (name, f"{name}_exact"))
    return {
        **COMPLETE,
        **solution.headline(),
        **{form: stored_cells(figures, form)[0] for form in forms},
        "scale": number(solution.scale, 1),
        "path_count": None if paths is None else len(paths.amount),
        "step_count": None if paths is None else len(paths.steps),
        # The rest lets the multiflow and the demands read back exactly.
        "total": str(multiflow.total),
        "denominator": str(multiflow.denominator),
        "bound": str(multiflow.proof.bound),
        "has_cuts": solution.has_cuts if solution.problem.options.is_planning else None,
        "demand_count": demands and len(demands.source),
        "demand_decimals": demands and demands.amounts.decimals,
        "factor_fraction": None if factor is None else str(factor),
        "cost_fractions": cost and [str(cost.amount), str(cost.bound), str(cost.weight)],
    }


def run_batches(solution: Solution, groups: Groups, steps: bool) -> Iterator[Batch]:
    """All of a run's rows. `groups` gives each terminal's nodes."""
    yield from _terminals(solution, groups)
    yield from _lengths(LENGTHS, solution.multiflow.proof.member_lengths())
    if solution.has_paths:
        yield from _routing(solution)
    if cost := solution.multiflow.cost:
        yield from _lengths(COST_LENGTHS, cost.lengths)
    if solution.problem.options.is_planning:
        for part, columns in _planning(solution):
            for span in row_spans(row_count(columns)):
                yield batch_of(part, taken(columns, span))
    yield from place_batches(solution.problem.terminals.by_node)
    if steps:
        yield from step_batches(solution)


def _terminals(solution: Solution, groups: Groups) -> Iterator[Batch]:
    count, tally = len(solution.terminals), solution.cut_tally
    numbers, members = np.arange(count), [list(groups[name]) for name in solution.terminals]
    columns: dict[str, Column] = {"number": numbers, "name": solution.terminal_names[numbers]}
    if solution.has_paths:
        columns["amount"] = solution.amounts(solution.pair_tally.by_terminal(count))
    if solution.has_cuts:
        columns |= {f"cut_{name}": column for name, column in tables.cuts(solution).items()}
        for name in ("source", "target"):
            ends = solution.node_names[getattr(solution.network, name)[tally.edges]]
            columns[f"cut_{name}s"] = Lists(ends, tally.first_edge)
    for span in spans(tally.first_node + 3 * tally.first_edge):
        yield batch_of(TERMINALS, taken(columns, span), nodes=members[span])


def _routing(solution: Solution) -> Iterator[Batch]:
    """Nodes are visited before edges are loaded, so that the root always leads to every load."""
    walked, loads = (solution.problem.arrays, solution.path_arrays), dict(tables.loads(solution))
    for paths in solution.path_batches(parts.BATCH_ITEMS // 2):
        columns = dict(tables.path_columns(solution, paths))
        columns |= {"number": columns["path"], "backward": Lists(paths.backward, paths.first_edge)}
        yield batch_of(PATHS, columns)
    for pairs, units, through in incidence.by_pair(*walked):
        source, target = np.divmod(pairs, len(solution.terminals))
        columns = {"source": source, "target": target, "amount": solution.amounts(units)}
        yield batch_of(PAIRS, columns, paths=through)
    for nodes, units, through in incidence.by_node(*walked):
        yield batch_of(VISITS, {"node": nodes, "amount": solution.amounts(units)}, paths=through)
    for edges, _, through in incidence.by_edge(*walked):
        batch = batch_of(FLOWS, taken(loads, edges), paths=through)
        # From the numbers as stored, so that Cypher's own division gives the same.
        load, capacity = (np.array(batch.columns[name], float) for name in ("load", "capacity"))
        batch.columns["utilisation"] = (load / capacity).tolist()
        yield batch


def _planning(solution: Solution) -> Iterator[tuple[Part, Columns]]:
    if solution.problem.demands is not None and solution.has_paths:
        is_short = np.isin(np.arange(len(solution.service.amount)), solution.service.short)
        yield DEMANDS, {**tables.demands(solution), "short": is_short}
    elif solution.problem.demands is not None:
        yield DEMANDS, tables.asked(solution.problem)
    if solution.problem.node_capacity is not None:
        limited = np.flatnonzero(solution.node_capacities.units != UNLIMITED)
        yield CAPS, taken(tables.nodes(solution, solution.has_paths), limited)
    share = np.array([round(each, SHARE_PLACES) for each in solution.blame.share.tolist()])
    yield LIMITS, {**tables.limits(solution), "number": np.arange(len(share)), "share": share}


def _lengths(part: Part, lengths: Int64Array | None) -> Iterator[Batch]:
    if lengths is not None:
        for first in range(0, len(lengths), _LENGTHS_A_NODE):
            some = lengths[first : first + _LENGTHS_A_NODE].tolist()
            yield Batch(part, {"first_edge": [first], "lengths": [some]})
