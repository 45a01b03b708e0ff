"""A stored network's columns are read as its file's were, and a run keeps how it read them."""

from decimal import Decimal

import pytest

import skewflow

STREETS = "source;target;capacity ({});reverse_capacity;cost;reverse_cost\np;q;8000;8000;2;1.500\n"
BACK = {("q", "p"): "2 Gbps"}


def test_marks_units_and_the_way_back_outlast_the_file(workspace, tmp_path):
    (file := tmp_path / "streets.csv").write_text(STREETS.format("Mbps"))
    workspace.ingest(file)
    with pytest.raises(skewflow.InputError, match="decimal_mark"):
        workspace.run("streets", ["p", "q"], cost="cost")
    assert workspace.run("streets", ["p", "q"], cost="cost", decimal_mark=".").cost == 28000
    first = workspace.run("streets", demands=BACK, cost="cost", decimal_mark=",")
    assert (first.value, first.cost, first.run.unit) == (2000, 3_000_000, "Mbps")

    file.write_text(STREETS.format("Gbps"))
    assert workspace.ingest(file).number == 1
    second = workspace.run("streets", demands=BACK)
    assert (second.value, second.unit) == (2, "Gbps")
    assert workspace.verify(first)
    assert workspace.solution(first).unit == "Mbps"

    keywords = {"demands": BACK, "cost": "cost", "decimal_mark": ".", "workers": 1}
    sweep = workspace.sweep("streets", changes=narrower(tmp_path), **keywords)
    assert sweep.scenarios()["cost"].tolist() == [Decimal("0.75")]


def narrower(folder):
    (folder / "changes.csv").write_text("edge,capacity\n1,500 Mbps\n")
    return folder / "changes.csv"
