import bz2
import csv
import gc
import io
import lzma
import os
import threading
from decimal import Decimal

import pytest
from hypothesis import given, settings, strategies as st

from skewflow.formats.loading import load_network, source_files
from skewflow.formats.options import ReadOptions
from skewflow.network.spelling import node_name
from tests.support.packing import gzipped

HEADER = "source,target,capacity\n"
CLEAN = HEADER + "a,Köln,4\nKöln,b,2.5\n"
EDGES = [("a", "Köln", 4), ("Köln", "b", Decimal("2.5"))]

SAVED_AS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{name: CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")},
    **{f"separator {s!r}": CLEAN.replace(",", s) for s in (";", "\t", "|", " ", "  \t", " , ")},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r", "\r\n", "\n\n", ",\n")},
    "gzip": gzipped(CLEAN.encode()),
    **{pack.__name__: pack.compress(CLEAN.encode()) for pack in (bz2, lzma)},
    "no last line end": CLEAN.strip(),
    "DOS end mark": CLEAN + "\x1a",
    "decomposed accent": CLEAN.replace("ö", "o\u0308", 1),
    "no-break padding": CLEAN.replace("Köln", "\u00a0Köln\u3000", 1),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "titles": "Links from north to south\nYear,2031\n\n" + CLEAN,
    "group titles": "Ends,,Size\n" + CLEAN,
    "comments": f'# one, "two\n{HEADER}a,Köln,4\n# a,b,9\n// so\n%\nKöln,b,2.5\n#end\n',
    "commented header": "#" + CLEAN,
    "quotes after blanks": '"source", "target", "capacity"\n"a", "Köln", "4"\n "Köln" , b, 2.5\n',
    "no header": CLEAN.removeprefix(HEADER),
    "title and no header": "Links\n" + CLEAN.removeprefix(HEADER),
    "other order": "capacity,note,to,from\n4,,Köln,a\n2.5,x,b,Köln\n",
    "short rows": "source,target,capacity,note\na,Köln,4\nKöln,b,2.5,new\n",
    "only rows end in a comma": HEADER + "a,Köln,4,\nKöln,b,2.5,\n",
    "index column": ",source,target,capacity\n0,a,Köln,4\n1,Köln,b,2.5\n",
    "header on two lines": CLEAN.replace("capacity", '"Capacity\n(Gbit/s)"'),
    "unit in the name": CLEAN.replace("capacity", "max_capacity_MW"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_gives_the_clean_network(read, form):
    assert read(SAVED_AS[form]).edges == EDGES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "a,b,1\nb,c,1,5\n", "line 3: there are 4 cells"),
        ("source,target,capacity,note\na,b,1,\nb,c,1,5,\n", "line 3: there are 5 cells"),
        (HEADER + 'a,b,1\n"b,c,1\nc,d,1\n', "line 3: a quote is opened"),
        (HEADER + 'a,b,"1\n', "line 2: a quote is opened"),
        (HEADER + '"a,b,1\n"b,c,1\n', "line 2: a quote is opened"),
        (HEADER + 'a,b,1\n",c,2\n",d,3\n', "line 3: a quote is opened"),
        (HEADER + "a,b,1\nTotal,,1\nb,c,1\n", "line 3: target is blank"),
        (HEADER + "a,b,1\n" + HEADER, "line 3: capacity 'capacity' is not a number"),
        (HEADER + "a,b,1\n#b,c,1\n", "line 3: '#b' may start a comment or a row. Pass --comments"),
        ("Von,Nach,Menge\na,b,1\n", "Pass --source and --target"),
        ("a,b\nc,d\n", "may be a header or an edge"),
        ("1,7,8,5\n2,8,9,5\n", "4 columns and no header"),
        ("source,target,km\na,b,1\n", "Pass --capacity with a column ('km')"),
        ("from,to,Capacity (old),Capacity (new)\na,b,1,2\n", "Name one with --capacity"),
        ("from,to,weight,capacity_2030\na,b,1,2\n", "Name one with --capacity"),
        ("from,to,origin,destination,capacity\n1,2,a,b,1\n", "several columns could be"),
        ("source,target,target,capacity\na,b,c,1\n", "several columns could be"),
        (CLEAN.encode() + "b,Köln,1\n".encode("cp1252"), "line 4: the text is not valid"),
        ((HEADER + "a,Тверь,1\n").encode("cp1251"), "line 2: the text is not UTF-8, and may be"),
        (HEADER + "a,b\0,1\n", "line 2: there is a zero byte"),
        (gzipped(CLEAN.encode())[:-9], "damaged or cut short"),
    ],
)
def test_a_doubt_is_a_message(refusal, content, message):
    assert message in refusal(content)


@pytest.mark.parametrize(
    ("content", "options", "edges"),
    [
        (HEADER + "a,b,1\n#b,c,2\n", {"comments": True}, [("a", "b", 1)]),
        (HEADER + "a,b,1\n#b,c,2\n", {"comments": False}, [("a", "b", 1), ("#b", "c", 2)]),
        (HEADER + "a,#1,1\n#1,c,2\n", {}, [("a", "#1", 1), ("#1", "c", 2)]),
        (HEADER + 'a,b,1\n"#b",c,2\n', {}, [("a", "b", 1), ("#b", "c", 2)]),
        ("a,b\nc,d\n", {"header": False, "capacity": 1}, [("a", "b", 1), ("c", "d", 1)]),
        ("u,v\nv,w\n", {"capacity": 1}, [("u", "v", 1), ("v", "w", 1)]),
        ("u,v\n1,2\n", {"capacity": 1}, [("1", "2", 1)]),
        ("a,u,1\nu,v,2\n", {}, [("a", "u", 1), ("u", "v", 2)]),
        ("source,target,5\ntarget,b,2\n", {}, [("source", "target", 5), ("target", "b", 2)]),
        ("1,7,8,5\n", {"source": 2, "target": "column3", "capacity": "column4"}, [("7", "8", 5)]),
        ("from,to,2030,2040\na,b,1,2\n", {"capacity": 2040}, [("a", "b", 2)]),
        ("from,to,weight,capacity\na,b,1,2\n", {}, [("a", "b", 2)]),
        ("from,to\na,b\n", {"default_capacity": 3}, [("a", "b", 3)]),
        ("from,to,capacity\na,b,1\n", {"source": "TO", "target": "from"}, [("b", "a", 1)]),
        ("a~b~1\n", {"separator": "~"}, [("a", "b", 1)]),
        ("a,Тверь,1\n".encode("koi8_r"), {"encoding": "koi8_r"}, [("a", "Тверь", 1)]),
        ("New York,San Jose,1\n", {}, [("New York", "San Jose", 1)]),
    ],
)
def test_a_flag_or_the_rows_settle_it(read, content, options, edges):
    assert read(content, **options).edges == edges


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Łódź Wrocław"),
        ("cp1251", "Москва Казань Самара Пермь Новосибирск Омск"),
        ("cp932", "東京 大阪 名古屋 京都 横浜 札幌 福岡 仙台 広島 神戸"),
        ("gb18030", "北京 上海 广州 深圳 天津 武汉 成都 重庆 西安 南京"),
    ],
)
def test_a_code_page_that_stands_out_is_taken_and_named(read, encoding, names):
    result = read((HEADER + "".join(f"a,{n},1\n" for n in names.split())).encode(encoding))
    assert result.names[1:] == names.split()
    assert f"read as {encoding}" in result.notes


@pytest.mark.slow(but=3)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_rows_and_lines_are_counted_across_blocks(read, refusal, small_blocks, end, encoding):
    lines, edges = ["source,target,capacity,note"], []
    for row in range(300):
        edges.append((f"n{row}", "Köln" if row > 200 else "hub", Decimal(row) / 8))
        note = '"one' + end * 300 + 'two"' if row % 97 == 96 else ""
        lines += [",".join(map(str, (*edges[-1], note))), *["# so", ""] * (row % 83 == 0)]
    text = end.join(lines) + end
    assert read(text.encode(encoding)).edges == edges
    assert f"line {text.count(end) + 1}: " in refusal(f"{text}x,y,-1,".encode(encoding))


NAMES = st.text("ab1 ,;|\t\n\"'#%\\é東", min_size=1, max_size=40).filter(str.strip)


@pytest.mark.slow
@settings(max_examples=60)
@given(st.lists(st.tuples(NAMES, NAMES, st.integers(0, 99)), min_size=1), st.sampled_from(",;\t|"))
def test_what_the_csv_module_quotes_is_read_back(tmp_path_factory, rows, separator):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([("source", "target", "capacity"), *rows])
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    path.write_bytes(text.getvalue().encode())
    network = load_network(path, ReadOptions())
    assert network.names.take(network.source).to_pylist() == [node_name(row[0]) for row in rows]
    assert network.names.take(network.target).to_pylist() == [node_name(row[1]) for row in rows]
    assert network.capacity.tolist() == [row[2] for row in rows]


def test_a_pipe_is_read_once(read, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[gzipped(CLEAN.encode())]).start()
    assert source_files(pipe, ReadOptions()) == [pipe]
    assert read(pipe).edges == EDGES


def test_a_refused_file_leaves_threads_that_end_without_being_joined(refusal, monkeypatch):
    """Joining a thread from the garbage collector can deadlock."""
    before, joined = set(threading.enumerate()), []
    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "join", lambda thread: joined.append(thread))
        assert "negative" in refusal(HEADER + "a,b,-1\n")
        gc.collect()
    assert joined == []
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()


def test_a_missing_file_or_a_folder(refusal, tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "is a folder" in refusal(tmp_path)
