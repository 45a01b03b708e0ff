"""Reports and figures of solutions with demands, node capacities and costs."""

import json
import re
from dataclasses import replace
from html import unescape

import networkx as nx
import pytest
from matplotlib.figure import Figure

import skewflow
from skewflow.report import listings
from skewflow.report.context import Context
from skewflow.report.page import render_page
from tests.support.solutions import AWKWARD, awkward_star, hub, short_of_bound, solved, trunk


class Page:
    """A report as it is written, before any script has run."""

    def __init__(self, solution):
        page = render_page(solution, Context("Title"))
        self.markup, rest = page.split('<script type="application/json" id="data">')
        self.listings = json.loads(rest[: rest.index("</script>")])["listings"]
        self.sections = re.findall('<section id="(.*?)"', self.markup)
        body = self.markup[self.markup.index("<body>") :]
        self.text = " ".join(unescape(re.sub("<.*?>", "", body)).split())

    def cells(self, name):
        return [row["cells"] for row in self.listings[name]["rows"]]


def test_the_fit_leads_and_there_are_no_cuts():
    page = Page(trunk(cost="km"))
    assert page.sections[:5] == ["fit", "demands", "blame", "loads", "proof"]
    assert "The demands do not fit: 7.5 of 11.5 is served" in page.text
    assert "Most shorta to c, by 4" in page.text
    assert "costs at least 40" in page.text
    assert page.cells("demands") == [["a", "c", "8", "4", "4"]]
    assert page.cells("blame") == [["edge 2", "v → c", "4", "100.0%"]]
    assert page.cells("pairs") == [
        ["a", "c", "8", "4"],
        ["c", "a", "2.5", "2.5"],
        ["a", "b", "1", "1"],
    ]
    assert page.cells("loads")[0] == ["2", "v → c", "4", "4", "100.0%"]
    assert not re.search(r"\bcuts?\b", page.text)


def test_without_demands_the_proof_and_the_bottlenecks_come_before_the_loads():
    assert Page(awkward_star()).sections[:3] == ["proof", "bottlenecks", "loads"]


@pytest.mark.slow
def test_scaled_demands_list_the_pairs_that_cross_what_sets_the_factor():
    page = Page(trunk(objective="scale"))
    assert page.sections[:3] == ["fit", "blame", "demands"]
    assert page.cells("demands") == [["a", "c", "8", "4"]]
    assert "short " not in page.text
    at_a_node = Page(trunk(objective="scale", node_capacity="2.875", demand_factor="0.125"))
    assert "What is setting the margin" in at_a_node.text
    assert "blame" not in at_a_node.text
    assert {(row[0], row[4]) for row in at_a_node.cells("blame")} == {("node", "3")}


def test_demands_that_fit_lead_with_their_margin_and_blame_nothing():
    """The cheap edge is full, so the routing itself shows no margin."""
    rows = [("a", "b", 4, 1), ("a", "b", 6, 2)]
    page = Page(solved(rows, None, ["km"], demands={("a", "b"): 5}, cost="km"))
    header = page.text[: page.text.index("Proved maximum")]
    assert "All demands fit, and could all grow by 100% at once." in header
    assert [row[-1] for row in page.cells("loads")] == ["100.0%", "16.7%"]
    assert "blame" not in page.text
    unlimited = Page(solved([("a", "b", "inf")], None, demands={("a", "b"): 5}))
    assert "All demands fit: 5 in all. No capacity limits their routes." in unlimited.text


def test_a_reduced_page_keeps_the_paths_of_the_pairs_that_it_lists_first(monkeypatch):
    monkeypatch.setattr(listings, "MOST_PATHS", 2)
    page = Page(trunk(demands={("c", "a"): 7, ("a", "b"): 5, ("b", "c"): 6}))
    assert page.cells("demands") == [["b", "c", "6", "4", "2"]]
    assert [row[2] for row in page.cells("paths")] == ["7", "4"]
    assert "listed first: 2 of 3 paths" in page.text


def test_nodes_show_load_against_limit():
    page = Page(hub())
    assert page.cells("blame") == [["node", "v", "4", "100.0%"]]
    assert page.cells("nodes")[0] == ["v", "4", "4", "full"]
    assert {row[0] for row in page.cells("nodes")} == {"v", "a", "b"}


@pytest.mark.slow(but=2)
@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"demand_factor": "0.5"}, "All demands fit, with nothing to spare."),
        ({"value_only": True}, "what each pair gets is not known"),
        ({"value_only": True, "objective": "scale"}, "The bound on the factor rests on 1 edge"),
        ({"closed_terminals": True}, "what is not served has no open route"),
        ({"closed_terminals": True, "objective": "scale"}, "a pair has no open route"),
        ({"demands": {("a", "c"): "inf"}}, "1 pair asks for an unlimited amount"),
    ],
)
def test_each_outcome_is_said_in_words(keywords, said):
    assert said in Page(trunk(**keywords)).text


@pytest.mark.slow
def test_what_is_not_proved_is_told_apart():
    solution = trunk(cost="km")
    assert "Not proved maximum is served" in Page(short_of_bound(solution, 1)).text
    cost = replace(solution.multiflow.cost, bound=solution.multiflow.cost.bound / 2)
    dear = replace(solution, multiflow=replace(solution.multiflow, cost=cost))
    assert "Proved maximum, cost not proved least" in Page(dear).text


def test_names_stay_text():
    rows = [(name, AWKWARD[5], 2, 1) for name in AWKWARD[6:8]]
    solution = solved(rows, None, ["<img>"], demands={(*AWKWARD[5:7],): 3}, cost="<img>")
    page = Page(solution)
    assert AWKWARD[5] in page.text
    assert "<img" not in page.markup
    assert "<img" not in Page(awkward_star(node_capacity=1)).markup


def marks(solution):
    axes = Figure().add_subplot()
    skewflow.plot(solution, ax=axes)
    counts = {each.get_gid(): len(each.get_offsets()) for each in axes.collections}
    return counts, [text.get_text() for text in axes.get_legend().get_texts()], axes


def test_the_figure_shows_blame_and_no_cuts():
    counts, key, _ = marks(hub())
    assert (counts["node to blame"], counts["cuts"]) == (1, 0)
    assert "cut" not in key
    _, key, axes = marks(trunk(objective="scale"))
    assert "to blame" in key
    assert axes.get_title("left").endswith("proved maximum\n0.5 times the demands")


def test_a_blamed_edge_stands_out_in_a_crowd():
    line = nx.path_graph(200)
    nx.set_edge_attributes(line, {edge: 1 if 0 in edge else 5 for edge in line.edges}, "capacity")
    counts, *_ = marks(skewflow.solve(line, demands={(0, 199): 2}))
    assert counts["halos"] == 1
