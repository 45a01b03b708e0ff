"""The stages of a search: which method solves the master, and for how long.

Balancing comes near the optimum quickly, the interior point method comes very near, and the simplex
method reaches it from there. Effort is counted in rounds and pivots, so a search that ends by
itself gives the same answer on every run.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from skewflow_solver.program.model import Program

GAIN_ADDED = 0.9  # Of the pairs' new routes, the best are added, up to this share of all the gain.
_FEW_DEMANDS, _FEW_ROWS = 2_000, 1_000  # so small a program is quick by the simplex method


class Balancing(NamedTuple):
    """So many `rounds`, or until the master's start is within this `gap`.

    `balance` explains `pull` and `steepness`. That grows by `growth` with each round, up to 1.
    """

    rounds: int
    gap: float
    pull: float = 1.0
    steepness: float = 4.0
    growth: float = 1.0

    def steepness_in(self, round_number: int) -> float:
        return min(self.steepness * self.growth**round_number, max(self.steepness, 1))


class Interior(NamedTuple):
    """So many `rounds`, each of which leaves at most the share `nearer` of its master's gap.

    A round adds up to so many `routes`, which have this share of the `gain` of all. It first widens
    the gap `set_back` times, as steps are short near the boundary.
    """

    rounds: int
    routes: int = 2_000
    gain: float = GAIN_ADDED
    nearer: float = 0.02
    set_back: float = 30


class Simplex(NamedTuple):
    """So many `pivots` in all, while fewer than `patience` rounds in a row gain nothing."""

    pivots: float
    patience: float = inf
    primal: bool = False


Stage = Balancing | Interior | Simplex

FIRST_ROUND = Balancing(1, 0)
FOR_STAYING = (Simplex(inf, 20),)
FOR_VERDICTS = (Balancing(8, 0), Simplex(5_000, 4))
RESUMING = (Balancing(10, 1e-3, steepness=16), Simplex(4_000, 4))
_FOR_SMALL = (Balancing(3, 0), Simplex(5_000, 4))
# Most routes tie where only the score counts. The interior point method spreads flow over all of
# them, which overloads the rows that it left out, so there it comes late.
_FOR_SCORE = (Balancing(60, 1e-3), Simplex(4_000, 4), Balancing(60, 5e-5, pull=0.5))
_FROM_NEAR = (Interior(60), Simplex(40_000, 4))
# Layers make a step of the interior point method cheap for its size, and need many new routes.
_FOR_LAYERS = (Interior(100, routes=50_000, gain=0.99, nearer=0.25, set_back=5), _FROM_NEAR[1])
_LAST_RESORTS = (
    *(Balancing(100, 1e-6, pull=0.4), Simplex(80_000, 6)),
    *(Balancing(200, 1e-8, pull=0.3), Simplex(200_000, 10)),
    *(Balancing(1_000, 1e-8, pull=0.2), Simplex(inf, 1_000)),
)


def stages_for(program: Program, is_charged: bool = False, is_near: bool = False) -> list[Stage]:
    """The stages for the score or for charges, from afar or from a start that `is_near`."""
    if program.network.demands is None:  # Its masters are sparse and large, and start near.
        return [Simplex(inf, 1_000, primal=True)]
    is_small = len(program.demand) <= _FEW_DEMANDS and len(program.whole_limit) <= _FEW_ROWS
    first: Sequence[Stage] = _FOR_SCORE
    if is_charged:
        # Flow must first move far, which steep prices would hinder. But they hold a congestion.
        gentlest = 0.25 if program.concurrent else 0.01
        first = [] if is_near else [Balancing(60, 3e-3, steepness=gentlest, growth=1.2)]
    near: Sequence[Stage] = _FROM_NEAR
    if program.network.layers > 1 and len(program.upgrades.edges):
        first = [each._replace(rounds=5) for each in first[:1] if isinstance(each, Balancing)]
        near = _FOR_LAYERS
    return [*(_FOR_SMALL if is_small else ()), *first, *near, *_LAST_RESORTS]


def brief_stages(program: Program) -> list[Stage]:
    """For a score that needs no proof: the stages before those that may take long."""
    stages = stages_for(program)
    return [*stages[: stages.index(_FROM_NEAR[0])], Simplex(12_000, 4)]
