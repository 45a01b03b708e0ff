"""What the tables of particular programs mean beyond their columns' names, as one table of data.

A column is named by a regular expression that its whole key must match (see `headers.key_of`).
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from skewflow.formats.tables.headers import key_of
from skewflow.network.batches import Kind


class Factor(NamedTuple):
    """A column that the capacity is a product of.

    All but the first may be missing. If the first is '', it is the usual column of capacities.

    `blank` is what a blank cell stands for, if it stands for anything. `instead` names a switch,
    and the column that takes this one's place in the rows where the switch is on. A factor
    that `derates` is the share of a nominal capacity that counts.
    """

    column: str
    blank: str | None = None
    instead: tuple[str, str] | None = None
    derates: bool = False


class Gate(NamedTuple):
    """A test of a row: that its cell in `column` matches `when`.

    If it goes `by_sign`, the cell must be a number or a blank.
    """

    column: str
    when: str
    by_sign: bool = True


@dataclass(frozen=True)
class Producer:
    """The conventions of the program that wrote an edge table.

    name, signs       A table is this producer's if each sign matches a column's key, a column's
                      title or the file's name.
    cells             And if the first rows' cells match this too.
    comment           Or else if this matches a line above the rows.
    kind              Holds for a row that states no direction of its own.
    direction         A column that says along, against or both, as `--direction` names one.
    along, against    Or else, a row is open that way where it passes this test.
    two_arcs          A row that is open both ways is two arcs. Otherwise they share one edge.
    mirror            A pattern and its replacement, which turn a column of the capacity along a
                      row into the one for the capacity against it.
    capacity          The product that is the capacity. Without one, the usual column is.
    always_product    The other factors count even if the caller names the first.
    keeps_factors     The first factor stays among an edge's columns, whatever the others are.
    zero_is_unlimited Columns in which 0 means no limit.
    unit              That of its columns of capacities.
    extendable        A column that is true where a plan may widen a row.
    state             A column that is false where a row carries nothing.
    id                The column of the edges' ids.
    positional        With no header, the first three columns are the ends and the capacity.
    prefixes          Go before sources and targets, where the two are numbered separately.
    nodes_before      Rows with no ends are nodes: their names, and what else comes before this.
    node_file         Is read if it is in the same folder.
    edge_files        Together they are the whole network, when their folder is given.
    own_files         The producer's other files, which are named as not read.
    notes             Are always said.
    cautions          Are said if the capacity uses the column.
    omissions         Are said if the column is not used, and holds more than blanks and noes.
    harmless          Columns that seem to bear on the answer, and do not.
    sorts             A column that tells sorts of edge apart, though its name does not show it.
    """

    name: str = ""
    signs: tuple[str, ...] = ()
    cells: Gate | None = None
    comment: str | None = None
    kind: Kind = "undirected"
    direction: str | None = None
    along: Gate | None = None
    against: Gate | None = None
    two_arcs: bool = False
    mirror: tuple[str, str] | None = None
    capacity: tuple[Factor, ...] = ()
    always_product: bool = False
    keeps_factors: bool = False
    zero_is_unlimited: str | None = None
    unit: str | None = None
    extendable: str | None = None
    state: str | None = None
    id: str | None = None
    positional: bool = False
    prefixes: tuple[str, str] | None = None
    nodes_before: str | None = None
    node_file: str | None = None
    edge_files: tuple[str, ...] = ()
    own_files: str | None = None
    notes: tuple[str, ...] = ()
    cautions: Mapping[str, str] = field(default_factory=dict)
    omissions: Mapping[str, str] = field(default_factory=dict)
    harmless: str | None = None
    sorts: str | None = None


_NOT_NEGATIVE, _BLANK_OR_NOT_NEGATIVE, _NEGATIVE = r"^[^-]", r"^([^-]|$)", r"^-[0.,]*[1-9i]"
REVERSE, AB_TO_BA = ("^", "reverse"), ("ab$|^ab", "ba")  # as in `mirror`

_GRID = "This is a transport bound: it follows neither Kirchhoff's voltage law nor losses."

_GMNS = Producer(
    "GMNS",
    ("tonodeid", "linkid|lanes"),
    capacity=(Factor(""), Factor("lanes")),
    keeps_factors=True,
    node_file="node.csv",
    edge_files=("link.csv",),
    own_files=r"(movement|lane|segment|signal|zone|demand|geometry|location|link_tod)\w*\.csv",
)
_PYPSA = Producer(
    "PyPSA",
    ("bus0", "bus1"),
    capacity=(
        Factor("snom", instead=("snomextendable", "snomopt")),
        Factor("smaxpu", "1", derates=True),
    ),
    unit="MW",
    extendable=".nomextendable",
    state="active",
    id="name",
    node_file="buses.csv",
    edge_files=("lines.csv", "transformers.csv", "links.csv"),
    own_files=r"(generators|loads|stores|storage_units|converters|global_constraints)\.csv"
    r"|(lines|transformers|links)-(._m.._pu|efficiency)\.csv",
    notes=(_GRID,),
    omissions={
        ".nomextendable": "No edge is extended beyond the capacity that was read.",
        r"bus\d+": "A link joins its first two buses only.",
    },
    # The nominal power includes the circuits, and the others are for the optimiser.
    harmless="numparallel|cables|circuits|.nom(min|max|mod|set|opt)|.minpu|ramplimit.*",
)
MATPOWER = Producer(
    "MATPOWER",
    ("fbus", "tbus"),
    capacity=(Factor("ratea"),),
    zero_is_unlimited="rate[abc]",
    unit="MVA",
    state="(br)?status",
    notes=(_GRID,),
    harmless="rate[bc]",
)
_OSMNX = Producer(
    "OSMnx",
    ("osmid", "oneway|key"),
    cautions={
        "lanes": "OpenStreetMap counts the lanes of both directions, and OSMnx puts that total on "
        "each arc of a two-way street. Unless you halved them, those arcs are twice too wide."
    },
    harmless="oneway|reversed",
)
_ARCS_BOTH_WAYS = Producer(
    "AequilibraE",
    ("capacityab|abcapacity", "capacityba|bacapacity"),
    direction="direction|dir",
    two_arcs=True,
    mirror=AB_TO_BA,
    capacity=(Factor("capacityab|abcapacity"),),
)

PRODUCERS = (
    replace(_GMNS, signs=("tonodeid", "directed"), kind="directed", harmless="dirflag"),
    replace(_GMNS, signs=("tonodeid", "dirflag", "linkid|lanes"), kind="directed"),
    _GMNS,
    replace(
        _PYPSA,
        signs=("bus0", "bus1", r"transformers\.csv"),
        omissions={
            **_PYPSA.omissions,
            "type": "PyPSA rates a transformer of a standard type by that type, which is not "
            "looked up here. Unless s_nom gives its rating, it carries nothing.",
        },
    ),
    replace(_PYPSA, signs=("bus0", "bus1", "snom.*")),
    replace(
        _PYPSA,
        name="PyPSA links",
        signs=("bus0", "bus1", r"pnom(opt)?|pminpu|links\.csv"),
        kind="directed",
        against=Gate("pminpu", _NEGATIVE),
        mirror=("pmaxpu", "pminpu"),
        capacity=(
            Factor("pnom", instead=("pnomextendable", "pnomopt")),
            Factor("pmaxpu", "1", derates=True),
        ),
    ),
    _PYPSA,
    Producer(
        "pandapower",
        ("frombus", "tobus", "maxika"),
        capacity=(Factor("maxika"), Factor("df", "1", derates=True), Factor("parallel", "1")),
        always_product=True,
        state="inservice",
        own_files=r"(switch|trafo|trafo3w|dcline|impedance)(e?s)?\.csv",
        notes=(_GRID, "These are the lines alone, without transformers and switches."),
        cautions={"maxika": "A current compares only among lines of one voltage."},
    ),
    MATPOWER,
    replace(_OSMNX, signs=("osmid", "u", "v", "from", "to"), harmless=None),  # made undirected
    replace(_OSMNX, signs=("osmid", "u", "v"), kind="directed"),
    replace(_OSMNX, signs=("u", "v", "key", "oneway"), kind="directed"),
    _OSMNX,
    _ARCS_BOTH_WAYS,
    replace(
        _ARCS_BOTH_WAYS,
        signs=("anode", "bnode"),
        cells=Gate("direction", r"^(-1|0|1)(\.0)?$", by_sign=False),
    ),
    Producer(
        "pgRouting",
        ("capacity", "reversecapacity"),
        along=Gate("capacity", _BLANK_OR_NOT_NEGATIVE),
        against=Gate("reversecapacity", _NOT_NEGATIVE),
        two_arcs=True,
        mirror=REVERSE,
        harmless="reversecost",
    ),
    Producer(
        "pgRouting",
        ("cost", "reversecost"),
        along=Gate("cost", _BLANK_OR_NOT_NEGATIVE),
        against=Gate("reversecost", _BLANK_OR_NOT_NEGATIVE),
    ),
    Producer(
        "VISUM",
        ("fromnodeno", "tonodeno"),
        kind="directed",
        along=Gate("tsysset", ".", by_sign=False),
        capacity=(Factor("capprt"),),
    ),
    Producer("APOC", ("_labels", "_start", "_end"), nodes_before="_start", sorts="type"),
    Producer("APOC", ("_start", "_end", "_type"), sorts="type"),
    Producer("neo4j-admin", (".*:START_ID.*",), sorts="type"),
    Producer("KONECT", comment=r"%\s*sym\b", positional=True),
    Producer("KONECT", comment=r"%\s*asym\b", positional=True, kind="directed"),
    Producer("KONECT", comment=r"%\s*bip\b", positional=True, prefixes=("left:", "right:")),
    Producer("SNAP", comment=r"(?i)#\s*directed\b.*\bgraph\b", kind="directed"),
    Producer("SNAP", comment=r"(?i)#\s*undirected\b.*\bgraph\b"),
)

_ID_SPACE = re.compile(r":(START|END)_ID\((.+)\)")


def producer_of(
    header: Sequence[str],
    preamble: Sequence[str] = (),
    file: str = "",
    passes: Callable[[Gate], bool] = lambda gate: False,
) -> Producer:
    """The first producer whose signs a table shows, or else one with no conventions.

    `passes` says whether all of the table's first rows pass a test.
    """
    shown = [*map(key_of, header), *header, file]
    for producer in PRODUCERS:
        if producer.comment:
            matches = any(re.match(producer.comment, line[:1000]) for line in preamble)
        else:
            matches = all(column_like(shown, sign) is not None for sign in producer.signs)
        if matches and (producer.cells is None or passes(producer.cells)):
            return replace(producer, prefixes=producer.prefixes or _id_spaces(header))
    return Producer()


def column_like(keys: Sequence[str], pattern: str | None) -> int | None:
    """The first column whose key matches `pattern`."""
    return next((index for index, key in enumerate(keys) if is_like(key, pattern)), None)


def is_like(key: str, pattern: str | None) -> bool:
    return bool(pattern and re.fullmatch(pattern, key))


def _id_spaces(header: Sequence[str]) -> tuple[str, str] | None:
    """The prefixes for a neo4j-admin header whose two ends are in different id spaces."""
    spaces = {found[1]: found[2] for name in header if (found := _ID_SPACE.search(name))}
    return (f"{spaces['START']}:", f"{spaces['END']}:") if len({*spaces.values()}) == 2 else None
