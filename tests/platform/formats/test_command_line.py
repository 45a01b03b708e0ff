"""Awkward files through `skewflow solve`, to their values or their one message."""

import inspect
import json
import re
from dataclasses import fields
from decimal import Decimal

import click
import pytest

import skewflow
from skewflow.cli.main import main
from skewflow.cli.options import flags
from skewflow.formats.options import ReadOptions

HEADER = "source,target,capacity\n"
HOSTILE = ["y\\", '"Land\'s End, ""W"""', "=2*3", "<i>`$x`</i>"]
CHAIN = "".join(f"{u},{v},6\n" for u, v in zip(["p", *HOSTILE], [*HOSTILE, "q"], strict=True))
GERMAN = "Start;Ziel;Größe\r\np;Fürth;2,5\r\nFürth;q;4,75\r\n".encode("cp1252")
WIDE = "\ufeffFrom\tTo\tCapacity\r\np\t大阪\t8\r\n大阪\tq\t5\r\n".encode("utf-16-le")


def solve(path, *flags):
    return main(["solve", str(path), "--terminals", "p,q", "--json", "--brief", *flags])


@pytest.mark.parametrize(
    ("content", "flags", "value"),
    [
        (HEADER + "p,NaN,4\nNaN,NA,4\nNA,null,4\nnull,q,4\n", "", "4"),
        (HEADER + "p,042,1\n42,q,1\n", "", "0"),
        (HEADER + "p,2e3,1\n2000,q,1\n", "", "0"),
        (HEADER + CHAIN, "", "6"),
        (HEADER + "p,m,9\nm,q,\n", "--default-capacity 7", "7"),
        (GERMAN, "--source Start --target Ziel --capacity Größe", "2.5"),
        (WIDE, "", "5"),
        ('"Trunks, May",,\n,,\n Source ,TARGET , Capacity (MW)\np, m ,9\n,,\nm,q,2\n,,\n', "", "2"),
        (HEADER + 'p,m,"34,000"\nm,q,"2,500.25"\n', "", "2500.25"),
        (HEADER + "p,m,0.129\nm,q,inf\n", "--decimals 2", "0.12"),
    ],
)
def test_value(write, capsys, content, flags, value):
    assert solve(write(content), *flags.split()) == 0
    assert json.loads(capsys.readouterr().out, parse_float=Decimal)["value"] == Decimal(value)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (HEADER + "p,q,1\n", "--terminals p,p", "terminal 'p' is listed twice"),
        (HEADER + "p,q,1\n", "--terminals p,qq", "'qq' is not a node"),
        (HEADER + "p,m,1\nm,q,-3\n", "", "line 3: capacity '-3' is negative"),
        (HEADER + "p,m,1\nm,q,\n", "", "line 3: capacity is blank.*--default-capacity"),
        (HEADER, "", "no edges"),
        ("", "", "empty"),
    ],
)
def test_refusal(write, capsys, content, flags, message):
    assert solve(write(content), *flags.split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert re.search(message, line)


def test_flags_keywords_and_options_have_the_same_names():
    command = click.command()(flags(ReadOptions)(lambda **given: given))
    unset = command.main([], standalone_mode=False)
    assert unset == dict.fromkeys(list(inspect.signature(skewflow.read_network).parameters)[1:])
    assert set(unset) == {field.name for field in fields(ReadOptions)}
