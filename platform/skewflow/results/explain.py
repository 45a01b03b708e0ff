"""Methods and proofs in plain words."""

from skewflow.display import cell_text, grouped
from skewflow.network.amounts import to_decimal
from skewflow.results.answer import Answer
from skewflow_solver import CutProof, LengthProof, OddCutProof, Proof, SearchProof, exact_sum

METHODS = {
    "halving": "halving the terminals at minimum cuts",
    "doubled": "halving the terminals, with amounts in halves",
    "augment": "augmenting a decomposition by transit pairs",
    "balanced": "the balanced part, then augmenting paths",
    "parity": "parity repair, then augmenting paths",
    "linear": "a linear program",
    "integer": "an integer program",
    "resumed": "the start's paths, then augmenting paths",
    "kept": "the start's paths and proof, which still hold",
}

_FENCES = (
    "Each terminal is fenced off from the others by a set of edges, its cut. Whatever travels "
    "between two terminals crosses both of their cuts, so "
)
# For each kind of proof: what gives its bound, and why that bound holds.
_PROOFS: dict[type[Proof], tuple[str, str]] = {
    CutProof: (
        "half the sum of the terminals' isolating cuts",
        _FENCES + "no routing can carry more than half the capacity of all the cuts: {half}.",
    ),
    OddCutProof: (
        "the isolating cuts less the odd components outside them (Mader's formula): {formula}",
        _FENCES + "at most half the capacity of all the cuts can be carried. Whole amounts must "
        "also leave a unit unused at the border of each odd component, which is a part outside the "
        "cuts whose border has an odd capacity. That leaves at most {formula} = {bound}.",
    ),
    LengthProof: (
        "edge lengths under which no route between terminals is shorter than 1",
        "Each edge can be given a toll, such that every route between two terminals costs at "
        "least 1 for each unit that it carries. All traffic together pays at most what the tolls "
        "bring in with all edges full, so no routing can carry more than {bound}.",
    ),
    SearchProof: (
        "the integer program's branch and bound",
        "A systematic search of the routings in whole amounts showed that none can carry more "
        "than {bound}.",
    ),
}


_TOLLS = (
    "Each {member} can be given a toll. All traffic together pays at most what the tolls bring in "
    "when everything is full, "
)
# The same for lengths under each of a planner's questions.
_FOR_NODES = (
    "lengths of edges and nodes under which no route between terminals is shorter than 1",
    _TOLLS + "and each unit pays at least for the cheapest route. That allows at most {bound}.",
)
_ALL_THERE_IS = (
    "the sum of the demands",
    "No pair gets more than its demand, so at most {bound} is served.",
)
_FOR_OBJECTIVE = {
    "served": (
        "lengths that leave no room for more, even along each pair's shortest route",
        _TOLLS + "and each unit pays at least for its pair's cheapest route. Even with the "
        "cheapest pairs served first, each up to its demand, that allows at most {bound}.",
    ),
    "scale": (
        "lengths that leave no room for more, even along each pair's shortest route",
        _TOLLS + "and each unit pays at least for its pair's cheapest route. That allows at most "
        "{bound} times the demands.",
    ),
}


def verdict(answer: Answer) -> str:
    """Whether the value or the factor is proved the maximum, and by what; likewise any cost."""
    found, bound = answer.score_and_bound
    figures = _cut_figures(answer)
    source = _words(answer)[0].format_map(figures)
    if _is_rounded(answer):
        unrounded = f", {figures['half']}" if figures else ""
        source += f"{unrounded}, rounded down for whole amounts"
    if answer.is_maximum:
        within = "" if bound == found else " to a relative 1e-7"
        return f"Proved maximum{within}, by {source}.{_of_cost(answer)}"
    return (
        f"Not proved maximum. The bound is {cell_text(bound, found)}, a gap of "
        f"{100 * answer.gap:.3g}%, from {source}.{_of_cost(answer)}"
    )


def argument(answer: Answer) -> str:
    """Why the upper bound holds and how near the value is to it, for a reader new to flows."""
    found, bound = answer.score_and_bound
    apart = [answer.total_demand, *(() if answer.is_maximum else (found, bound))]
    value = grouped(found, *apart) + ("" if answer.factor is None else " times the demands")
    member = "edge" if answer.problem.node_capacity is None else "edge and node"
    figures = {"bound": grouped(bound, *apart), "member": member, **_cut_figures(answer)}
    reason = _words(answer)[1].format_map(figures)
    if _is_rounded(answer):
        reason += f" Amounts are whole, so the bound is rounded down, to {figures['bound']}."
    if not answer.is_maximum:
        return (
            f"{reason} The best routing found carries {value}, which is {100 * answer.gap:.3g}% "
            "less. The true maximum lies between the two, and a longer search may narrow the gap."
        )
    if not answer.has_paths:
        if answer.problem.options.is_planning:
            return f"{reason} Paths that reach it were found and checked, but not kept."
        return f"{reason} In a network of this kind, some routing always reaches that."
    if bound != found:
        return f"{reason} The paths found carry {value}, the same to one part in ten million."
    return f"{reason} The paths found carry exactly that."


def _words(answer: Answer) -> tuple[str, str]:
    problem, proof = answer.problem, answer.multiflow.proof
    if problem.demands is not None:
        if answer.factor is None and answer.upper_bound == answer.total_demand:
            return _ALL_THERE_IS
        return _FOR_OBJECTIVE[problem.options.objective]
    if problem.node_capacity is not None and isinstance(proof, LengthProof):
        return _FOR_NODES
    return _PROOFS[type(proof)]


def _cut_figures(answer: Answer) -> dict[str, str]:
    """For a proof by cuts, `half` of their sum and Mader's `formula`, as text."""
    if not isinstance(answer.multiflow.proof, CutProof):
        return {}
    total, scale = exact_sum(answer.cut_tally.capacity), 10**answer.problem.decimals
    odd_count = len(answer.odd_tally.capacity) if answer.odd_tally else 0
    half = grouped(to_decimal(total, 2 * scale), *answer.score_and_bound)
    return {"half": half, "formula": f"({total:,} - {odd_count:,}) / 2"}


def _is_rounded(answer: Answer) -> bool:
    """Whether the bound is the proof's own figure rounded down. That of lengths always may be."""
    problem, proof = answer.problem, answer.multiflow.proof
    if not problem.options.integer or problem.demands is not None:
        return False
    if type(proof) is CutProof:
        return not answer.cut_tally.filled_by(proof.bound)
    return isinstance(proof, LengthProof)


def _of_cost(answer: Answer) -> str:
    if (cost := answer.multiflow.cost) is None:
        return ""
    if cost.proved_least:
        within = "" if cost.bound == cost.amount else " to a relative 1e-7"
        return f" The cost is proved least{within}."
    bound = cell_text(answer.cost_bound, answer.cost)
    return f" The cost is not proved least: its bound is {bound}, a gap of {100 * cost.gap:.3g}%."
