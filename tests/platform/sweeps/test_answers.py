"""Scenarios' answers and the shortcuts, against SciPy's programs. No cluster is needed."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pandas as pd
import pytest

from skewflow.errors import SkewflowError
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.symmetry import mate_name
from skewflow.posing.options import SolveOptions
from skewflow.posing.problem import pose
from skewflow.scenarios.changes import change_scenarios, read_changes
from skewflow.scenarios.failures import edge_failures, node_failures
from skewflow.solving.solve import solve_problem
from skewflow.sweeps import tasks
from skewflow.sweeps.shortcuts import Shortcuts
from tests.support.optima import program_optimum

KINDS = ["undirected", "directed", "bidirected", "skew-symmetric"]
TERMINALS = {name: (name,) for name in "abc"}
INFINITE = Decimal("Infinity")


def random_edges(seed, kind):
    """In a skew-symmetric network, rows 2k and 2k + 1 are mates."""
    chance, rows = random.Random(seed), []
    for start in "abcabcuvw":
        ends = [start, chance.choice([node for node in "uvw" if node != start])]
        chance.shuffle(ends)
        if kind == "skew-symmetric":
            ends = [end + chance.choice(["", "'"]) for end in ends]
        row = {"source": ends[0], "target": ends[1], "capacity": chance.choice("011123")}
        if kind == "bidirected":
            row |= {f"{end}_side": chance.choice(["in", "out"]) for end in ("source", "target")}
        rows.append(row)
        if kind == "skew-symmetric":
            rows.append(row | {"source": mate_name(ends[1]), "target": mate_name(ends[0])})
    return pd.DataFrame(rows)


def reference(edges, kind, options, change):
    """The optimum of the table with the change written into it."""
    edges = edges.copy()
    for edge, capacity in change:
        edges.loc[edge, "capacity"] = str(capacity)
    problem = pose(load_network(edges, ReadOptions(kind=kind)), options)
    optimum = program_optimum(problem.solved_arrays, options.integer) / 10**problem.decimals
    return pytest.approx(optimum * (2 if kind == "skew-symmetric" else 1), rel=1e-6)


def scenarios_of(network, seed):
    chance = random.Random(seed)
    rows = [(None, edge, 5) for edge in range(network.edge_count)]
    for name in "pqrs":
        capacity = chance.choice(["0.5", "1.25", "2", "inf"])
        rows += [(name, edge, capacity) for edge in chance.sample(range(network.edge_count), 2)]
    table = pd.DataFrame(rows, columns=["scenario", "edge", "capacity"])
    changes = change_scenarios(network, read_changes(table, ReadOptions()))
    return [*edge_failures(network), *node_failures(network), *changes]


def job_for(rows, kind=None, **options):
    network = load_network(pd.DataFrame(rows), ReadOptions(kind=kind))
    problem = pose(network, SolveOptions(TERMINALS, **options))
    base = solve_problem(problem)
    return base, tasks.unpack(tasks.pack(tasks.job_of(base)))


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_answers_and_shortcuts_match_the_reference(kind, integer):
    counts = Counter()
    for seed in range(4):
        edges = random_edges(seed, kind)
        base, job = job_for(edges, kind, integer=integer)
        shortcuts = Shortcuts(base)
        for change in sorted({scenario.change for scenario in scenarios_of(base.network, seed)}):
            right = reference(edges, kind, job.problem.options, change)
            counts[skipped := shortcuts.keeps_value(change)] += 1
            found = base if skipped else tasks.answer(change, job)
            assert (float(found.value), float(found.upper_bound)) == (right, right), (seed, change)
            assert found.status == ("unbounded" if found.value == INFINITE else "optimal")
    assert min(counts[True], counts[False]) > 10


STAR = [("a", "v", 2), ("b", "v", 2), ("c", "v", 2), ("v", "spur", 2)]


def test_idle_edges_and_edges_outside_the_cuts_are_skipped():
    shortcuts = Shortcuts(job_for(STAR)[0])
    assert shortcuts.keeps_value(((3, Decimal(0)),))
    assert shortcuts.keeps_value(((3, INFINITE),))
    assert not shortcuts.keeps_value(((0, Decimal("1.999")),))
    assert not shortcuts.keeps_value(((0, Decimal(3)), (3, Decimal(0))))


def test_a_base_without_paths_proves_no_failure():
    shortcuts = Shortcuts(job_for(STAR, value_only=True)[0])
    assert not shortcuts.keeps_value(((3, Decimal(0)),))
    assert shortcuts.keeps_value(((3, Decimal(9)),))


def test_a_base_that_is_not_proved_proves_nothing():
    base = job_for(STAR)[0]
    loose = replace(base.multiflow.proof, bound=base.multiflow.proof.bound + 1)
    unproved = replace(base, multiflow=replace(base.multiflow, proof=loose))
    assert not Shortcuts(unproved).keeps_value(((3, Decimal(0)),))


def test_opening_a_shut_edge_may_join_odd_components():
    rows = [(end, centre, 1) for end in "abc" for centre in "uv"] + [("u", "v", 0)]
    base, job = job_for(rows, integer=True)
    opened = ((6, Decimal(1)),)
    assert (base.value, tasks.answer(opened, job).value) == (2, 3)
    assert not Shortcuts(base).keeps_value(opened)


def test_a_scenario_without_a_proof_is_feasible():
    statuses = Counter()
    for seed in range(4):
        edges = random_edges(seed, "bidirected")
        base, job = job_for(edges, time_limit=0)
        for _, change, _ in edge_failures(base.network):
            found = tasks.answer(change, job)
            statuses[found.status] += 1
            assert (found.status == "optimal") == (found.value == found.upper_bound)
    assert statuses["feasible"]


def test_unbounded_and_refused_scenarios_are_answers():
    _, job = job_for([("a", "v", 2**60), *STAR[1:]])
    endless = tasks.answer(((0, INFINITE), (1, INFINITE)), job)
    assert (endless.status, endless.value, endless.upper_bound) == ("unbounded", *[INFINITE] * 2)
    refused = tasks.answer(((1, INFINITE), (3, INFINITE)), job)
    assert (refused.status, refused.value, refused.upper_bound) == ("failed", None, None)
    assert "too large" in refused.error


def test_a_failure_may_unbalance_what_augment_solved():
    _, job = job_for([("a", "v", 1), ("b", "v", 1), ("c", "v", 2)], method="augment")
    answer = tasks.answer(((0, Decimal(0)),), job)
    assert (answer.status, answer.value) == ("optimal", 1)


def test_a_worker_of_another_release_refuses():
    with pytest.raises(SkewflowError, match=r"this is 0\.0\.0"):
        tasks.answer((), replace(job_for(STAR)[1], release="0.0.0"))
