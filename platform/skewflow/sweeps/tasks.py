"""What runs on a Dask worker. It needs neither store."""

import pickle
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from importlib.metadata import version

import pyarrow as pa

from skewflow.errors import InputError, SkewflowError, called_from_shell, in_shell
from skewflow.formats.tables.headers import find_column
from skewflow.network.changing import Change, changed
from skewflow.posing.problem import Problem
from skewflow.posing.refusals import UnboundedError
from skewflow.solving.solve import solve_problem
from skewflow.sweeps.records import Answer


@dataclass(frozen=True, eq=False)
class Job:
    """What all of a sweep's scenarios share."""

    problem: Problem
    release: str
    in_shell: bool


def pack(problem: Problem) -> bytes:
    """The problem as bytes for the workers, with only what an answer depends on.

    Demands go as the problem's own pairs, and not as the table that was read. The method `augment`
    is dropped, since a change may unbalance the network.
    """
    network, options = problem.network, problem.recorded_options()
    bare = replace(
        network,
        edge_columns=_only(network.origin, network.edge_columns, options.cost),
        node_columns=_only(network.origin, network.node_columns, options.node_capacity),
        notes=(),
        objects=None,
    )
    quick = replace(options, method="auto", shorten=False, length=None, value_only=True)
    return pickle.dumps(Job(replace(problem.on(bare), options=quick), _release(), in_shell()))


def _only(origin: str, columns: Mapping[str, pa.Array], given: str | None) -> dict[str, pa.Array]:
    """The one column that an option names, if it names any."""
    names = list(columns)
    index = None if given is None else find_column(origin, names, given)
    return {} if index is None else {names[index]: columns[names[index]]}


def unpack(packed: bytes) -> Job:
    job: Job = pickle.loads(packed)
    return job


def answer(change: Change, job: Job) -> Answer:
    if job.release != _release():
        raise SkewflowError(f"it has skewflow {_release()}, and this is {job.release}")
    problem = replace(job.problem, network=changed(job.problem.network, change))
    try:
        with called_from_shell(job.in_shell):
            solution = solve_problem(problem)
    except UnboundedError:
        endless = Decimal("Infinity")
        factor = endless if problem.options.objective == "scale" else None
        return Answer("unbounded", endless, endless, factor=factor, factor_bound=factor)
    except InputError as error:
        return Answer("failed", None, None, error=str(error))
    return Answer.of(solution)


@cache
def _release() -> str:
    return version("skewflow")
