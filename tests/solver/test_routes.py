import random

import numpy as np
import pytest

from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, ArrayNetwork
from skewflow_solver.general.routes import routed_terminals

SIDES = {
    "undirected": [(NO_SIDE, NO_SIDE)],
    "directed": [(OUT, IN)],
    "mixed": [(OUT, IN), (OUT, IN), (NO_SIDE, NO_SIDE)],
    "bidirected": [(OUT, IN), (OUT, OUT), (IN, IN), (IN, OUT)],
}


def by_walking(edges, terminal, directed):
    """The terminals at the ends of some walk, by following each step from each terminal."""
    steps = [(u, v, a, b) for u, v, a, b, capacity in edges if capacity]
    steps += [(v, u, b, a) for u, v, a, b in steps if not directed or a == NO_SIDE]
    routed = set()
    for start in set(terminal) - {INNER}:
        walked = [step for step in steps if terminal[step[0]] == start]
        for _, node, _, arrival in walked:
            if terminal[node] == INNER:
                turns = (s for s in steps if s[0] == node and (directed or s[2] == -arrival))
                walked += [step for step in turns if step not in walked]
            elif terminal[node] != start:
                routed |= {start, terminal[node]}
    return routed


@pytest.mark.parametrize("kind", SIDES)
def test_routes_agree_with_walking(kind):
    draw, partly = random.Random(kind), 0
    terminal = [0, 1, 2, 3, 4, 4, *[INNER] * 5]
    for _ in range(150):
        edges = [
            (draw.randrange(11), draw.randrange(11), *draw.choice(SIDES[kind]), draw.randrange(5))
            for _ in range(draw.randint(1, 14))
        ]
        types = np.int32, np.int32, np.int8, np.int8, np.int64
        arrays = map(np.array, zip(*edges, strict=True), types)
        network = ArrayNetwork(*arrays, np.array(terminal, np.int32))
        wanted = by_walking(
            edges, terminal, directed=kind != "undirected" and not network.bidirected
        )
        assert set(np.flatnonzero(routed_terminals(network))) == wanted
        partly += 0 < len(wanted) < 5
    assert partly > 50
