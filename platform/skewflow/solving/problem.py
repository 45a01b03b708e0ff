"""A network and its terminals, put into the solver's terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.network.names import listing, names_of, node_numbers, nodes_labelled, suggestion
from skewflow.network.network import Network
from skewflow.network.symmetry import mate_name, mates
from skewflow.solving.options import SolveOptions
from skewflow_solver.arrays import Int32Array, Int64Array
from skewflow_solver.network import INNER, OUT, UNLIMITED, ArrayNetwork
from skewflow_solver.paper.folding import Folding, fold

Groups = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Problem:
    """`arrays` has the nodes and edges of `network`, with the capacity that paths may use.

    That capacity counts `1 / 10**decimals`. It is zero at a closed node and against a one-way
    flow, and rounded down when amounts must be whole. `terminals` lists the names by number.
    """

    network: Network
    options: SolveOptions
    terminals: tuple[str, ...]
    arrays: ArrayNetwork
    decimals: int
    folding: Folding | None = None

    @property
    def solved_arrays(self) -> ArrayNetwork:
        """What the solver works on: a skew-symmetric network is folded into a bidirected one."""
        return self.arrays if self.folding is None else self.folding.network


def pose(network: Network, options: SolveOptions) -> Problem:
    """The problem of solving `network`. Raises `InputError` unless its terminals are sound."""
    groups = network.meaning.terminals if options.terminals is None else options.terminals
    if network.kind == "skew-symmetric":
        groups = _with_mates(network, groups)
    if len(groups) < 2:
        raise InputError(
            f"{network.origin}: a multiflow needs at least two terminals, and there "
            f"{'is one' if groups else 'are none'}. Name them with {flag('terminals')}."
        )
    return _pose(network, options, groups)


def pose_without_terminals(network: Network, options: SolveOptions) -> Problem:
    """Something to describe, though not to solve."""
    return _pose(network, options, {})


def _pose(network: Network, options: SolveOptions, groups: Groups) -> Problem:
    terminal = _terminal_numbers(network, groups)
    capacity, decimals = _open_capacity(network, terminal, groups), network.decimals
    if options.integer and decimals:
        whole = capacity // 10**decimals if decimals < 19 else 0
        capacity, decimals = np.where(capacity == UNLIMITED, UNLIMITED, whole), 0
    arrays = ArrayNetwork(
        network.source, network.target, network.source_side, network.target_side, capacity, terminal
    )
    folding = fold(arrays, *mates(network)) if network.kind == "skew-symmetric" else None
    return Problem(network, options, tuple(groups), arrays, decimals, folding)


def _with_mates(network: Network, groups: Groups) -> Groups:
    """A terminal names its pair, so listing its mate as well adds nothing."""
    mate_names = [mate_name(node) for nodes in groups.values() for node in nodes]
    present = set(compress(mate_names, node_numbers(network, mate_names) >= 0))
    paired: dict[frozenset[str], tuple[str, tuple[str, ...]]] = {}
    for name, nodes in groups.items():
        both = dict.fromkeys([*nodes, *filter(present.__contains__, map(mate_name, nodes))])
        paired.setdefault(frozenset(both), (name, tuple(both)))
    return dict(paired.values())


def _terminal_numbers(network: Network, groups: Groups) -> Int32Array:
    members = [node for nodes in groups.values() for node in nodes]
    numbers = node_numbers(network, members)
    for place in np.flatnonzero(numbers < 0):
        numbers[place] = _labelled_node(network, members[place])
    owners = np.repeat(np.arange(len(groups)), [len(nodes) for nodes in groups.values()])
    terminal = np.full(network.node_count, INNER, np.int32)
    terminal[numbers] = owners
    for place in np.flatnonzero(terminal[numbers] != owners)[:1]:
        one, other = (list(groups)[k] for k in (owners[place], terminal[numbers[place]]))
        raise InputError(
            f"{network.origin}: the node {members[place]!r} is in both the terminals {one!r} and "
            f"{other!r}. Keep it in one."
        )
    return terminal


def _labelled_node(network: Network, label: str) -> int:
    """A terminal that is no node's name may be one node's label."""
    nodes = nodes_labelled(network, label)
    if len(nodes) > 1:
        raise InputError(
            f"{network.origin}: the terminal {label!r} is the label of {len(nodes):,} nodes. "
            f"Name one of them: {listing(names_of(network, nodes))}."
        )
    if not len(nodes):
        raise InputError(
            f"{network.origin}: the terminal {label!r} is not a node of the network. "
            + suggestion(network, label)
        )
    return int(nodes[0])


def _open_capacity(network: Network, terminal: Int32Array, groups: Groups) -> Int64Array:
    meaning, capacity = network.meaning, network.capacity
    if meaning.closed:
        closed = np.zeros(network.node_count, np.bool_)
        numbers = node_numbers(network, meaning.closed)
        closed[numbers[numbers >= 0]] = True
        closed &= terminal == INNER
        capacity = np.where(closed[network.source] | closed[network.target], 0, capacity)
    if meaning.one_way and groups.keys() == meaning.terminals.keys():
        start, end = (list(groups).index(name) for name in meaning.terminals)
        against = (terminal[network.source] == end) | (terminal[network.target] == start)
        capacity = np.where(against & (network.source_side == OUT), 0, capacity)
    return capacity
