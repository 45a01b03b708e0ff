from datetime import UTC, datetime
from decimal import Decimal
from itertools import combinations, pairwise

import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure

import skewflow
from skewflow import InputError
from skewflow.analysis.bottlenecks import find_bottlenecks
from skewflow.report import drawing, listings
from skewflow.report.context import Context
from skewflow.report.reporting import write_page, write_report
from skewflow.schedules.ticks import Point
from skewflow.sweeps.outcome import Answered, Outcome
from tests.support.browser import browser, open_page  # noqa: F401
from tests.support.failures import RING, TRAFFIC, table
from tests.support.solutions import AWKWARD, awkward_star, backbone, short_of_bound, solved, trunk
from tests.support.stores import BACKBONE, EXAMPLES

MODEL = "Bokeh.documents.map((d) => d.get_model_by_name(name)).find(Boolean)"

PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# Each word or number that is on two lines or past the screen's edge, and each table that scrolls.
UNREADABLE = """() => {
  const faults = [...document.querySelectorAll(".listing, html")]
    .filter((each) => each.scrollWidth > each.clientWidth)
    .map((each) => `${each.dataset.listing} scrolls`);
  for (const element of document.querySelectorAll("th, td, #value, #verdict, .figures dd")) {
    if (!element.checkVisibility()) continue;
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    const places = [];
    while (walker.nextNode()) {
      for (let at = 0; at < walker.currentNode.length; at++) places.push([walker.currentNode, at]);
    }
    for (const { 0: word, index } of element.textContent.matchAll(/[\\w.,%]*\\w/g)) {
      const [first, last] = [index, index + word.length - 1].map((letter) => {
        const [node, at] = places[letter];
        const range = new Range();
        range.setStart(node, at);
        range.setEnd(node, at + 1);
        return range.getBoundingClientRect();
      });
      if (last.top > first.bottom - 4 || last.right > innerWidth) faults.push(word);
    }
  }
  return faults;
}"""


@pytest.fixture
def report(open_page, tmp_path):  # noqa: F811
    def opened(solution, context=None):
        write_page(solution, tmp_path / "report.html", context or Context("Title"))
        return open_page(tmp_path / "report.html")

    return opened


def column(page, source, name):
    return page.evaluate(f"([name, key]) => [...{MODEL}.data[key]]", [source, name])


def rows(page, section):
    read = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    return page.locator(f"#{section} tbody tr").evaluate_all(read)


def nodes_by_place(page):
    nodes = page.evaluate("JSON.parse(document.getElementById('data').textContent).nodes")
    return {(x, y): name for x, y, name, *_ in nodes.values()}


def lit_lines(page):
    named = nodes_by_place(page)
    ends = zip(*(column(page, "lit lines", key) for key in ("x0", "y0", "x1", "y1")), strict=True)
    return {frozenset((named[x0, y0], named[x1, y1])) for x0, y0, x1, y1 in ends}


def lines_of(routes):
    return {frozenset(step) for route in routes for step in pairwise(route)}


def unreadable_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 844})
    page.evaluate(PAINTED)
    return page.evaluate(UNREADABLE)


def search(page, section, query):
    page.fill(f"#{section} input", query)
    return rows(page, section)


def place_of(page, plot, x, y):
    """A point in a plot's own coordinates, in the page's."""
    page.locator(f"#{plot}").scroll_into_view_if_needed()
    page.evaluate(PAINTED)
    return page.evaluate(
        f"""([name, x, y]) => {{
          const {{ frame, el }} = Bokeh.index.find_one({MODEL});
          const box = el.getBoundingClientRect();
          return [box.left + frame.x_scale.compute(x), box.top + frame.y_scale.compute(y)];
        }}""",
        [plot, x, y],
    )


def point_at(page, plot, x, y):
    page.mouse.move(*(place := place_of(page, plot, x, y)), steps=2)
    return place


def test_reading_and_exploring_a_report(report):
    solution = backbone()
    page, paths = report(solution), solution.paths()
    assert (page.inner_text("#value"), page.inner_text("#status")) == ("1,500", "Proved maximum")
    assert "half the capacity of all the cuts: 1,500" in page.inner_text("#proof")
    assert {row[0]: row[3] for row in rows(page, "cuts")} == {
        cut.terminal: str(cut.capacity) for cut in solution.cuts().itertuples()
    }

    assert {int(row[0]) for row in rows(page, "bottlenecks")} <= set(
        find_bottlenecks(solution).edges
    )
    assert find_bottlenecks(solution).summary() in page.inner_text("#bottlenecks")

    page.fill("#paths input", "rome, mil")
    found = rows(page, "paths")
    assert {int(row[0]) for row in found} == {n for n, r in paths["nodes"].items() if "Rome" in r}
    page.click("#paths tbody tr")
    assert lit_lines(page) == lines_of([paths["nodes"][int(found[0][0])]])

    pair = solution.pairs().iloc[0]
    ends = {pair.source, pair.target}
    between = [route for route in paths["nodes"] if {route[0], route[-1]} == ends]
    page.mouse.click(*point_at(page, "heat", *map(solution.terminals.index, ends)))
    page.wait_for_selector("#pairs tr[aria-current]")
    assert lit_lines(page) == lines_of(between)
    assert len(rows(page, "paths")) == len(between)

    page.keyboard.press("Escape")
    assert lit_lines(page) == set()
    places = {name: place for place, name in nodes_by_place(page).items()}
    middle = [(one + other) / 2 for one, other in zip(places["Milan"], places["Rome"], strict=True)]
    point_at(page, "map", *middle)
    link, tip = "Milan \N{EN DASH} Rome", "Milan \N{EN DASH} Rome: 500 of 500 (100.0%)"
    assert page.wait_for_selector("#tip").inner_text() == tip

    for query in (link, "rome milan", "Milan-Rome", "Rome -> Mil", "Milan and Rome"):
        assert search(page, "loads", query) == [["35", link, "500", "500", "100.0%"]]
    assert {row[1][:6] for row in search(page, "paths", "Madrid London")} == {"London"}
    assert search(page, "paths", found[0][1])[0] == found[0]

    page.press("#map", "ArrowRight")
    assert tip in page.inner_text("#chosen")
    page.press("#map", "End")
    assert "(0.0%)" in page.inner_text("#chosen")
    assert len(lit_lines(page)) == 1

    assert unreadable_on_a_phone(page) == []
    x, y = place_of(page, "map", *middle)
    page.touchscreen.tap(x + 10, y)
    page.wait_for_selector(f"#chosen:has-text('{tip}')")


def test_long_names_and_amounts_on_a_phone(report):
    names = ["Frankfurt am Main", "Frankfurt", "Sankt Petersburg", "Thessaloniki", "Ouagadougou"]
    links = [(*pair, "123456789012345.678") for pair in combinations(names, 2)]
    demands = dict.fromkeys(combinations(names, 2), "987654321098765.432")
    page = report(solved(links, None, demands=demands))
    assert len(search(page, "demands", "sankt petersburg frankfurt am main")) == 1
    assert len(search(page, "demands", "frankfurt am")) == 4
    assert len(search(page, "demands", "frankfurt")) == 4
    assert page.locator("#pairs .stacked").count() == 0
    assert unreadable_on_a_phone(page) == []
    assert page.locator("#demands td.bar").first.is_visible()


def test_exploring_a_planners_report(report):
    solution = trunk(objective="scale", node_capacity=20)
    page = report(solution)
    assert page.inner_text("#value") == "0.5"
    assert "The demands do not fit" in page.inner_text("#fit")
    page.click("#blame tbody tr")
    assert lit_lines(page) == lines_of(["vc"])
    assert "crossed by 1" in page.inner_text("#demands .only")
    page.click("#demands tbody tr")
    assert lit_lines(page) == lines_of(["abvc"])
    assert [row[1] for row in rows(page, "paths")] == ["a → b → v → c"]

    assert page.locator("#pairs th").all_inner_texts()[2:] == [
        "Demand",
        "\N{MULTIPLICATION SIGN} 0.5",
    ]
    assert rows(page, "pairs")[0] == ["a", "c", "8", "4"]
    assert rows(page, "loads")[0] == ["2", "v → c", "4", "4", "100.0%", "200.0%"]
    for section in ("demands", "loads", "nodes", "pairs", "paths"):
        assert "0.5 times the demands" in page.inner_text(f"#{section} .scaled")

    page.press("#loads tbody tr", "Enter")
    assert page.locator(".only:visible").count() == len(column(page, "lit cells", "x")) == 0
    assert page.locator("tr[aria-current]").count() == page.locator("#loads [aria-current]").count()
    assert len(rows(page, "paths")) == 3

    row, column_of_heat = map(solution.terminals.index, "ca")
    page.mouse.click(*point_at(page, "heat", column_of_heat, row))
    page.wait_for_selector("#pairs tr[aria-current]")
    assert page.inner_text("#chosen span") == "1.25 from c to a, for a demand of 2.5\n1 path"
    assert column(page, "lit cells", "y") == [row]

    page.click("#nodes tbody tr:has-text('v')")
    places = {name: place for place, name in nodes_by_place(page).items()}
    assert column(page, "lit nodes", "x") == [places["v"][0]]
    point_at(page, "map", *places["v"])
    page.wait_for_selector("#tip:has-text('load 5.25 of 20')")

    page = report(trunk(closed_terminals=True))
    page.click("#demands tbody tr")
    assert (lit_lines(page), len(column(page, "lit nodes", "x"))) == (set(), 2)
    assert "None in this selection" in page.inner_text("#paths .pager")


def test_names_stay_text(report):
    page = report(awkward_star(), Context(AWKWARD[5], provenance={AWKWARD[5]: AWKWARD[6]}))
    assert page.inner_text("h1") == AWKWARD[5]
    first = rows(page, "cuts")
    page.click("#cuts >> text=Next")
    assert [row[0] for row in first + rows(page, "cuts")] == AWKWARD
    for name in (AWKWARD[3], AWKWARD[5], AWKWARD[7]):
        page.fill("#paths input", name)
        page.click("#paths tbody tr")
        assert name in page.inner_text("#chosen")
    assert page.locator("img, r").count() == 0
    assert "$$\\frac$$" in column(page, "labels", "text")


def test_a_reduced_report_says_what_it_leaves_out(report, monkeypatch):
    monkeypatch.setattr(drawing, "MOST_LINES", 150)
    monkeypatch.setattr(listings, "MOST_PATHS", 10)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))
    solution = skewflow.solve(grid, range(1, 144, 4), capacity=2)
    page = report(solution)
    assert "114 of 264 edges are left out" in page.inner_text("figcaption")
    assert f"first 10 of {len(solution.paths())} paths" in page.inner_text("#paths")
    page.fill("#cuts input", "1")
    assert [row[0] for row in rows(page, "cuts")] == ["1"]
    page.click("#pairs tbody tr")
    assert "of those that this page holds" in page.inner_text("#chosen")
    page.click("#paths >> text=Show all")
    assert search(page, "paths", "999") == []
    assert "No match among the 10 of" in page.inner_text("#paths .pager")
    assert search(page, "pairs", "1 141") == []
    assert "only pairs that have flow between them" in page.inner_text("#pairs .pager")


def test_a_routing_shows_its_overloads_and_its_failures(report):
    page = report(skewflow.route(table(RING), demands=TRAFFIC, fail="edges,duct"))
    assert page.inner_text(".answer").split("\n")[0] == "120.0% Proved best: 80.0%"
    assert page.locator(".figures dd").all_inner_texts() == ["120.0%", "80.0%", "240.0%"]
    south = "West \N{EN DASH} South"
    assert rows(page, "loads")[0] == ["2", south, "60", "50", "120.0%", "240.0%", "West - North"]
    assert "over 100%" in page.inner_text(".legend")
    assert ["hills", south, "0", "240.0%"] in rows(page, "scenarios")
    page.click("#scenarios tr:has-text('hills')")
    assert lit_lines(page) == lines_of([["South", "West", "North", "East"]])
    assert unreadable_on_a_phone(page) == []


def test_a_chosen_edge_comes_into_view(report):
    """The first edge is the fullest, and a speck in a corner of the drawing."""
    names = [f"n{k}" for k in range(200)]
    nodes = pd.DataFrame({"node": names, "x": [0, *range(1, 19_900, 100)], "y": 0})
    links = pd.DataFrame([(*pair, 10) for pair in pairwise(names)])
    page = report(skewflow.route(links, nodes=nodes, demands={("n0", "n1"): 12.5}))
    page.click("#loads tbody tr")
    assert "load 12.5, capacity 10, utilisation 125.0%" in page.inner_text("#chosen")
    places = {name: place for place, name in nodes_by_place(page).items()}
    (left, _), (right, _) = (place_of(page, "map", *places[name]) for name in names[:2])
    frame = page.locator("#map").bounding_box()
    assert frame["x"] < left < right - 50 < right < frame["x"] + frame["width"]


def test_a_gap_is_never_called_a_maximum(report):
    page = report(short_of_bound(backbone(), 100))
    assert page.inner_text("#status") == "Not proved maximum"
    assert "at most 1,600" in page.inner_text("header")
    assert "6.25% less" in page.inner_text("#proof")


def test_a_value_without_paths(report):
    page = report(backbone(value_only=True))
    assert page.locator("#paths, #heat").count() == 0
    page.click("#cuts tr:has-text('Rome')")
    assert lit_lines(page) == lines_of([["Milan", "Rome"]])


def test_the_odd_components_of_a_proof_can_be_chosen(report):
    claws = [(terminal, hub, 1) for hub in "wxyz" for terminal in "abc"]
    page = report(solved(claws, ["a", "b", "c"], integer=True))
    assert "(12 - 4) / 2 = 4" in page.inner_text("#proof")
    assert [row[0] for row in rows(page, "odd")] == ["w", "x", "y", "z"]
    page.click("#odd tbody tr:has-text('y')")
    assert lit_lines(page) == lines_of([["a", "y"], ["b", "y"], ["c", "y"]])


def test_a_network_that_carries_nothing(report):
    page = report(solved([("a", "a", "inf"), ("b", "b", 2)], ["a", "b"]))
    assert page.inner_text("#value") == "0"
    assert "2 loops" in page.inner_text("figcaption")
    assert column(page, "labels", "text") == ["a", "b"]


def test_history_and_scenarios(report):
    days = [datetime(2030, 1, day, tzinfo=UTC) for day in (1, 2, 3)]
    history = list(map(Point, days, [Decimal(1400), None, Decimal(1500)], [1, None, 2]))
    scenarios = [
        Answered(0, "worst", {"edges": [35]}, Outcome(status="optimal", value=Decimal(1250))),
        Answered(1, "open", {"edges": [0, 35]}, Outcome(status="feasible", value=Decimal(1500))),
        Answered(2, "broken", {}, Outcome(status="failed")),
    ]
    swept = {"sweep": "A sweep.", "scenarios": scenarios, "of_failures": True}
    page = report(backbone(), Context("", history=history, **swept))
    assert [text.split(" at ")[0] for text in column(page, "points", "text")] == [
        "1,400",
        "Failed",
        "1,500",
    ]
    assert {row[0]: row[5:] for row in rows(page, "loads") if row[5]} == {
        "35": ["1,250", "worst"],
        "0": ["at least 1,500", "open"],
    }
    assert rows(page, "scenarios") == [
        ["1", "worst", "1,250", "-250 (-16.7%)"],
        ["2", "open", "at least 1,500", "0"],
        ["3", "broken", "failed", ""],
    ]
    page.press("#history", "End")
    assert page.inner_text("#history-point") == "1,500 at 2030-01-03 00:00 UTC, run 2"
    page.click("#scenarios tbody tr")
    assert lit_lines(page) == lines_of([["Milan", "Rome"]])
    assert page.inner_text("#history-point") == ""
    assert unreadable_on_a_phone(page) == []


def test_a_report_is_named_as_a_page(tmp_path):
    with pytest.raises(InputError, match=r"ends in \.html"):
        write_report(backbone(), tmp_path / "report.pdf")
    write_report(backbone(), tmp_path / "report.html")
    assert "<h1>backbone.csv</h1>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_plan_draws_its_upgrades_and_its_value_against_the_budget(report):
    asked = {"nodes": EXAMPLES / "cities.csv", "price": "km", "budget": 200_000}
    plan = skewflow.plan(BACKBONE, **asked)
    page = report(plan.solution, Context("Title", plan=plan))
    built = lines_of(plan.upgrades()[["source", "target"]].to_numpy())
    assert "from 1,500 to 1,800" in page.inner_text("#upgrades")
    bands = page.evaluate(f"(name) => [...{MODEL}.data_source.data.x0]", "upgrades")
    assert len(bands) == len(built) == len(rows(page, "upgrades")) == 3
    page.locator("#upgrades tbody tr").first.click()
    assert (
        lit_lines(page) == {frozenset(rows(page, "upgrades")[0][1].split(" \N{EN DASH} "))} < built
    )
    points = dict(zip(column(page, "points", "x"), column(page, "points", "y"), strict=True))
    assert (points[0], points[200_000], len(points)) == (1500, 1800, 11)
    assert page.locator("#curve canvas").first.bounding_box()["height"] > 200
    titles = f"(name) => [{MODEL}.below[0].axis_label, {MODEL}.left[0].axis_label]"
    assert page.evaluate(titles, "curve") == ["Budget", "Value"]
    assert unreadable_on_a_phone(page) == []
    page.touchscreen.tap(*place_of(page, "curve", 45_000, 1700))
    page.wait_for_selector("#curve-point:has-text('for a budget of 40,000')")
    assert lit_lines(page) == set()
    page.press("#curve", "ArrowLeft")
    assert page.inner_text("#curve-point") == "1,500 for a budget of 0"
    [axes] = skewflow.plot(plan, ax=Figure().add_subplot()).axes
    assert [len(c.get_segments()) for c in axes.collections if c.get_gid() == "upgrades"] == [3]

    hasty = skewflow.plan(BACKBONE, **asked, time_limit=0)
    page = report(hasty.solution, Context("Title", plan=hasty))
    assert page.inner_text("#status") == "Plan not proved best"


def test_a_plan_for_failures_shows_each_circuit_once_with_its_modules(report):
    asked = {"demands": TRAFFIC, "duplex": True, "fail": "edges", "module": "50:km"}
    plan = skewflow.plan(table(RING), **asked)
    page = report(plan.solution, Context("Title", plan=plan))
    assert (page.inner_text("#value"), page.inner_text("#status")) == ("60", "Proved cheapest")
    upgrades = rows(page, "upgrades")
    assert (len(upgrades), upgrades[0][1:]) == (
        4,
        ["West ⇄ South", "50", "100", "2 x 50", "20", "West - North and 1 more"],
    )
    assert (len(rows(page, "worst")), rows(page, "worst")[0][3:5]) == (5, ["240.0%", "80.0%"])
    assert rows(page, "cut-off") == [["East - Spur", "West", "Spur", "20"]]
    assert ["22.5", "West ⇄ South (+1 x 50), South ⇄ East (+1 x 50)", "0.8333333"] in rows(
        page, "by-budget"
    )
    assert unreadable_on_a_phone(page) == []
