"""Seeded random networks as arrays."""

import numpy as np

from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, ArrayNetwork

KINDS = ("undirected", "directed", "bidirected")
ALL_KINDS = (*KINDS, "mixed")
KINDS_WITH_SIDES = ALL_KINDS[1:]


def from_rows(rows, terminal):
    """Rows are (source, source side, target, target side, capacity)."""
    source, source_side, target, target_side, capacity = np.array(rows, np.int64).reshape(-1, 5).T
    return ArrayNetwork(
        source.astype(np.int32),
        target.astype(np.int32),
        source_side.astype(np.int8),
        target_side.astype(np.int8),
        capacity.copy(),
        np.array(terminal, np.int32),
    )


def _terminals(rng, terminals, nodes):
    """Each terminal has a node, and now and then a second one."""
    terminal = np.full(nodes, INNER)
    terminal[:terminals] = np.arange(terminals)
    if rng.random() < 0.2 and nodes > terminals + 1:
        terminal[terminals] = rng.integers(terminals)
    return rng.permutation(terminal)


def _side(rng, kind, usual):
    if kind == "bidirected":
        return rng.choice([IN, OUT])
    return NO_SIDE if kind == "undirected" else usual


def eulerian_network(seed, kind, most_nodes=24, most_terminals=8):
    """A sum of random walks, closed or between terminals."""
    rng = np.random.default_rng(seed)
    terminals = int(rng.integers(2, most_terminals + 1))
    terminal = _terminals(rng, terminals, terminals + int(rng.integers(1, most_nodes)))
    inner, outer = np.flatnonzero(terminal == INNER), np.flatnonzero(terminal != INNER)
    largest, rows = rng.choice([1, 4, 10**9]), []
    for _ in range(rng.integers(1, most_nodes + 6)):
        walk = list(rng.choice(inner, rng.integers(1, 9)))
        sides = [_side(rng, kind, OUT) for _ in range(len(walk) + 2)]
        if rng.random() < 0.25:
            walk, sides = [*walk, walk[0]], [*sides[: len(walk)], sides[0]]
        else:
            walk = [rng.choice(outer), *walk, rng.choice(outer)]
        amount = rng.integers(1, largest + 1)
        rows += [
            (walk[k], sides[k], walk[k + 1], -sides[k + 1], amount) for k in range(len(walk) - 1)
        ]
    return from_rows(rows, terminal)


def any_network(seed, kind, most_nodes=9, most_terminals=5, unlimited=0.0):
    """Edges drawn one by one, loops and zeros among them. `kind` may also be mixed."""
    rng = np.random.default_rng(seed)
    terminals = int(rng.integers(2, most_terminals + 1))
    terminal = _terminals(rng, terminals, terminals + int(rng.integers(1, most_nodes)))
    largest, rows = rng.choice([1, 3, 50]), []
    for _ in range(rng.integers(len(terminal), 3 * len(terminal))):
        source, target = rng.integers(len(terminal), size=2)
        edge_kind = rng.choice(KINDS[:2]) if kind == "mixed" else kind
        capacity = rng.integers(1, largest + 1) * (rng.random() > 0.05)
        capacity = -1 if rng.random() < unlimited else capacity
        leaves, enters = _side(rng, edge_kind, OUT), _side(rng, edge_kind, IN)
        rows.append((source, leaves, target, enters, capacity))
    return from_rows(rows, terminal)
