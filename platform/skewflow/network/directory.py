"""Finding nodes by the names and labels that people use, and showing nodes to people."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.network.spelling import SEARCHED, listing, other_spellings, suggestion
from skewflow_solver import BoolArray, Int32Array


@dataclass(frozen=True, eq=False)
class Directory:
    """Each node's name, and its label if the network has any. `title` is for messages.

    A text means the node of that name or, failing that, the one node that has it as its label.
    Last, it means a name that an export spelled another way, as `2.0` or `"2"` for `2`.
    """

    names: pa.Array
    labels: pa.Array | None
    title: str = "the network"

    def numbers(self, texts: Sequence[str]) -> Int32Array:
        """The node that each text means, or -1."""
        numbers = places_in(self.names, texts)
        if self.labels is not None and (numbers < 0).any():
            telling = pc.if_else(self._label_is_unique, self.labels, None)
            numbers = np.where(numbers < 0, places_in(telling, texts), numbers)
        if (missing := np.flatnonzero(numbers < 0)).size:
            spellings = [other_spellings(texts[index]) for index in missing.tolist()]
            found = places_in(self.names, [text for each in spellings for text in each])
            numbers[missing] = found.reshape(len(missing), -1).max(axis=1)
        return numbers

    def find(self, texts: Sequence[str], error: Callable[[str], InputError]) -> Int32Array:
        """The node that each text means. If one means none, raise the `error` that says why."""
        numbers = self.numbers(texts)
        if (numbers < 0).any():
            raise error(self.fault(texts[int(numbers.argmin())]))
        return numbers

    def shown(self, nodes: Int32Array | None = None) -> list[str]:
        """These nodes, or all, by their labels. A label that could mean another gets its name."""
        nodes = np.arange(len(self.names), dtype=np.int32) if nodes is None else nodes
        names: list[str] = self.names.take(nodes).to_pylist()
        if self.labels is None:
            return names
        labels, are_unique = self.labels.take(nodes).to_pylist(), self._label_is_unique[nodes]
        return [
            name if label in (None, name) else label if unique else f"{label} ({name})"
            for name, label, unique in zip(names, labels, are_unique, strict=True)
        ]

    @cached_property
    def shown_by_name(self) -> dict[str, str]:
        return dict(zip(self.names.to_pylist(), self.shown(), strict=True))

    @cached_property
    def _label_is_unique(self) -> BoolArray:
        """For each node, whether its label is neither another node's label nor any node's name."""
        both = pc.dictionary_encode(pa.concat_arrays([self.labels, self.names]), "encode")
        codes = both.indices.to_numpy()
        return np.asarray(np.bincount(codes)[codes[: len(self.names)]] == 1)

    def fault(self, text: str) -> str:
        """Why `text` means no node, with a hint."""
        labels = self.names[:0] if self.labels is None else self.labels
        if sharing := self.names[: len(labels)].filter(pc.equal(labels, text)).to_pylist():
            count = f"{len(sharing):,} nodes"
            return f"{text!r} is the label of {count}. Name one of them: {listing(sharing)}."
        names = self.names[:SEARCHED].to_pylist()
        hint = suggestion(text, [*names, *labels[:SEARCHED].drop_null().to_pylist()])
        hint = hint or f"Its nodes are {listing(names, len(self.names))}."
        return f"{text!r} is not a node of {self.title}. {hint}"


def places_in(column: pa.Array, texts: Sequence[str]) -> Int32Array:
    """Where each text stands in `column`, or -1. Only the texts are hashed, as they are fewer."""
    wanted = pc.dictionary_encode(pa.array(texts, column.type))
    place = pc.index_in(column, value_set=wanted.dictionary).fill_null(-1).to_numpy()
    numbers = np.full(len(wanted.dictionary), -1, np.int32)
    found = np.flatnonzero(place >= 0)
    numbers[place[found]] = found
    return np.asarray(numbers[wanted.indices.to_numpy()])
