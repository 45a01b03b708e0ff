"""The library's face for solving in memory. `workspace.py` is the one for stored networks."""

import time
from dataclasses import replace
from typing import Any

from skewflow.analysis.describing import Description, describe
from skewflow.formats.loading import Source, load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network
from skewflow.options.signatures import public
from skewflow.solving.doubts import with_doubts
from skewflow.solving.options import SolveOptions, Terminals
from skewflow.solving.problem import pose
from skewflow.solving.solution import Solution
from skewflow.solving.solve import solve_problem, split_options, with_demands_read


@public(ReadOptions)
def read_network(network: Source, /, **keywords: Any) -> Network:
    """Read a file, a pandas frame or a NetworkX graph once, to solve it many times."""
    return load_network(network, ReadOptions.among(keywords))


@public(SolveOptions, ReadOptions)
def solve(network: Source, /, terminals: Terminals | None = None, **keywords: Any) -> Solution:
    """The maximum free multiflow of a file, a pandas frame, a NetworkX graph or a `Network`.

    With `demands`, only those pairs count, and the answer says how much of them fits.

    >>> import pandas as pd
    >>> star = pd.DataFrame({"source": ["a", "b", "c"], "target": "v", "capacity": 1})
    >>> solve(star, terminals=["a", "b", "c"]).value
    Decimal('1.5')
    """
    read_options, options = split_options(terminals, keywords)
    started = time.perf_counter()
    options = with_demands_read(options, read_options)
    loaded = load_network(network, read_options)
    read = time.perf_counter() - started
    solution = solve_problem(with_doubts(pose(loaded, options)))
    return replace(solution, seconds={"read": read, **solution.seconds})


@public(SolveOptions, ReadOptions)
def check(network: Source, /, terminals: Terminals | None = None, **keywords: Any) -> Description:
    """Describe what `solve` would be given. With no terminals, every node counts as inner."""
    read_options, options = split_options(terminals, keywords)
    options = with_demands_read(options, read_options)
    return describe(load_network(network, read_options), options)
