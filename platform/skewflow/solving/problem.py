"""A network with its terminals resolved, which is all that solving, storing and asking go by."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.formats.lengths import column_numbers
from skewflow.network.collect import rescaled
from skewflow.network.network import Network, node_numbers
from skewflow.network.symmetry import mates
from skewflow.solving.options import SolveOptions
from skewflow.solving.terminals import ResolvedTerminals, resolve
from skewflow_solver.arrays import BoolArray, Int64Array
from skewflow_solver.general.unlimited import has_room
from skewflow_solver.network import INNER, OUT, ArrayNetwork
from skewflow_solver.paper.folding import Folding, fold


@dataclass(frozen=True, eq=False)
class Problem:
    """What is to be solved. Make one with `pose`.

    `shut` marks the edges that no path may use, however wide they are: those at a closed node, and
    those against a one-way flow. The rest follows from the fields, so `replace` with a network of
    other capacities gives a sound problem.
    """

    network: Network
    options: SolveOptions
    terminals: ResolvedTerminals
    shut: BoolArray

    @cached_property
    def decimals(self) -> int:
        """The capacities in `arrays` count units of `1 / 10**decimals`.

        That is fewer than the network's for whole amounts, or to make room for unlimited edges.
        """
        decimals = 0 if self.options.integer else self.network.decimals
        while decimals and not has_room(self._arrays_at(decimals)):
            decimals -= 1
        return decimals

    @cached_property
    def arrays(self) -> ArrayNetwork:
        """The network with the capacity that paths may use, rounded down to `decimals` places."""
        return self._arrays_at(self.decimals)

    def _arrays_at(self, decimals: int) -> ArrayNetwork:
        network = self.network
        capacity = rescaled(network.capacity, decimals - network.decimals)
        capacity = np.where(self.shut, 0, capacity) if self.shut.any() else capacity
        ends = network.source, network.target, network.source_side, network.target_side
        return ArrayNetwork(*ends, capacity, self.terminals.by_node)

    @cached_property
    def folding(self) -> Folding | None:
        """The way from a skew-symmetric network to a bidirected one. None for any other kind."""
        is_skew = self.network.kind == "skew-symmetric"
        return fold(self.arrays, *mates(self.network)) if is_skew else None

    @property
    def solved_arrays(self) -> ArrayNetwork:
        """What the solver works on: `arrays`, folded if the network is skew-symmetric."""
        return self.arrays if self.folding is None else self.folding.network

    @cached_property
    def lengths(self) -> Int64Array | None:
        """What measures a route, for each edge of `solved_arrays`. None means hops."""
        if self.options.length is None:
            return None
        lengths, _ = column_numbers(self.network, self.options.length)
        return lengths if self.folding is None else self.folding.edge_values(lengths)

    def on(self, copy: Network) -> "Problem":
        """The same problem on a copy of the network, which may number its nodes differently."""
        terminals = replace(self.terminals, directory=copy.directory)
        return replace(self, network=copy, terminals=terminals)

    def recorded_options(self) -> SolveOptions:
        """The options to store. They name each terminal's nodes, unless the network does."""
        groups = self.terminals.groups
        are_own = self.options.terminals is None and groups == self.network.meaning.terminals
        return replace(self.options, terminals=None if are_own else groups)


def pose(network: Network, options: SolveOptions, least_terminals: int = 2) -> Problem:
    """The problem of solving `network`. Raises `InputError` unless its terminals are sound."""
    asked = network.meaning.terminals if options.terminals is None else options.terminals
    terminals = resolve(network.directory, asked, network.kind == "skew-symmetric", network.origin)
    if len(terminals.names) < least_terminals:
        raise InputError(
            f"{network.origin}: a multiflow needs at least two terminals, and there "
            f"{'is one' if terminals.names else 'are none'}. Name them with {flag('terminals')}."
        )
    return Problem(network, options, terminals, _shut_edges(network, terminals))


def _shut_edges(network: Network, terminals: ResolvedTerminals) -> BoolArray:
    meaning, shut = network.meaning, np.zeros(network.edge_count, np.bool_)
    if meaning.closed:
        closed = np.isin(np.arange(network.node_count), node_numbers(network, meaning.closed))
        closed &= terminals.by_node == INNER
        shut |= closed[network.source] | closed[network.target]
    if meaning.one_way and sorted(terminals.keys) == sorted(meaning.terminals):
        start, end = (terminals.by_node == terminals.keys.index(key) for key in meaning.terminals)
        shut |= (end[network.source] | start[network.target]) & (network.source_side == OUT)
    return shut
