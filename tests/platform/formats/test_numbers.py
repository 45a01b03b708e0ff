import math
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies as st

from skewflow.errors import InputError
from skewflow.formats.column_numbers import edge_costs
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import text_array
from skewflow.formats.tables.numbers import parse_numbers


def table(*capacities, separator=";"):
    rows = [("source", "target", "capacity"), *(("a", "b", f'"{c}"') for c in capacities)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["1.50", "2.", ".25", "+3", "-0"], ["1.5", "2", "0.25", "3", "0"]),
        (["1e3", "2.5E-2", "inf", "Infinity"], ["1000", "0.025", "Infinity", "Infinity"]),
        (["1,5", "1.200", "1,200", "1,5e3"], ["1.5", "1200", "1.2", "1500"]),
        (["1,200", "1.200", "3,000.5"], ["1200", "1.2", "3000.5"]),
        (["1 200,5", "12\u202f000"], ["1200.5", "12000"]),
        (["1'200.5", "1,20,000"], ["1200.5", "120000"]),
        (["1.200.000", "1.200"], ["1200000", "1200"]),
        (["0.125", "1.200"], ["0.125", "1.2"]),
        (["9007199254740993"], ["9007199254740993"]),
        (["0.000000000000000000001"], ["0.000000000000000000001"]),
    ],
)
def test_spellings(read, written, meant):
    assert read(table(*written)).capacities == meant


@pytest.mark.parametrize("cell", ["NaN", "n/a", "1 2", "1.2.3", "0x10", "1_0", "5%", "-inf", "."])
def test_what_is_no_number_is_refused_even_with_a_default(refusal, cell):
    assert f"line 3: capacity {cell!r} is not" in refusal(table(1, cell), default_capacity=1)


@pytest.mark.parametrize(("cell", "separator"), [("1,200", ","), ("1.200", ";"), ("1.200", "\t")])
def test_a_lone_mark_before_three_digits_needs_the_flag(read, refusal, cell, separator):
    text = table(7, cell, separator=separator)
    assert "line 3" in refusal(text)
    assert "--decimal-mark" in refusal(text)
    assert read(text, decimal_mark=cell[1]).capacities == ["7", "1.2"]
    assert read(text, decimal_mark=".,".replace(cell[1], "")).capacities == ["7", "1200"]


def test_a_point_is_a_point_between_commas(read):
    assert read(table("1.200", separator=",")).capacities == ["1.2"]


def test_two_marks_in_one_file_are_refused(refusal, small_blocks):
    assert "line 202: capacity '1,5'" in refusal(table(*["2.5"] * 200, "1,5"))


DIGITS = st.text("0123456789", max_size=12)


@settings(max_examples=200)
@given(
    st.lists(st.tuples(DIGITS, DIGITS, st.sampled_from(["", "", "", "e3", "e-4"])), min_size=1),
    st.none() | st.integers(0, 8),
)
def test_units_agree_with_fractions(parts, most):
    cells = [f"0{whole}{'.' * bool(part)}{part}{power}" for whole, part, power in parts]
    wanted = [Fraction(cell) for cell in cells]
    if most is not None:
        wanted = [Fraction(math.floor(number * 10**most), 10**most) for number in wanted]
    units, decimals = parse_numbers(text_array(cells), most, None)
    assert [Fraction(int(unit), 10**decimals) for unit in units] == wanted
    assert decimals == 0 or any(unit % 10 for unit in units)


def test_the_total_must_stay_below_the_limit(read, refusal):
    assert read(table(2**61, 2**61 - 1, "inf")).capacities[0] == str(2**61)
    for cells in ([2**61] * 2, [10**17] * 200, [2**64 + 1], ["1e300"], ["1e999999999"]):
        assert "too large" in refusal(table(*cells))


def test_a_finer_scale_later_in_the_stream_counts_for_earlier_rows(read, small_blocks):
    text = table(*[10**14] * 200, "0.12345")
    assert read(text).capacities[-2:] == [str(10**14), "0.12"]
    rounded = read(text, decimals=2)
    assert rounded.capacities[-2:] == [str(10**14), "0.12"]
    assert "rounded down to 2" in rounded.notes


def test_a_network_in_memory_can_only_be_rounded(read, refusal):
    network = read(table("1.09", "inf", "2.0001")).network
    assert load_network(network, ReadOptions(kind="undirected")) is network
    rounded = read(network, decimals=1)
    assert (rounded.capacities, rounded.network.decimals) == (["1", "Infinity", "2"], 0)
    assert "--capacity does not apply" in refusal(network, capacity=1)


def test_bad_numbers_in_flags_name_the_flag(refusal):
    assert "--default-capacity 'x' is not a number" in refusal(table(1), default_capacity="x")
    assert "--capacity '-1' is negative" in refusal(table(1), capacity=-1)


def test_other_columns_lose_decimal_commas_but_names_and_ids_do_not(read):
    result = read("id;from;to;capacity;km;note\n1,1;1,5;b;2,5;1.000,25;1,5\n1,2;b;c;1;3;a,b\n")
    assert result.names[0] == "1,5"
    assert result.columns == {"id": ["1,1", "1,2"], "km": ["1000.25", "3"], "note": ["1,5", "a,b"]}
    units, decimals = edge_costs(result.network, "KM", "length").numbers
    assert (units.tolist(), decimals) == ([100025, 300], 2)


@pytest.mark.parametrize(
    ("cell", "column", "message"),
    [
        ("", "km", r"edge 1 \(b, c\): km is blank"),
        ("-2", "km", "negative"),
        ("inf", "km", "unlimited"),
        ("far", "km", "not a number"),
        ("1", "miles", "no other column 'miles'. Choose from km"),
    ],
)
def test_a_bad_length(read, cell, column, message):
    network = read(f"from,to,capacity,km\na,b,1,1\nb,c,1,{cell}\n").network
    with pytest.raises(InputError, match=message):
        edge_costs(network, column, "length")
