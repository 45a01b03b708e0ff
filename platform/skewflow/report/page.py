"""A solution as one HTML page, with every script, style and figure inside it."""

from typing import Any

import jinja2
from bokeh.embed import json_item
from bokeh.resources import Resources

from skewflow.report import charts, listings, style
from skewflow.report.context import Context
from skewflow.report.drawing import draw
from skewflow.report.findings import blame_name, findings
from skewflow.report.page_data import page_data
from skewflow.report.planning_listings import planning_listings
from skewflow.report.provenance import provenance
from skewflow.report.words import Words, counted, grouped, standing
from skewflow.results.explain import argument, verdict
from skewflow.results.fit import fit_in_words
from skewflow.solving.solution import Solution


def render_page(solution: Solution, context: Context) -> str:
    words, bottlenecks = Words(solution), findings(solution)
    drawing = draw(solution, words, bottlenecks.members, context.plan)
    tables, path_rank = planning_listings(solution, words, bottlenecks.members)
    tables["scenarios"] = listings.scenario_listing(solution, context.scenarios)
    if solution.has_cuts:
        tables["bottlenecks"] = listings.bottleneck_listing(solution, words, bottlenecks.members)
        tables["cuts"] = listings.cut_listing(solution, words)
    plots, order = {"map": charts.network_chart(drawing)}, []
    if solution.multiflow.paths is not None and len(solution.path_arrays.amount):
        tables["pairs"] = listings.pair_listing(solution, words)
        tables["paths"] = listings.path_listing(solution, words, path_rank)
        order = charts.heat_order(solution)
        plots["heat"] = charts.heat_chart(solution, words, order)
    if context.history:
        plots["history"] = charts.history_chart(context.history, context.run)
    of_plan, is_best = {}, context.plan is None or context.plan.is_best
    if plan := context.plan:
        from skewflow.analysis.upgrades import summary as plan_summary  # It imports HiGHS.
        from skewflow.report.upgrades import curve_chart, upgrade_listing

        tables["upgrades"] = upgrade_listing(plan, words)
        if len(curve := plan.curve()) > 1:
            plots["curve"] = curve_chart(plan)
        of_plan = {
            "outcome": plan_summary.outcome(plan),
            "plan_verdict": plan_summary.verdict(plan),
            "unproved_points": (curve["status"] != "optimal").any(),
            "band": style.BAND_COLOUR,
        }
    data = page_data(solution, words, drawing, tables)
    data |= {"heatOrder": order, "plots": {name: json_item(plot) for name, plot in plots.items()}}
    return _template().render(
        solution=solution,
        network=solution.network,
        context=context,
        standing=standing(solution) if is_best else "plan not proved best",
        status=solution.status if is_best else "feasible",
        fit_in_words=fit_in_words(solution),
        blame_name=blame_name(solution),
        ordered=solution.has_ordered_pairs,
        verdict=verdict(solution),
        argument=argument(solution),
        bottlenecks=bottlenecks,
        drawing=drawing,
        tables=tables,
        heat=style.HEAT,
        many_terminals=len(order) > charts.LABELLED_TERMINALS,
        provenance=provenance(solution, context.provenance),
        data=data,
        **of_plan,
        bokeh=Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw,
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("skewflow.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    policies: dict[str, Any] = environment.policies
    policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters |= {"grouped": grouped, "counted": counted}
    return environment.get_template("page.html")
