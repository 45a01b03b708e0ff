"""Seeded random input for `skewflow.paper`, and the paper's definitions in plain Python."""

import random
from collections import Counter
from itertools import pairwise

from skewflow import paper
from skewflow_solver.core.network import IN, INNER
from tests.support.array_networks import eulerian_network

OTHER = {"in": "out", "out": "in"}


def named_network(seed, kind):
    """An inner Eulerian network of small capacities, whose terminals may be groups."""
    arrays = eulerian_network(seed, kind, most_nodes=10, most_terminals=5)
    while arrays.capacity.max() > 4:
        seed += 1000
        arrays = eulerian_network(seed, kind, most_nodes=10, most_terminals=5)
    rows = [
        (f"n{u}", f"n{v}", int(c), *("in" if side == IN else "out" for side in sides))
        for u, v, c, *sides in zip(
            arrays.source,
            arrays.target,
            arrays.capacity,
            arrays.source_side,
            arrays.target_side,
            strict=True,
        )
    ]
    groups = {}
    for node, terminal in enumerate(arrays.terminal):
        if terminal != INNER:
            groups.setdefault(f"T{terminal}", []).append(f"n{node}")
            rows.append((f"n{node}", f"n{node}", 0, "out", "in"))
    rows = rows if kind == "bidirected" else [row[:3] for row in rows]
    return paper.build_network(rows, groups, kind=kind)


def terminal_of(network):
    return {node: name for name, nodes in network.meaning.terminals.items() for node in nodes}


def mate(node):
    return node[:-1] if node.endswith("'") else f"{node}'"


def random_arcs(rng, nodes, sources, sinks, largest):
    """Walks from sources to sinks, and closed walks. They pass through any node, and loop."""
    arcs = []
    for number in range(rng.randint(1, 12)):
        walk = rng.choices(nodes, k=rng.randint(1, 7))
        closed = number and rng.random() < 0.3
        walk = [*walk, walk[0]] if closed else [rng.choice(sources), *walk, rng.choice(sinks)]
        amount = rng.randint(0 if number else 1, largest)
        arcs += [(u, v, amount) for u, v in pairwise(walk)]
    rng.shuffle(arcs)
    return arcs


def random_flow(seed):
    rng = random.Random(seed)
    sources, sinks = ["s1", "s2", "s3"], ["t1", "t2"]
    nodes = [*sources, *sinks, *(f"v{k}" for k in range(rng.randint(1, 15)))]
    arcs = random_arcs(rng, nodes, sources, sinks, rng.choice([1, 5, 10**15]))
    return [*arcs, *((node, node, 0) for node in nodes)], sources, sinks


def random_symmetric_flow(seed, closed_ends=False):
    """Arcs with their mates, and the sources. With `closed_ends` each divergence is even."""
    rng = random.Random(seed)
    sources = ["s3", "s1", "s2"]
    nodes = [*sources, *(f"v{k}" for k in range(rng.randint(1, 8)))]
    nodes += [mate(node) for node in nodes]
    arcs, largest = [], rng.choice([1, 5, 10**15])
    for ends in [[source] for source in sources] if closed_ends else [sources]:
        arcs += random_arcs(rng, nodes, ends, [mate(node) for node in ends], largest)
    arcs += [(mate(v), mate(u), amount) for u, v, amount in arcs]
    rng.shuffle(arcs)
    return arcs, sources


def divergence(flow):
    net = Counter()
    for (u, v, _), amount in zip(paper.edge_list(flow.network), flow.amounts.tolist(), strict=True):
        assert amount >= 0
        net[u] += amount
        net[v] -= amount
    return {node: amount for node, amount in net.items() if amount}


def loads(network, *families):
    load = [0] * network.edge_count
    for walks in families:
        for walk in walks:
            for edge in walk.edges:
                load[edge] += walk.amount
    return load


def sides_along(network, walk):
    """Each way to read `walk` with transit pairs: the side that it leaves each node by.

    The last entry is the side that it would go on by. Without sides, all are None.
    """
    rows = paper.edge_list(network)
    sided = network.kind != "undirected"
    readings = [["in"], ["out"]] if sided else [[None]]
    for edge, (here, there) in zip(walk.edges, pairwise(walk.nodes), strict=True):
        u, v, _, at_u, at_v = (*rows[edge], *(("out", "in") if sided else (None, None)))[:5]
        ways = {(u, at_u, v, at_v), (v, at_v, u, at_u)}
        readings = [
            [*sides, OTHER.get(arrival)]
            for sides in readings
            for start, side, end, arrival in ways
            if (start, side, end) == (here, sides[-1], there)
        ]
    return readings


def is_cycle(network, walk):
    closed = any(sides[0] == sides[-1] for sides in sides_along(network, walk))
    return closed and walk.nodes[0] == walk.nodes[-1]


def assert_multiflow(network, walks):
    terminal = terminal_of(network)
    for walk in walks:
        assert sides_along(network, walk)
        assert terminal[walk.nodes[0]] != terminal[walk.nodes[-1]]
        assert not terminal.keys() & walk.nodes[1:-1]
    for load, row in zip(loads(network, walks), paper.edge_list(network), strict=True):
        assert load <= row[2]
