"""Solving one scenario, here or on a Dask worker. It needs neither store."""

import pickle
from dataclasses import dataclass, replace
from decimal import Decimal
from importlib.metadata import version
from typing import Any

import numpy as np

from skewflow.errors import InputError, SkewflowError, called_from_shell, in_shell
from skewflow.network.changing import Change, changed
from skewflow.posing.problem import Problem
from skewflow.posing.refusals import UnboundedError
from skewflow.results.figures import BOUNDS
from skewflow.scenarios.demands import cut_off_pairs, without_pairs
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem
from skewflow.sweeps.outcome import Outcome
from skewflow_solver import BoolArray, Int64Array, Multiflow

_RELEASE = version("skewflow")
_MOST_HIT = 50  # pairs that an outcome names
_NONE = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Job:
    """What all of a sweep's scenarios share. If it `leaves_out` pairs, those have no route."""

    problem: Problem
    base: Multiflow
    leaves_out: bool
    release: str
    in_shell: bool


def job_of(base: Solution, leaves_out: bool = False) -> Job:
    """The base run for the workers, with only what an answer depends on.

    Demands go as the problem's own pairs, and not as the table that was read. The method `augment`
    is dropped, since a change may unbalance the network.
    """
    problem = base.problem
    network, options = problem.network, problem.recorded_options()
    needed = {name for taken in problem.taken.values() for name in taken.columns}
    bare = replace(
        network,
        edge_columns={name: c for name, c in network.edge_columns.items() if name in needed},
        node_columns={name: c for name, c in network.node_columns.items() if name in needed},
        notes=(),
        objects=None,
    )
    quick = replace(options, method="auto", shorten=False, length=None, value_only=True)
    terminals = replace(problem.terminals, directory=bare.directory)
    problem = replace(problem, network=bare, terminals=terminals, options=quick)
    return Job(problem, base.multiflow, leaves_out, _RELEASE, in_shell())


def pack(job: Job) -> bytes:
    return pickle.dumps(job)


def unpack(packed: bytes) -> Job:
    job: Job = pickle.loads(packed)
    return job


def answer(change: Change, job: Job) -> Outcome:
    if job.release != _RELEASE:
        raise SkewflowError(f"it has skewflow {_RELEASE}, and this is {job.release}")
    problem = replace(job.problem, network=changed(job.problem.network, change))
    asked = None if problem.demands is None else problem.demands.total
    try:
        with called_from_shell(job.in_shell):
            return _solved(problem, job)
    except UnboundedError:
        names = ["value", "factor"] if problem.options.objective == "scale" else ["value"]
        names += [BOUNDS[name] for name in names]
        figures: dict[str, Any] = dict.fromkeys(names, Decimal("inf"))
        endless = Outcome(status="unbounded", total_demand=asked, **figures)
        return _with_losses(endless, problem, cut_off_pairs(problem), job.leaves_out)
    except InputError as error:
        return Outcome(status="failed", error=str(error), total_demand=asked)


def _solved(problem: Problem, job: Job) -> Outcome:
    """A pair with no route does not change what is served, but it makes a factor 0."""
    rest = problem
    if job.leaves_out and problem.options.objective == "scale":
        is_cut_off = cut_off_pairs(problem)
        rest = problem if is_cut_off.all() else without_pairs(problem, is_cut_off)
    start, has_demands = Solution(job.problem, job.base), problem.demands is not None
    solution = solve_problem(rest, start=start, any_paths=has_demands)
    return outcome_of(solution, problem, job.leaves_out)


def outcome_of(solution: Solution, problem: Problem, leaves_out: bool) -> Outcome:
    """The outcome of `problem`, whose solution may leave out the pairs that have no route."""
    outcome, is_cut_off, short = Outcome.of(solution), np.zeros(0, np.bool_), _NONE
    if problem.demands is not None:
        outcome = replace(outcome, total_demand=problem.demands.total)
        is_cut_off = np.zeros(len(problem.demands.source), np.bool_)
        is_whole = solution.problem.demands is problem.demands
        if not is_whole or solution.value < problem.demands.total:
            is_cut_off = cut_off_pairs(problem)
        if solution.shortfall and solution.factor is None and solution.has_paths:
            short = solution.service.short
    return _with_losses(outcome, problem, is_cut_off, leaves_out, short)


def _with_losses(
    outcome: Outcome,
    problem: Problem,
    is_cut_off: BoolArray,
    leaves_out: bool,
    short: Int64Array = _NONE,
) -> Outcome:
    """With the pairs that are hit: those cut off, the largest first, and then the `short` ones."""
    if (demands := problem.demands) is None:
        return replace(outcome, cut_off=Decimal(0) if leaves_out else None)
    cut_off, names = np.flatnonzero(is_cut_off), problem.terminals.names
    largest_first = np.argsort(demands.amounts.units[cut_off].view(np.uint64), kind="stable")[::-1]
    hit = np.append(cut_off[largest_first], short[~is_cut_off[short]])
    return replace(
        outcome,
        cut_off=demands.chosen(is_cut_off).total if leaves_out else None,
        pairs_hit=len(hit),
        hit=[[names[demands.source[k]], names[demands.target[k]]] for k in hit[:_MOST_HIT]],
    )
