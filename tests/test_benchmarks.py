"""The benchmarks' peer finds the true cuts, and the performance page shows the recorded rows."""

import json
from math import inf
from pathlib import Path

import pytest

from benchmarks import peers
from benchmarks.networks import FAMILIES, generate
from benchmarks.page import summary, write_tables
from benchmarks.rows import Row
from skewflow_solver.core.tally import tally_cuts
from skewflow_solver.eulerian.halving import solve_eulerian

CLONE = Path(__file__).parents[1]


@pytest.mark.parametrize("terminals", [2, 7, 16])
@pytest.mark.parametrize("family", FAMILIES)
def test_both_of_the_peers_ways_find_our_cuts(family, terminals):
    network = generate(family, "undirected", 3000, terminals)
    ours = tally_cuts(network, solve_eulerian(network, wants_paths=False)[1]).capacity.tolist()
    assert peers.cuts_by_bits(network)[1] == ours
    assert peers.cuts_by_terminal(network, give_up_after=inf)[1] == ours


def test_the_page_gives_ranges_and_one_kind_of_quantity_to_a_table():
    rows = [
        Row("solving / a peer", "grid", 3, 4, 0.5),
        Row("memory / a peer", "grid", 1500, 500, 2, "MB"),
        Row("solving / a peer", "hubs", 1, 5, 0.5),
    ]
    assert summary(rows).splitlines() == [
        "| work | time | compared with | ratio |",
        "| --- | --- | --- | --- |",
        "| solving | 1 to 3 s | a peer | 0.2 to 0.75 |",
        "",
        "- memory: 1,500 MB (compared with a peer: 3)",
    ]


def test_the_page_compares_with_no_earlier_commit():
    rows = [Row("solving / commit 1e34740", "grid", 3, 4, 0.5)]
    assert summary(rows) == "| work | time |\n| --- | --- |\n| solving | 3 s |"


def test_the_page_shows_the_recorded_rows(tmp_path):
    recorded = json.loads((CLONE / "benchmarks" / "results.json").read_text())
    text, page = (CLONE / "docs" / "performance.md").read_text("utf-8"), tmp_path / "page.md"
    page.write_text(text, "utf-8")
    write_tables(page, {name: [Row(*row) for row in rows] for name, rows in recorded.items()})
    assert page.read_text("utf-8") == text
