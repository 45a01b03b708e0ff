import io
import random
from contextlib import suppress

import pandas as pd
import pytest

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_LINE, LONGEST_NAME, MIB, MOST_COLUMNS
from skewflow.formats.nodes.terminals import read_terminals
from tests.support.format_samples import GRAPHML, SAMPLES, SNDLIB_XML
from tests.support.packing import gzipped, timeless, unzipped, zipped

HEADER = "source,target,capacity\n"
TABLES = {
    "csv": 'Links\nid,from,to,capacity,directed\n1,"a, b",é,"1,200.5",yes\n# so\n2,é,c,inf,no\n',
    "semicolons": "sep=;\r\nlink_id;from_node_id;to_node_id;capacity;lanes\r\n1;1;2;1,5;2\r\n",
    "matrix": ",p,q,Total\np,0,1 Gbps,1G\nq,2G,-,2G\nTotal,2G,1G,3G\n",
    "links": "bus0,bus1,p_nom,p_min_pu,active,tags\n,,MW,,,\np,q,9,-0.5,1,'a,b'\nTotal,,9,,,\n",
    "apoc": "_id,_labels,_start,_end,_type,capacity\n0,:A,,,,\n1,:A,,,,\n,,0,1,R,[2;3]\n",
    "list": "% sym\n1 2 3\n2 3 4\n",
    "nodes": "node,x,y,terminal\na,1,2,yes\nb,3,4,west\n",
}
SPLINTERS = [
    *(bytes([byte]) for byte in b"\"',;\t \n\r#%~<>[]()&+-.0\\\x00\xff\xe4\x1a"),
    *(
        b"\xef\xbb\xbf",
        b"\xff\xfe",
        b"\xc2\xa0",
        b"\xc2\xb2",
        b"\xe2\x80\xa8",
        b"1e999",
        b"9" * 5000,
    ),
]


def mutated(data, draw):
    for _ in range(draw.randint(1, 4)):
        start = draw.randrange(len(data) + 1)
        stop = start + draw.choice([0, 1, 1, 3, 20, len(data)])
        other = draw.randrange(len(data) + 1)
        new = draw.choice([b"", draw.choice(SPLINTERS), draw.choice(SPLINTERS), data[other:][:30]])
        data = data[:start] + new + data[stop:]
    return data


def book():
    frame = pd.DataFrame({"source": ["a"], "target": ["b"], "capacity": [1.5]})
    frame.to_excel(content := io.BytesIO(), index=False, engine="openpyxl")
    return timeless(content.getvalue())


def with_sheet(content, change):
    members = unzipped(content).items()
    return zipped({name: change(xml) if "sheet1" in name else xml for name, xml in members})


def outcomes(attempt, contents):
    """How many were read. The others were refused in one line; nothing else may happen."""
    count = 0
    for content in contents:
        try:
            attempt(content)
            count += 1
        except InputError as error:
            message = str(error)
            assert "\n" not in message, content
    return count


@pytest.mark.slow(but=3)
@pytest.mark.parametrize("name", [*SAMPLES, *TABLES])
def test_no_damage_to_text_gives_a_traceback(read, write, name):
    draw, data = random.Random(name), (SAMPLES | TABLES)[name].encode()

    def attempt(content):
        if name != "nodes":
            return read(
                content, "network", format=draw.choice([None, name * (name in SAMPLES)]) or None
            )
        with suppress(InputError):
            read_terminals(write(content, "nodes"))
        return read("a,b,1\n", nodes=write(content, "nodes"))

    assert 0 < outcomes(attempt, (mutated(data, draw) for _ in range(120))) < 120


def test_no_damage_to_a_binary_file_gives_a_traceback(read):
    draw, workbook = random.Random(1), book()
    parquet = pd.DataFrame({"source": ["a"], "target": ["b"], "capacity": [1.5]}).to_parquet()
    packed = gzipped(TABLES["csv"].encode())
    contents = [mutated(data, draw) for data in (workbook, parquet, packed) for _ in range(40)]
    contents += [with_sheet(workbook, lambda xml: mutated(xml, draw)) for _ in range(40)]
    assert outcomes(read, contents) < len(contents)


def test_a_long_name(read, refusal):
    assert read(f"{HEADER}a,{'東' * LONGEST_NAME},1\n").names[1] == "東" * LONGEST_NAME
    assert "line 2: the name" in refusal(f"{HEADER}a,{'x' * (LONGEST_NAME + 1)},1\n")


def test_a_long_line(read, refusal):
    shape = "1 2," * 100_000
    assert read(f'from,to,cap,wkt\n#\na,b,1,"{shape}"\n').columns["wkt"] == [shape]
    assert "line 2: the line is longer" in refusal(HEADER + "x" * (LONGEST_LINE + 1))


def test_too_many_columns(refusal):
    assert "more columns than the limit" in refusal("a," * (MOST_COLUMNS + 1))
    assert "line 2: there are more columns" in refusal(
        HEADER + "," * MIB + "\na,b,1\n", separator=","
    )


@pytest.mark.slow
def test_a_bomb(refusal):
    bomb = gzipped(HEADER.encode()) + gzipped(b"#\n" * MIB) * 100
    assert "decompresses to over" in refusal(bomb)
    assert "decompresses to over" in refusal(with_sheet(book(), lambda xml: xml + b" " * 70 * MIB))


@pytest.mark.parametrize("text", [GRAPHML, SNDLIB_XML])
@pytest.mark.parametrize("entity", ['<!ENTITY a "aaaa">', '<!ENTITY a SYSTEM "other.txt">'])
def test_xml_entities(refusal, text, entity):
    content = text.replace("?>", f"?>\n<!DOCTYPE x [{entity}]>", 1)
    assert "line 2: XML entities are refused" in refusal(content, "network.xml")


def test_xml_entities_in_a_workbook(refusal):
    declared = b'<!DOCTYPE x [<!ENTITY a "aaaa">]><worksheet'
    content = with_sheet(book(), lambda xml: xml.replace(b"<worksheet", declared, 1))
    assert "XML entities" in refusal(content)


def test_deep_nesting(refusal):
    assert "nesting is deeper" in refusal("graph [ " + "a [ " * 9999, "g.gml")
    assert "nesting is deeper" in refusal("<graphml>" + "<a>" * 9999, "g.graphml")
