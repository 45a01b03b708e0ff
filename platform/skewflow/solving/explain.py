"""Methods and proofs in plain words."""

from skewflow.solving.solution import Solution
from skewflow_solver.proofs import CutProof, LengthProof, OddCutProof, Proof, SearchProof

METHODS = {
    "halving": "halving the terminals at minimum cuts",
    "doubled": "halving the terminals, with amounts in halves",
    "augment": "augmenting a decomposition by transit pairs",
    "balanced": "the balanced part, then augmenting paths",
    "parity": "parity repair, then augmenting paths",
    "linear": "a linear program",
    "integer": "an integer program",
}

_FENCES = (
    "Each terminal is fenced off from the others by a set of edges, its cut. Whatever travels "
    "between two terminals crosses both of their cuts, so "
)
# For each kind of proof: what gives its bound, and why that bound holds.
_PROOFS: dict[type[Proof], tuple[str, str]] = {
    CutProof: (
        "half the sum of the terminals' isolating cuts",
        _FENCES + "no routing can carry more than half the capacity of all the cuts: {bound}.",
    ),
    OddCutProof: (
        "the isolating cuts less the odd components outside them (Mader's formula)",
        _FENCES + "at most half the capacity of all the cuts can be carried. Whole amounts must "
        "also leave a unit unused wherever a part outside the cuts has an odd capacity at its "
        "border. That leaves at most {bound}.",
    ),
    LengthProof: (
        "edge lengths under which no route between terminals is shorter than 1",
        "Each edge can be given a toll, such that every route between two terminals costs at "
        "least 1 for each unit that it carries. With all edges full, the tolls come to {bound}, "
        "so no routing can carry more.",
    ),
    SearchProof: (
        "the integer program's branch and bound",
        "A systematic search of the routings in whole amounts showed that none can carry more "
        "than {bound}.",
    ),
}


def verdict(solution: Solution) -> str:
    """Whether the value is proved to be the maximum, and by what."""
    bound, _ = _PROOFS[type(solution.multiflow.proof)]
    if solution.status == "feasible":
        return (
            f"Not proved maximum. The bound is {solution.upper_bound:f}, a gap of "
            f"{100 * solution.gap:.3g}%, from {bound}."
        )
    within = "" if solution.upper_bound == solution.value else " to a relative 1e-7"
    return f"Proved maximum{within}, by {bound}."


def argument(solution: Solution) -> str:
    """Why the upper bound holds and how near the value is to it, for a reader new to flows."""
    bound, value = f"{solution.upper_bound:,f}", f"{solution.value:,f}"
    reason = _PROOFS[type(solution.multiflow.proof)][1].format(bound=bound)
    if solution.status == "feasible":
        return (
            f"{reason} The best routing found carries {value}, which is {100 * solution.gap:.3g}% "
            "less. The true maximum lies between the two, and a longer search may narrow the gap."
        )
    if solution.multiflow.paths is None:
        return f"{reason} In a network of this kind, some routing always reaches that."
    if solution.upper_bound != solution.value:
        return f"{reason} The paths found carry {value}, the same to one part in ten million."
    return f"{reason} The paths found carry exactly that."
