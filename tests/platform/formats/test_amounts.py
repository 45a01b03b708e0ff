"""Capacities with units, in lists and other digits, and with more digits than fit."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

import skewflow
from skewflow.formats.loading import open_stream
from skewflow.formats.options import ReadOptions
from skewflow.network.collect import stream_of
from skewflow.store.content import content_hash
from skewflow.store.spool import spooled

HEADER = "source,target,capacity\n"


def table(*cells):
    return HEADER + "".join(f'p,q,"{cell}"\n' for cell in cells)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["2.5 Gbps", "155Mbit/s", "64 kb/s", "1G", "10GE"], [25e8, 155e6, 64e3, 1e9, 1e10]),
        (["622M", "1.5k", "0", "inf"], [622e6, 1500, 0, math.inf]),
        (["100 mbps", "1 GBPS"], [1e8, 1e9]),
        (["1,5 GW", "300 MW", "20 W"], [15e8, 3e8, 20]),
        (["3 MB/s", "1 GB/s"], [3e6, 1e9]),
        (["1,800 veh/h", "900.5 veh/h"], [1800, 900.5]),
        (["\uff17\uff0e\uff15", "\u0664\u0662"], [7.5, 42]),
        (["0x1.8p+2", "0x1.999999999999ap-4"], [6, Decimal("0.1")]),
        (["['4', '10']", "[2.5, nan]", "3;2", "1"], [4, 2.5, 2, 1]),
        (["'5'"], [5]),
    ],
)
def test_spellings(read, written, meant):
    assert [capacity for *_, capacity in read(table(*written)).edges] == meant


@pytest.mark.parametrize(
    "cells",
    [("1 Gbps", "400"), ("400", "10G"), ("1 Gbps", "5 MW"), ("8 Mbps", "1 MB/s"), ("1 MW", "1 mW")],
)
def test_units_must_agree_however_far_apart(refusal, small_blocks, cells):
    message = refusal(table(cells[0], *[0] * 200, cells[1]))
    assert f"line 203: capacity {cells[1]!r} is not in the same unit as {cells[0]!r}" in message


@pytest.mark.parametrize("cell", ["10²", "½", "[]", "['a']", "Gbps", "1e", "2-3", "0x1p9999"])
def test_what_is_no_amount(refusal, cell):
    assert f"capacity {cell!r} is not a number" in refusal(table(cell))


def test_units_in_flags_and_in_a_column_of_their_own(read):
    result = read(table("1 Gbps", ""), default_capacity="100 Mbps")
    assert result.capacities == ["1000000000", "100000000"]
    assert "is read in bit/s" in result.notes
    text = "from,to,speed,unit\np,q,10,G\np,q,155,M\n"
    assert read(text, capacity="speed * unit").capacities == ["10000000000", "155000000"]


def fitted(numbers):
    """The numbers rounded down to the most places at which their total is under 2^62."""
    exact = [Fraction(repr(number)) for number in numbers]
    places = max(p for p in range(31) if sum(exact) * 10**p < 2**62)
    return [Fraction(math.floor(number * 10**places), 10**places) for number in exact], places


@pytest.mark.parametrize("seed", range(6))
def test_floats_are_rounded_down_to_the_places_that_fit(read, write, small_blocks, seed):
    draw = random.Random(seed)
    numbers = [draw.random() * 10 ** (row // 12 - seed) for row in range(100)]
    frame = pd.DataFrame({"source": range(100), "target": "hub", "capacity": numbers})
    graph = nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.DiGraph)
    wanted, places = fitted(numbers)
    for source in (frame, graph, frame.to_csv(index=False), frame.to_parquet()):
        result = read(source)
        assert [*map(Fraction, result.capacities)] == wanted
        assert f"rounded down to {places} decimal places" in result.notes


def test_a_stream_and_a_network_in_memory_round_alike(read, write, small_blocks):
    path = write(table(*[0.1 + 0.2] * 12, *[1000] * 60))
    network = read(path).network
    assert network.decimals == 1
    with open_stream(path, ReadOptions()) as stream, spooled(stream) as streamed:
        digest = content_hash(streamed)
    with spooled(stream_of(network)) as whole:
        assert content_hash(whole) == digest


def test_only_decimal_places_are_dropped(read, refusal):
    assert read(table(f"{2**61}.75", "0.5")).capacities == [str(2**61), "0"]
    assert read(table("1e-35", "5e-324")).capacities == ["0", "0"]
    assert "rounded down" not in read(table(1 / 3)).notes
    assert "too large" in refusal(table(f"{2**62}.5"))


def test_places_are_dropped_to_leave_room_for_unlimited_edges(answer):
    rows = "p,m,inf\nm,q,33.33333333333333571\nm,x,inf\n"
    value, notes = answer(HEADER + rows, "--terminals p,q")
    assert value == Decimal("33.3333333333333357")
    assert "16 decimal places, to leave room for the unlimited edges" in notes


@pytest.mark.parametrize("kind", ["undirected", "directed"])
def test_a_network_of_computed_numbers_is_proved(kind):
    draw, graph = random.Random(1), nx.gnm_random_graph(10, 40, 1, directed=True)
    nx.set_edge_attributes(graph, {e: 1000 * draw.random() for e in graph.edges}, "capacity")
    fine, coarse = (skewflow.solve(graph, [0, 1, 2], kind=kind, decimals=n) for n in (None, 6))
    assert fine.status == "optimal"
    assert abs(fine.value - coarse.value) < Decimal("0.001")
