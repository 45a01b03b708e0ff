"""A scenario's demands: the table that it has, and the pairs that it leaves with no route."""

from dataclasses import replace

import numpy as np

from skewflow.network.demands import DemandTable
from skewflow.network.spelling import listing
from skewflow.posing.demands import PairDemands, in_unit, nodes_named, pair_demands
from skewflow.posing.problem import Problem
from skewflow_solver import BoolArray, routed_pairs

Tables = dict[str | None, PairDemands | None]
"""A problem's demands by the name of their table. Without `each` there is one, with no name."""


def demand_tables(problem: Problem, ordered: bool = False) -> Tables:
    """The tables of a problem whose demands have been read. A table of no demands is left out.

    If they are to be `ordered`, a pair's two directions stay apart in any kind of network.
    """
    network, options, table = problem.network, problem.options, problem.options.demands
    if not isinstance(table, DemandTable) or (table.each is None and not ordered):
        return {None: problem.demands}
    asked = network.meaning.terminals if options.terminals is None else options.terminals
    named = nodes_named(network, table, asked)
    table = in_unit(table, network.conventions.unit, options.demand_factor)
    found = {
        name: pair_demands(network, part, named, problem.terminals, ordered)
        for name, part in table.parts().items()
    }
    return {name: demands for name, demands in found.items() if len(demands.source)}


def table_notes(problem: Problem, tables: Tables) -> list[str]:
    each = getattr(problem.options.demands, "each", None)
    empty = [name for name in each.names if name not in tables] if each else []
    return [f"Tables with no demand are left out: {listing(empty)}."] if empty else []


def largest_table(tables: Tables) -> str | None:
    return max(tables, key=lambda name: getattr(tables[name], "total", 0))


def cut_off_pairs(problem: Problem) -> BoolArray:
    """Which of the problem's pairs have no route."""
    arrays = problem.solved_arrays
    return ~routed_pairs(arrays, arrays.demands) if arrays.demands else np.zeros(0, np.bool_)


def without_pairs(problem: Problem, left_out: BoolArray) -> Problem:
    if problem.demands is None or not left_out.any():
        return problem
    return replace(problem, demands=problem.demands.chosen(~left_out))
