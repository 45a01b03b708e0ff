"""Solving in memory."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from skewflow.errors import InputError, SkewflowError, flag
from skewflow.formats.nodes.terminals import read_terminals
from skewflow.formats.options import ReadOptions
from skewflow.network.demands import DemandTable
from skewflow.network.matching import renumbering
from skewflow.network.network import Network
from skewflow.posing.options import SolveOptions, Terminals
from skewflow.posing.problem import Problem, pose
from skewflow.posing.refusals import refusals_in_words
from skewflow.progress import progress_bar
from skewflow.solving.compiling import start_timing
from skewflow.solving.search_notes import SearchNotes
from skewflow.solving.solution import Solution
from skewflow.solving.starting import earlier_answer, kept_share
from skewflow_solver import (
    Known,
    Multiflow,
    NotSymmetric,
    Request,
    check_request,
    find_faults as faults_in_arrays,
    now,
    solve_multiflow,
    split_nodes,
    with_stand_ins,
)

SHORTENED_BY_DEFAULT = 100_000  # edges


def split_options(
    terminals: Terminals | None, keywords: Mapping[str, Any]
) -> tuple[ReadOptions, SolveOptions]:
    """A public function's keywords as checked options, with any file of terminals read."""
    options = SolveOptions.among({**keywords, "terminals": terminals})
    return ReadOptions.among(keywords), with_terminals_read(options)


def with_terminals_read(options: SolveOptions) -> SolveOptions:
    if options.terminals_file is None:
        return options
    listed: Any = read_terminals(options.terminals_file)
    return replace(options, terminals=listed, terminals_file=None)


def with_demands_read(
    options: SolveOptions, read_options: ReadOptions, each: str | None = None
) -> SolveOptions:
    """The same options, with any demands as a table, which the column `each` may split.

    It shares the network's encoding.
    """
    if options.demands is None and each is not None:
        raise InputError(f"{flag('each')} is about demands. Give {flag('demands')}, or drop it.")
    if options.demands is None or isinstance(options.demands, DemandTable):
        return options
    from skewflow.formats.demands.reading import read_demands  # which most solves do not need

    # Any rounding keeps the promise: no more than the demand, or at least a multiple of it.
    table = read_demands(
        *(options.demands, options.demand_columns, options.demand_factor, read_options),
        round_up=options.objective == "scale",
        skip_blanks=options.skip_blank_demands,
        number_zones=options.number_zones,
        each=each,
    )
    return replace(options, demands=table)


def pose_solvable(network: Network, options: SolveOptions) -> Problem:
    """Pose the problem, and raise now whatever `InputError` solving it would."""
    problem = pose(network, options)
    with refusals_in_words(problem):
        check_request(problem.solved_arrays, _request(problem))
    return problem


def solve_problem(
    problem: Problem,
    known: Known | None = None,
    start: Solution | None = None,
    any_paths: bool = False,
) -> Solution:
    """Solve `problem`, and have the checker confirm the answer.

    It is no worse than any `known` routing, and keeps what it can of the paths of any `start`.
    With `any_paths`, it has whatever paths the solver found, even if only the value is asked for.
    """
    seconds = start_timing()
    numbers = start and renumbering(start.network, problem.network)
    earlier = earlier_answer(start, problem, numbers) if start and numbers else None
    network, options = problem.network, problem.options
    arrays = problem.solved_arrays
    inner_nodes = None if options.is_planning else int((arrays.terminal < 0).sum())
    with (
        refusals_in_words(problem),
        progress_bar("Solving", inner_nodes, "node") as advance,
        SearchNotes(problem) as notes,
    ):
        request = replace(_request(problem), report=advance, searching=notes.hear, known=known)
        multiflow = solve_multiflow(arrays, request, earlier)
    if faults := faults_in_arrays(arrays, multiflow, options.integer):
        raise SkewflowError(
            f"{network.origin}: the solver's answer failed its check: {faults[0]}. "
            "This is a fault in skewflow; please report it with the network."
        )
    if options.value_only and not any_paths:
        multiflow = replace(multiflow, paths=None)
    if problem.folding is not None:
        multiflow = problem.folding.lift(multiflow)
    found = Solution(problem, multiflow)
    kept = (
        kept_share(start, found, numbers) if start and numbers and not options.value_only else None
    )
    return replace(found, seconds=seconds(), kept=kept)


def find_faults(solution: Solution) -> list[str]:
    """What is wrong with a solution's paths or proof, from the network alone. Empty if nothing.

    Paths that were left out, and a branch and bound, can only be confirmed by solving again.
    """
    problem, multiflow = solution.problem, solution.multiflow
    try:
        folded = multiflow if problem.folding is None else problem.folding.project(multiflow)
    except NotSymmetric as fault:
        return [str(fault)]
    faults = faults_in_arrays(problem.solved_arrays, folded, problem.options.integer)
    if not faults and not folded.proof.certified and not _search_holds(problem, folded):
        faults.append("running the integer program again did not confirm the bound")
    if not faults and folded.paths is None:
        with_paths = replace(problem.options, value_only=False, shorten=False, length=None)
        again = solve_problem(replace(problem, options=with_paths)).multiflow
        if again.score < multiflow.score:
            faults.append("solving again found no paths that reach the value")
        elif again.cost and multiflow.cost and again.cost.bound > multiflow.cost.amount:
            faults.append("solving again found no paths that cost so little")
    return faults


def _search_holds(problem: Problem, multiflow: Multiflow) -> bool:
    from skewflow_solver import none_better  # HiGHS is slow to import

    deadline = now() + 60 + 4 * problem.options.time_limit
    arrays = problem.solved_arrays
    arrays = arrays if arrays.node_capacity is None else split_nodes(arrays).network
    return none_better(with_stand_ins(arrays), int(multiflow.proof.bound), deadline)


def _request(problem: Problem) -> Request:
    network, options = problem.network, problem.options
    by_default = options.length is not None or network.edge_count <= SHORTENED_BY_DEFAULT
    return Request(
        integer=options.integer,
        time_limit=options.time_limit,
        value_only=options.value_only,
        augment=options.method == "augment",
        shorten=not options.value_only
        and (by_default if options.shorten is None else options.shorten),
        lengths=problem.lengths,
    )
