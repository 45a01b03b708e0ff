"""Shortest-path routing in fractions, one demand at a time, which shares nothing with ours."""

from collections import Counter
from fractions import Fraction
from math import inf


def routed_exactly(arcs, demands, closed=()):
    """The load on each edge, and the demand that has no route.

    An arc is (edge, tail, head, metric), and a demand (sources, targets, amount). Nothing passes
    through a `closed` node.
    """
    load, cut_off = Counter(), 0
    for sources, targets, amount in demands:
        # `onward` is how far traffic that arrives at a node still has to go.
        onward, leaving = dict.fromkeys(targets, 0), {}
        while True:
            before = dict(leaving)
            for _, tail, head, metric in arcs:
                leaving[tail] = min(leaving.get(tail, inf), onward.get(head, inf) + metric)
                if tail not in closed and tail not in targets:
                    onward[tail] = leaving[tail]
            if leaving == before:
                break
        nearest = min(leaving.get(source, inf) for source in sources)
        if nearest == inf:
            cut_off += amount
            continue
        starts = [source for source in sources if leaving.get(source) == nearest]
        held = Counter(dict.fromkeys(starts, Fraction(amount) / len(starts)))
        while held:
            node = max(held, key=leaving.get)
            hops = [
                (edge, head)
                for edge, tail, head, metric in arcs
                if tail == node and onward.get(head, inf) + metric == leaving[node]
            ]
            share = held.pop(node) / len(hops)
            for edge, head in hops:
                load[edge] += share
                if head not in targets:
                    held[head] += share
    return load, cut_off
