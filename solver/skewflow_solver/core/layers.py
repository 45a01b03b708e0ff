"""Scenarios as *layers*: unjoined copies of one network, which share whatever is bought.

So a plan for many scenarios is a plan for one larger network, and the same program finds it.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skewflow_solver.core.errors import TooLarge
from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import (
    CAPACITY_LIMIT,
    INNER,
    UNLIMITED,
    ArrayNetwork,
    Demands,
    exact_sum,
)
from skewflow_solver.core.offer import NO_GROUP, Offer
from skewflow_solver.core.steps import edge_of
from skewflow_solver.runtime.arrays import Int32Array, Int64Array


class Layer(NamedTuple):
    """The edges that are `down` in a scenario, and its `demands`, which are finite."""

    down: Int32Array
    demands: Demands


def in_layers(network: ArrayNetwork, layers: Sequence[Layer], usable: Fraction) -> ArrayNetwork:
    """A copy of the network for each layer, in which an edge has the share `usable` of its own.

    To keep that whole, the copies count in units that are `usable.denominator` times finer.
    """
    count, nodes, terminals = len(layers), network.node_count, network.terminal_count
    each = [layer.demands for layer in layers]
    unit = min(demands.unit for demands in each)
    if sum(exact_sum(one.units) * one.unit / unit for one in each) >= CAPACITY_LIMIT:
        raise TooLarge
    first_terminal = np.repeat(terminals * np.arange(count), [len(one.units) for one in each])
    demands = replace(
        each[0],
        source=(first_terminal + np.concatenate([one.source for one in each])).astype(np.int32),
        target=(first_terminal + np.concatenate([one.target for one in each])).astype(np.int32),
        units=np.concatenate([one.units * int(one.unit / unit) for one in each]),
        unit=unit * usable.denominator,
        passable=np.tile(each[0].passable, count),
    )
    node_capacity = network.node_capacity
    if node_capacity is not None:
        node_capacity = np.tile(_times(node_capacity, usable.denominator, count), count)
    is_inner = np.tile(network.terminal == INNER, count)
    return ArrayNetwork(
        source=_renumbered(network.source, nodes, count),
        target=_renumbered(network.target, nodes, count),
        source_side=np.tile(network.source_side, count),
        target_side=np.tile(network.target_side, count),
        capacity=_unless_down(_times(network.capacity, usable.numerator, count), layers, 0),
        terminal=np.where(is_inner, INNER, _renumbered(network.terminal, terminals, count)),
        demands=demands,
        node_capacity=node_capacity,
        layers=count,
    )


def offer_in_layers(offer: Offer, layers: Sequence[Layer], usable: Fraction) -> Offer:
    """The offer for `in_layers`. What is added to an edge fails with it."""
    gain, modules = usable.numerator, offer.modules
    return Offer(
        group=_unless_down(offer.group, layers, NO_GROUP),
        price=offer.price * Fraction(1, gain),
        room=offer.room * gain,
        budget=offer.budget,
        modules=None if modules is None else modules._replace(size=modules.size * gain),
    )


def one_layer(network: ArrayNetwork, layer: int) -> ArrayNetwork:
    """One of the layers, as a network by itself."""
    count, demands = network.layers, network.demands
    assert demands is not None
    first_terminal = layer * (network.terminal_count // count)
    pairs = slice(*first_pairs(network)[layer : layer + 2])

    def own(values: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(values.reshape(count, -1)[layer])

    def first(values: NDArray[Any]) -> NDArray[Any]:
        return values[: len(values) // count]

    return ArrayNetwork(
        source=first(network.source),
        target=first(network.target),
        source_side=first(network.source_side),
        target_side=first(network.target_side),
        capacity=own(network.capacity),
        terminal=first(network.terminal),
        demands=replace(
            demands,
            source=demands.source[pairs] - np.int32(first_terminal),
            target=demands.target[pairs] - np.int32(first_terminal),
            units=demands.units[pairs],
            passable=own(demands.passable),
        ),
        node_capacity=None if network.node_capacity is None else own(network.node_capacity),
    )


def first_pairs(network: ArrayNetwork) -> Int64Array:
    """Where each layer's demands begin, and where the last one's end."""
    assert network.demands is not None
    first_terminals = np.arange(network.layers + 1) * (network.terminal_count // network.layers)
    return np.searchsorted(network.demands.source, first_terminals)


def path_layers(network: ArrayNetwork, paths: Paths) -> Int32Array:
    """The layer that each path is in."""
    first_edges = edge_of(paths.steps[paths.first_step[:-1]])
    return np.asarray(first_edges // (network.edge_count // network.layers))


def _renumbered(numbers: Int32Array, among: int, copies: int) -> Int32Array:
    return (numbers + among * np.arange(copies, dtype=np.int32)[:, np.newaxis]).ravel()


def _times(capacity: Int64Array, times: int, copies: int) -> Int64Array:
    if exact_sum(np.maximum(capacity, 0)) * times * copies >= CAPACITY_LIMIT:
        raise TooLarge
    return np.where(capacity == UNLIMITED, UNLIMITED, capacity * times)


def _unless_down(by_edge: NDArray[Any], layers: Sequence[Layer], instead: int) -> NDArray[Any]:
    copies = np.tile(by_edge, (len(layers), 1))
    for copy, layer in zip(copies, layers, strict=True):
        copy[layer.down] = instead
    return copies.ravel()
