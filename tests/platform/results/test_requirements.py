"""`require` is parsed, and decided on exact figures."""

from decimal import Decimal

import pytest

import skewflow
from tests.support.stores import as_flags, chain, star


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("value == 0.45", True),
        ("value>=.45", True),
        ("value > 45e-2", False),
        ("value < 0.4500000000000000000000000000000001", True),
        ("upper_bound <= 0.44", False),
    ],
)
def test_a_comparison(condition, holds, tmp_path):
    solution = skewflow.solve(star(tmp_path, ["0.3"] * 3), [*"abc"], require=condition)
    assert solution.unmet == (() if holds else (condition,))


def test_the_answer_is_given_all_the_same(command, tmp_path):
    file, keywords = chain(tmp_path)
    asked = ("solve", file, *as_flags(keywords), "--require", "cost <= 9")
    assert command(*asked).status == 0
    done = command(*asked, "--require", "shortfall == 0", "--json")
    assert (done.status, done.json["unmet"]) == (3, ["shortfall == 0"])
    assert (done.json["value"], done.json["shortfall"]) == (5, Decimal("3.5"))
    assert done.err == "Not met: shortfall == 0. The shortfall is 3.5.\n"


@pytest.mark.parametrize(
    ("asks", "objective", "shortfall"),
    [("1", "served", 0), ("1", "scale", 0), ("5", "scale", 3), ("inf", "served", "inf")],
)
def test_the_shortfall(asks, objective, shortfall, tmp_path):
    options = {"demands": {("a", "b"): asks}, "objective": objective, "require": "shortfall <= 0"}
    solution = skewflow.solve(star(tmp_path), **options)
    assert (solution.shortfall, bool(solution.unmet)) == (Decimal(shortfall), bool(shortfall))


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("value = 3", "is no condition"),
        ("value >= 1 + 1", "is no condition"),
        ("value >= 10 Gbps", "a number with no unit"),
        ("value >= nan", "is no condition"),
        ("len('ab') > 1", "is no condition"),
        ("problem > 1", "choose a figure from value, "),
        ("value >= 90%", "as only a schedule can"),
        ("factor >= 1", "no factor without --objective scale"),
        ("shortfall == 0", "no shortfall without --demands"),
        ("cost < 1", "no cost without --cost"),
    ],
)
def test_refusals(condition, words, command, home, tmp_path):
    for verb in ("solve", "run"):
        refused = command(verb, star(tmp_path), "--terminals", "a,b", "--require", condition)
        assert (refused.status, words in refused.err) == (2, True), refused.err
    assert not home.exists()
