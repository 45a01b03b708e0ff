"""A flow as a function on the arcs of a digraph."""

from collections.abc import Iterable
from math import gcd, lcm
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from skewflow.errors import InputError
from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.paper.amounts import Amount, Number, amount_of, units_of, within_limit
from skewflow.paper.networks import Edges, build_network, nodes_of, require_kind
from skewflow.paper.skew import SkewNetwork, checked
from skewflow_solver import UNLIMITED, Flow as ArrayFlow, Int64Array, divergence, exact_sum

_SHOWN = 8


class Flow:
    """An amount, from 0 up, on each arc of a directed or skew-symmetric `network`.

    Give the arcs as to `build_network`, with their amounts for capacities, or give a network and
    `amounts` in the order of its arcs. Capacities do not limit a flow. Its sources and sinks are
    the nodes where it does not balance. Flows on one network can be added, summed and compared.

    >>> flow = Flow([("s", "v", 3), ("v", "t", 2), ("v", "u", 1)])
    >>> flow.value, flow.divergence()
    (3, {'s': 3, 't': -2, 'u': -1})
    >>> flow + Flow(flow.network, [0.5, 0.5, 0])
    <Flow: s->v 3.5, v->t 2.5, v->u 1>

    An integer symmetric flow is a whole flow in a `SkewNetwork` that is its own mate.

    >>> one_way = Flow(paper.build_skew_network([("s", "t'"), ("t", "s'")]), [1, 0])
    >>> one_way.mate(), one_way.is_symmetric, (one_way + one_way.mate()).is_symmetric
    (<Flow: t->s' 1>, False, True)
    """

    network: Network
    _units: Int64Array
    _scale: int

    def __init__(self, network: Edges, amounts: Iterable[Number] | None = None) -> None:
        if not isinstance(network, Network):
            network = build_network(network, kind="directed")
        require_kind(network, "directed", "skew-symmetric")
        if amounts is None and (network.capacity == UNLIMITED).any():
            raise InputError(f"{network.origin}: an arc is unlimited. Give a flow finite amounts.")
        given = (network.capacity, 10**network.decimals) if amounts is None else units_of(amounts)
        if len(given[0]) != network.edge_count:
            raise InputError(
                f"There are {len(given[0]):,} amounts for {network.edge_count:,} arcs. "
                "Give one for each arc."
            )
        self._set(network if network.kind == "directed" else checked(network), *given)

    @property
    def amounts(self) -> NDArray[Any]:
        """The amount on each arc, read-only: 64-bit integers if all are whole, else `Decimal`s."""
        amounts = (
            self._units.view() if self.is_integer else Amounts(self._units, self._scale).decimals()
        )
        amounts.flags.writeable = False
        return amounts

    @property
    def value(self) -> Amount:
        """What the sources send."""
        return amount_of(exact_sum(np.maximum(self._divergence(), 0)), self._scale)

    @property
    def is_integer(self) -> bool:
        """Whether every amount is whole."""
        return self._scale == 1

    @property
    def is_symmetric(self) -> bool:
        """Whether the network is skew-symmetric, and each arc carries as much as its mate."""
        return isinstance(self.network, SkewNetwork) and self == self.mate()

    def divergence(self) -> dict[Any, Amount]:
        """What leaves each source and sink, less what enters it."""
        net = self._divergence()
        ends = np.flatnonzero(net).astype(np.int32)
        amounts = (amount_of(units, self._scale) for units in net[ends].tolist())
        return dict(zip(nodes_of(self.network, ends), amounts, strict=True))

    def mate(self) -> Self:
        """The flow f' in a skew-symmetric network: each arc has what its mate has in this one."""
        return self._with(self._units[checked(self.network)._mates.arc], self._scale)

    def __add__(self, other: Self) -> Self:
        if not isinstance(other, Flow):
            return NotImplemented
        if not self._shares_arcs(other):
            raise InputError("The flows are in different networks, so they cannot be added.")
        scale = lcm(self._scale, other._scale)
        one, two = (f._units_in(scale) for f in (self, other))
        return self._with(within_limit(one + two), scale)

    def __radd__(self, other: int) -> Self:
        """For `sum`, which starts from 0."""
        return self if other == 0 else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Flow):
            return NotImplemented
        same = self._shares_arcs(other) and self._scale == other._scale
        return same and np.array_equal(self._units, other._units)

    def __repr__(self) -> str:
        network, used = self.network, np.flatnonzero(self._units)
        arcs = used[:_SHOWN]
        tails, heads = (nodes_of(network, end[arcs]) for end in (network.source, network.target))
        shown = [
            f"{tail}->{head} {amount_of(units, self._scale)}"
            for tail, head, units in zip(tails, heads, self._units[arcs].tolist(), strict=True)
        ]
        more = [f"and {len(used) - _SHOWN:,} more"] if len(used) > _SHOWN else []
        return f"<Flow: {', '.join(shown + more) or 'none'}>"

    # What follows is for the rest of the package.

    @classmethod
    def _of(cls, network: Network, units: Int64Array, scale: int) -> Self:
        flow = cls.__new__(cls)
        flow._set(network, units, scale)
        return flow

    def _set(self, network: Network, units: Int64Array, scale: int) -> None:
        """Keep the amounts in their lowest terms, so that equal flows have equal units."""
        common = gcd(scale, int(np.gcd.reduce(units))) if scale > 1 else 1
        self.network, self._scale = network, scale // common
        self._units = units // common if common > 1 and units.any() else units

    def _with(self, units: Int64Array, scale: int = 1) -> Self:
        return self._of(self.network, units, scale)

    def _units_in(self, scale: int) -> Int64Array:
        factor = scale // self._scale
        return within_limit(self._units, factor) * factor if self._units.any() else self._units

    def _arrays(self) -> ArrayFlow:
        return ArrayFlow(self.network.source, self.network.target, self._units)

    def _divergence(self) -> Int64Array:
        return divergence(self._arrays(), self.network.node_count)

    def _shares_arcs(self, other: Self) -> bool:
        one, two = self.network, other.network
        return one is two or (
            np.array_equal(one.source, two.source)
            and np.array_equal(one.target, two.target)
            and one.names.equals(two.names)
        )
