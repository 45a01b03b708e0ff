"""A solution as one HTML page."""

from collections.abc import Iterable, Mapping

from skewflow.analysis.difference import routing_in_words
from skewflow.display import grouped, percent
from skewflow.report import charts, listings
from skewflow.report.context import Context
from skewflow.report.drawing import draw, marks_of
from skewflow.report.findings import all_fit, findings, fit_and_margin
from skewflow.report.loads import EdgeColumn, loads_of
from skewflow.report.moves import move_listings
from skewflow.report.plan_listings import plan_listings
from skewflow.report.planning_listings import planning_listings
from skewflow.report.shell import page_data, provenance, render
from skewflow.report.words import load_and_capacity, what_is_proved
from skewflow.results.explain import METHODS, argument, verdict
from skewflow.results.figures import FIGURES, figures_of, kept_line, score_name
from skewflow.results.fit import ALL_FIT
from skewflow.solving.solution import Solution


def render_page(solution: Solution, context: Context) -> str:
    loads = loads_of(solution, _edge_columns(solution, context))
    words, bottlenecks, score = loads.words, findings(solution), score_name(solution)
    drawing = draw(loads, marks_of(solution, bottlenecks, context.plan))
    tables, path_rank = planning_listings(solution, words, bottlenecks.members)
    tables["scenarios"] = listings.scenario_listing(solution, context.scenarios)
    if solution.has_paths:
        tables["loads"] = listings.load_listing(loads, loads.fullest_first)
    if solution.has_cuts:
        tables["bottlenecks"] = listings.bottleneck_listing(solution, words, bottlenecks.members)
        tables["cuts"] = listings.cut_listing(solution)
    if solution.odd_tally and len(solution.odd_tally.capacity):
        tables["odd"] = listings.odd_listing(solution, solution.odd_tally)
    plots, order = {}, []
    if solution.has_paths and len(solution.path_arrays.amount):
        tables["pairs"] = listings.flow_listing(solution)
        tables["paths"] = listings.path_listing(solution, path_rank)
        order = charts.heat_order(solution)
        plots["heat"] = charts.heat_chart(solution, words, order)
    if context.difference:
        tables |= move_listings(context.difference, words)
    if context.history:
        plots["history"] = charts.history_chart(context.history, context.run, score)
    plan, is_best = context.plan, context.plan is None or context.plan.is_best
    if plan:
        tables |= plan_listings(plan, words)
        if len(plan.alternatives) > 1:
            plots["curve"] = charts.curve_chart(plan)
    data = page_data(loads, drawing, tables, **plots)
    data |= {"heatOrder": order, "ordered": solution.has_ordered_pairs}
    if solution.problem.options.is_planning:
        data["uses"] = _node_tips(solution, data["nodes"])
    return render(
        *("page.html", loads, drawing, data),
        solution=solution,
        context=context,
        proved=what_is_proved(solution) if is_best else "plan not proved best",
        status=solution.status if is_best else "feasible",
        fit_in_words=fit_and_margin(solution),
        all_fit=all_fit(solution) and ALL_FIT,
        moved=context.difference and routing_in_words(context.difference),
        kept=kept_line(solution),
        verdict=verdict(solution),
        argument=argument(solution),
        bottlenecks=bottlenecks,
        many_terminals=len(order) > charts.LABELLED_TERMINALS,
        provenance=_provenance(solution, context.provenance),
        score=score,
    )


def _edge_columns(solution: Solution, context: Context) -> list[EdgeColumn]:
    """Each edge's utilisation without any factor, and its worst case among any failures."""
    columns = []
    if solution.factor and solution.has_paths:
        shares = solution.utilisation / float(solution.factor)
        columns.append(EdgeColumn("Unscaled", lambda edge: percent(round(shares[edge], 7))))
    if context.of_failures:
        columns += listings.worst_cases(solution, context.scenarios)
    return columns


def _node_tips(solution: Solution, nodes: Iterable[int]) -> dict[int, str]:
    """Each node's load against its capacity, or whichever of the two is known."""
    has_limits, limits = solution.problem.node_capacity is not None, solution.node_capacities
    if not solution.has_paths:
        return {node: f"capacity {grouped(limits.at(node))}" for node in nodes if has_limits}
    load = solution.amounts(solution.node_load_units)
    uses = {node: load_and_capacity(load.at(node), limits.at(node)) for node in nodes}
    return {node: f"load {own}" + f" of {most}" * has_limits for node, (own, most) in uses.items()}


def _provenance(solution: Solution, recorded: Mapping[str, str]) -> dict[str, str]:
    """What a catalogue has `recorded`, and then what the solution itself knows."""
    options = solution.problem.options
    choices = [
        "whole amounts only" if options.integer else "any amounts",
        *(
            f"{name.replace('_', ' ')} {'/'.join(value) if isinstance(value, list) else value}"
            for name, value in options.to_json().items()
            if name not in ("terminals", "integer", "demands") and value is not None
        ),
    ]
    facts = provenance(
        solution.problem,
        solution.seconds,
        Options=", ".join(choices),
        Figures=", ".join(f"{FIGURES[n].words} {f:f}" for n, f in figures_of(solution).items()),
        Method=METHODS[solution.method],
    )
    first = {name: text for name, text in recorded.items() if name not in facts}
    return {**first, **facts, **recorded}
