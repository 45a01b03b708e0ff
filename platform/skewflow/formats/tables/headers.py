"""The names that people and programs give to columns."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NAME
from skewflow.formats.tables.cells import shown
from skewflow.network.spelling import listing, node_name

_SUFFIXES = ("", "id", "nodeid", "node", "nid", "vertex", "bus", "name", "nodename")
_STEMS = (
    *(("source", other) for other in ("target", "destination", "dest", "sink")),
    *(("src", other) for other in ("dst", "dest", "tgt", "trg")),
    ("from", "to"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("tail", "head"),
    ("init", "term"),
    ("start", "end"),
)
_FIXED = (("source", "target"), ("fromnodeid", "tonodeid"), ("bus0", "bus1"), ("startid", "endid"))

END_FAMILIES: Sequence[Sequence[tuple[str, str]]] = (
    *([(one + suffix, other + suffix) for suffix in _SUFFIXES] for one, other in _STEMS),
    [("fromnode", "tonodeid")],  # GMNS through a shapefile, which cuts names to ten letters
    [("node1", "node2"), ("nodea", "nodeb"), ("anode", "bnode"), ("fbus", "tbus")],
    [("fromnodeno", "tonodeno")],
    [("u", "v")],
)
CAPACITIES = ("capacity", "cap", "snom", "pnom", "bandwidth", "weight")
EDGE_IDS = ("id", "edgeid", "linkid")
NODE_NAMES = ("node", "nodeid", "id", "name", "nodename", "vertex", "bus", "label")

_MOST_LISTED = 30
UNITS = "[kmgt]?(bps|bits?|w|va)|vph|vehh|vehhr|vehperhour|pcu|pcuh|m3h|m3s|kg|t|tons|tonnes|units"
_CAPACITY = re.compile(rf"(?:max|link|edge|arc)?({'|'.join(CAPACITIES)})(?:in)?(?:{UNITS})?")
_NEO4J_ROLE = re.compile(r":(START_ID|END_ID|ID)\b")
_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|:(int|long|short|float|double|string|boolean)$")


def key_of(name: str) -> str:
    """A column's name without its case, punctuation, or a unit or type after it.

    >>> key_of(" Capacity (Gbps)"), key_of("from_node_id"), key_of("stop:START_ID(Stop)")
    ('capacity', 'fromnodeid', 'startid')
    """
    name = unicodedata.normalize("NFKC", name[:LONGEST_NAME]).strip()
    if role := _NEO4J_ROLE.search(name):
        name = role[1]
    return re.sub(r"[\W_]", "", _REMARK.sub("", name.casefold()))


def heading_of(name: str) -> str:
    """A column's name as two tables must share it. Only case and blanks around it do not count."""
    return node_name(name).casefold()


def capacity_key(name: str) -> str:
    """`key_of`, but any spelling of a word in `CAPACITIES` is that word."""
    found = _CAPACITY.fullmatch(key := key_of(name))
    return found[1] if found else key


def end_pairs(header: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of columns, as keys, that may hold an edge's two nodes. There should be one."""
    keys = set(map(key_of, header))
    for families in ([[pair] for pair in _FIXED], END_FAMILIES):
        found = [[pair for pair in family if keys.issuperset(pair)] for family in families]
        if pairs := [family[0] for family in found if family]:
            return pairs if families is END_FAMILIES else pairs[:1]
    return []


def matching(header: Sequence[str], name: str) -> list[int]:
    """The columns called `name`: exactly, or else ignoring case, or else punctuation too."""
    wanted = node_name(name)
    for form in (node_name, heading_of, key_of):
        if (key := form(wanted)) and (found := [i for i, n in enumerate(header) if form(n) == key]):
            return found
    return []


def find_column(origin: str, header: Sequence[str], name: str) -> int | None:
    found = matching(header, name)
    if len(found) > 1:
        raise InputError(
            f"{origin}: several columns match {name!r}: {listed(header[i] for i in found)}. "
            "Give them different names, and name the one to take in full."
        )
    return found[0] if found else None


def first_with(keys: Sequence[str], wanted: Iterable[str]) -> int | None:
    """The column that has the earliest of the `wanted` keys."""
    return next((keys.index(key) for key in wanted if key in keys), None)


def listed(header: Iterable[str]) -> str:
    return listing([shown(name) for name in header if name], most=_MOST_LISTED)


def numbered(width: int) -> list[str]:
    """The names of the columns of a table that has no header."""
    return [f"column{number}" for number in range(1, width + 1)]


def other_columns(
    header: Sequence[str],
    taken: Collection[int | None],
    renamed: dict[str, int | None],
    reserved: Collection[str],
) -> dict[str, int]:
    """The named columns that are not `taken`, each under a name of its own that is not reserved."""
    columns = {name: index for name, index in renamed.items() if index is not None}
    skipped = {*taken, *columns.values()}
    for index, title in enumerate(header):
        if index in skipped or not (name := node_name(title)[:LONGEST_NAME]):
            continue
        stem = name = f"original_{name}" if name.casefold() in reserved else name
        count = 1
        while name in columns:
            name = f"{stem}_{(count := count + 1)}"
        columns[name] = index
    return columns
