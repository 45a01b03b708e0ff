"""Scenarios' answers and the shortcuts with demands, node capacities and costs."""

import random
from collections import Counter
from decimal import Decimal

import pandas as pd
import pytest

import skewflow
from skewflow.sweeps import tasks
from skewflow.sweeps.outcome import Outcome
from skewflow.sweeps.shortcuts import Shortcuts

TRIPS = {("a", "b"): 2, ("a", "c"): 1.5, ("b", "c"): 1}
QUESTIONS = {
    "cost": {"terminals": [*"abc"], "cost": "KM"},
    "nodes": {"terminals": [*"abc"], "node_capacity": "most", "cost": "km"},
    "served": {"demands": TRIPS, "node_capacity": "most", "cost": "km"},
    "scale": {"demands": TRIPS, "objective": "scale", "closed_terminals": True, "cost": 1},
}
NODES = pd.DataFrame({"name": [*"abcuvw"], "most": [None, 4, None, 2.5, 1, None], "town": "Oslo"})


@pytest.mark.slow
@pytest.mark.parametrize("question", QUESTIONS)
def test_answers_and_shortcuts_match_solving_the_changed_table(question):
    counts = Counter()
    for seed in range(2):
        chance, keywords = random.Random(seed), {"nodes": NODES, **QUESTIONS[question]}
        ends = ["au", "av", "bu", "bw", "cv", "cw", "uv", "vw", "uw", "ab"]
        edges = pd.DataFrame(
            [(*pair, chance.choice("01235"), chance.randrange(1, 9)) for pair in ends],
            columns=["source", "target", "capacity", "km"],
        )
        base = skewflow.solve(edges, **keywords)
        shortcuts, job = Shortcuts(base), tasks.unpack(tasks.pack(tasks.job_of(base)))
        assert "town" not in job.problem.network.node_columns
        assert isinstance(job.problem.options.demands, str | None)
        for edge, capacity in ((edge, c) for edge in range(len(ends)) for c in ("0", "7.5")):
            table = edges.assign(capacity=edges["capacity"].mask(edges.index == edge, capacity))
            right, change = (
                Outcome.of(skewflow.solve(table, **keywords)),
                ((edge, Decimal(capacity)),),
            )
            counts[skipped := shortcuts.keeps_value(change)] += 1
            found = Outcome.of(base) if skipped else tasks.answer(change, job)
            assert found.status == right.status == "optimal"
            figures = [[float(each.score), float(each.cost)] for each in (found, right)]
            assert figures[0] == pytest.approx(figures[1], rel=1e-6), (seed, change)
    assert min(counts[True], counts[False]) > 3


def test_scaled_demands_with_no_limit_have_an_infinite_factor():
    edges = pd.DataFrame({"source": ["a"], "target": ["b"], "capacity": [1]})
    base = skewflow.solve(edges, demands={("a", "b"): 2}, objective="scale")
    found = tasks.answer(((0, Decimal("inf")),), tasks.unpack(tasks.pack(tasks.job_of(base))))
    assert (found.status, found.factor) == ("unbounded", Decimal("inf"))
