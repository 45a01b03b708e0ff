"""The path program in whole amounts, one objective after another.

The objectives are minus the throughput, and then any others. For each in turn, the integer program

    minimise    that objective
    subject to  the rows of the path program
                each earlier objective <= the best answer's
                this objective <= the best answer's - 1

seeks a better answer, so a search that is cut short loses nothing. If the complete form of it has
none, the best answer is proved by exhaustion.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array, csc_array

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import ArrayNetwork, exact_sum
from skewflow_solver.core.offer import needed_by
from skewflow_solver.core.tally import edge_loads
from skewflow_solver.program.highs import LinearProgram
from skewflow_solver.program.model import Program
from skewflow_solver.program.objectives import Objective
from skewflow_solver.program.purchases import whole_purchase
from skewflow_solver.program.ranking import share_of
from skewflow_solver.program.rounding import rounded_down
from skewflow_solver.program.solution import Columns
from skewflow_solver.program.whole import flows as forms
from skewflow_solver.program.whole.branching import branch_and_bound
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array
from skewflow_solver.runtime.clock import now

# Of the time left, for an objective that is not the last. A branch and bound cannot be taken up
# again, so the objective that counts most gets nearly all.
_RANK_SHARE = 0.85
_EXACT = 2**31  # past this, the tolerances of HiGHS no longer tell one unit from the next
# Variables: in a program that is quick, and in the largest complete form for each kind of question.
_FEW, _MOST_FOR_DEMANDS, _MOST_FOR_FREE = 20_000, 100_000, 3_000_000


class Whole(NamedTuple):
    """Paths with whole amounts, and the least capacity that must be `added` for them."""

    paths: Paths
    added: Int64Array

    def figures(self, objectives: Sequence[Objective]) -> list[int]:
        """Of two answers, that with the lesser list is the better."""
        return [-exact_sum(self.paths.amount), *(each.exactly(*self) for each in objectives)]


class Bounded(NamedTuple):
    """An objective, and a function from a throughput to a lower bound on the objective there."""

    objective: Objective
    bound: Callable[[int], Fraction]


def whole_within(
    program: Program, columns: Columns, added: FloatArray, fill_by: float | None = None
) -> Whole:
    """The columns rounded down to whole amounts, with no more upgrades than these."""
    offer = program.upgrades.offer
    paths = rounded_down(program, columns, 1, whole_purchase(offer, added), fill_by)
    load = edge_loads(paths, program.network.edge_count)
    return Whole(paths, needed_by(program.network, offer, load))


def improve(
    program: Program,
    best: Whole,
    ceiling: int,
    deadline: float,
    at_hand: Columns | None = None,
    later: Sequence[Bounded] = (),
) -> tuple[Whole, list[bool]]:
    """The best answer found, and for each objective whether it is proved best by exhaustion.

    No throughput is above `ceiling`. The paths `at_hand` are tried first, if there are many others.
    """
    objectives, proved = [each.objective for each in later], [False] * (1 + len(later))
    choices = [*_forms(program, at_hand)] if ceiling <= _EXACT else []
    for rank in range(len(proved)):
        end = deadline if rank == len(later) else share_of(deadline, _RANK_SHARE)
        for tried, form in enumerate(choices):
            figures = best.figures(objectives)
            bound = later[rank - 1].bound(-figures[0]) if rank else -ceiling
            if figures[rank] <= bound or now() >= end:
                break
            stop = share_of(end, 1 / (len(choices) - tried))
            found, proved[rank] = _beat(program, form(), objectives[:rank], figures, ceiling, stop)
            best = min(best, found or best, key=lambda each: each.figures(objectives))
    return best, proved


def none_better(network: ArrayNetwork, value: int, deadline: float) -> bool:
    """Run the integer program again: whether it shows that no whole multiflow beats `value`."""
    program, ceiling = Program(network), max(exact_sum(network.capacity), value + 1)
    found, proved = _beat(program, forms.along_all_steps(program), [], [-value], ceiling, deadline)
    return proved and found is None


def _forms(program: Program, at_hand: Columns | None) -> Iterator[Callable[[], forms.Flows]]:
    size = forms.complete_size(program)
    if at_hand is not None and size > _FEW and 0 < (~at_hand.empty).sum() <= _FEW:
        yield partial(forms.along_paths, at_hand)
    if size <= (_MOST_FOR_DEMANDS if program.network.demands else _MOST_FOR_FREE):
        yield cache(partial(forms.along_all_steps, program))


def _beat(
    program: Program,
    flows: forms.Flows,
    objectives: Sequence[Objective],
    figures: list[int],
    ceiling: int,
    deadline: float,
) -> tuple[Whole | None, bool]:
    """An answer with a lesser last objective than `figures` has, and whether none is better."""
    held = [*figures[: len(objectives)], figures[len(objectives)] - 1]
    integer_program, kept = _integer_program(program, flows, objectives, held, ceiling)
    outcome = branch_and_bound(integer_program, deadline)
    is_exhausted = outcome.complete and flows.is_complete
    if outcome.x is None:
        return None, is_exhausted
    x = np.zeros(len(kept), np.int64)
    x[kept] = np.rint(outcome.x)
    amounts, added = np.split(x, [len(flows.commodity)])
    paths = flows.paths(amounts)
    columns = program.solution(paths, paths.amount.astype(np.float64)).columns
    found = whole_within(program, columns, added.astype(np.float64))
    # The proof holds only if the exact answer is as good as HiGHS took its own to be.
    reached = found.figures(objectives)
    is_as_good = reached[:-1] <= held[:-1] and reached[-1] <= integer_program.cost @ x[kept]
    return found, bool(is_exhausted and is_as_good and abs(held[-1]) <= _EXACT)


def _integer_program(
    program: Program,
    flows: forms.Flows,
    objectives: Sequence[Objective],
    held: list[int],
    most: int,
) -> tuple[LinearProgram, BoolArray]:
    """The program in which no objective passes what is `held`, and which variables it has."""
    upgrades, edges = program.upgrades, program.network.edge_count
    delivered = forms.at_most_one(flows.commodity, len(program.demand))
    on_edges = csc_array(flows.uses)[:edges].T
    throughput = np.append(flows.commodity != forms.NOTHING, 0 * upgrades.price)
    later = (np.append(on_edges @ each.by_edge, each.by_upgrade) for each in objectives)
    costs = np.array([-throughput, *later], np.float64)
    upper = np.append(np.full(len(flows.commodity), inf), np.floor(upgrades.most + 1e-6))
    # A variable of which one unit is too dear is left out, so no price is too large for HiGHS.
    kept = (upper > 0) & (costs[1:] <= np.array(held[1:], np.float64)[:, None]).all(axis=0)
    rows = [[flows.uses, program.upgrade_columns], [delivered, None], [flows.balance, None]]
    matrix = block_array([[block_array(rows)], [csc_array(costs)]], format="csc")[:, kept]
    # No path takes a member more than twice, so a row of well over twice the `most` is not limited.
    reach = 2.0 * most * program.weights.sum(axis=1) + 2
    limit = np.where((reach > 2) & (program.limit > reach), inf, program.limit)
    zeros = np.zeros(flows.balance.shape[0])
    high = np.concatenate([limit, np.floor(program.demand), zeros, np.array(held, np.float64)])
    low = np.concatenate([np.full(len(limit) + len(program.demand), -inf), zeros, [-most]])
    low = np.append(low, np.full(len(objectives), -inf))
    return LinearProgram(costs[-1][kept], upper[kept], matrix, low, high), kept
