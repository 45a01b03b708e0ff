"""Seeded questions for plans, and their optima by one program with each pair's own flow."""

import random
from dataclasses import dataclass
from itertools import combinations, permutations
from math import inf

import networkx as nx
import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array


@dataclass
class Design:
    """`links` are rows, of which `duplex` makes two arcs. `asked` has the keywords of `plan`."""

    links: pd.DataFrame
    demands: pd.DataFrame
    asked: dict

    def edges(self):
        """The row, the capacity and the directions of each edge."""
        for row, link in enumerate(self.links.itertuples()):
            ways = [(link.source, link.target), (link.target, link.source)][: 2 - link.directed]
            for own in [[way] for way in ways] if self.asked.get("duplex") else [ways]:
                yield row, link.capacity, own

    def failures(self):
        """The rows that are down in each scenario."""
        links, found = self.links, [set()]
        if "edges" in (fail := self.asked.get("fail", "")):
            found += [{row} for row in links.index]
        if "nodes" in fail:
            ends = links[["source", "target"]]
            found += [{*links.index[(ends == node).any(axis=1)]} for node in np.unique(ends)]
        if "duct" in fail:
            found += [{*rows.index} for _, rows in links.groupby("duct")]
        return found


def any_design(seed, modules, budget=False, nodes=5):
    chance = random.Random(seed)
    names = [f"n{node}" for node in range(nodes)]
    ends = [*zip(names, names[1:] + names[:1], strict=True)]
    ends += chance.sample([*permutations(names, 2)], chance.randint(0, nodes))
    one_way = chance.choice([0, 0, 0.3, 1])
    links = pd.DataFrame(ends, columns=["source", "target"])

    def column(*choices):
        return [chance.choice(choices) for _ in ends]

    links["id"] = links.index
    links["directed"] = [chance.random() < one_way for _ in ends]
    links["capacity"] = [2, *column(0, 0, 2, 3.5, 10, *[inf] * (seed % 7 == 0))[1:]]
    links["km"] = [
        3,
        *column(1, 2, 2.5, 7, 12, *[None] * (seed % 5 == 0), *[0] * (seed % 11 == 0))[1:],
    ]
    links["top"] = [None, *column(None, None, 17, 25, 40)[1:]]
    links["duct"] = column("a", "b", "c")
    pairs = chance.sample([*combinations(names, 2)], chance.randint(1, 4))
    rows = [
        (*chance.sample(pair, 2), chance.choice([1, 4, 6.5, 9]), time)
        for time in ("day", "night")
        for pair in pairs
    ]
    demands = pd.DataFrame(rows, columns=["source", "target", "demand", "time"])
    options = {
        "fail": chance.choice(["edges", "edges", "nodes", "duct", "edges,nodes", None]),
        "each": chance.choice(["time", None, None]),
        "max_utilisation": chance.choice([0.7, 0.85, 1]),
        "ceiling": chance.choice(["top", None]),
        "node_capacity": chance.choice([45, None, None]),
        "duplex": chance.choice([True, None, None]),
        "budget": chance.choice([10, 60, 200]) if budget else None,
        "price": None if modules else "km",
        "module": chance.choice([["4:km"], ["2.5:km", "9:km*3"], ["3:5", "7:km*2"]])
        if modules
        else None,
    }
    return Design(links, demands, {name: value for name, value in options.items() if value})


def optimum(design, built=None, only=None):
    """The least price at which all fits, or None. With a budget, the best factor, or `inf`.

    Given what is `built`, by row and by the edge's first node, it is the largest factor with that.
    Given `only` some failures, the others do not count.
    """
    asked, edges = design.asked, [*design.edges()]
    capacity = [own + (built or {}).get((row, ways[0][0]), 0) for row, own, ways in edges]
    usable, purchases = asked["max_utilisation"], _purchases(design)
    rows, low, high, column = {}, {}, {}, 1 + len(purchases)

    def add(row, variable, entry, least=0.0, most=0.0):
        rows.setdefault(row, []).append((variable, entry))
        low[row], high[row] = least, most

    is_open = [
        edge[1] > 0 or any(k in own for own, _, _ in purchases) for k, edge in enumerate(edges)
    ]
    tables = [table for _, table in design.demands.groupby(asked.get("each", lambda _: 0))]
    for scenario, (table, down) in enumerate(
        (t, d) for t in tables for d in only or design.failures()
    ):
        arcs = [
            (k, *way)
            for k, (row, _, ways) in enumerate(edges)
            for way in ways
            if row not in down and is_open[k]
        ]
        graph = nx.DiGraph(arc[1:] for arc in arcs)
        for pair, (source, target, demand, _) in enumerate(table.to_numpy()):
            graph.add_nodes_from([source, target])
            if down and not nx.has_path(graph, source, target):
                continue
            add((scenario, pair, source), 0, demand)
            add((scenario, pair, target), 0, -demand)
            add((scenario, source), 0, demand, -inf, asked.get("node_capacity", inf))
            for k, tail, head in arcs:
                add((scenario, pair, tail), column, -1)
                add((scenario, pair, head), column, 1)
                add((scenario, head), column, 1, -inf, asked.get("node_capacity", inf))
                add((scenario, k), column, 1, -inf, usable * capacity[k])
                column += 1
        for variable, (own, size, _) in enumerate(purchases, 1):
            for k in own:
                add((scenario, k), variable, -usable * size, -inf, usable * capacity[k])
    for variable, (own, size, price) in enumerate(purchases, 1):
        add("budget", variable, price, -inf, asked.get("budget", inf))
        add(("room", own[0]), variable, size, -inf, _room(design, edges[own[0]][0]))

    matrix = dok_array((len(rows), column))
    for place, entries in enumerate(rows.values()):
        for variable, entry in entries:
            matrix[place, variable] += entry
    is_for_factor = "budget" in asked or built is not None
    cost, least, most = np.zeros(column), np.zeros(column), np.full(column, inf)
    bought = np.arange(1, 1 + len(purchases))
    if is_for_factor:
        cost[0], most[bought] = -1, inf if built is None else 0
    else:
        cost[bought], least[0], most[0] = [price for _, _, price in purchases], 1, 1
    found = milp(
        cost,
        constraints=LinearConstraint(matrix.tocsr(), [*low.values()], [*high.values()]),
        integrality=np.isin(np.arange(column), bought) & ("module" in asked),
        bounds=Bounds(least, most),
        options={"mip_rel_gap": 1e-9},
    )
    if not found.success:
        return inf if is_for_factor else None
    return abs(found.fun)


def _room(design, row):
    link = design.links.loc[row]
    return (
        max(link.top - link.capacity, 0)
        if "ceiling" in design.asked and pd.notna(link.top)
        else inf
    )


def _purchases(design):
    """The edges that gain by each thing on sale, its size and its price."""
    found, edges = [], [*design.edges()]
    for row, link in enumerate(design.links.itertuples()):
        own = [k for k, edge in enumerate(edges) if edge[0] == row]
        room = 0 if link.capacity == inf else _room(design, row)
        found += [([k], 1, link.km) for k in own if "price" in design.asked and room]
        for size, price in (text.split(":") for text in design.asked.get("module", ())):
            factors = [link.km if word == "km" else float(word) for word in price.split("*")]
            found += [(own, float(size), np.prod(factors))] * bool(float(size) <= room)
    return [each for each in found if pd.notna(each[2])]
