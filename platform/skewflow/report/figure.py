"""The drawing of a solution as a matplotlib figure."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from skewflow.analysis.upgrades.plan import Plan
from skewflow.display import grouped
from skewflow.report import style
from skewflow.report.drawing import Drawing, draw, marks_of
from skewflow.report.findings import findings
from skewflow.report.loads import loads_of
from skewflow.report.reporting import default_title, solution_and_plan
from skewflow.report.words import clipped, what_is_proved
from skewflow.solving.solution import Solution
from skewflow_solver import FloatArray

_POINTS = 0.75  # in a pixel of the page
_MOST_LABELS = 70


def plot(
    solution: Solution | Plan, /, *, ax: Axes | None = None, title: str | None = None
) -> Figure:
    """The report's drawing as a matplotlib figure: a new one, or the one that `ax` is in."""
    ax = ax or _new_figure().add_subplot()
    solved, plan = solution_and_plan(solution)
    if title is None:
        title = _figure_title(solved) + (
            f"\nafter upgrades for {grouped(plan.spent)}" if plan else ""
        )
    _draw(solved, title, ax, plan)
    return ax.figure.figure


def _figure_title(solution: Solution) -> str:
    """The name and the answer. A planner's figures are long, and go on a second line."""
    name, answer = clipped(default_title(solution)), grouped(solution.value, solution.total_demand)
    answer += f" {solution.unit}" if solution.unit else ""
    if solution.factor is not None:
        answer = f"{grouped(solution.factor)} times the demands"
    elif (total := solution.total_demand) is not None:
        answer += f" of {grouped(total)} served" if total.is_finite() else " served"
    if solution.cost is not None:
        answer += f" at a cost of {grouped(solution.cost)}"
    if solution.total_demand is None and solution.cost is None:
        return f"{name}: {answer}, {what_is_proved(solution)}"
    return f"{name}: {what_is_proved(solution)}\n{answer}"


def _draw(solution: Solution, title: str, axes: Axes, plan: Plan | None) -> None:
    drawing = draw(loads_of(solution), marks_of(solution, findings(solution), plan))
    places = drawing.places
    if drawing.upgraded.any():
        ends, widths = drawing.bands()
        bands = LineCollection(list(ends), colors=style.BAND_COLOUR, linewidths=_POINTS * widths)
        bands.set(capstyle="round", gid="upgrades")
        axes.add_collection(bands)
    lines = LineCollection(
        list(places[drawing.ends]),
        colors=drawing.colours,
        linewidths=_POINTS * drawing.width,
        capstyle="round",
        gid="edges",
    )
    axes.add_collection(lines)

    def mark(points: FloatArray, pixels: FloatArray | float, **look: Any) -> PathCollection:
        return axes.scatter(points[:, 0], points[:, 1], s=(_POINTS * pixels) ** 2, **look)

    middles, angles, lengths = drawing.cut_marks()
    strokes = mark(middles, lengths, c=style.INK, marker="_", linewidths=1.3 * drawing.size)
    strokes.set(gid="cuts", zorder=3)
    strokes.set_paths([Path(np.outer((-0.5, 0.5), (np.cos(a), np.sin(a)))) for a in angles])
    if len(halos := drawing.halos):
        mark(halos, style.HALO, c=style.ORANGE, alpha=style.HALO_ALPHA, gid="halos", zorder=0)
    for name, colour, nodes in drawing.rings:
        rings = mark(places[nodes], drawing.ring_size, c="white", edgecolors=colour)
        rings.set(gid=name, zorder=3.5, linewidth=_POINTS * drawing.ring_size / 6)
    if drawing.sparse:
        inner = places[drawing.inner_nodes]
        mark(inner, 6.5, c="white", edgecolors=style.MUTED, linewidths=0.7, zorder=4)
    side = drawing.terminal_size
    terminals = mark(places[drawing.terminal_nodes], side, c=style.INK, marker="s")
    terminals.set(gid="terminals", zorder=5, edgecolor="white", linewidth=side / 12)
    axes.set_aspect("equal", "datalim")
    axes.margins(0.07)
    axes.set_axis_off()
    axes.set_title(title, loc="left", color=style.INK, parse_math=False, usetex=False)
    _add_key(drawing, axes)
    _add_labels(drawing, axes)


def _new_figure() -> Figure:
    """A figure that pyplot knows, so that notebooks and `pyplot.show()` display it."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=(8, 7.5), layout="constrained")


def _add_key(drawing: Drawing, axes: Axes) -> None:
    handles = [Line2D([], [], color=c, linewidth=3, label=name) for name, c in drawing.legend]
    if drawing.upgraded.any():
        handles.append(Line2D([], [], color=style.BAND_COLOUR, linewidth=8, label="upgrade"))
    for marker, name in [("s", "terminal"), *([("|", "cut")] if drawing.has_cuts else [])]:
        handles.append(Line2D([], [], color=style.INK, marker=marker, linestyle="", label=name))
    for name, colour, _ in drawing.rings:
        ring = Line2D([], [], color=colour, marker="o", linestyle="", label=name)
        ring.set(markerfacecolor="white", markeredgewidth=1.5, markersize=8)
        handles.append(ring)
    is_wide = axes.bbox.width > 7 * axes.figure.dpi * 0.75
    axes.legend(
        handles=handles,
        title="\n".join(textwrap.wrap(" ".join(drawing.notes), 110)),
        title_fontsize=7,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=(len(handles) if len(handles) <= 7 else 6) if is_wide else 3,
        fontsize=8,
        columnspacing=1.2,
        handlelength=1.4,
        frameon=False,
    )


def _add_labels(drawing: Drawing, axes: Axes) -> None:
    """Name the terminals, and in a small network every node, where there is room."""
    terminals = set(drawing.terminal_nodes.tolist())
    per_unit = 72 / axes.figure.dpi * min(axes.bbox.size / (np.ptp(drawing.places, axis=0) + 1))
    taken = np.zeros((0, 3))
    for node, text in drawing.labels.items():
        crowded = len(terminals) > _MOST_LABELS if node in terminals else not drawing.sparse
        if crowded or len(taken) == _MOST_LABELS:
            return
        box = np.array([*drawing.places[node] * per_unit, 3 * len(text) + 4])
        apart = np.abs(taken - box)
        if ((apart[:, 0] < taken[:, 2] + box[2]) & (apart[:, 1] < 13)).any():
            continue
        taken = np.vstack([taken, box])
        axes.annotate(
            text,
            tuple(drawing.places[node]),
            (0, 3 + (drawing.terminal_size * _POINTS / 2 if node in terminals else 2)),
            textcoords="offset points",
            ha="center",
            fontsize=9 if node in terminals else 7.5,
            fontweight="bold" if node in terminals else "normal",
            color=style.INK if node in terminals else style.MUTED,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            parse_math=False,
            usetex=False,
            zorder=6,
        )
