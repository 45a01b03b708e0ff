"""The library's face for solving in memory. `workspace.py` is the one for stored networks."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

import skewflow
from skewflow.analysis.describing import Description, describe
from skewflow.analysis.transfer import Transfer, find_transfer
from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.errors import InputError, flag
from skewflow.formats.loading import Source, load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network
from skewflow.options.keywords import (
    PlanKeywords,
    ReadKeywords,
    RequireKeywords,
    RouteKeywords,
    SolveKeywords,
    SweepKeywords,
    TransferKeywords,
)
from skewflow.options.signatures import public
from skewflow.options.values import SWITCH
from skewflow.posing.notes import with_notes
from skewflow.posing.options import (
    NOT_FOR_PLANS,
    NOT_FOR_ROUTES,
    NOT_FOR_TRANSFERS,
    SolveOptions,
    Terminals,
)
from skewflow.posing.problem import Problem, pose
from skewflow.results.requirements import RequireOptions, check_figures, unmet
from skewflow.routing.options import RouteOptions
from skewflow.scenarios.options import FailOptions
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem, split_options, with_demands_read
from skewflow.solving.starting import check_start
from skewflow.sweeps.options import SweepOptions


@public(ReadOptions)
def read_network(network: Source, /, **keywords: Unpack[ReadKeywords]) -> Network:
    """Read a file, a pandas frame or a NetworkX graph once, to solve it many times."""
    return load_network(network, ReadOptions.among(keywords))


@public(RequireOptions, SolveOptions, ReadOptions)
def solve(
    network: Source,
    /,
    terminals: Terminals | None = None,
    *,
    start: Solution | None = None,
    **keywords: Unpack[RequireKeywords],
) -> Solution:
    """The maximum free multiflow of a file, a pandas frame, a NetworkX graph or a `Network`.

    With `demands`, only those pairs count, and the answer says how much of them fits. Given an
    earlier solution as its `start`, the answer is as good, and keeps what it can of those paths.

    >>> import pandas as pd
    >>> star = pd.DataFrame({"source": ["a", "b", "c"], "target": "v", "capacity": 1})
    >>> solve(star, terminals=["a", "b", "c"]).value
    Decimal('1.5')
    """
    required = RequireOptions.among(keywords).require
    problem, read = _posed(network, terminals, keywords)
    check_figures(required, problem.options, start is not None)
    if start is not None:
        check_start(start, problem.options)
    solution = solve_problem(problem, start=start)
    seconds = {"read": read, **solution.seconds}
    return replace(solution, seconds=seconds, unmet=unmet(required, solution))


@public(SolveOptions, ReadOptions, without=NOT_FOR_TRANSFERS)
def transfer(
    network: Source, /, terminals: Terminals | None = None, **keywords: Unpack[TransferKeywords]
) -> Transfer:
    """What each pair of terminals could exchange if it were alone.

    Its paths may pass through the other terminals, unless you say `closed_terminals`, which needs
    no demands here. With `demands`, only their pairs are measured.
    """
    closed = SWITCH.checked("closed_terminals", keywords.pop("closed_terminals", None) or False)
    problem, _ = _posed(network, terminals, keywords)
    return find_transfer(problem, closed)


@public(PlanOptions, SolveOptions, ReadOptions, without=NOT_FOR_PLANS)
def plan(
    network: Source, /, terminals: Terminals | None = None, **keywords: Unpack[PlanKeywords]
) -> "skewflow.Plan":
    """The upgrades that carry the most for a `budget`, or the cheapest under which all demands fit.

    With `fail` or `each` they must fit in every scenario, and with `module` capacity is bought in
    whole modules. A budget then goes to the largest factor of the worst scenario.

    >>> import pandas as pd
    >>> line = pd.DataFrame({"source": ["a", "v"], "target": ["v", "b"], "capacity": [1, 4]})
    >>> plan(line, ["a", "b"], price=2, budget=10).value
    Decimal('5')
    """
    from skewflow.analysis.upgrades.planning import make_plan  # It imports HiGHS and SciPy.

    options = PlanOptions.among(keywords)
    is_served = str(keywords.get("objective")).lower() == "served"  # which is also the default
    if options.sizing and options.budget is not None and is_served:
        raise InputError(
            f"With {options.sizing}, a budget goes to the largest factor of the worst scenario, as "
            f"a sum served would give some up. Drop {flag('objective', 'served')}."
        )
    problem, read = _posed(network, terminals, keywords)
    made = make_plan(problem, options, ReadOptions.among(keywords))
    return replace(made, seconds={"read": read, **made.seconds})


@public(SweepOptions, SolveOptions, ReadOptions)
def sweep(
    network: Source, /, terminals: Terminals | None = None, **keywords: Unpack[SweepKeywords]
) -> "skewflow.Ranking":
    """Solve each scenario of `fail` or of `changes`, and rank them. Nothing is stored.

    >>> import pandas as pd
    >>> ring = pd.DataFrame({"source": [*"abc"], "target": [*"bca"], "capacity": [5, 3, 3]})
    >>> sweep(ring, demands={("a", "b"): 3}, fail="edges").verdict()
    'The demands survive all 3 failures.'
    """
    from skewflow.sweeps.answering import read_rows, sweep_in_memory

    options = SweepOptions.among(keywords)
    rows = read_rows(options, ReadOptions.among(keywords))
    return sweep_in_memory(_posed(network, terminals, keywords)[0], options, rows)


@public(RouteOptions, SolveOptions, ReadOptions, without=NOT_FOR_ROUTES)
def route(
    network: Source, /, terminals: Terminals | None = None, **keywords: Unpack[RouteKeywords]
) -> "skewflow.Routing":
    """How full each edge gets when routers send the `demands` along shortest paths (ECMP).

    >>> import pandas as pd
    >>> ring = pd.DataFrame({"source": [*"abc"], "target": [*"bca"], "capacity": [5, 3, 3]})
    >>> routing = route(ring, demands={("a", "b"): 4})
    >>> routing.utilisation, routing.best_utilisation
    (0.8, 0.5)
    """
    from skewflow.routing.simulation import simulate

    options = RouteOptions.among(keywords)
    if keywords.get("demands") is None:
        raise InputError(f"There is nothing to route. Give {flag('demands')}.")
    problem, read = _posed(network, terminals, keywords)
    simulation, seconds = simulate(problem, options)
    return skewflow.Routing(simulation, {"read": read, **seconds})


@public(SolveOptions, ReadOptions)
def check(
    network: Source, /, terminals: Terminals | None = None, **keywords: Unpack[SolveKeywords]
) -> Description:
    """Describe what `solve` would be given. With no terminals, every node counts as inner."""
    read_options, options = split_options(terminals, keywords)
    options = with_demands_read(options, read_options)
    return describe(load_network(network, read_options), options)


def _posed(
    network: Source, terminals: Terminals | None, keywords: Mapping[str, Any]
) -> tuple[Problem, float]:
    """The problem, and the seconds that it took to read the network and the demands."""
    read_options, options = split_options(terminals, keywords)
    started = time.perf_counter()
    options = with_demands_read(options, read_options, FailOptions.among(keywords).each)
    loaded = load_network(network, read_options)
    read = time.perf_counter() - started
    return with_notes(pose(loaded, options)), read
