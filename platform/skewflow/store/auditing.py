"""Whether the graph holds exactly the rows that a version or a run would be written as."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from skewflow.store.graph import Graph
from skewflow.store.parts import Batch, DamageError
from skewflow.store.reading import Reader, Root, Take
from skewflow.store.schema import Part


class Auditor(Reader):
    """A reader of one version and one run, which remembers enough of each part to compare it.

    Rows come back in any order and may not fit in memory, so their hashes are summed.
    """

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self._stored: dict[Part, int] = {}

    def read(self, root: Root, part: Part, take: Take, columns: Sequence[str] = ()) -> None:
        """Read all the columns, whichever are asked for."""
        hashes = []

        def hash_and_take(batch: Batch) -> None:
            hashes.append(_digest(batch))
            take(batch)

        super().read(root, part, hash_and_take)
        self._stored[part] = sum(hashes)

    def read_unread(self, root: Root, parts: Iterable[Part]) -> None:
        """Read those of `parts` that were not read yet. One that is damaged will then differ."""
        for part in parts:
            if part not in self._stored:
                with suppress(DamageError):
                    self.read(root, part, lambda _: None)

    def differing(self, parts: Sequence[Part], expected: Counter[Part]) -> list[str]:
        """The names of the parts whose rows, as read, do not have the `expected` digests."""
        return [part.name for part in parts if self._stored.get(part) != expected[part]]


def digests(batches: Iterable[Batch]) -> Counter[Part]:
    found = Counter[Part]()
    for batch in batches:
        found[batch.part] += _digest(batch)
    return found


def _digest(batch: Batch) -> int:
    columns = batch.columns.values()
    try:
        return sum(map(hash, zip(*map(_hashable, columns), strict=True)))
    except TypeError:
        return hash(repr(columns))  # A column holds lists among other values, as no sound one does.


def _hashable(cells: list[Any]) -> Iterable[Any]:
    match cells[0]:
        case list():
            return map(tuple, cells)
        case dict():
            return [repr(sorted(cell.items())) if cell else "" for cell in cells]
        case bool():
            return map(repr, cells)  # Python takes True for 1, and Cypher does not.
    return cells
