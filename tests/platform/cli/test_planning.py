"""`transfer`, `plan`, and `--both-ways` wherever it is taken."""

import json
from decimal import Decimal

import pandas as pd
import pytest

import skewflow
from skewflow.formats.options import ReadOptions
from skewflow.scenarios.changes import change_scenarios, read_changes
from tests.support.stores import BACKBONE, EXAMPLES

DEMANDS = [BACKBONE, "--demands", EXAMPLES / "demands.csv"]
# Two streets in a row, with a one-way road beside them.
STREETS = "source,target,capacity\na,v,1\nv,b,5\nv,a,2\nb,v,4\na,b,0\n"


def test_a_transfer_is_shown_printed_and_exported(command, tmp_path):
    asked = ["transfer", BACKBONE, "--terminals", "London,Madrid,Rome"]
    assert command(*asked, "--json").json == [
        {"source": "London", "target": "Madrid", "value": 400},
        {"source": "London", "target": "Rome", "value": 500},
        {"source": "Madrid", "target": "Rome", "value": 400},
    ]
    assert "\nRome       500     400" in command(*asked, "-o", tmp_path / "t.csv").out
    assert (tmp_path / "t.csv").read_text().splitlines()[:2] == [
        "source,London,Madrid,Rome",
        "London,,400,500",
    ]
    command(*asked, "-o", tmp_path / "t.parquet", "--what", "pairs")
    assert pd.read_parquet(tmp_path / "t.parquet")["value"].tolist() == [400, 500, 400]
    command(*asked, "-o", tmp_path / "t.xlsx")
    assert [*pd.read_excel(tmp_path / "t.xlsx", sheet_name=None)] == ["summary", "matrix", "pairs"]
    assert command(*asked, "-o", tmp_path / "t.gfa").status == 2
    said = command("transfer", *DEMANDS, "--demand-factor", 3.5).out.split("even alone:\n")[1]
    assert [line.split()[:2] for line in said.splitlines()[1:]] == [
        ["London", "Frankfurt"],
        ["London", "Madrid"],
        ["Madrid", "Paris"],
    ]


def test_a_plan_prints_the_fields_of_a_solve_and_its_own(command, tmp_path):
    solved = command("solve", *DEMANDS, "--json").json
    made = command("plan", *DEMANDS, "--price", "km", "--json", "-o", tmp_path / "p.json").json
    assert set(made) - set(solved) == {"spent", "spent_bound", "value_before", "upgrades"}
    assert set(solved) <= set(made)
    assert (made["status"], made["value"], made["spent"]) == ("optimal", 1960, 75_400)
    assert {row["edge"]: row["added"] for row in made["upgrades"]} == {
        13: 70,
        17: 30,
        18: 120,
        33: 30,
    }
    assert sum(path["amount"] for path in made["paths"]) == 1960
    written = json.loads((tmp_path / "p.json").read_text())
    assert (written["spent"], len(written["upgrades"]), len(written["loads"])) == (75_400, 4, 36)
    status, _, said = command("plan", *DEMANDS, "--price", "km", "--ceiling", 210)
    assert (status, said.count("\n"), "Capped" in said) == (2, 1, True)


def test_a_sweep_of_a_plans_changes_gives_its_value(command, workspace, tmp_path):
    """The names and numbers are those most likely to be read back wrongly."""
    text = "source;target;capacity;price\nŁódź;=v;1,5;8\nŁódź;=v;1,5;9\n=v;007;200;1\n"
    (tmp_path / "n.csv").write_text(text, "cp1250")
    asked = [
        tmp_path / "n.csv",
        "--terminals",
        "Łódź,007",
        "--encoding",
        "cp1250",
        "--decimal-mark",
        ",",
        "--json",
    ]
    made = command("plan", *asked, "--price", "price", "--budget", 1, "-o", tmp_path / "p.csv").json
    [swept] = command("sweep", *asked, "--changes", tmp_path / "p.csv", "--workers", 1).json
    assert swept["value"] == made["value"] == Decimal("3.125")


def test_a_street_counts_as_one_both_ways(command, workspace, tmp_path):
    (tmp_path / "n.csv").write_text(STREETS)
    asked = [tmp_path / "n.csv", "--terminals", "a,b", "--kind", "directed", "--json"]
    swept = command("sweep", *asked, "--fail-each-edge", "--both-ways", "--workers", 1).json
    values = [(row["edge"], row["scenario"], row["value"]) for row in swept]
    assert values == [(0, "a <-> v", 0), (1, "v <-> b", 0), (4, "a -> b", 3)]

    def gains(*flags):
        rows = command("ask", "bottlenecks", *flags, "--json").json
        return [(row["edge"], row.get("opposite"), row["gain"], row["widen_by"]) for row in rows]

    endless = (4, None, "Infinity", "Infinity")
    assert gains() == [endless, (0, None, 4, 4), (2, None, 2, 2)]
    assert gains("--both-ways") == [endless, (0, 2, 6, 4)]
    late = command("ask", "bottlenecks", "--time-limit", 0)
    assert "Gains not known" in late.err


@pytest.mark.parametrize(
    ("rows", "wanted"), [([0], {0: 7, 2: 7}), ([0, 2], {0: 7, 2: 8}), ([4], {4: 7})]
)
def test_a_change_goes_both_ways_unless_the_other_arc_has_its_own(tmp_path, rows, wanted):
    (tmp_path / "n.csv").write_text(STREETS)
    network = skewflow.read_network(tmp_path / "n.csv", kind="directed")
    changes = pd.DataFrame({"scenario": "s", "edge": rows, "capacity": [7, 8][: len(rows)]})
    [scenario] = change_scenarios(network, read_changes(changes, ReadOptions()), both_ways=True)
    assert dict(scenario.change) == wanted
