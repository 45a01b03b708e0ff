"""A network with its terminals resolved, which is all that solving, storing and asking go by."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.column_numbers import Taken, edge_costs, node_capacities
from skewflow.network.collect import rescaled
from skewflow.network.demands import DemandTable
from skewflow.network.exact import Numbers
from skewflow.network.network import Network, node_numbers
from skewflow.network.symmetry import mates, paired_by
from skewflow.posing.demands import (
    PairDemands,
    are_ordered,
    as_terminals,
    in_unit,
    nodes_named,
    pair_demands,
    refuse_unlimited,
)
from skewflow.posing.options import SolveOptions
from skewflow.posing.terminals import ResolvedTerminals, resolve
from skewflow_solver import (
    CAPACITY_LIMIT,
    INNER,
    OUT,
    ArrayNetwork,
    BoolArray,
    Demands,
    Folding,
    Int64Array,
    fold,
    has_room,
    split_nodes,
)

_COLUMN_READERS = {"cost": edge_costs, "length": edge_costs, "node_capacity": node_capacities}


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
    demands: PairDemands | None = None

    @cached_property
    def taken(self) -> dict[str, Taken]:
        """The numbers that each option takes from the network's columns, by its keyword."""
        given = ((keyword, getattr(self.options, keyword)) for keyword in _COLUMN_READERS)
        return {
            keyword: _COLUMN_READERS[keyword](self.network, text, keyword)
            for keyword, text in given
            if text is not None
        }

    @cached_property
    def node_capacity(self) -> Numbers | None:
        """Each node's capacity. Mates are visited equally, so they share the lesser one."""
        if self.options.node_capacity is None:
            return None
        units, decimals = self.taken["node_capacity"].numbers
        if self.network.kind == "skew-symmetric":
            unsigned = units.view(np.uint64)  # which makes UNLIMITED the greatest
            units = np.minimum(unsigned, unsigned[mates(self.network)[0]]).view(np.int64)
        return Numbers(units, decimals)

    @property
    def cost(self) -> Numbers | None:
        return None if self.options.cost is None else self.taken["cost"].numbers

    @property
    def given_decimals(self) -> int:
        """The decimal places of the finest capacity, of an edge or a node."""
        return max(self.network.decimals, self.node_capacity.decimals if self.node_capacity else 0)

    @cached_property
    def decimals(self) -> int:
        """The capacities in `arrays` count units of `1 / 10**decimals`.

        That is fewer than were given for whole amounts, or to keep exact sums within their limit.
        """
        decimals = 0 if self.options.integer else self.given_decimals
        while decimals and not self._has_room_at(decimals):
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
        nodes, cost = self.node_capacity, self.cost
        return ArrayNetwork(
            *(*ends, capacity, self.terminals.by_node),
            demands=self._demands_at(self.demands, decimals) if self.demands else None,
            node_capacity=rescaled(nodes.units, decimals - nodes.decimals) if nodes else None,
            cost=cost.units if cost else None,
        )

    def _demands_at(self, demands: PairDemands, decimals: int) -> Demands:
        network, options = self.network, self.options
        units, places = demands.amounts.rounded(0) if options.integer else demands.amounts
        return Demands(
            *(demands.source, demands.target, units.astype(np.int64)),
            unit=Fraction(10**decimals, 10**places),
            ordered=are_ordered(network),
            scaled=options.objective == "scale",
            passable=self.passable(options.closed_terminals),
        )

    def passable(self, closed_terminals: bool) -> BoolArray:
        """The nodes that a pair's paths may pass through."""
        is_inner = self.terminals.by_node == INNER
        return np.asarray(is_inner if closed_terminals else is_inner | ~_closed_nodes(self.network))

    def _has_room_at(self, decimals: int) -> bool:
        if nodes := self.node_capacity:
            for each in Numbers(self.network.capacity, self.network.decimals), nodes:
                if each.total() * 10**decimals >= CAPACITY_LIMIT * 10**each.decimals:
                    return False
        if self.demands is not None:
            return True
        arrays = self._arrays_at(decimals)
        return has_room(split_nodes(arrays).network if nodes else arrays)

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
        lengths = self.taken["length"].numbers.units
        return lengths if self.folding is None else self.folding.edge_values(lengths)

    def paired(self, *more: Numbers) -> "Problem":
        """The same problem, in which mates agree in the columns that it uses, and in `more`."""
        used = [self.taken[name].numbers for name in ("cost", "length") if name in self.taken]
        network = paired_by(self.network, [*used, *more])
        return self if network is self.network else replace(self, network=network)

    def recorded_options(self) -> SolveOptions:
        """The options to store. They name each terminal's nodes, unless the network does.

        Demands are given by their digest, which goes by the terminals' numbers.
        """
        groups = self.terminals.groups
        if self.demands is not None:
            return replace(self.options, terminals=groups, demands=self.demands.digest)
        are_own = self.options.terminals is None and groups == self.network.meaning.terminals
        return replace(self.options, terminals=None if are_own else groups)


def pose(
    network: Network,
    options: SolveOptions,
    least_terminals: int = 2,
    demands: PairDemands | None = None,
) -> Problem:
    """The problem of solving `network`. Raises `InputError` unless its terminals are sound.

    The options' demands must have been read. A stored run gives its own, matched `demands`.
    """
    table = options.demands if demands is None else None
    with explained_by([*network.notes, *(table.notes if table else ())]):
        problem = _posed(network, options, table, demands)
        if (count := len(problem.terminals.names)) < least_terminals:
            raise InputError(
                f"{network.origin}: a multiflow needs at least two terminals, and there "
                f"{'is one' if count else 'are none'}. Name them with {flag('terminals')}."
            )
        return problem.paired()


def _posed(
    network: Network, options: SolveOptions, table: DemandTable | None, demands: PairDemands | None
) -> Problem:
    asked = network.meaning.terminals if options.terminals is None else options.terminals
    named = {} if table is None else nodes_named(network, table, asked)
    if table is not None and options.terminals is None:
        asked = as_terminals(named)
    terminals = resolve(network.directory, asked, network.kind == "skew-symmetric", network.origin)
    if table is not None:
        if options.objective == "scale":
            served = flag("objective", "served")
            refuse_unlimited(
                table, f"there is no multiple of it. Give it a number, or pass {served}."
            )
        table = in_unit(table, network.conventions.unit, options.demand_factor)
        demands = pair_demands(network, table, named, terminals)
        if not len(demands.source):
            raise InputError(
                f"{table.origin}: no demand is between two different terminals. Check "
                f"{flag('terminals')}, or leave it out to take the demands' own ends."
            )
    shut = _shut_edges(network, terminals, is_free=demands is None)
    return Problem(network, options, terminals, shut, demands)


def _closed_nodes(network: Network) -> BoolArray:
    return np.isin(np.arange(network.node_count), node_numbers(network, network.meaning.closed))


def _shut_edges(network: Network, terminals: ResolvedTerminals, is_free: bool) -> BoolArray:
    meaning, shut = network.meaning, np.zeros(network.edge_count, np.bool_)
    if meaning.closed:
        closed = _closed_nodes(network) & (terminals.by_node == INNER)
        shut |= closed[network.source] | closed[network.target]
    if is_free and meaning.one_way and sorted(terminals.keys) == sorted(meaning.terminals):
        start, end = (terminals.by_node == terminals.keys.index(key) for key in meaning.terminals)
        shut |= (end[network.source] | start[network.target]) & (network.source_side == OUT)
    return shut
