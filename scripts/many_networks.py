"""Put seeded small networks of every kind through the solver and the checker.

    python -m scripts.many_networks --count 1000000

Every answer must pass the checker and be proved the best. One in `--sample` is also compared with
the tests' own linear or integer program, has its paths checked by the tests' own code, and is
solved with plain kernels too. A seed decides its whole question, so
`--first SEED --count 1 --sample 1` repeats a fault.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import isclose
from random import Random

from skewflow_solver.checker import find_faults
from skewflow_solver.core.errors import Unbounded
from skewflow_solver.core.network import UNLIMITED
from skewflow_solver.core.request import Request
from skewflow_solver.runtime.kernels import compile_all
from skewflow_solver.runtime.machine import core_count
from skewflow_solver.solve import solve_multiflow
from tests.support.array_networks import ALL_KINDS, KINDS, eulerian_network
from tests.support.both_ways import both_ways
from tests.support.planning import any_question, is_optimal, planned, reference

# Those that need no search cost a quarter as much, and come more often.
WEIGHTS = {"balanced": 30, "free": 45, "node capacities or costs": 5, "served": 10, "scale": 10}
_SEEDS_A_TASK = 2_000


def question(seed: int, random: Random):
    """The seed's family, its network, and what is asked of the solver."""
    [family] = random.choices(list(WEIGHTS), list(WEIGHTS.values()))
    request = {"integer": family != "scale" and random.random() < 0.2}
    request["shorten"] = random.random() < 0.2
    kind, unlimited = random.choice(ALL_KINDS), random.choice((0, 0, 0.2))
    if family == "balanced":
        return family, eulerian_network(seed, random.choice(KINDS), 10, 6), request
    objective = family if family in ("served", "scale") else None
    limits = [(True, False), (False, True), (True, True)] + [(False, False)] * 4 * bool(objective)
    nodes, cost = (False, False) if family == "free" else random.choice(limits)
    network = any_question(seed, kind, objective, nodes, cost, unlimited)
    request["integer"] &= network.demands is None or network.demands.unit == 1
    return family, network, request


def outcome(network, request, compared: bool) -> str:
    """`proved`, `bounded` or `unbounded`. Raises if the answer is wrong.

    Only whole amounts with demands, node capacities or costs may be left with a gap.
    """
    integer = request["integer"]
    try:
        found = solve_multiflow(network, Request(**request))
    except Unbounded as refusal:
        found = refusal
    if isinstance(found, Unbounded):
        assert (network.capacity[found.steps >> 1] == UNLIMITED).all(), "a route has a limit"
        assert not compared or reference(network) is None, "there is a bound"
        return "unbounded"
    assert not (faults := find_faults(network, found, integer)), faults
    proved = is_optimal(found, integer)
    extras = network.demands, network.node_capacity, network.cost
    assert proved or (integer and any(extra is not None for extra in extras)), "not proved"
    if compared:
        compiled, plain, _ = both_ways(partial(planned, network, **request))
        assert compiled == plain, "plain kernels give another answer"
        score, cost = reference(network, integer)
        assert found.score - 1e-6 * (1 + score) <= score <= found.proof.bound + 1e-6 * (1 + score)
        if proved and found.cost:
            assert isclose(found.cost.amount, cost, rel_tol=1e-6, abs_tol=1e-6), "another cost"
    return "proved" if proved else "bounded"


def try_seeds(sample: int, seeds: range) -> Counter[str]:
    counts = Counter[str]()
    for seed in seeds:
        random = Random(seed)
        family, network, request = question(seed, random)
        compared = not random.randrange(sample)
        try:
            ending = outcome(network, request, compared)
        except Exception as error:
            print(f"Seed {seed} ({family}, {request}): {error!r}", flush=True)
            ending = "faults"
        counts.update(["networks", family, ending, *["compared"] * compared])
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1_000_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--sample", type=int, default=100, help="compare one in so many")
    parser.add_argument("--workers", type=int, default=core_count())
    arguments, counts = parser.parse_args(), Counter[str]()
    seeds = range(arguments.first, arguments.first + arguments.count)
    tasks = [seeds[k : k + _SEEDS_A_TASK] for k in range(0, len(seeds), _SEEDS_A_TASK)]
    compile_all()
    with ProcessPoolExecutor(arguments.workers) as pool:
        for more in pool.map(partial(try_seeds, arguments.sample), tasks):
            counts += more
            print(dict(sorted(counts.items())), flush=True)
    sys.exit(bool(counts["faults"]))


if __name__ == "__main__":
    main()
