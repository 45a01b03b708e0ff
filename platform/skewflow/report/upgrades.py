"""A plan's part of the page: its upgrades, and its value against the budget."""

from typing import Any

from bokeh import models

from skewflow.analysis.upgrades.plan import Plan
from skewflow.report import style
from skewflow.report.charts import blank_plot
from skewflow.report.listings import MOST_ROWS, Listing
from skewflow.report.words import Words, grouped


def upgrade_listing(plan: Plan, words: Words) -> Listing:
    """The upgrades, the dearest first."""
    upgrades = plan.upgrades().sort_values("spent", ascending=False, kind="stable")
    shown = upgrades[["edge", "capacity", "added", "spent"]].head(MOST_ROWS).to_numpy().tolist()
    rows = [
        {
            "cells": [str(edge), words.edge(edge), *map(grouped, amounts)],
            "size": float(amounts[-1]),
            "edges": [edge],
        }
        for edge, *amounts in shown
    ]
    columns = {"Edge": "number", "Joins": "text", "Had": "number", "Gains": "number", "For": "bar"}
    return Listing(columns, rows, len(upgrades))


def curve_chart(plan: Plan) -> Any:
    budgets, scores, statuses = plan.curve().to_numpy().T.tolist()
    own, _ = plan.score_and_bound
    plot = blank_plot("curve")
    plot.ygrid.visible, plot.ygrid.grid_line_color = True, style.RULE
    plot.yaxis.formatter = models.NumeralTickFormatter(format="0,0.[000000]")
    plot.xaxis.formatter = models.NumeralTickFormatter(format="0,0.[000000]")
    plot.xaxis.ticker.desired_num_ticks = 4
    points: dict[str, Any] = {
        "x": [*map(float, budgets)],
        "y": [*map(float, scores)],
        "fill": [style.BLUE if status == "optimal" else "white" for status in statuses],
        "score": [*map(grouped, scores)],
        "budget": [*map(grouped, budgets)],
    }
    source = models.ColumnDataSource(points, name="budgets")
    plot.line(source=source, line_color=style.BLUE, line_width=2)
    dots = plot.scatter(source=source, size=7, fill_color="fill", line_color=style.BLUE)
    plot.scatter([float(plan.spent)], [float(own)], size=13, color=style.GREEN, name="this plan")
    plot.add_tools(models.HoverTool(renderers=[dots], tooltips="<b>@score</b><br>for @budget"))
    return plot
