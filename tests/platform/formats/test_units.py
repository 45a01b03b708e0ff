"""Units in headings and in cells are converted to the capacities' unit."""

from decimal import Decimal

import pytest

import skewflow
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.units import unit_in, unit_per
from skewflow.scenarios.changes import change_scenarios, read_changes

SCALE = "solve n.csv --demands d.csv --objective scale"


def table(heading, *cells):
    return f"source,target,{heading}\n" + "".join(f"p,q,{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        *[("Capacity (Gbps)", "Gbps"), ("cap [Mbit/s]", "Mbit/s"), ("capacity_kbps", "kbps")],
        *[("capacityMW", "MW"), ("limit_mva", "MVA"), ("max_i_ka", "kA"), ("rate in GB/s", "GB/s")],
        *[("capacity_gbit_s", "Gbit/s"), ("capacity (veh/h)", "veh/h"), ("Tbps", "Tbps")],
        *[
            (none, None)
            for none in ("rate_a", "rateA", "capacity_ba", "capacity (2030)", "cap (M)")
        ],
    ],
)
def test_the_unit_of_a_heading(heading, unit):
    assert unit_in(heading) == unit


def test_the_unit_that_a_price_is_for():
    headings = "price (EUR/Gbps)", "cost_per_mw", "EUR/km/MW/a", "price (EUR)", "upper_mw"
    assert [*map(unit_per, headings)] == ["Gbps", "MW", "MW", None, None]


@pytest.mark.parametrize(
    ("network", "demands", "unit"),
    [
        (table("capacity (Mbps)", 2500), table("demand (Gbps)", 5), "Mbps"),
        (table("capacity_gbps", 2.5), table("traffic_mbps", 5000), "Gbps"),
        (table("capacity (Mbps)", 2500), table("demand", "5 Gbps"), "Mbps"),
        (table("capacity (Mbps)", 2500), table("demand", "5G"), "Mbps"),
        (table("capacity", "2.5 Gbps"), table("demand [Mbit/s]", 5000), "bit/s"),
        (table("capacity (Gbps)", "2500 Mbps"), table("demand (Gbps)", 5), "bit/s"),
        (table("capacity (Gbps)", 2, "500 Mbps"), table("demand (Gbps)", 5), "Gbps"),
        (table("capacity (Gbps)", 4), table("demand (GB/s)", 1), "Gbps"),
        (table("capacity (MVA)", 500), table("demand (GW)", 1), "MVA"),
        (table("capacity (Mbps)", 2500), "from/to (Gbps),p,q\np,0,5\nq,0,0\n", "Mbps"),
        ("source,target,capacity\n,,MW\np,q,500\n", "source,target,demand\n,,GW\np,q,1\n", "MW"),
        (table("capacity,unit", "2500,Mbps"), table("demand,unit", "5,Gbps"), "Mbps"),
        (table("capacity_mbps", 2500), table("demand,unit", "4,Gbps", "1000,Mbps"), "Mbps"),
        (table("capacity (t)", 2), table("demand (kg)", 4000), "t"),
        ("bus0,bus1,s_nom\np,q,500\n", table("demand_gw", 1), "MW"),
    ],
)
def test_half_of_the_demand_fits(proved, network, demands, unit):
    result = proved(SCALE, n=network, d=demands)
    assert (result["factor"], result["unit"]) == (Decimal("0.5"), unit)
    assert "converted from" in result["notes"] or "is read in Gbps" in result["notes"]


def test_a_column_keeps_its_unit_through_a_large_file(read, small_blocks):
    for first, last, ends in ("2", "500 Mbps", [2, 0.5]), ("2 kbps", "3", [2000, 3 * 10**9]):
        edges = read(table("capacity (Gbps)", *[first] * 200, last)).edges
        assert [edges[0][2], edges[-1][2]] == ends


@pytest.mark.parametrize("heading", ["capacity", "capacity (MW)", "capacity (veh/h)"])
def test_what_cannot_be_converted_stands_and_is_noted(proved, heading):
    result = proved(SCALE, n=table(heading, 10), d=table("demand (Gbps)", 5))
    assert (result["factor"], "nothing is converted" in result["notes"]) == (2, True)


@pytest.mark.parametrize("flags", ["--demand-factor 1000", "--capacity 'capacity_mbps * 0.001'"])
def test_what_the_caller_converted_is_not_converted_again(proved, flags):
    result = proved(f"{SCALE} {flags}", n=table("capacity_mbps", 2500), d=table("demand_gbps", 5))
    assert result["factor"] == Decimal("0.5")


def test_every_other_amount_is_converted_too(proved):
    network = "source,target,capacity (Mbps),top (Gbps),price (EUR/Gbps)\np,q,2500,3,40\n"
    free = "n.csv --terminals p,q"
    limit = f"solve {free} --nodes v.csv --node-capacity most"
    assert proved(limit, n=network, v="node,most (Gbps)\np,2\n")["value"] == 2000
    assert proved(f"solve {free} --node-capacity 1.5Gbps")["value"] == 1500
    plan = proved(f"plan {free} --price price --ceiling top --budget inf")
    assert (plan["value"], plan["spent"]) == (3000, 20)
    blank = table("capacity (Mbps)", 2500, "")
    assert proved(f"solve {free} --default-capacity 1Gbps", n=blank)["value"] == 3500


def test_so_is_the_way_back(read):
    network = "source,target,capacity (Mbps),reverse_capacity (Gbps)\np,q,100,2\n"
    assert read(network).edges == [("p", "q", 100), ("q", "p", 2000)]


@pytest.mark.parametrize(
    "changes", ["edge,new capacity (Gbps)\n0,4\n", "edge,capacity\n0,4 Gbps\n"]
)
def test_so_are_a_sweeps_changes(read, write, changes):
    rows = read_changes(write(changes, "changes.csv"), ReadOptions())
    [scenario] = change_scenarios(read(table("capacity (Mbps)", 100)).network, rows)
    assert scenario.change == ((0, 4000),)


def test_summaries_the_report_and_exports_show_the_unit(write, command, tmp_path):
    path = write(table("capacity (Mbps)", 2500))
    assert "Value: 2500 Mbps (optimal)" in command("solve", path, "--terminals", "p,q").out
    solution = skewflow.solve(path, ["p", "q"])
    skewflow.write_report(solution, tmp_path / "r.html")
    skewflow.export(solution, tmp_path / "r.json")
    assert '<span id="unit">Mbps</span>' in (tmp_path / "r.html").read_text()
    assert '"unit": "Mbps"' in (tmp_path / "r.json").read_text()
