"""What the library is like in a notebook: summaries, frames of floats, and the example."""

import inspect
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import nbclient
import nbformat
import networkx as nx
import pandas as pd
import pytest

import skewflow

EXAMPLES = Path(__file__).parents[2] / "examples"
TAGS = {"div", "strong", "table", "thead", "tbody", "tr", "th", "td"}
HOSTILE = "<img src=x onerror=alert(1)>&$x$"


def star(capacity):
    ends = {"source": [HOSTILE, "b", "c"], "target": "v", "capacity": [capacity, "2.5", "4"]}
    return pd.DataFrame(ends | {"km": "1.5"})


@pytest.fixture
def results(workspace):
    """A stored solution, a sweep and a difference, with every kind of figure."""
    planning = {"demands": {(HOSTILE, "b"): 9, ("b", "c"): 1}, "node_capacity": 9, "cost": "km"}
    sweep = workspace.sweep(star("1"), name="<i>", fail_each_edge=True, workers=1, **planning)
    stored = workspace.solution(sweep.run.id)
    return stored, sweep, skewflow.diff(stored, skewflow.solve(star("2"), **planning))


def test_summaries_show_users_text_as_text_and_frames_come_as_floats(results, workspace):
    stored, sweep, difference = results
    for shown in (stored, stored.run, sweep, difference):
        page = ElementTree.fromstring(shown._repr_html_())
        assert {element.tag for element in page.iter()} == TAGS
        assert any(HOSTILE in cell.text for cell in page.iter("td") if cell.text)
        assert "mathjax_ignore" in page.get("class")
    figures, run = "value 2, cost 6 (optimal)", stored.run.id
    assert [repr(each) for each in (stored, stored.run, sweep, difference)] == [
        f"<Solution of <i>@1, run {run}: {figures}>",
        f"<Run {run} of <i>@1: {figures}>",
        f"<Sweep {sweep.id} of <i>@1, each edge failing: 3 of 3 scenarios answered>",
        f"<Difference: from {figures} to value 2.5, cost 7.5 (optimal)>",
    ]

    plain = skewflow.solve(star("inf"), [HOSTILE, "b", "c"])
    questions = workspace.ask(stored)
    methods = [
        *(stored.paths, stored.loads, stored.pairs, plain.loads, plain.cuts, stored.demands),
        *(stored.node_loads, stored.limits, skewflow.find_bottlenecks(stored).frame),
        *(difference.edges, difference.terminals, difference.demands, sweep.scenarios),
        *(questions.busiest_edges().frame, questions.demands().frame, workspace.runs),
    ]
    for method in methods:
        exact, rounded = method(), method(floats=True)
        amounts = [name for name in exact if any(isinstance(c, Decimal) for c in exact[name])]
        assert amounts
        pd.testing.assert_frame_equal(rounded[amounts], exact[amounts].astype(float))
        assert len(rounded.nlargest(1, amounts[0])) == 1
    assert difference.nodes(floats=True).nlargest(1, "capacity_after").empty
    assert workspace.query("RETURN $floats AS given", floats=True)["given"].tolist() == [True]


def test_every_method_that_gives_a_frame_takes_floats():
    classes = filter(inspect.isclass, (getattr(skewflow, name) for name in skewflow.__all__))
    without = [
        method.__qualname__
        for owner in classes
        for name, method in inspect.getmembers(owner, inspect.isfunction)
        if inspect.signature(method).return_annotation is pd.DataFrame
        and "floats" not in inspect.signature(method).parameters
    ]
    assert without == ["Workspace.query"]  # where it is one of the query's parameters


def test_nodes_that_are_decimals_stay_so():
    one, other = Decimal("1.5"), Decimal("2.5")
    loads = skewflow.solve(nx.Graph([(one, other)]), [one, other], capacity=1).loads(floats=True)
    assert (type(loads["source"][0]), loads["load"].dtype) == (Decimal, float)


def test_the_example_notebook_runs(workspace, tmp_path):
    notebook = nbformat.read(EXAMPLES / "streets.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    pages = [
        output.data["text/html"] for output in outputs if "text/html" in output.get("data", ())
    ]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 1
    assert (len(pages), "(optimal)" in pages[0], "harbour" in pages[-1]) == (5, True, True)
