"""What each pair of terminals could exchange if it were alone."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import inf

import numpy as np
import pandas as pd

from skewflow.display import Block, Table, as_html, section
from skewflow.errors import flag
from skewflow.network.amounts import decimal_at_least, decimals_of, exact_decimal
from skewflow.posing.demands import are_ordered
from skewflow.posing.problem import Problem
from skewflow.posing.refusals import refusals_in_words, unfolded
from skewflow.progress import progress_bar
from skewflow.results.frames import node_objects, with_floats
from skewflow.results.summary import opening
from skewflow_solver.arrays import Int32Array
from skewflow_solver.request import Request
from skewflow_solver.transfer import Transfers, transfers

_MATRIX_SHOWN, _PAIRS_SHOWN = 12, 10
_BOUND_PLACES = 9


@dataclass(frozen=True, eq=False, repr=False)
class Transfer:
    """Each pair's maximum, were it alone. With demands, the pairs are those that have one."""

    _problem: Problem
    _source: Int32Array
    _target: Int32Array
    _found: Transfers

    @property
    def status(self) -> str:
        """`optimal` if every pair's value is proved its maximum, and else `feasible`."""
        return "optimal" if self._found.proved.all() else "feasible"

    @property
    def notes(self) -> tuple[str, ...]:
        """How the network was read."""
        return self._problem.network.notes

    def frame(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each pair: `source`, `target`, `value`, and any `demand`.

        The two directions have a row each only in a directed or mixed network. Unless the `status`
        is `optimal`, there is an `upper_bound` too.
        """
        problem = self._problem
        names = node_objects(problem.network, problem.terminals.names)
        columns = {
            "source": names[self._source],
            "target": names[self._target],
            "value": self._found.value,
        }
        if demands := problem.demands:
            columns["demand"] = decimals_of(demands.amounts.units, 10**demands.amounts.decimals)
        if self.status != "optimal":
            columns["upper_bound"] = self._found.bound
        return with_floats(pd.DataFrame(columns), floats)

    def matrix(self, *, floats: bool = False) -> pd.DataFrame:
        """The values, in a row for each source and a column for each target. Others are None."""
        problem = self._problem
        names = pd.Index(
            node_objects(problem.network, problem.terminals.names), tupleize_cols=False
        )
        cells = np.full((len(names),) * 2, None, np.object_)
        cells[self._source, self._target] = self._found.value
        if not are_ordered(problem.network):
            cells[self._target, self._source] = self._found.value
        amounts = with_floats(pd.DataFrame(cells), floats)
        return amounts.set_axis(names.rename("source")).set_axis(names.rename("target"), axis=1)

    def headline(self) -> dict[str, object]:
        """What an export says of it. This is for the rest of the package."""
        network = self._problem.network
        return {"network": network.origin, "kind": network.kind, "status": self.status}

    def __repr__(self) -> str:
        value, origin = self._found.value, self._problem.network.origin
        return (
            f"<Transfer of {origin}: {len(value):,} pairs, from {value.min():f} to {value.max():f}>"
        )

    def _repr_html_(self) -> str:
        return as_html(summary(self))


def find_transfer(problem: Problem, closed_terminals: bool) -> Transfer:
    if problem.demands:
        source, target = problem.demands.source, problem.demands.target
    else:
        others = ~np.eye(len(problem.terminals.names), dtype=np.bool_)
        pairs = others if are_ordered(problem.network) else np.triu(others)
        source, target = np.array(np.nonzero(pairs), np.int32)
    return Transfer(problem, source, target, pair_limits(problem, source, target, closed_terminals))


def pair_limits(
    problem: Problem, source: Int32Array, target: Int32Array, closed_terminals: bool = False
) -> Transfers:
    """These pairs' values and bounds, as `Decimal`s."""
    options, folding = problem.options, problem.folding
    nodes = unfolded(problem, np.arange(problem.solved_arrays.node_count, dtype=np.int32))
    passable = problem.passable(closed_terminals or options.closed_terminals)[nodes]
    with refusals_in_words(problem), progress_bar("Solving", len(source), "pair") as advance:
        request = Request(options.integer, options.time_limit, report=advance)
        found = transfers(problem.solved_arrays, source, target, passable, request)
    unit = Fraction(1 if folding is None else 2, 10**problem.decimals)
    value = np.frompyfunc(cache(lambda units: exact_decimal(units * unit)), 1, 1)(found.value)
    bound = value.copy()
    for pair in np.flatnonzero(found.bound != found.value):
        bound[pair] = decimal_at_least(found.bound[pair] * unit, problem.decimals + _BOUND_PLACES)
    return Transfers(value, bound, found.proved)


def summary(transfer: Transfer) -> list[Block]:
    """The matrix if it is small, else the narrowest pairs; then any demands that are too high."""
    problem, frame = transfer._problem, transfer.frame()
    names = np.array(problem.terminals.shown, np.object_)
    frame = frame.assign(source=names[transfer._source], target=names[transfer._target])
    lines = [*opening(problem), "What each pair could exchange if it were alone."]
    if unproved := int((~transfer._found.proved).sum()):
        lines.append(
            f"Pairs not proved maximum: {unproved:,}. A longer {flag('time_limit')} may help."
        )
    if len(names) <= _MATRIX_SHOWN:
        rows = np.column_stack([names, transfer.matrix().to_numpy()]).tolist()
        lines += ["", Table(["from \\ to" if are_ordered(problem.network) else "", *names], rows)]
    else:
        lines += _pair_lines("The narrowest pairs", frame.sort_values("value", kind="stable"))
    if "demand" in frame:
        over = frame[(frame["demand"] > transfer._found.bound) & (frame["demand"] < inf)]
        lines += _pair_lines("Demands that do not fit even alone" + ": none" * over.empty, over)
    return lines


def _pair_lines(title: str, frame: pd.DataFrame) -> list[Block]:
    return section(
        title, [*map(str, frame)], frame.head(_PAIRS_SHOWN).to_numpy().tolist(), len(frame)
    )
