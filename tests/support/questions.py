"""Seeded questions as a user would put them, each beside its arrays for the references."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, UNLIMITED, ArrayNetwork
from tests.support.array_networks import ALL_KINDS
from tests.support.planning import any_question

EVERY_KIND = (*ALL_KINDS, "skew-symmetric")


class Asked(NamedTuple):
    """`arrays` has the bidirected form of a skew-symmetric network, whose values are halved."""

    arrays: ArrayNetwork
    edges: pd.DataFrame
    keywords: dict
    copies: int  # how many rows stand for an edge, which also multiplies the value


def asked(seed, kind, objective=None, nodes=False, unlimited=0.0, streets=False, **columns):
    """`streets` adds an opposite to every other arc. Each of `columns` makes one from a length."""
    is_skew = kind == "skew-symmetric"
    arrays = any_question(
        seed, "bidirected" if is_skew else kind, objective, nodes, False, unlimited, 6
    )
    arrays = _with_opposites(arrays) if streets else arrays
    if kind == "mixed":  # It is mixed only if it has both sorts of edge.
        arrays.source_side[:2], arrays.target_side[:2] = (OUT, NO_SIDE), (IN, NO_SIDE)
    keywords = {"kind": None if kind == "mixed" else kind}
    keywords["terminals"] = {
        f"T{t}": [f"n{node}" for node in np.flatnonzero(arrays.terminal == t)]
        for t in range(arrays.terminal_count)
    }
    if demands := arrays.demands:
        passable = (arrays.terminal == INNER) | bool(seed % 3)
        arrays = replace(arrays, demands=replace(demands, passable=passable))
        amounts = [
            _text(units, Decimal(1 + is_skew) / demands.unit.denominator) for units in demands.units
        ]
        pairs = zip(demands.source, demands.target, amounts, strict=True)
        keywords["demands"] = {(f"T{s}", f"T{t}"): amount for s, t, amount in pairs}
        keywords |= {"objective": objective, "closed_terminals": not seed % 3}
    names = [
        f"n{node}{prime}" for prime in ["", "'"][: 1 + is_skew] for node in range(arrays.node_count)
    ]
    keywords["nodes"] = pd.DataFrame({"name": names})
    if nodes:
        keywords["nodes"]["most"] = [*map(_text, arrays.node_capacity)] * (1 + is_skew)
        keywords["node_capacity"] = "most"
    own = {name: make(arrays.edge_count) for name, make in columns.items()}
    return Asked(arrays, _edges(arrays, kind, own), keywords, 1 + is_skew)


def _edges(arrays, kind, columns):
    source, target = ([f"n{node}" for node in end] for end in (arrays.source, arrays.target))
    edges = pd.DataFrame(
        {"source": source, "target": target, "capacity": map(_text, arrays.capacity), **columns}
    )
    if kind == "bidirected":
        sides = {"source_side": arrays.source_side, "target_side": arrays.target_side}
        return edges.assign(**{k: np.where(side == IN, "in", "out") for k, side in sides.items()})
    if kind != "skew-symmetric":
        return edges.assign(directed=arrays.source_side == OUT) if kind == "mixed" else edges

    def copy(names, primed):
        return names + np.where(primed, "'", "")

    leaves, enters = arrays.source_side == OUT, arrays.target_side == IN
    arcs = edges.assign(source=copy(edges.source, ~leaves), target=copy(edges.target, ~enters))
    mates = edges.assign(source=copy(edges.target, enters), target=copy(edges.source, leaves))
    return pd.concat([arcs, mates]).sort_index(kind="stable").reset_index(drop=True)


def _with_opposites(arrays):
    more = slice(None, None, 2)
    return replace(
        arrays,
        source=np.append(arrays.source, arrays.target[more]),
        target=np.append(arrays.target, arrays.source[more]),
        source_side=np.append(arrays.source_side, arrays.source_side[more]),
        target_side=np.append(arrays.target_side, arrays.target_side[more]),
        capacity=np.append(arrays.capacity, arrays.capacity[::-1][more]),
    )


def streets_of(arrays, both_ways):
    """The edges that change together: the k-th arc from u to v with the k-th from v to u."""
    found = {}
    for edge, (u, v) in enumerate(zip(arrays.source, arrays.target, strict=True)):
        sides = arrays.source_side[edge], arrays.target_side[edge]
        if both_ways and u != v and sides in ((OUT, IN), (IN, OUT)):
            found.setdefault((u, v) if sides[0] == OUT else (v, u), []).append(edge)
    pairs = {
        tuple(sorted(pair))
        for (u, v), arcs in found.items()
        for pair in zip(arcs, found.get((v, u), ()), strict=False)
    }
    paired = {edge for pair in pairs for edge in pair}
    return sorted(pairs | {(edge,) for edge in range(arrays.edge_count) if edge not in paired})


def _text(units, unit=1):
    return "inf" if units == UNLIMITED else str(int(units) * unit)
