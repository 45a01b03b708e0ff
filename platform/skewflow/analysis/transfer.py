"""What each pair of terminals could exchange if it were alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import inf

import numpy as np
import pandas as pd
import pyarrow as pa

from skewflow.display import Block, Summarised, Table
from skewflow.errors import InputError, flag
from skewflow.network.amounts import ObjectArray, decimal_at_least, exact_decimal
from skewflow.posing.demands import are_ordered
from skewflow.posing.problem import Problem
from skewflow.posing.refusals import refusals_in_words, unfolded
from skewflow.progress import progress_bar
from skewflow.results.answer import BOUND_PLACES
from skewflow.results.columns import Columns, frame_of, terminal_list, with_floats
from skewflow.results.summary import frame_section, network_fields, opening
from skewflow.results.tables import corner_name
from skewflow_solver import Int32Array, Request, Transfers, transfers

_MATRIX_SHOWN = 12
_MOST_TERMINALS = 5_000  # in a table of all pairs, which then takes several gigabytes


@dataclass(frozen=True, eq=False, repr=False)
class Transfer(Summarised):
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
        return frame_of(self._pairs(), floats)

    def matrix(self, *, floats: bool = False) -> pd.DataFrame:
        """The values, in a row for each source and a column for each target. Others are None."""
        names = pd.Index(terminal_list(self._problem).whole().cells("objects"), tupleize_cols=False)
        amounts = with_floats(pd.DataFrame(self._cells()), floats)
        return amounts.set_axis(names.rename("source")).set_axis(names.rename("target"), axis=1)

    def headline(self) -> dict[str, object]:
        """What an export says of it. This and the next two are for the rest of the package."""
        return {**network_fields(self._problem.network), "status": self.status}

    def tables(self) -> dict[str, Callable[[], Columns]]:
        names = self._problem.terminals.names

        def matrix() -> Columns:
            columns = dict(zip(names, self._cells().T, strict=True))
            return {corner_name("source", names): pa.array(names, pa.string()), **columns}

        return {"matrix": matrix, "pairs": self._pairs}

    def summary_blocks(self) -> Iterator[Block]:
        """The matrix if it is small, else the narrowest pairs; then any demands too high."""
        problem, names = self._problem, self._problem.terminals.shown
        frame = frame_of(self._pairs(), view="labels")
        yield from (*opening(problem), "What each pair could exchange if it were alone.")
        if unproved := int((~self._found.proved).sum()):
            yield f"Pairs not proved maximum: {unproved:,}. A longer {flag('time_limit')} may help."
        if len(names) <= _MATRIX_SHOWN:
            rows = [[name, *row] for name, row in zip(names, self._cells(), strict=True)]
            yield from ("", Table(["from \\ to" * are_ordered(problem.network), *names], rows))
        else:
            yield from frame_section(
                "The narrowest pairs", frame.sort_values("value", kind="stable")
            )
        if "demand" in frame:
            over = frame[(frame["demand"] > self._found.bound) & (frame["demand"] < inf)]
            yield from frame_section(
                "Demands that do not fit even alone" + ": none" * over.empty, over
            )

    def __repr__(self) -> str:
        value, origin = self._found.value, self._problem.network.origin
        return (
            f"<Transfer of {origin}: {len(value):,} pairs, from {value.min():f} to {value.max():f}>"
        )

    def _pairs(self) -> Columns:
        names, demands = terminal_list(self._problem), self._problem.demands
        return {
            "source": names[self._source],
            "target": names[self._target],
            "value": self._found.value,
            **({"demand": demands.amounts.amounts} if demands else {}),
            **({} if self.status == "optimal" else {"upper_bound": self._found.bound}),
        }

    def _cells(self) -> ObjectArray:
        _check_table(self._problem, "a matrix", "List the pairs instead.")
        cells = np.full((len(self._problem.terminals.names),) * 2, None, np.object_)
        cells[self._source, self._target] = self._found.value
        if not are_ordered(self._problem.network):
            cells[self._target, self._source] = self._found.value
        return cells


def find_transfer(problem: Problem, closed_terminals: bool) -> Transfer:
    if problem.demands:
        source, target = problem.demands.source, problem.demands.target
    else:
        advice = (
            f"Name fewer {flag('terminals')}, or give the pairs to measure as {flag('demands')}."
        )
        _check_table(problem, "a table of all pairs", advice)
        others = ~np.eye(len(problem.terminals.names), dtype=np.bool_)
        pairs = others if are_ordered(problem.network) else np.triu(others)
        source, target = np.array(np.nonzero(pairs), np.int32)
    return Transfer(problem, source, target, pair_limits(problem, source, target, closed_terminals))


def _check_table(problem: Problem, table: str, advice: str) -> None:
    if (count := len(problem.terminals.names)) > _MOST_TERMINALS:
        raise InputError(
            f"{problem.network.origin}: {table} takes at most {_MOST_TERMINALS:,} terminals, and "
            f"there are {count:,}. {advice}"
        )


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
        bound[pair] = decimal_at_least(found.bound[pair] * unit, problem.decimals + BOUND_PLACES)
    return Transfers(value, bound, found.proved)
