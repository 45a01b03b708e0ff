"""Costs, prices, ceilings and node capacities are read by the rules of capacities."""

from decimal import Decimal

import pandas as pd
import pytest

import skewflow

BACK = "source,target,demand\nr,p,4\n"
THERE_AND_BACK = BACK + "p,r,1\n"
PG = "source,target,capacity,reverse_capacity,cost,reverse_cost\n"
AB = "a_node,b_node,direction,capacity_ab,capacity_ba,time_ab,time_ba,lanes\n"
ONE = "source,target,capacity\np,q,5000\n"


def asks(amount):
    return f"source,target,demand\np,q,{amount}\n"


@pytest.mark.parametrize(
    ("network", "demands", "flags", "cost"),
    [
        (PG + "p,q,9,9,2,5\nq,r,9,9,3,11\n", THERE_AND_BACK, "--cost cost", 69),
        (PG + "p,q,9,9,2,5\nq,r,-1,9,-1,11\n", BACK, "--cost cost", 64),
        (PG + "p,q,9,9,2,5\nq,r,9,9,3,11\np,r,-1,-1,-1,-1\n", BACK, "--cost cost", 64),
        (PG + "p,q,9,9,2,5\nq,r,9,9,3,11\n", BACK, "--cost 'cost * 0.5'", 32),
        (AB + "p,q,0,9,9,2,5,1\nq,r,0,9,9,3,11,1\n", THERE_AND_BACK, "--cost time_ab", 69),
        (AB + "p,q,0,9,9,2,5,2\nq,r,-1,,9,,11,1\n", BACK, "--cost 'time_ab * lanes'", 84),
        (AB + "p,q,0,9,9,2,5,1\nq,r,-1,9,9,3,11,1\n", BACK, "--cost time_ab", 64),
        (
            "source,target,cost,reverse_cost\np,q,2,5\nq,r,-1,11\n",
            BACK,
            "--cost cost --capacity 9 --duplex",
            64,
        ),
        (
            "source,target,capacity,way,km,reverse_km\np,q,9,-1,2,5\nr,q,9,1,3,11\n",
            BACK,
            "--cost km --direction way",
            32,
        ),
    ],
)
def test_an_arc_back_takes_the_column_for_the_way_back(proved, network, demands, flags, cost):
    result = proved(f"solve n.csv --demands d.csv {flags}", n=network, d=demands)
    assert (result["cost"], "Arcs back along their rows" in result["notes"]) == (cost, True)


def test_so_do_prices_and_ceilings(proved, refused):
    network = AB.replace("time", "price").replace("lanes", "top_ab,top_ba") + "p,q,0,1,1,2,5,9,3\n"
    line, wanted = "plan n.csv --demands d.csv --price price_ab", "source,target,demand\nq,p,4\n"
    assert proved(line, n=network, d=wanted)["spent"] == 15
    assert "at most 3 of 4" in refused(f"{line} --ceiling top_ab")


def test_an_arc_that_pgrouting_closes_has_no_price(proved):
    network = PG + "p,r,1,1,2,5\np,r,-1,-1,-1,-1\n"
    assert proved("plan n.csv --demands d.csv --price cost", n=network, d=BACK)["spent"] == 15


def test_a_two_way_edge_has_one_cost_and_says_so(proved):
    network = "source,target,cost,reverse_cost\np,q,2,5\n"
    result = proved("solve n.csv --demands d.csv --cost cost --capacity 9", n=network, d=asks(1))
    assert (result["cost"], "pass --duplex" in result["notes"]) == (2, True)


@pytest.mark.parametrize(
    ("cells", "flags", "spent"),
    [
        (("2.500", "800", "n/a"), "--decimal-mark ,", 800),
        (("2.500", "3.000", "\\N"), "--decimal-mark ,", 2500),
        (("2,500", "3", ""), "--decimal-mark ,", Decimal("2.5")),
        (("2,500", "3", "-"), "--decimal-mark ,", Decimal("2.5")),
        (("2,500", "3000", "inf"), "--decimal-mark .", 2500),
        (("2.500", "0,5 ", "1.100"), "", Decimal("0.5")),
        (("2.500 EUR", "3.000 EUR", ""), "--decimal-mark ,", 2500),
    ],
)
def test_a_price_follows_the_decimal_mark(proved, cells, flags, spent):
    network = "source;target;capacity;price\n" + "".join(f"p;q;1;{cell}\n" for cell in cells)
    line = f"plan n.csv --demands d.csv --price price {flags}"
    assert proved(line, n=network, d=asks(4))["spent"] == spent


def test_the_mark_that_the_capacities_show_holds_for_the_other_columns(proved):
    network = "source;target;capacity;km\np;q;1,5;2.500\np;q;9;3.000\n"
    assert proved("solve n.csv --demands d.csv --cost km", n=network, d=asks(1))["cost"] == 2500


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("last", ["n/a", "2.500"])
@pytest.mark.parametrize("first", ["n/a", "7.000"])
def test_a_column_has_one_mark_in_all_of_a_large_file(proved, small_blocks, first, last):
    prices = [first, *["3.000"] * 200, last]
    network = "source;target;capacity;price\n" + "".join(f"p;q;0;{cell}\n" for cell in prices)
    line = "plan n.csv --demands d.csv --price price --decimal-mark ,"
    assert proved(line, n=network, d=asks(1))["spent"] == (3000 if last == "n/a" else 2500)


def test_node_capacities_follow_the_mark_or_ask_for_it(proved, refused, tmp_path):
    line = "solve n.csv --terminals p,q --nodes v.csv --node-capacity most"
    assert (
        proved(f"{line} --decimal-mark ,", n=ONE, v="node;most\np;2.400\nq;inf\n")["value"] == 2400
    )
    assert "--decimal-mark" in refused(line, v="node;most\np;2.400\nq;3000\n")
    network = skewflow.read_network(tmp_path / "n.csv", nodes=tmp_path / "v.csv")
    assert skewflow.solve(network, ["p", "q"], node_capacity="most", decimal_mark=",").value == 2400


def test_numbers_in_a_frame_keep_their_points():
    frame = pd.DataFrame({"source": "p", "target": "q", "capacity": ["1,5"], "km": [2.125]})
    assert skewflow.solve(frame, ["p", "q"], cost="km", decimal_mark=",").cost == Decimal("3.1875")


def test_products(proved):
    nodes = "node,cards,ports\np,2,40\nq,,8\n"
    line = "solve n.csv --terminals p,q --nodes v.csv --node-capacity 'cards * ports * 0.5'"
    assert proved(line, n=ONE, v=nodes)["value"] == 40
    network = "source,target,Capacity (Gbps),km\np,q,10,3\n"
    line = "plan n.csv --terminals p,q --price 'km * 2' --budget inf --ceiling 'capacity * 1.5'"
    result = proved(line, n=network)
    assert (result["value"], result["spent"]) == (15, 30)


def test_the_column_that_gave_the_capacity_is_no_cost(proved, refused):
    line = "solve n.csv --demands d.csv --cost weight"
    assert "--capacity inf" in refused(line, n="source,target,weight\np,q,0.5\n", d=asks(6))
    assert proved(f"{line} --capacity inf")["cost"] == 3


def test_a_row_that_is_off_needs_no_cost_and_one_that_is_on_does(proved, refused):
    network = "source,target,capacity,km,state\np,q,9,2,lit\np,q,9,,dark\n"
    line = "solve n.csv --demands d.csv --cost km"
    assert proved(f"{line} --where state=lit", n=network, d=asks(3))["cost"] == 6
    assert "edge 1 (p, q): km is blank" in refused(line)


LINES = "name,bus0,bus1,s_nom,s_max_pu,s_nom_extendable,s_nom_max,capital_cost,active\n"
PLAN = "plan grid --demands d.csv --price capital_cost"


def test_pypsas_prices_and_ceilings_are_for_nominal_capacity(proved, refused):
    lines = LINES + "1,p,q,50,0.6,True,80,9,True\n"
    assert proved(PLAN, grid__lines=lines, d=asks(42))["spent"] == 180
    assert proved(f"{PLAN} --ceiling s_nom_max", d=asks(48))["spent"] == 270
    for ceiling in ("s_nom_max", "'s_nom_max * s_max_pu'", "48", "'s_nom * 1.6'"):
        assert "at most 48 of 49" in refused(f"{PLAN} --ceiling {ceiling}", d=asks(49))
    assert proved("plan grid --demands d.csv --price 9", d=asks(42))["spent"] == 108


def test_a_derated_price_that_does_not_end_keeps_within_the_budget(proved):
    lines = LINES + "1,p,q,0,0.7,True,80,3,True\n"
    result = proved("plan grid --terminals p,q --price capital_cost --budget 30", grid__lines=lines)
    assert 7 - Decimal("1e-6") < result["value"] <= 7


def test_what_is_not_extendable_or_not_active_stays(proved, refused):
    lines = LINES + "1,p,q,5,1,False,99,1,True\n2,p,q,5,1,True,99,2,False\n"
    links = "name,bus0,bus1,p_nom,p_max_pu,p_nom_extendable,capital_cost\n1,p,q,0,0.5,True,4\n"
    assert "'s_nom_extendable'" in refused(PLAN, grid__lines=lines, d=asks(8))
    assert proved(PLAN, grid__links=links)["spent"] == 24


def test_a_rating_of_zero_is_no_ceiling(proved):
    network = "fbus,tbus,rateA,rateC,status\np,q,5,0,1\n"
    line = "plan n.csv --demands d.csv --price 2 --ceiling rateC"
    assert proved(line, n=network, d=asks(8))["spent"] == 6


def test_an_optimum_that_is_zero_throughout_is_no_optimum(proved):
    header = "name,bus0,bus1,s_nom,s_nom_extendable,s_nom_opt\n"
    line = "solve grid --terminals p,q"
    assert proved(line, grid__lines=header + "1,p,q,30,True,0.0\n2,p,q,4,False,0\n")["value"] == 34
    assert proved(line, grid__lines=header + "1,p,q,30,True,0.0\n2,p,q,4,False,4\n")["value"] == 4


@pytest.mark.parametrize("noise", ["-2.7e-12", "-0.00000004", "-1E-07"])
def test_a_solvers_noise_below_zero_is_zero(proved, refused, noise):
    network = f"source,target,capacity\np,q,2.25\np,q,{noise}\n"
    result = proved("solve n.csv --terminals p,q", n=network)
    assert (result["value"], "Noise below zero" in result["notes"]) == (Decimal("2.25"), True)
    assert "negative" in refused("solve n.csv --terminals p,q", n=network.replace(noise, "-1e-3"))


def test_parallel_arcs_pair_off_with_mates_that_agree(proved):
    network = "source,target,capacity,km\np,q,3,2\np,q,3,50\nq',p',3,50\nq',p',3,2\n"
    line = "n.csv --kind skew-symmetric --demands d.csv"
    assert proved(f"solve {line} --cost km", n=network, d=asks(6))["cost"] == 12
    assert proved(f"plan {line} --price km", d=asks(14))["spent"] == 4
