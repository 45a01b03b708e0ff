"""A network on its way in: batches of edges and nodes, whatever they were read from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pyarrow as pa

from skewflow.network.conventions import Conventions
from skewflow_solver import Int8Array, Int64Array

Kind = Literal["undirected", "directed", "mixed", "bidirected", "skew-symmetric"]


@dataclass(frozen=True, eq=False)
class EdgeBatch:
    """Consecutive edges. Names are trimmed NFC text; sides are those of `ArrayNetwork`.

    A capacity is `capacity / 10**decimals`, or `UNLIMITED`. `columns` holds the source's other
    columns as text, null where blank; the source's own edge ids are the column `id`.
    """

    source: pa.Array
    target: pa.Array
    source_side: Int8Array
    target_side: Int8Array
    capacity: Int64Array
    decimals: int
    columns: Mapping[str, pa.Array] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class NodeBatch:
    """Rows of a node table, each name once. `columns` is text, null where blank.

    Labels are the column `label`, and coordinates `x` and `y`.
    """

    name: pa.Array
    columns: Mapping[str, pa.Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Meaning:
    """What a source says about its network, beyond the edges.

    `terminals` maps the source's own terminals to their nodes. With `one_way`, flow goes from the
    first of two such terminals to the second only. A `closed` node carries no through traffic.
    """

    kind: Kind = "undirected"
    terminals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    one_way: bool = False
    closed: tuple[str, ...] = ()


class Learned(NamedTuple):
    """What a reader knows only once it has read all the rows.

    `notes` tell a person how the source was read. `objects` maps names to the caller's own node
    objects, where those are not the names themselves. Capacities that came with more than
    `most_decimals` places are still to be rounded down to that many.
    """

    notes: Sequence[str] = ()
    meaning: Meaning = Meaning()
    objects: Mapping[str, object] | None = None
    most_decimals: int | None = None
    conventions: Conventions = Conventions()


class NetworkStream(NamedTuple):
    """One pass over a source: take all of `edges`, then all of `nodes`, and then call `learned`.

    `origin` names the source in messages.
    """

    origin: str
    edges: Iterator[EdgeBatch]
    nodes: Iterator[NodeBatch]
    learned: Callable[[], Learned]
