"""Small networks for the tests of the stores, and tidying the shared graph after them."""

from pathlib import Path

import sqlalchemy as sa

from skewflow.catalogue import tables
from skewflow.store.erasing import erase
from skewflow.workspace import stores_of

EXAMPLES = Path(__file__).parents[2] / "examples"
BACKBONE = EXAMPLES / "backbone.csv"
CAPITALS = ["London", "Madrid", "Rome", "Stockholm", "Warsaw"]


def star(folder, capacities=(2, 2, 2), name="star.csv"):
    """Write a file where a, b, c, ... each join v. The default is worth 3."""
    rows = [f"{end},v,{capacity}\n" for end, capacity in zip("abcdefgh", capacities, strict=False)]
    (folder / name).write_text("source,target,capacity\n" + "".join(rows))
    return folder / name


def erase_everything(workspace):
    """Take all that this workspace's catalogue knows of out of the graph."""
    stores = stores_of(workspace)
    with stores.catalogue.connected() as connection:
        keys = [
            key
            for table in (tables.runs, tables.versions)
            for key in connection.scalars(sa.select(table.c.key))
        ]
    for key in keys:
        erase(stores.graph, key)


def graph_size(stores):
    """How many nodes and relationships the whole graph has."""
    return tuple(stores.graph.rows("RETURN COUNT { () }, COUNT { ()-->() }")[0])
