"""`--method augment` and `--kind skew-symmetric`, from the command line."""

from collections import Counter
from decimal import Decimal

import pytest

import skewflow
from skewflow import paper
from skewflow_solver.paper.augmenting import MOST_UNITS
from tests.support.array_networks import any_network
from tests.support.paper_networks import mate

SKEW = "--kind", "skew-symmetric"
# The only route from s to t turns round at w, and so crosses both v -> w and its mate.
TURNING = [("s", "v", 1), ("v", "w", 2), ("w", "w'", 1), ("v'", "t", 1)]
STAR = [("a", "v", 1), ("b", "v", 1), ("c", "v", 1)]


def with_mates(arcs):
    return [*arcs, *((mate(v), mate(u), *rest) for u, v, *rest in arcs)]


@pytest.fixture
def csv(tmp_path):
    def write(rows):
        header = ("source", "target", "capacity", "km")[: len(rows[0])]
        file = tmp_path / "arcs.csv"
        file.write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))
        return file

    return write


@pytest.mark.parametrize("flags", [(), ("--method", "augment"), ("--integer",)])
@pytest.mark.parametrize("terminals", ["s,t", "s',t", "s,s',t,t'"])
def test_a_skew_symmetric_file_gives_paths_with_their_mates(command, csv, flags, terminals):
    file = csv(with_mates(TURNING))
    answer = command("solve", file, *SKEW, "--terminals", terminals, "--json", *flags).json
    assert (answer["status"], answer["value"], answer["upper_bound"]) == ("optimal", 2, 2)
    routes = sorted(" ".join(path["nodes"]) for path in answer["paths"])
    assert routes == ["s v w w' v' t", "t' v w w' v' s'"]


@pytest.mark.slow(but=4)
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("flags", [(), ("--integer",)])
def test_any_skew_symmetric_network_has_twice_the_bidirected_value(command, csv, seed, flags):
    arrays = any_network(seed, "bidirected")
    sides = [["out", "in"][int(side > 0)] for side in (*arrays.source_side, *arrays.target_side)]
    rows = zip(
        arrays.source,
        arrays.target,
        arrays.capacity,
        sides,
        sides[arrays.edge_count :],
        strict=False,
    )
    edges = paper.build_network(rows)
    terminals = edges.names.to_pylist()[:3]
    arcs = paper.edge_list(paper.bidirected_to_skew(edges))
    call = "solve", csv(arcs), *SKEW, "--terminals", ",".join(terminals), "--json", *flags
    answer = command(*call).json
    expected = 2 * skewflow.solve(edges, terminals, integer=bool(flags)).value
    assert answer["status"] == "optimal"
    assert abs(answer["value"] - expected) <= expected / 10**6
    amounts, loads = Counter(), Counter()
    for path in answer["paths"]:
        assert [str(arcs[arc][0]) for arc in path["edges"]] == path["nodes"][:-1]
        amounts[tuple(path["nodes"])] += path["amount"]
        for arc in path["edges"]:
            loads[arc] += path["amount"]
    assert all(amounts[tuple(map(mate, nodes[::-1]))] == a for nodes, a in amounts.items())
    assert all(load <= arcs[arc][2] for arc, load in loads.items())


def test_lengths_and_the_value_alone(command, csv):
    arcs = [("s", "v", 1, 1), ("v", "t", 1, 9), ("v", "w", 1, 1), ("w", "t", 1, 1)]
    call = "solve", csv(with_mates(arcs)), *SKEW, "--terminals", "s,t", "--json"
    assert [len(path["edges"]) for path in command(*call).json["paths"]] == [2, 2]
    assert [len(path["edges"]) for path in command(*call, "--length", "km").json["paths"]] == [3, 3]
    assert command(*call, "--value-only").json["value"] == 2


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        (with_mates(TURNING)[:-1], (*SKEW, "--terminals", "s,t"), "v' -> t has no mate"),
        (
            with_mates([("s", "v", "inf"), ("v", "t'", "inf")]),
            (*SKEW, "--terminals", "s,t"),
            "unbounded",
        ),
        (
            [("a", "b", MOST_UNITS + 1)],
            ("--terminals", "a,b", "--method", "augment"),
            f"{MOST_UNITS:,}",
        ),
        (
            [("a", "v", 1), ("v", "b", 2)],
            ("--kind", "directed", "--terminals", "a,b", "--method", "augment"),
            "inner Eulerian",
        ),
    ],
)
def test_refusals(command, csv, rows, flags, message):
    status, out, err = command("solve", csv(rows), *flags)
    assert (status, out) == (2, "")
    assert message in err


def test_augmenting_solves_an_odd_star_in_halves(command, csv):
    call = "solve", csv(STAR), "--terminals", "a,b,c", "--method", "augment"
    assert command(*call, "--json").json["value"] == Decimal("1.5")
    assert "augmenting" in command(*call).out


@pytest.mark.usefixtures("workspace")
@pytest.mark.parametrize("flags", [(), ("--method", "augment")])
def test_a_skew_symmetric_run_is_stored_and_verifies(command, csv, flags):
    file = csv(with_mates(TURNING))
    run = command("run", file, *SKEW, "--terminals", "s,t", "--json", *flags).json
    assert (run["status"], run["value"]) == ("optimal", 2)
    total = "MATCH (:Run)-[:HAS_PATH]->(p:Path) RETURN sum(p.amount) AS total"
    assert command("query", total, "--json").json == [{"total": 2}]
    assert command("verify", run["run"]).status == 0
