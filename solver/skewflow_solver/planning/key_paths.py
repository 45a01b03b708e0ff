"""The exact optimum over the columns at hand, by the simplex method on key paths.

A pair's key takes whatever its other columns leave (Barnhart and others, 1995). So a pair with one
column is no part of the program, a pair with two is one bounded variable, and only a pair with more
needs a row. Keys change as flow moves, so the program is built anew each time, and takes over the
basis of the last.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, hstack, vstack

from skewflow_solver.planning.standing import Standing
from skewflow_solver.program.simplex import AT_OPTIMUM, new_simplex, run_simplex
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array

_OPTIONS = {
    "simplex_strategy": 1,  # dual, which moves many variables to their bounds in one pivot
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-10,
}


class _Program(NamedTuple):
    """Minimise `cost @ x` with `0 <= x <= upper` and `matrix @ x <= high`, from this basis."""

    matrix: csc_array
    cost: FloatArray
    upper: FloatArray
    high: FloatArray
    basic: BoolArray
    tight: BoolArray


class _Vertex(NamedTuple):
    x: FloatArray
    price: FloatArray
    basic: BoolArray
    tight: BoolArray


def solve_columns(now: Standing, pivots: float) -> bool:
    """Move to the optimum, in place, if so many pivots reach it. Says whether they did."""
    columns, empty = now.columns, now.columns.empty
    key, others, moves, cost = now.trades()
    pair = columns.pair[others]
    on_keys = np.zeros(len(empty))
    on_keys[key] = np.where(empty[key], 0, now.wanted)
    key_load, own = columns.uses @ on_keys, columns.uses[:, others]
    members = _members_at_stake(now, moves, key_load)
    has_row = (np.bincount(pair, minlength=len(key)) > 1) & np.isfinite(now.wanted)
    limit = now.limit[members]
    program = _Program(
        matrix=vstack([moves[members], _pair_rows(pair, has_row)], format="csc"),
        cost=cost,
        upper=np.minimum(
            now.wanted[pair], np.inf if now.scaled else 2 * _narrowest(own, now.limit)
        ),
        high=np.append((0 if now.scaled else limit) - key_load[members], now.wanted[has_row]),
        basic=columns.basic[others] & now.tight.any(),  # Balancing leaves no basis to take over.
        tight=np.append(now.tight[members], np.zeros(has_row.sum(), np.bool_)),
    )
    program = _with_stretch(program, limit / now.worth) if now.scaled else program
    if (vertex := _solve(program, now.flow, pivots)) is None:
        return False

    x, is_basic = np.maximum(vertex.x[: len(others)], 0), vertex.basic[: len(others)]
    amount, basic = np.zeros(len(empty)), np.zeros(len(empty), np.bool_)
    amount[others], amount[key] = x, np.maximum(now.wanted - np.bincount(pair, x, len(key)), 0)
    basic[others], basic[key] = is_basic, True
    basic[key[has_row]] = ~vertex.tight[len(members) :]
    has_all = ~is_basic & (x > 0)  # Such a column takes the place of its pair's key.
    basic[np.isin(columns.pair, pair[has_all])] = False
    basic[others[has_all]] = True
    now.columns, now.load = columns._replace(amount=amount, basic=basic), key_load + moves @ x
    now.price, now.tight = np.zeros_like(now.price), np.zeros_like(now.tight)
    now.price[members], now.tight[members] = vertex.price[: len(limit)], vertex.tight[: len(limit)]
    if now.scaled:
        now.stretch = float(now.fullness.max())
    return True


def _members_at_stake(now: Standing, moves: csc_array, key_load: FloatArray) -> Int64Array:
    """The members that need a row. For scaled demands, one far wider than all flow needs none."""
    touched = np.bincount(moves.indices, minlength=len(key_load)) > 0
    if now.scaled:
        return np.flatnonzero((touched | (key_load > 0)) & (now.limit * now.stretch < 8 * now.flow))
    return np.flatnonzero((touched | (key_load > now.limit)) & np.isfinite(now.limit))


def _pair_rows(pair: Int64Array, has_row: BoolArray) -> csc_array:
    inside, row = has_row[pair], np.cumsum(has_row) - 1
    entries = np.ones(inside.sum()), row[pair[inside]], np.append(0, np.cumsum(inside))
    return csc_array(entries, shape=(has_row.sum(), len(pair)))


def _narrowest(uses: csc_array, limit: FloatArray) -> FloatArray:
    """Each column's least limit, which keeps an unlimited demand's variables bounded."""
    narrowest, walks = np.full(uses.shape[1], np.inf), np.diff(uses.indptr) > 0
    narrowest[walks] = np.minimum.reduceat(limit[uses.indices], uses.indptr[:-1][walks])
    return narrowest


def _with_stretch(program: _Program, widening: FloatArray) -> _Program:
    """One more variable, at a cost of 1, which widens the first rows."""
    column = np.append(-widening, np.zeros(len(program.high) - len(widening)))
    return program._replace(
        matrix=hstack([program.matrix, csc_array(column[:, None])], format="csc"),
        cost=np.append(program.cost, 1),
        upper=np.append(program.upper, np.inf),
        basic=np.append(program.basic, True),
    )


def _solve(program: _Program, flow: float, pivots: float) -> _Vertex | None:
    matrix, (rows, count) = program.matrix, program.matrix.shape
    unit = 2.0 ** (np.frexp(flow)[1] - 20)  # The tolerances are absolute, so the flow is near 2^20.
    highs, status, basis = new_simplex(_OPTIONS), highspy.HighsBasisStatus, highspy.HighsBasis()
    if not (rows and count):
        x = np.where(program.cost < 0, program.upper, 0)
        return _Vertex(x, np.zeros(rows), np.zeros(count, np.bool_), np.zeros(rows, np.bool_))
    highs.passModel(
        *(count, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise)),
        *(int(highspy.ObjSense.kMinimize), 0.0, program.cost),
        *(np.zeros(count), program.upper / unit, np.full(rows, -np.inf), program.high / unit),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        np.full(count, int(highspy.HighsVarType.kContinuous), np.int32),
    )
    basis.col_status = np.where(program.basic, status.kBasic, status.kLower).tolist()
    basis.row_status = np.where(program.tight, status.kUpper, status.kBasic).tolist()
    basis.alien = True  # HiGHS mends a basis that is singular, or of the wrong size.
    highs.setBasis(basis)
    run_simplex(highs, pivots)
    if highs.getModelStatus() not in AT_OPTIMUM:
        return None
    solution, last = highs.getSolution(), highs.getBasis()
    basic, slack = (
        np.fromiter(map(int, statuses), np.int8) == int(status.kBasic)
        for statuses in (last.col_status, last.row_status)
    )
    price = np.maximum(-np.array(solution.row_dual), 0)
    return _Vertex(np.array(solution.col_value) * unit, price, basic, ~slack)
