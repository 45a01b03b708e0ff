"""The queries that docs/schema.md opens with, on any network, against its solutions' own frames."""

import re
from itertools import pairwise

from skewflow.workspace import stores_of
from tests.support.stores import EXAMPLES

_PAGE = (EXAMPLES.parent / "docs" / "schema.md").read_text()
PAGE_QUERIES = re.findall(r"```cypher\n(.*?)```", _PAGE, re.DOTALL)


def check_first_queries(workspace, network):
    solution = workspace.solution(f"{network}@latest")
    paths = solution.paths().reset_index().to_dict("records")
    longest = max(paths, key=lambda path: len(path["nodes"]))
    one, other = longest["nodes"][:2]
    pair = [longest["source"], longest["target"]]

    def ask(number, **names):
        def renamed(found):
            return repr({"backbone": network, **names}[found[1]])

        query = PAGE_QUERIES[number].replace("'Rome'] AS other", "'Madrid'] AS other")
        return workspace.query(re.sub(r"'(\w+)'", renamed, query))

    def of(ends):
        return [path for path in paths if {path["source"], path["target"]} == {*ends}]

    through_both = [
        [float(p["amount"]), p["nodes"]] for p in paths if {one, other} <= {*p["nodes"]}
    ]
    assert sorted(ask(0, Frankfurt=one, Milan=other).values.tolist()) == sorted(through_both)

    for rival in {(path["source"], path["target"]) for path in paths} - {tuple(pair)}:
        own, theirs = ({n for path in of(ends) for n in path["nodes"]} for ends in (pair, rival))
        shared = ask(1, London=pair[1], Rome=pair[0], Madrid=rival[0], Warsaw=rival[1])
        assert shared["node"].tolist() == sorted(own & theirs)

    drawn = ask(2, London=pair[0], Rome=pair[1]).values.tolist()
    steps = [
        (s["path"], s["step"], a["name"], b["name"], s["edge"], s["amount"]) for a, s, b in drawn
    ]
    assert sorted(steps) == [
        (path["path"], step, *ends, path["edges"][step], float(path["amount"]))
        for path in of(pair)
        for step, ends in enumerate(pairwise(path["nodes"]))
    ]

    over_time = []
    for run in workspace.runs(network=network)["id"]:
        if (each := workspace.solution(run)).has_paths:
            over_time += [
                [run, edge.load, edge.load / edge.capacity]
                for edge in each.loads(floats=True).itertuples()
                if {edge.source, edge.target} == {one, other} and edge.load
            ]
    found = ask(3, Milan=one, Rome=other)[["run", "load", "utilisation"]]
    assert sorted(found.values.tolist()) == sorted(over_time) != []

    graph = stores_of(workspace).graph
    graph.rows("MATCH (s:Site) DELETE s")
    graph.rows("CREATE (:Site {name: $name, owner: 'us'})", name=other)
    passing = sum(float(path["amount"]) for path in paths if other in path["nodes"])
    assert ask(4).values.tolist() == [["us", passing]]
