"""What holds a solution back, and what to say about it.

Where the proof has cuts, those are its bottlenecks. Otherwise they are the members to blame.
"""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skewflow.analysis.bottlenecks import TIME_LIMIT, find_bottlenecks
from skewflow.display import counted
from skewflow.errors import InputError, flag
from skewflow.progress import quietly
from skewflow.results.figures import score_name
from skewflow.results.fit import ALL_FIT, fit_in_words
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem
from skewflow_solver import Int32Array

_NONE = np.zeros(0, np.int32)


class Findings(NamedTuple):
    """What the report says of bottlenecks, or of the members to blame.

    `members` are edges, or nodes if they are not below the number of edges. Bottlenecks are
    proved, narrowest first, and `how_many` allows for undecided ones. The key calls each a `name`.
    """

    members: Int32Array
    how_many: str
    account: str
    name: str = "bottleneck"


def findings(solution: Solution) -> Findings:
    if solution.has_cuts:
        return _bottlenecks(solution)
    name = "setting the margin" if all_fit(solution) else "to blame"
    return _blame(solution)._replace(name=name)


def all_fit(solution: Solution) -> bool:
    """Whether there are demands, and the verdict on them is that they all fit."""
    return fit_in_words(solution).startswith(ALL_FIT)


def fit_and_margin(solution: Solution) -> str:
    """Whether the demands fit, in words, and if so by what margin.

    A routing that serves them all may fill edges needlessly, so the margin takes a solve of its
    own. If that is not proved in time, the routing's own margin stands.
    """
    problem = solution.problem
    if all_fit(solution) and solution.factor is None and not problem.options.integer:
        quick = replace(problem.options, cost=None, value_only=True, time_limit=TIME_LIMIT)
        with quietly(), suppress(InputError):  # No capacity may limit the factor.
            scaled = solve_problem(replace(problem, options=replace(quick, objective="scale")))
            if scaled.is_maximum and all_fit(scaled):
                return fit_in_words(scaled)
    return fit_in_words(solution)


def _bottlenecks(solution: Solution) -> Findings:
    if not solution.has_paths:
        account = f"Finding them needs the paths. Solve again without {flag('value_only')}."
        return Findings(_NONE, "unknown", account)
    found = find_bottlenecks(solution)
    edges = found.edges[np.argsort(solution.network.capacity[found.edges], kind="stable")]
    count = f"{len(edges):,}"
    if len(found.undecided):
        count = f"at least {count}" if len(edges) else "undecided"
    order = " The narrowest come first." if len(edges) > 1 else ""
    return Findings(edges, count, found.summary() + order)


def _blame(solution: Solution) -> Findings:
    if not solution.multiflow.proof.certified:
        return Findings(_NONE, "unknown", "The proof is a search, which singles out nothing.")
    members = solution.blame.members.astype(np.int32)
    only_demands_bound = solution.factor is None and solution.upper_bound == solution.total_demand
    if only_demands_bound or not len(members):
        return _no_blame(solution)
    edges = int((members < solution.network.edge_count).sum())
    counts = (edges, "edge"), (len(members) - edges, "node")
    which = " and ".join(counted(count, noun) for count, noun in counts if count)
    figure = score_name(solution)
    account = f"The bound on the {figure} rests on {which}."
    if len(members) > 1:
        account += (
            " A share is the part of the proof's tolls that falls on one of them. Several may "
            f"have to be widened together before the {figure} rises."
        )
    return Findings(members, f"{len(members):,}", account)


def _no_blame(solution: Solution) -> Findings:
    if not solution.is_maximum:
        account = "The bound rests on no edge or node, and is not reached, so this is not settled."
        return Findings(_NONE, "unknown", account)
    if solution.factor is not None:
        reason = "a pair has no open route. The notes say which"
    elif solution.problem.demands is None:
        reason = "no open route joins two terminals"
    else:
        whole = ", or is less than a whole unit" if solution.problem.options.integer else ""
        reason = f"what is not served has no open route{whole}"
    return Findings(_NONE, "0", f"No full edge or node: {reason}.")
