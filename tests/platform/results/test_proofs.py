"""A reader can work a bound out from what the answer says and lists."""

import csv
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import skewflow
from skewflow.display import as_text
from skewflow.results.explain import argument, verdict

TERMINALS = ["a", "b", "c"]


def claws(hubs, capacity=1):
    rows = [(terminal, hub, capacity) for hub in hubs for terminal in TERMINALS]
    return pd.DataFrame(rows, columns=["source", "target", "capacity"])


def test_half_of_an_odd_sum_of_cuts_is_said_to_be_rounded_down():
    whole = skewflow.solve(claws("x"), TERMINALS, integer=True)
    assert verdict(whole) == (
        "Proved maximum, by half the sum of the terminals' isolating cuts, 1.5, rounded down for "
        "whole amounts."
    )
    assert "all the cuts: 1.5. Amounts are whole, so the bound is rounded down, to 1." in argument(
        whole
    )


@pytest.mark.parametrize(("capacity", "integer"), [(1, False), (2, True)])
def test_nothing_is_said_of_rounding_where_there_is_none(capacity, integer):
    solution = skewflow.solve(claws("x", capacity), TERMINALS, integer=integer)
    assert "rounded" not in verdict(solution) + argument(solution)
    assert f"all the cuts: {solution.value}." in argument(solution)
    with pytest.raises(skewflow.InputError, match="this one is by cuts"):
        solution.odd_components()


def test_a_bound_by_lengths_is_rounded_down_too():
    arcs = pd.DataFrame({"source": ["a", "b", "x"], "target": ["x", "x", "c"], "capacity": 2})
    arcs.loc[3] = "y", "x", 5
    arcs.loc[4] = "a", "y", 5
    arcs.loc[5] = "c", "y", 5
    whole = skewflow.solve(arcs, TERMINALS, kind="directed", integer=True)
    assert (whole.proof, whole.value) == ("lengths", 2)
    assert verdict(whole).endswith("rounded down for whole amounts.")


def test_the_odd_components_are_listed(tmp_path):
    network = claws("wxyz")
    network.loc[12] = "z", "tail", 4
    solution = skewflow.solve(network, TERMINALS, integer=True)
    assert "(Mader's formula): (12 - 4) / 2." in verdict(solution)
    assert "at most (12 - 4) / 2 = 4." in argument(solution)
    assert solution.odd_components().to_dict("list") == {
        "capacity": [3, 3, 3, 3],
        "nodes": [["w"], ["x"], ["y"], ["z", "tail"]],
        "edges": [[0, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11]],
    }
    assert re.search(
        r"Odd components outside the cuts:.*z, tail +3", as_text(solution.summary_blocks()), re.S
    )
    skewflow.export(solution, tmp_path / "odd.csv", what="odd_components")
    with (tmp_path / "odd.csv").open(encoding="utf-8-sig") as file:
        assert [row["capacity"] for row in csv.DictReader(file)] == ["3"] * 4


def test_the_listed_parts_give_the_bound():
    counted = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        network = pd.concat([claws("wxyz"), claws("uv")[: rng.integers(6)]], ignore_index=True)
        network["capacity"] = rng.choice([0, 1, 2, 3], len(network), p=[0.05, 0.8, 0.05, 0.1])
        network.loc[len(network)] = "w", "x", rng.integers(2)
        solution = skewflow.solve(network, TERMINALS, integer=True)
        if solution.proof == "odd-cuts":
            cuts, odd, counted = solution.cuts(), solution.odd_components(), counted + 1
            assert (cuts["capacity"].sum() - len(odd)) / 2 == solution.upper_bound
            graph = nx.from_pandas_edgelist(network[network["capacity"] > 0], edge_attr=True)
            outside = graph.subgraph(set(graph) - set(cuts["nodes"].sum()))
            borders = {
                frozenset(part): nx.cut_size(graph, part, weight="capacity")
                for part in nx.connected_components(outside)
            }
            listed = dict(zip(map(frozenset, odd["nodes"]), odd["capacity"], strict=True))
            assert listed == {part: width for part, width in borders.items() if width % 2}
    assert counted >= 10


def test_a_stored_run_lists_them_too(workspace, command):
    run = workspace.run(claws("wxyz"), TERMINALS, name="claws", integer=True)
    assert len(run.odd_components()) == 4
    assert "Odd components outside the cuts:" in command("show", "latest").out
    assert command("show", "latest", "--json").json["odd_components"][0] == {
        "nodes": "w",
        "capacity": 3,
    }
