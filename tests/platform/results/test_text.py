"""Text for people is rounded, but never so that a shortfall hides. JSON stays exact."""

from decimal import Decimal

import pytest

import skewflow
from skewflow.display import cell_text, table_lines


@pytest.mark.parametrize(
    ("amount", "beside", "text"),
    [
        ("13.382352941173125", [], "13.38235"),
        ("549.99999999998", [], "550"),
        ("549.99999999998", ["550"], "549.9999"),
        ("550.00000000002", ["550"], "550.0001"),
        ("0.99999999998", [], "0.9999999"),
        ("0.000000000012345678", [], "0.00000000001234568"),
        ("123456789012.75", [], "123456789013"),
        ("123456789012.75", ["123456789013"], "123456789012"),
        ("1200", ["1200"], "1200"),
    ],
)
def test_about_seven_digits(amount, beside, text):
    assert cell_text(Decimal(amount), *map(Decimal, beside)) == text


def test_amounts_in_a_row_stay_apart():
    _, row = table_lines(["asked", "got"], [[Decimal("2.00000004"), Decimal("2.00000001")]])
    assert row.split() == ["2.000001", "2"]


def test_a_tiny_shortfall_shows_everywhere(command, tmp_path):
    network, demands = tmp_path / "n.csv", tmp_path / "d.csv"
    network.write_text("source,target,capacity\np,q,199.99999\n")
    demands.write_text("source,target,demand\np,q,200\n")
    assert "Value: 199.9999 (optimal)" in command("solve", network, "--demands", demands).out
    exact = command("solve", network, "--demands", demands, "--json").json["value"]
    assert exact == Decimal("199.99999")
    skewflow.write_report(skewflow.solve(network, demands=demands), tmp_path / "r.html")
    assert ">199<small>.9999</small>" in (tmp_path / "r.html").read_text()
