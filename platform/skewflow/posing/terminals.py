"""Terminals as they were asked for, resolved to the nodes that they mean."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, islice

import numpy as np

from skewflow.errors import InputError
from skewflow.network.directory import Directory, places_in
from skewflow.network.symmetry import mate_name
from skewflow.posing.options import Groups
from skewflow_solver import INNER, Int32Array


@dataclass(frozen=True, eq=False)
class ResolvedTerminals:
    """A problem's terminals, each with its nodes.

    `groups` maps each terminal's name, as it was given, to the names of all its nodes.
    """

    directory: Directory
    groups: Groups

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.groups)

    @cached_property
    def by_node(self) -> Int32Array:
        """The number of each node's terminal, or `INNER`."""
        sizes = [len(nodes) for nodes in self.groups.values()]
        terminal = np.full(len(self.directory.names), INNER, np.int32)
        nodes = places_in(self.directory.names, [*_members(self.groups)])
        terminal[nodes] = np.repeat(np.arange(len(sizes)), sizes)
        return terminal

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """What identifies each terminal, whether its node was given by name or by label."""
        return self._or_own_names(self.directory.names.take(self._namesakes.clip(0)).to_pylist())

    @cached_property
    def shown(self) -> tuple[str, ...]:
        """Each terminal for a person: as its node is shown, or else by its own name."""
        return self._or_own_names(self.directory.shown(self._namesakes.clip(0)))

    @cached_property
    def _namesakes(self) -> Int32Array:
        """The node of each terminal that the terminal is called after, or -1."""
        nodes = self.directory.numbers(self.names)
        return np.where(self.by_node[nodes] == np.arange(len(nodes)), nodes, -1)

    def _or_own_names(self, texts: list[str]) -> tuple[str, ...]:
        rows = zip(self.names, texts, self._namesakes.tolist(), strict=True)
        return tuple(name if node < 0 else text for name, text, node in rows)


def resolve(
    directory: Directory, asked: Groups, with_mates: bool, origin: str
) -> ResolvedTerminals:
    """Find the nodes of `asked`. Raises `InputError` for one that is unknown or shared."""
    nodes = directory.find(
        [*_members(asked)], lambda fault: InputError(f"{origin}: the terminal {fault}")
    )
    names = iter(directory.names.take(nodes).to_pylist())
    groups = {name: tuple(dict.fromkeys(islice(names, len(own)))) for name, own in asked.items()}
    if with_mates:
        groups = _with_mates(directory, groups)
    owners: dict[str, str] = {}
    for name, members in groups.items():
        for node in members:
            if owners.setdefault(node, name) != name:
                raise InputError(
                    f"{origin}: the node {node!r} is in both the terminals {owners[node]!r} and "
                    f"{name!r}. Keep it in one."
                )
    return ResolvedTerminals(directory, groups)


def _members(groups: Groups) -> Iterator[str]:
    return (node for nodes in groups.values() for node in nodes)


def _with_mates(directory: Directory, groups: Groups) -> dict[str, tuple[str, ...]]:
    """Add each node's mate to its terminal.

    A terminal names its pair, so listing its mate as well adds nothing.
    """
    mate_names = [*map(mate_name, _members(groups))]
    present = set(compress(mate_names, places_in(directory.names, mate_names) >= 0))
    paired: dict[frozenset[str], tuple[str, tuple[str, ...]]] = {}
    for name, nodes in groups.items():
        both = dict.fromkeys([*nodes, *filter(present.__contains__, map(mate_name, nodes))])
        paired.setdefault(frozenset(both), (name, tuple(both)))
    return dict(paired.values())
