"""The page's Bokeh plots. Its scripts find plots, sources and renderers by their names.

Names reach Bokeh only as the data of text glyphs and tick formatters, which never read them as TeX.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure
from scipy.sparse.csgraph import reverse_cuthill_mckee

from skewflow.analysis.upgrades.plan import Plan
from skewflow.display import grouped
from skewflow.report import style
from skewflow.report.drawing import Drawing
from skewflow.report.layout import adjacency
from skewflow.report.listings import MOST_ROWS
from skewflow.report.words import Words, clipped
from skewflow.schedules.ticks import Point
from skewflow.solving.solution import Solution

LABELLED_TERMINALS = 30

_FONT = "system-ui, -apple-system, Segoe UI, Roboto, Helvetica, Arial, sans-serif"
_GLOW = "#ffd23f"


def blank_plot(name: str, **options: Any) -> Any:
    plot: Any = figure
    plot = plot(name=name, tools="", sizing_mode="stretch_both", toolbar_location=None, **options)
    plot.update(outline_line_color=None, lod_threshold=12_000, lod_factor=4)
    plot.grid.visible = False
    plot.axis.axis_line_color = plot.axis.minor_tick_line_color = None
    plot.axis.major_tick_line_color = None
    plot.axis.major_label_text_font, plot.axis.major_label_text_color = _FONT, style.MUTED
    plot.axis.major_label_text_font_size = "12px"
    return plot


def _ruled_plot(name: str, across: str, up: str, **options: Any) -> Any:
    """A plot whose axes have the titles `across` and `up`. They are never a user's text."""
    plot = blank_plot(name, x_axis_label=across, y_axis_label=up.capitalize(), **options)
    plot.axis.axis_label_text_font, plot.axis.axis_label_text_color = _FONT, style.MUTED
    plot.axis.axis_label_text_font_style = "normal"
    plot.ygrid.visible, plot.ygrid.grid_line_color = True, style.RULE
    plot.yaxis.formatter = models.NumeralTickFormatter(format="0,0.[000000]")
    return plot


def _add_points(plot: Any, points: Mapping[float, tuple[float, str]]) -> None:
    """The points that a reader can choose, as `x: (y, text)`. The one chosen gets a ring."""
    x = sorted(points)
    y, text = zip(*map(points.__getitem__, x), strict=True)
    source = models.ColumnDataSource({"x": x, "y": y, "text": text}, name="points")
    ring = {"line_color": None, "selection_line_color": style.INK, "line_width": 2}
    plot.scatter(source=source, size=19, fill_color=None, **ring)


def _zoomable(plot: Any) -> None:
    wheel = models.WheelZoomTool(zoom_on_axis=False)
    plot.add_tools(models.PanTool(), wheel)
    plot.toolbar.active_scroll = wheel


def _filled_by_page(name: str, *columns: str) -> Any:
    return models.ColumnDataSource({column: [] for column in columns}, name=name)


def network_chart(drawing: Drawing) -> Any:
    plot = blank_plot("map", x_range=(0, 1), y_range=(0, 1), min_border=0)
    plot.axis.visible = False
    _zoomable(plot)
    places = drawing.places.astype(np.float32)
    if drawing.upgraded.any():
        ends, widths = drawing.bands()
        band = {"line_color": style.BAND_COLOUR, "line_cap": "round", "name": "upgrades"}
        plot.segment(*ends.reshape(-1, 4).T, line_width=widths, **band)
    (x0, x1), (y0, y1) = places[drawing.ends].T.copy()
    width = drawing.width.astype(np.float32)
    lines = {"x0": x0, "y0": y0, "x1": x1, "y1": y1, "width": width, "level": drawing.level}
    palette = [level.colour for level in style.LEVELS]
    colour = models.LinearColorMapper(palette=palette, low=-0.5, high=len(palette) - 0.5)
    plot.segment(
        source=models.ColumnDataSource(lines),
        line_width="width",
        line_color={"field": "level", "transform": colour},
        line_cap="round",
        name="edges",
    )
    middles, angles, lengths = (part.astype(np.float32) for part in drawing.cut_marks())
    stroke = {"line_color": style.INK, "line_width": 0.1 + 1.7 * drawing.size}
    plot.scatter(*middles.T, size=lengths, angle=angles, marker="dash", name="cuts", **stroke)
    lit = _filled_by_page("lit lines", "x0", "y0", "x1", "y1", "width", "glow")
    plot.segment(source=lit, line_width="glow", line_color=_GLOW, line_cap="round")
    plot.segment(source=lit, line_width="width", line_color=style.INK, line_cap="round")
    if len(halos := drawing.halos):
        glow = {"color": style.ORANGE, "alpha": style.HALO_ALPHA, "level": "underlay"}
        plot.scatter(*halos.T, size=style.HALO, name="halos", **glow)
    for name, ink, nodes in drawing.rings:
        ring = {"fill_color": "white", "line_color": ink, "line_width": drawing.ring_size / 6}
        plot.scatter(*places[nodes].T, size=drawing.ring_size, name=name, **ring)
    dot = {"fill_color": "white", "line_color": style.MUTED, "size": 6.5}
    plot.scatter(*places[drawing.inner_nodes].T, name="inner", visible=drawing.sparse, **dot)
    square = {"marker": "square", "fill_color": style.INK, "line_color": "white"}
    plot.scatter(
        *places[drawing.terminal_nodes].T,
        size=np.full(len(drawing.terminal_nodes), drawing.terminal_size, np.float32),
        line_width=drawing.terminal_size / 10,
        name="terminals",
        **square,
    )
    spots = _filled_by_page("lit nodes", "x", "y", "size", "marker")
    plot.scatter(source=spots, size="size", marker="marker", fill_color=_GLOW, line_color=style.INK)
    plot.text(
        source=_filled_by_page("labels", "x", "y", "text", "weight", "colour", "lift"),
        y_offset="lift",
        anchor="bottom_center",
        text_font={"value": _FONT},
        text_font_size="12px",
        text_font_style="weight",
        text_color="colour",
        background_fill_color="white",
        background_fill_alpha=0.8,
        padding=(2, 0),
        border_radius=3,
    )
    return plot


def heat_order(solution: Solution) -> list[int]:
    """The order of the terminals in the heat map.

    The terminals as given, or if they are many, with those that exchange flow together.
    """
    count, pairs = len(solution.terminals), solution.pair_tally
    if count <= LABELLED_TERMINALS:
        return list(range(count))
    graph = adjacency(count, pairs.source[:MOST_ROWS], pairs.target[:MOST_ROWS])
    return [int(terminal) for terminal in reverse_cuthill_mckee(graph, True)]


def heat_chart(solution: Solution, words: Words, order: list[int]) -> Any:
    """A pair has two mirrored cells, or if it is ordered, one in the row of its source."""
    count, few = len(order), len(order) <= LABELLED_TERMINALS
    across = models.Range1d(start=-0.5, end=count - 0.5, bounds="auto")
    down = models.Range1d(start=count - 0.5, end=-0.5, bounds="auto")
    plot = blank_plot("heat", x_range=across, y_range=down, x_axis_location="above")
    plot.background_fill_color = "#f5f7fa"
    source, target, amount = (part[:MOST_ROWS] for part in solution.pair_flows)
    one, other = np.argsort(order)[[source, target]]
    darkest = len(style.HEAT) - 1
    shade = np.interp(amount / amount[0], (0, 1), (0.5 if few else 2, darkest)).round().astype(int)
    copies = 1 if solution.has_ordered_pairs else 2
    cells = {
        "x": np.concatenate([other[::-1], one[::-1]][:copies]),
        "y": np.concatenate([one[::-1], other[::-1]][:copies]),
        "colour": [style.HEAT[k] for k in shade[::-1]] * copies,
    }
    if few:
        plot.axis.ticker = models.FixedTicker(ticks=list(range(count)))
    else:
        _zoomable(plot)
        plot.axis.ticker = models.AdaptiveTicker(min_interval=1, desired_num_ticks=20)
        plot.scatter(source=cells, marker="square", size=3, color="colour", line_color=None)
    border = {"line_color": "white" if few else None, "line_width": 2 if count < 15 else 1}
    plot.rect(source=cells, width=1, height=1, fill_color="colour", name="cells", **border)
    texts = [grouped(flow) for *_, flow in solution.largest_pairs(len(amount))[::-1]] if few else []
    if texts and (max(map(len, texts)) + 2) * count <= 60:
        ink = ["white" if k > 3 else style.INK for k in shade[::-1]]
        font = {"text_font": {"value": _FONT}, "text_font_size": "12px", "anchor": "center"}
        plot.text(
            cells["x"], cells["y"], texts * copies, text_color=ink * copies, name="amounts", **font
        )
    chosen = _filled_by_page("lit cells", "x", "y")
    plot.rect(source=chosen, width=1, height=1, fill_color=None, line_color=_GLOW, line_width=4)
    names = [clipped(words.terminals[terminal]) for terminal in order]
    plot.axis.formatter = models.CustomJSTickFormatter(
        args={"names": names}, code='return names[tick] ?? ""'
    )
    if (max(map(len, names)) + 1) * min(count, 20) > 60:
        plot.xaxis.major_label_orientation = "vertical"
    return plot


def history_chart(history: Sequence[Point], run: int | None, score: str) -> Any:
    """The chart of a schedule's value over time.

    The value stands from one tick to the next. Failed ticks are crosses along the bottom.
    """
    good = [(tick, tick.value) for tick in history if tick.value is not None]
    values = [float(value) for _, value in good]
    top = 1.12 * max(values, default=0) or 1
    ranges = {"x_axis_type": "datetime", "y_range": (-0.04 * top, top)}
    plot = _ruled_plot("history", "Time (UTC)", score, **ranges)
    plot.x_range.default_span = 86_400_000
    times = [tick.time.timestamp() * 1000 for tick, _ in good]
    colours = [style.ORANGE if tick.run == run else style.BLUE for tick, _ in good]
    plot.step(times, values, mode="after", line_color=style.BLUE, line_width=2)
    plot.scatter(times, values, size=8 if len(good) < 80 else 4, color=colours)
    failed = [tick.time.timestamp() * 1000 for tick in history if tick.value is None]
    plot.scatter(failed, [0] * len(failed), marker="x", size=9, color=style.INK, line_width=1.5)
    _add_points(plot, {tick.time.timestamp() * 1000: _tick_point(tick) for tick in history})
    return plot


def _tick_point(tick: Point) -> tuple[float, str]:
    when = f"{tick.time:%Y-%m-%d %H:%M %Z}"
    if tick.value is None:
        return 0, f"Failed at {when}"
    return float(tick.value), f"{grouped(tick.value)} at {when}, run {tick.run or 'deleted'}"


def curve_chart(plan: Plan) -> Any:
    budgets, scores, statuses = plan.curve().to_numpy().T.tolist()
    own, plot = plan.own_score, _ruled_plot("curve", "Budget", plan.curve_score)
    plot.xaxis.formatter = models.NumeralTickFormatter(format="0,0.[000000]a")
    plot.xaxis.ticker.desired_num_ticks = 4
    x, y = [*map(float, budgets)], [*map(float, scores)]
    fills = [style.BLUE if status == "optimal" else "white" for status in statuses]
    plot.line(x, y, line_color=style.BLUE, line_width=2)
    plot.scatter(x, y, size=7, fill_color=fills, line_color=style.BLUE)
    plot.scatter([float(plan.spent)], [float(own)], size=13, color=style.GREEN, name="this plan")
    points = {
        float(budget): (float(best), f"{grouped(best)} for a budget of {grouped(budget)}")
        for budget, best in zip(budgets, scores, strict=True)
    }
    points[float(plan.spent)] = float(own), f"This plan: {grouped(own)} for {grouped(plan.spent)}"
    _add_points(plot, points)
    return plot
