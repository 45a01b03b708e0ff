"""The edges that hold the value down, as against those that are merely full."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np
import pandas as pd

from skewflow.display import counted
from skewflow.errors import flag
from skewflow.network.changing import groups, opposites
from skewflow.network.spelling import listing
from skewflow.options.values import SWITCH, seconds
from skewflow.results import tables
from skewflow.results.columns import frame_of, taken, with_floats
from skewflow.results.figures import score_name
from skewflow.solving.solution import Solution
from skewflow_solver import Int32Array, Widening, edge_of, judge_edges

TIME_LIMIT = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class Bottlenecks:
    """The edges that hold a solution's value down, and those that are merely full, by number.

    Widening one of `edges` alone, by enough, raises the value. Widening one of `merely_full` does
    not, and for `undecided` neither is proved. `tied` names the terminals that have several minimum
    cuts with no edge in common. Where opposite arcs count as one, the first stands for both.
    """

    solution: Solution
    edges: Int32Array
    merely_full: Int32Array
    undecided: Int32Array
    tied: tuple[str, ...]
    _group: Int32Array
    _both_ways: bool
    _time_limit: float

    def frame(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each of these edges: the bottlenecks by falling gain, and then the others.

        The columns are `edge`, the source's `id` if it has one, `source`, `target`, `capacity`,
        `load`, `verdict` (`bottleneck`, `undecided` or `merely full`), `gain` and `widen_by`. With
        `both_ways`, `opposite` is the other arc. The first call measures the gains, for as long as
        the time limit again. Those that are not known then are None.
        """
        solution, gains = self.solution, self._gains
        order = sorted(range(len(gains)), key=lambda k: gains[k][0] or 0, reverse=True)
        full_first = np.argsort(~solution.saturated[self.undecided], kind="stable")
        parts = self.edges[order], self.undecided[full_first], self.merely_full
        edges = np.concatenate(parts)
        frame = frame_of(taken(tables.loads(solution), edges))
        frame = frame.drop(columns=["saturated", "utilisation"])
        frame["edge"] = edges.astype(np.int64)
        if self._both_ways:
            pairs = zip(edges.tolist(), opposites(solution.network)[edges].tolist(), strict=True)
            others = [None if other == edge else other for edge, other in pairs]
            frame.insert(1, "opposite", pd.Series(others, dtype=object))
        frame["verdict"] = np.repeat(["bottleneck", "undecided", "merely full"], [*map(len, parts)])
        rows = [gains[k] for k in order] + [(None, None)] * len(self.undecided)
        rows += [(Decimal(0), Decimal(0))] * len(self.merely_full)
        measured = pd.DataFrame(rows, columns=["gain", "widen_by"], dtype=object)
        return with_floats(frame.join(measured), floats)

    def summary(self) -> str:
        """The finding in a few plain sentences."""
        found, full, undecided = len(self.edges), len(self.merely_full), len(self.undecided)
        solution, said = self.solution, []
        score = score_name(solution)
        nodes = solution.blame.members - solution.network.edge_count
        if solution.factor is None and solution.value == solution.total_demand:
            return "Every demand is served, so no edge would raise the value if widened."
        if found:
            said.append(f"{counted(found, 'edge')} would raise the {score} if widened alone.")
        elif not undecided:
            said.append(f"No single edge would raise the {score} if widened.")
        if found and full:
            said.append(
                f"Widening any one of {counted(full, 'other full edge')} would change nothing."
            )
        elif full and not undecided and solution.has_cuts:
            said.append("Several cuts tie, so two or more edges must be widened together.")
        if (nodes >= 0).any():
            names = solution.network.directory.shown(nodes[nodes >= 0].astype(np.int32))
            said.append(f"The capacities of nodes also hold it down: {listing(names)}.")
        if self.tied:
            shown = dict(zip(solution.terminals, solution.problem.terminals.shown, strict=True))
            around = listing([shown[name] for name in self.tied])
            said.append(f"Minimum cuts with no edge in common tie around {around}.")
        left = counted(undecided, "edge")
        if undecided and not solution.is_maximum:
            said.append(
                f"The {score} is not proved maximum, which leaves {left} undecided. "
                f"Solve with a longer {flag('time_limit')}."
            )
        elif undecided:
            said.append(f"The time limit left {left} undecided.")
        return " ".join(said)

    def __repr__(self) -> str:
        return f"<Bottlenecks: {self.summary()}>"

    @cached_property
    def _gains(self) -> list[tuple[Decimal | None, Decimal | None]]:
        from skewflow.analysis.gains import measure_gains  # It imports HiGHS and SciPy.

        wanted = self._group[self.edges]
        measured = measure_gains(self.solution, self._group, wanted, self._time_limit)
        return [measured.get(each, (None, None)) for each in wanted.tolist()]


def find_bottlenecks(
    solution: Solution, time_limit: float = TIME_LIMIT, *, both_ways: bool = False
) -> Bottlenecks:
    """Which edges would raise the value if widened alone. It needs the paths.

    For scaled demands it is the factor that must rise. Costs play no part.
    An undirected network with any amounts is settled at once. Any other may need solving again
    for some edges, which stops after about `time_limit` seconds. In a skew-symmetric network an
    arc is widened together with its mate, and with `both_ways` any arc with its opposite.
    """
    time_limit = seconds().checked("time_limit", time_limit)
    problem = solution.problem
    multiflow, paths, folding = solution.multiflow, solution.path_arrays, problem.folding
    allowed = ~problem.shut
    group = solved_group = groups(solution.network, SWITCH.checked("both_ways", both_ways))
    if folding is not None:
        multiflow, allowed = folding.project(multiflow), allowed[folding.arc_of[0::2]]
        solved_group = group[folding.arc_of[0::2]]
        paths = replace(solution, multiflow=multiflow).path_arrays
    case = Widening(
        problem.solved_arrays, multiflow, paths, problem.options.integer, allowed, solved_group
    )
    raises, undecided, tied = judge_edges(case, time_limit)
    if folding is not None:
        raises, undecided = raises[edge_of(folding.step_of)], undecided[edge_of(folding.step_of)]
    edges, merely_full, open_edges = (
        (np.unique(group[chosen]) if both_ways else np.flatnonzero(chosen)).astype(np.int32)
        for chosen in (raises, solution.saturated & ~raises & ~undecided, undecided)
    )
    names = tuple(solution.terminals[terminal] for terminal in tied)
    return Bottlenecks(
        solution, edges, merely_full, open_edges, names, group, both_ways, time_limit
    )
