"""Solving the master exactly, by the simplex method of HiGHS, from the last basis."""

from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import vstack

from skewflow_solver.program.highs import LinearProgram, loaded, run
from skewflow_solver.program.masters.restricted import Master, Point
from skewflow_solver.program.model import counted
from skewflow_solver.program.solution import Solution
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int32Array, Int64Array
from skewflow_solver.runtime.kernels import kernel

_OPTIONS = {
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # none, as the master is scaled already
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_DUAL, _PRIMAL = 1, 4
_DEAR = 0.2  # of the highest price


class Pivoted(NamedTuple):
    """The last vertex, if it fits; whether it is `optimal`; and the `pivots` that were made."""

    point: Point | None
    optimal: bool
    pivots: int


def simplex(master: Master, pivots: float, primal: bool) -> Pivoted:
    """Make at most so many pivots.

    The dual method moves many variables to their bounds in one pivot, which suits many demands.
    The `primal` method goes on from a start that fits, and has a better one wherever it is stopped.
    """
    start, sizes = master.start, np.diff(master.first)
    # A variable outside the basis must be at a bound, so one with an amount gets that as its upper
    # bound. If more is worth sending, pricing offers its path again.
    at_upper = ~start.basic & (start.x > 0) & primal
    upper = np.where(at_upper, start.x, master.upper)
    # Such variables can only fall, so a row that has no others cannot be overloaded.
    can_rise = np.repeat(~at_upper, np.diff(master.matrix.indptr))
    rows = np.flatnonzero(np.bincount(master.matrix.indices[can_rise], None, len(master.high)))
    has_row = (sizes > 1) & np.isfinite(master.demand)
    price, tight, full = 0 * start.price, np.zeros_like(start.tight), np.zeros_like(has_row)
    if not len(rows) + has_row.sum():
        x = np.where(master.cost < 0, upper, 0)
        return Pivoted(Point(x, price, (x > 0) & ~at_upper, tight, full), True, 0)

    in_row = np.pad(np.repeat(has_row, sizes), (0, len(upper) - sizes.sum()))
    row = np.repeat(np.arange(has_row.sum()), sizes[has_row])
    groups = counted(row, np.append(0, np.cumsum(in_row)), has_row.sum())
    matrix = vstack([master.matrix[rows], groups], format="csc")
    unit = 2.0 ** (np.frexp(master.size)[1] - 20)  # as the tolerances are absolute
    high = np.append(master.high[rows], master.demand[has_row]) / unit
    program = LinearProgram(master.cost, upper / unit, matrix, np.full(len(high), -np.inf), high)
    options = {"simplex_strategy": _PRIMAL if primal else _DUAL}
    options["simplex_iteration_limit"] = int(min(pivots, 2**31 - 1))
    if (highs := loaded(program, _OPTIONS | options)) is None:
        return Pivoted(None, False, 0)
    if primal or start.tight.any():  # Balancing leaves no basis to take over.
        _set_basis(
            highs, start.basic, at_upper, np.pad(start.tight[rows], (0, has_row.sum())), primal
        )
    optimal = run(highs) == highspy.HighsModelStatus.kOptimal
    solution, made = highs.getSolution(), max(int(highs.getInfo().simplex_iteration_count), 0)
    if not (optimal or (primal and solution.value_valid and solution.dual_valid)):
        return Pivoted(None, False, made)
    if (basis := _last_basis(highs)) is None:
        return Pivoted(None, False, made)
    basic, is_tight = basis
    tight[rows], full[has_row] = np.split(is_tight, [len(rows)])
    price[rows] = np.maximum(-np.array(solution.row_dual[: len(rows)]), 0)
    x = np.array(solution.col_value) * unit
    return Pivoted(Point(x, price, basic, tight, full), optimal, made)


def _set_basis(
    highs: highspy.Highs, basic: BoolArray, at_upper: BoolArray, tight: BoolArray, is_sound: bool
) -> None:
    """HiGHS mends an *alien* basis, which takes time. If it refuses one, it starts from none."""
    status, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
    kinds = np.array([status.kLower, status.kBasic, status.kUpper])
    basis.col_status = kinds[basic + 2 * at_upper].tolist()
    basis.row_status = kinds[1 + tight].tolist()
    basis.alien = not is_sound or basic.sum() != tight.sum()
    highs.setBasis(basis)


def _last_basis(highs: highspy.Highs) -> tuple[BoolArray, BoolArray] | None:
    """The basic variables and the tight rows, or None if HiGHS has no basis to give."""
    basic, tight = np.zeros(highs.getNumCol(), np.bool_), np.ones(highs.getNumRow(), np.bool_)
    status, variables = highs.getBasicVariables()  # in which row `k` is `-1 - k`
    if status == highspy.HighsStatus.kError:
        return None
    basic[variables[variables >= 0]], tight[-1 - variables[variables < 0]] = True, False
    return basic, tight


def with_starting_basis(solution: Solution, limit: FloatArray, guess: NDArray[Any]) -> Solution:
    """The solution with a basis in which full rows are tight if their price is guessed to be high.

    Every row that has a price at the optimum must be tight in the last basis. From the usual start
    that takes a pivot each, which on a road network is most of the work. No basic path here uses
    the row of a later one, so the basis is triangular and cannot be singular.
    """
    columns, uses = solution.columns, solution.columns.uses
    price = np.pad(guess.astype(np.float64), (0, len(limit) - len(guess)))
    price *= np.isclose(solution.load, limit, rtol=1e-15, atol=0)
    price *= price >= _DEAR * price.max()
    order = np.argsort(np.diff(uses.indptr), kind="stable")
    row = _dearest_rows(uses.indptr.astype(np.int64), uses.indices.astype(np.int32), order, price)
    tight = np.zeros(len(limit), np.bool_)
    tight[row[row >= 0]] = True
    return replace(
        solution, columns=columns._replace(basic=(row >= 0) | columns.empty), tight=tight
    )


@kernel
def _dearest_rows(
    first: Int64Array, used: Int32Array, order: Int64Array, price: FloatArray
) -> Int64Array:
    """For each path in `order`, its dearest row that no chosen path uses, or -1.

    `price` is cleared as rows are used.
    """
    chosen = np.full(len(order), -1)
    for path in order:
        rows, highest = used[first[path] : first[path + 1]], 0.0
        for row in rows:
            if price[row] > highest:
                chosen[path], highest = row, price[row]
        if highest:
            for row in rows:
                price[row] = 0
    return chosen
