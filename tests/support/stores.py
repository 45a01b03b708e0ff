"""Small networks for the tests of the stores, and emptying their graph."""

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
    for key in _keys(stores):
        erase(stores.graph, key)


def _keys(stores):
    with stores.catalogue.connected() as connection:
        return [
            key
            for table in (tables.runs, tables.versions)
            for key in connection.scalars(sa.select(table.c.key))
        ]


def graph_size(stores):
    """How many nodes and relationships the whole graph has."""
    return tuple(stores.graph.rows("RETURN COUNT { () }, COUNT { ()-->() }")[0])


def chain(folder, demands="a,b,2\nb,c,2\na,c,4.5\n"):
    """Write the chain a - b - c with an idle spur, and return it with a planner's keywords.

    Only b has a limit that binds. It lets 5 of the default 8.5 through, at a cost of 9.
    """
    files = {
        "chain.csv": "source,target,capacity,km\na,b,4,1\nb,c,4,2\nc,spur,1,7\n",
        "routers.csv": "name,most\na,\nb,5\nc,10\nspur,0.25\n",
        "trips.csv": f"source,target,demand\n{demands}",
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    paths = {"nodes": folder / "routers.csv", "demands": folder / "trips.csv"}
    return folder / "chain.csv", {**paths, "node_capacity": "most", "cost": "km"}


def as_flags(keywords):
    return [
        word for name, value in keywords.items() for word in (f"--{name.replace('_', '-')}", value)
    ]
