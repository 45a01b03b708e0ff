"""The short account of a plan that a person reads."""

from skewflow.analysis.upgrades.plan import Plan
from skewflow.display import Block, figure_lines, section
from skewflow.errors import flag
from skewflow.results.fit import fit_in_words
from skewflow.results.summary import opening

_ROWS = 20


def summary(plan: Plan) -> list[Block]:
    network, upgrades = plan.before.network, plan.upgrades()
    dearest = upgrades.sort_values("spent", ascending=False, kind="stable").head(_ROWS)
    edges = dearest["edge"].to_numpy()
    ends = (network.directory.shown(end[edges]) for end in (network.source, network.target))
    amounts = (dearest[name] for name in ("capacity", "added", "spent"))
    rows = [*zip(edges.tolist(), *ends, *amounts, strict=True)]
    header = ("edge", "from", "to", "capacity", "added", "spent")
    return [
        *opening(plan.before.problem),
        outcome(plan),
        *filter(None, [fit_in_words(plan.solution)]),
        *figure_lines(plan),
        verdict(plan),
        *(section("Upgrades", header, rows, len(upgrades)) if rows else []),
    ]


def outcome(plan: Plan) -> str:
    """What the plan does, in a sentence."""
    score, count = "value" if plan.factor is None else "factor", len(plan.upgrades())
    before, after = getattr(plan.before, score), getattr(plan.solution, score)
    if not count:
        return f"Widen nothing: the {score} stays {after:,f}."
    of_budget = (
        f" of the budget of {plan.budget:,f}" if plan.budget and plan.budget.is_finite() else ""
    )
    return (
        f"Widen {count:,} edge{'s' * (count > 1)}, for {plan.spent:,f}{of_budget}. "
        f"The {score} goes from {before:,f} to {after:,f}."
    )


def verdict(plan: Plan) -> str:
    """What is proved of the upgrades."""
    if plan.spent_bound is not None:
        found, bound, best = plan.spent, plan.spent_bound, "cheapest"
        claim = "no upgrades under which all demands fit cost less"
    else:
        (found, bound), best = plan.score_and_bound, "best"
        claim = "no upgrades within the budget carry more"
    if plan.is_best:
        within = "" if found == bound else " to a relative 1e-7"
        routing = (
            "" if plan.status == "optimal" else " The routing over them is not proved the best."
        )
        return f"Proved {best}{within}, by lengths of the edges: {claim}.{routing}"
    advice = f"A longer {flag('time_limit')} may narrow it."
    if plan.solution.problem.options.integer:
        advice = "The bound is that of any amounts, which whole ones may not reach."
    return f"Not proved {best}. The bound is {bound:f}, a gap of {100 * plan.gap:.3g}%. {advice}"
