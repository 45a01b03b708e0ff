"""The kinds of edge table that say more than their columns: GMNS, PyPSA, SNAP and the like."""

import re
from dataclasses import dataclass

from skewflow.formats.headers import key_of
from skewflow.formats.table import Table
from skewflow.network.batches import Kind

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_SNAP = re.compile(r"#\s*(directed|undirected)\b.*\bgraph\b", re.IGNORECASE)
_ID_SPACE = re.compile(r":(START|END)_ID\((.+)\)")


@dataclass(frozen=True)
class Dialect:
    """The conventions of the program that wrote an edge table.

    `kind` holds for an edge that states no direction of its own. `prefixes` go before sources and
    targets, where the two are numbered separately. `node_file` is read if it is in the same folder;
    the `unread` files hold more edges, and are not.
    """

    name: str = ""
    kind: Kind = "undirected"
    lanes: bool = False
    positional: bool = False
    id_key: str | None = None
    prefixes: tuple[str, str] | None = None
    node_file: str | None = None
    unread: tuple[str, ...] = ()


def dialect_of(table: Table) -> Dialect:
    keys = set(map(key_of, table.header))
    if "tonodeid" in keys and keys & {"linkid", "directed", "lanes"}:
        kind: Kind = "directed" if keys & {"directed", "dirflag"} else "undirected"
        return Dialect("GMNS", kind, lanes=True, node_file="node.csv")
    if keys >= {"bus0", "bus1"}:
        parts = ("lines.csv", "transformers.csv", "links.csv")
        return Dialect("PyPSA", id_key="name", node_file="buses.csv", unread=parts)
    if any(":START_ID" in name for name in table.header):
        spaces = {found[1]: found[2] for name in table.header if (found := _ID_SPACE.search(name))}
        if len(set(spaces.values())) == 2:
            return Dialect("neo4j-admin", prefixes=(f"{spaces['START']}:", f"{spaces['END']}:"))
        return Dialect("neo4j-admin")
    for line in table.preamble:
        if found := _KONECT.match(line):
            kind = "directed" if found[1] == "asym" else "undirected"
            prefixes = ("left:", "right:") if found[1] == "bip" else None
            return Dialect("KONECT", kind, positional=True, prefixes=prefixes)
        if found := _SNAP.match(line[:1000]):
            return Dialect("SNAP", "directed" if found[1].lower() == "directed" else "undirected")
    return Dialect()
