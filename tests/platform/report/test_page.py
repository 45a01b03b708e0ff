from datetime import UTC, datetime
from decimal import Decimal
from itertools import pairwise

import networkx as nx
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
from tests.support.solutions import AWKWARD, awkward_star, backbone, short_of_bound, solved, trunk
from tests.support.stores import BACKBONE, EXAMPLES

MODEL = "Bokeh.documents.map((d) => d.get_model_by_name(name)).find(Boolean)"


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


def point_at(page, plot, x, y):
    """Move the mouse to a point in a plot's own coordinates, and return it in the page's."""
    page.locator(f"#{plot}").scroll_into_view_if_needed()
    place = page.evaluate(
        f"""([name, x, y]) => {{
          const {{ frame, el }} = Bokeh.index.find_one({MODEL});
          const box = el.getBoundingClientRect();
          return [box.left + frame.x_scale.compute(x), box.top + frame.y_scale.compute(y)];
        }}""",
        [plot, x, y],
    )
    page.mouse.move(*place, steps=2)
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
    assert page.wait_for_selector("#tip").inner_text() == "Milan \N{EN DASH} Rome: 500 of 500"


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

    row, column_of_heat = map(solution.terminals.index, "ca")
    page.mouse.click(*point_at(page, "heat", column_of_heat, row))
    page.wait_for_selector("#pairs tr[aria-current]")
    assert page.inner_text("#chosen span") == "1.25 from c to a: 1 path"
    assert column(page, "lit cells", "y") == [row]

    page.click("#nodes tbody tr:has-text('v')")
    places = {name: place for place, name in nodes_by_place(page).items()}
    assert column(page, "lit nodes", "x") == [places["v"][0]]
    point_at(page, "map", *places["v"])
    page.wait_for_selector("#tip:has-text('load 5.25 of 20')")

    page = report(trunk(closed_terminals=True))
    page.click("#demands tbody tr")
    assert (lit_lines(page), len(column(page, "lit nodes", "x"))) == (set(), 2)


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
        Answered(1, "open", {}, Outcome(status="feasible", value=Decimal(1500))),
        Answered(2, "broken", {}, Outcome(status="failed")),
    ]
    page = report(backbone(), Context("", history=history, sweep="A sweep.", scenarios=scenarios))
    assert column(page, "ticks", "value") == ["1,400", "1,500"]
    assert rows(page, "scenarios") == [
        ["1", "worst", "1,250", "-250 (-16.7%)"],
        ["2", "open", "at least 1,500", "0"],
        ["3", "broken", "failed", ""],
    ]
    page.click("#scenarios tbody tr")
    assert lit_lines(page) == lines_of([["Milan", "Rome"]])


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
    points = dict(zip(column(page, "budgets", "x"), column(page, "budgets", "y"), strict=True))
    assert (points[0], points[200_000], len(points)) == (1500, 1800, 11)
    assert page.locator("#curve canvas").first.bounding_box()["height"] > 200
    [axes] = skewflow.plot(plan, ax=Figure().add_subplot()).axes
    assert [len(c.get_segments()) for c in axes.collections if c.get_gid() == "upgrades"] == [3]

    hasty = skewflow.plan(BACKBONE, **asked, time_limit=0)
    page = report(hasty.solution, Context("Title", plan=hasty))
    assert page.inner_text("#status") == "Plan not proved best"
