"""Small solutions for the tests of exports and reports."""

from dataclasses import replace

import pandas as pd

import skewflow
from tests.support.stores import BACKBONE, EXAMPLES

AWKWARD = [
    "=1+1",
    "@SUM(A1)",
    "-2+3",
    'O\'Hare, "T1"',
    "x\\",
    "</script><img src=x onerror=alert(1)>",
    "<r><t>x</t></r>",
    "$$\\frac$$",
    "two\nlines; or\ttabs",
    "007",
    "NA",
    "#東京 & <!--",
]


def solved(rows, terminals, columns=(), **keywords):
    frame = pd.DataFrame(rows, columns=["source", "target", "capacity", *columns])
    return skewflow.solve(frame.astype(str), terminals, **keywords)


def backbone(**keywords):
    return skewflow.solve(BACKBONE, nodes=EXAMPLES / "cities.csv", **keywords)


def awkward_star(**keywords):
    """Every awkward name is a terminal, with an edge of 2 to the hub `=hub`."""
    return solved([(name, "=hub", 2) for name in AWKWARD], AWKWARD, **keywords)


def trunk(**keywords):
    """Arcs both ways along a - b - v - c. The arc from v to c holds 4, and is asked for 8."""
    one_way = [("a", "b", 9, 1), ("b", "v", 9, 2), ("v", "c", 4, 3)]
    rows = [*one_way, *((head, tail, 9, km) for tail, head, _, km in one_way)]
    demands = {("a", "c"): 8, ("c", "a"): "2.5", ("a", "b"): 1}
    return solved(rows, None, ["km"], **{"kind": "directed", "demands": demands} | keywords)


def hub(**keywords):
    """The terminals a, b and c around the node v, which takes 4. Other nodes take 10 or any."""
    nodes = pd.DataFrame({"node": list("vabc"), "most": ["4", "10", "10", ""]})
    rows = [(terminal, "v", 5) for terminal in "abc"]
    return solved(rows, list("abc"), nodes=nodes, node_capacity="most", **keywords)


def short_of_bound(solution, excess):
    """`solution` as if its proof gave a bound that is higher by `excess`."""
    proof = replace(solution.multiflow.proof, bound=solution.multiflow.proof.bound + excess)
    return replace(solution, multiflow=replace(solution.multiflow, proof=proof))
